#include "report/report.h"

#include "record/wording.h"
#include "report/folder.h"
#include "report/inspection_report.h"
#include "report/junit.h"
#include "report/run_page.h"
#include "report/summary.h"

bool report_write(const struct record *record, const char *folder, char **warning, GError **error)
{
    *warning = NULL;
    g_autofree char *junit = g_build_filename(folder, FOLDER_JUNIT, NULL);
    if (!junit_write(record, junit, error))
        return false;

    if (record_is_inspection(record))
        return inspection_page_write(record, folder, warning, error);

    bool calibration = record_is_calibration(record);
    g_autofree char *subject = wording_subject(record);
    struct page *page = page_new(folder, calibration ? "Calibration report" : "Test report",
                                 subject, record_is_simulated(record));
    run_page_head(page, record);
    if (calibration)
        calibration_page_body(page, record);
    else
        run_page_tests(page, record);
    return page_finish(page, warning, error);
}

void report_print_summary(const struct record *record, FILE *stream)
{
    if (record_is_inspection(record))
        inspection_print(record, stream);
    else
        summary_print(record, stream);
}
