/* The firmware's own raw readings, for boards whose sensing the rig knows nothing about. */
#include "step/job.h"

static bool check(const struct step *step, const struct board *board, GError **error)
{
    (void)board;
    const struct argument *bytes = step_argument(step, "arguments");
    for (guint i = 0; bytes->given && i < bytes->list->len; i++)
        if (i >= LINK_MAX_PAYLOAD || fmod(ARGUMENT_ITEMS(bytes, double)[i], 1) != 0)
            return fail(error, ERROR_INPUT, "a scan's arguments are up to %d whole numbers",
                        LINK_MAX_PAYLOAD);
    return true;
}

static bool scan_once(struct job *job, const struct step *step, double *reading, GError **error)
{
    const struct argument *bytes = step_argument(step, "arguments");
    struct link_payload payload = {.length = bytes->given ? (uint8_t)bytes->list->len : 0};
    for (size_t i = 0; i < payload.length; i++)
        payload.bytes[i] = (uint8_t)ARGUMENT_ITEMS(bytes, double)[i];
    if (!link_call(job->rig, LINK_SCAN, &payload, step_number(step, "timeout"), error))
        return false;
    size_t index = (size_t)step_number(step, "reading");
    if (index >= payload.length / 2U)
        return fail(error, ERROR_BOARD, "the scan gave %d readings, so it has no reading %zu",
                    payload.length / 2, index);
    *reading = link_get_word(&payload.bytes[2 * index]);
    return true;
}

/* One scan says nothing of how much the next would differ, so it gets no uncertainty. */
static bool run(struct job *job, const struct step *step, GError **error)
{
    size_t scans = (size_t)step_number(step, "scans");
    g_autofree double *readings = g_new0(double, scans);
    for (size_t i = 0; i < scans; i++)
        if (!scan_once(job, step, &readings[i], error))
            return false;
    struct estimate mean = estimate_mean(readings, scans);
    mean.uncertainty = scans > 1 ? hypot(mean.uncertainty, 1 / sqrt(12)) : NAN;
    job_measure(job, "raw_reading", mean);
    return true;
}

const struct step_type step_measure_scan = {
    .name = "measure scan",
    .summary = "Asks the firmware for a raw scan over the link, and records one of its readings.",
    .arguments = {RANGED_ARGUMENT("arguments", ARGUMENT_QUANTITIES, UNIT_NONE, 0, UINT8_MAX,
                                  OPTIONAL, "Bytes for the firmware's board_scan()."),
                  COUNT_ARGUMENT("reading", 0, LINK_MAX_PAYLOAD / 2.0 - 1, "0", "Which one."),
                  TIME_ARGUMENT("timeout", "100 ms", "How long the scan may take."),
                  COUNT_ARGUMENT("scans", 1, 1000, "1",
                                 "Several give their mean, and with it an uncertainty.")},
    .measurements = {{"raw_reading", "", "In the firmware's own counts."}},
    .check = check,
    .run = run,
};
