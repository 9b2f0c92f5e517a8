/* pixelrig report: redraws one run, compares two, or sums up a lot. */
#include "report/report.h"
#include "base/files.h"
#include "cli/command.h"
#include "report/compare.h"
#include "report/folder.h"
#include "report/gauge.h"

struct request {
    char *out;
    gboolean force;
    gboolean lot;
    gboolean compare;
    gboolean gauge;
};

/* --force must not remove a record that is being read. */
static char *make_folder(const struct request *request, const GPtrArray *paths, const char *label,
                         GError **error)
{
    for (guint i = 0; request->out && i < paths->len; i++)
        if (folder_is_source(request->out, paths->pdata[i])) {
            (void)fail(error, ERROR_INPUT, "%s: it holds one of the runs; name another --out",
                       request->out);
            return NULL;
        }
    return command_make_folder(request->out, request->force, label, error);
}

static bool redraw(const struct request *request, const GPtrArray *paths, GError **error)
{
    const char *path = paths->pdata[0];
    g_autoptr(Record) record = record_load(path, error);
    if (!record)
        return false;

    /* Only a run's own folder is drawn into again; a loose record gets a new one. */
    g_autofree char *source = folder_of(path);
    g_autofree char *own_record = g_build_filename(source, RECORD_FILE, NULL);
    bool in_place = (g_str_equal(path, source) || folder_same_path(path, own_record)) &&
                    (!request->out || folder_same_path(source, request->out));
    g_autofree char *folder =
        in_place ? g_strdup(source) : make_folder(request, paths, "report", error);
    g_autofree char *warning = NULL;
    if (!folder || (!in_place && !record_save(record, folder, error)) ||
        !report_write(record, folder, &warning, error))
        return false;
    report_print_summary(record, stdout);
    command_announce_page(folder, warning);
    return true;
}

static bool study_gauge(const struct request *request, const GPtrArray *paths,
                        const struct lot *lot, GError **error)
{
    g_autoptr(Gauge) gauge = gauge_new(lot, error);
    g_autofree char *folder = gauge ? make_folder(request, paths, "gauge", error) : NULL;
    g_autofree char *warning = NULL;
    if (!folder || !gauge_write(gauge, folder, &warning, error))
        return false;
    gauge_print_summary(gauge, stdout);
    command_announce_page(folder, warning);
    return true;
}

static bool sum_up(const struct request *request, const GPtrArray *paths, GError **error)
{
    g_autoptr(Lot) lot = lot_read(paths, NULL);
    for (guint i = 0; i < lot->skipped->len; i++)
        fprintf(stderr, "pixelrig: skipped %s\n", (const char *)lot->skipped->pdata[i]);
    if (lot->runs == 0)
        return fail(error, ERROR_INPUT, "none of the records could be read");
    if (request->gauge)
        return study_gauge(request, paths, lot, error);
    g_autofree char *folder = make_folder(request, paths, "lot", error);
    g_autofree char *warning = NULL;
    if (!folder || !lot_write(lot, folder, &warning, error))
        return false;
    lot_print_summary(lot, stdout);
    command_announce_page(folder, warning);
    return true;
}

static bool report_on_two(const struct request *request, const GPtrArray *paths, GError **error)
{
    g_autoptr(GError) cause = NULL;
    g_autoptr(Record) a = record_load(paths->pdata[0], &cause);
    g_autoptr(Record) b = record_load(paths->pdata[1], cause ? NULL : &cause);
    bool units = (a || b) && (!a || record_is_calibration(a)) && (!b || record_is_calibration(b));
    if (units && !request->compare)
        return sum_up(request, paths, error);
    if (cause) {
        g_propagate_error(error, g_steal_pointer(&cause));
        return false;
    }

    g_autofree char *folder = make_folder(request, paths, "comparison", error);
    g_autofree char *warning = NULL;
    struct comparison *comparison = compare_new(a, b);
    bool written = folder && compare_write(comparison, folder, &warning, error);
    if (written) {
        compare_print_summary(comparison, stdout);
        command_announce_page(folder, warning);
    }
    compare_free(comparison);
    return written;
}

static bool report(const struct request *request, char **operands, GError **error)
{
    g_autoptr(GPtrArray) paths = g_ptr_array_new_with_free_func(g_free);
    for (; *operands; operands++)
        if (!folder_add_runs(paths, *operands))
            g_ptr_array_add(paths, g_strdup(*operands));
    if (paths->len == 0)
        return fail(error, ERROR_INPUT, "name a folder of results; see `pixelrig report --help`");
    if (request->lot && request->compare)
        return fail(error, ERROR_INPUT, "give --lot or --compare, not both");
    if (request->gauge && (request->lot || request->compare))
        return fail(error, ERROR_INPUT, "give --gauge without --lot or --compare");
    if (request->compare && paths->len != 2)
        return fail(error, ERROR_INPUT, "--compare takes two runs, not %u", paths->len);
    if (request->lot || request->gauge || paths->len > 2)
        return sum_up(request, paths, error);
    return paths->len == 2 ? report_on_two(request, paths, error) : redraw(request, paths, error);
}

int command_report(int argc, char **argv, GError **error)
{
    struct request request = {0};
    const GOptionEntry options[] = {
        {"out", 0, 0, G_OPTION_ARG_FILENAME, &request.out, "Where the report goes", "DIR"},
        {"force", 0, 0, G_OPTION_ARG_NONE, &request.force, "Replace results in --out", NULL},
        {"lot", 0, 0, G_OPTION_ARG_NONE, &request.lot, "Sum up the runs as a lot", NULL},
        {"compare", 0, 0, G_OPTION_ARG_NONE, &request.compare, "Compare two runs", NULL},
        {"gauge", 0, 0, G_OPTION_ARG_NONE, &request.gauge,
         "Gauge R&R, from repeats over units and rigs", NULL},
        G_OPTION_ENTRY_NULL,
    };
    const struct command_syntax syntax = {
        .operands = "DIR...",
        .summary = "Redraws one run in its folder, or compares two. Three or more, or two\n"
                   "calibrations, make a lot report. A folder of run folders stands for those.\n"
                   "It exits 0 once the report is written, whatever the runs' verdicts.",
        .examples = "Examples:\n"
                    "  pixelrig report results/tuned\n"
                    "  pixelrig report results/classic results/tuned --out results/both\n"
                    "  pixelrig report units --out lot\n",
        .options = {options},
    };
    g_auto(GStrv) operands = command_parse(&syntax, argc, argv, error);
    if (operands)
        (void)report(&request, operands, error);
    g_free(request.out);
    return 0;
}
