#include "suite/session.h"

#include "base/random.h"
#include "instruments/serial.h"
#include "measure/serial.h"
#include "observe/cell_light.h"

enum {
    MOST_ATTEMPTS = 3
};

/* A head that has slipped makes a sound board look faulty, so its check comes before the verdict.
 */
static void check_head(struct job *job, GError **error)
{
    struct head *head = job->rig->head;
    g_autoptr(GError) cause = NULL;
    if ((!*error || error_is(*error, ERROR_BOARD)) && !head_check(job->rig, &cause) &&
        (!*error || head->was_off_pixel)) {
        g_clear_error(error);
        *error = g_steal_pointer(&cause);
    }
    if (!head->was_off_pixel)
        return;
    LIST_FREE_ENTRIES(job->result->measurements);
    LIST_FREE_ENTRIES(job->result->findings);
    LIST_FREE_ENTRIES(job->result->plots);
    texts_clear(&job->result->notes);
}

/* Returns the bench time that it took. */
static double attempt(const struct session_setup *setup, const struct session *session,
                      size_t earlier, struct result *result, GError **error)
{
    g_autofree char *label = session->label && earlier
                                 ? g_strdup_printf("%s-attempt-%zu", session->label, earlier + 1)
                                 : g_strdup(session->label);
    if (setup->head && setup->head->failure) {
        *error = g_error_copy(setup->head->failure);
        return 0;
    }
    uint64_t noise_seed = setup->noise_seed + ((uint64_t)session->repeat << 32);
    if (setup->before_open)
        setup->before_open(setup->owner, label, noise_seed);
    struct job job = {
        .rig = rig_open_as(setup->rig, setup->head, setup->board, setup->selector,
                           setup->link_expected, error),
        .result = result,
        .at = session->at,
        .settings = setup->settings,
        .phase_s = noise_seed ? SLOWEST_FRAME_S * random_uniform(&(struct random){noise_seed}) : 0,
    };
    if (!job.rig)
        return 0;
    job.rig->calibration = setup->calibration;
    const struct placing *placing = &session->placing;
    bool ready =
        !placing->uses_head || head_prepare(job.rig, placing->first, placing->required, error);
    job.recording = session->view == VIEW_DETECTOR ? NULL : channel_open();
    job.choice = job.recording ? session->view : VIEW_DETECTOR;
    if (ready && (!session->baud || serial_open(job.rig, session->baud, error)) &&
        (session->unbooted || job_boot(&job, error)) &&
        session->work(&job, session->context, error))
        timeline_sync(job.rig->timeline, error);
    serial_steps_record_output(&job);
    channel_close(job.recording);
    if (ready && placing->uses_head)
        check_head(&job, error);
    double elapsed_s = timeline_elapsed_s(job.rig->timeline);
    rig_close(job.rig);
    g_auto(GStrv) warnings = channel_take_warnings();
    for (char **warning = warnings; warning && *warning; warning++)
        result_warn(result, "virtual bench: %s", *warning);
    return elapsed_s;
}

static enum outcome outcome_after(const GError *error)
{
    if (!error)
        return OUTCOME_PASS;
    if (error_is(error, ERROR_SKIP))
        return OUTCOME_SKIPPED;
    return error_is(error, ERROR_ABORTED) ? OUTCOME_ABORTED : OUTCOME_ERROR;
}

void session_set_outcome(struct result *result, const GError *error)
{
    result_set_outcome(result, outcome_after(error), error ? error->message : NULL);
}

struct result *session_run(const struct session_setup *setup, const struct session *session)
{
    LIST_OF(struct attempt) stalled = {0};
    double bench_s = 0;
    for (;;) {
        g_autoptr(Result) result = result_new(session->suite, session->name);
        g_autoptr(GError) error = NULL;
        bench_s += attempt(setup, session, stalled.count, result, &error);
        if (error_is(error, ERROR_STALL) && stalled.count + 1 < MOST_ATTEMPTS) {
            struct attempt *earlier = LIST_ADD(stalled, ENTRY_NEW(attempt));
            earlier->outcome = OUTCOME_ERROR;
            set_text(&earlier->message, error->message);
            continue;
        }
        session_set_outcome(result, error);
        result->bench_time_s = stored_number(bench_s);
        result->attempts.untyped = stalled.untyped;
        result->rig_failure = error_is(error, ERROR_RIG);
        return g_steal_pointer(&result);
    }
}

bool session_take_rig_failure(struct result *result)
{
    bool failed = result->rig_failure;
    result->rig_failure = false;
    return failed;
}
