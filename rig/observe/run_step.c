#include "observe/run_step.h"

#include "observe/detector_reach.h"
#include "step/model_view.h"

static bool run_through(struct job *job, enum source source, GError **error)
{
    job->source = source;
    job->limitation = NULL;
    return (source == SOURCE_MODEL || detector_can_see(job, error)) &&
           job->step->type->run(job, job->step, error);
}

/* Why the step has no whole answer, or NULL. `earlier` measurements are other steps'. */
static const char *shortcoming(const struct job *job, size_t earlier, const GError *error)
{
    FOR_EACH (measurement, job->result->measurements)
        if (!error && measurement_index >= earlier && isnan(measurement->value))
            return measurement->note;
    return error ? error->message : job->limitation;
}

/* Exchanges what the two hold, but `result` keeps its warnings. */
static void replace_result(struct result *result, struct result *by)
{
    struct result old = *result;
    texts_copy(&by->warnings, &result->warnings);
    *result = *by;
    *by = old;
}

static bool is_about_the_board(const GError *error)
{
    return !error || error_is(error, ERROR_BOARD) || error_is(error, ERROR_SKIP);
}

/* The model view answers for the step's start, unless the rig may have drawn over that since. */
static bool choose_model_start(struct job *job, GError **error)
{
    double now_s = 0;
    if (!model_view_sync(job, &now_s, error))
        return false;
    if (job->rig->link.state == LINK_PRESENT || job->recording->from_s > job->step_start_s)
        job->step_start_s = now_s;
    job->recording->keep_from_s = job->step_start_s;
    return true;
}

static bool run_detector_then_model(struct job *job, GError **error)
{
    g_autoptr(Result) before = entry_copy(job->result);
    size_t earlier = before->measurements.count;
    g_autoptr(GError) first = NULL;
    job->recording->all_or_none = true;
    run_through(job, SOURCE_DETECTOR, &first);
    job->recording->all_or_none = false;
    g_autofree char *why = g_strdup(shortcoming(job, earlier, first));
    if (why && is_about_the_board(first) && !job->rig->link.unanswered) {
        g_autoptr(Result) detectors = entry_copy(job->result);
        g_autoptr(GError) second = NULL;
        replace_result(job->result, before);
        if (choose_model_start(job, &second))
            run_through(job, SOURCE_MODEL, &second);
        bool answered = !shortcoming(job, earlier, second);
        if (answered)
            result_note(job->result, "From the model view. The detector says: %s", why);
        if (answered || !is_about_the_board(second) || error_is(second, ERROR_SKIP) ||
            !board_fits_shroud(job->rig->board)) {
            g_clear_error(&first);
            first = g_steal_pointer(&second);
        } else {
            replace_result(job->result, detectors);
        }
    }
    if (first)
        g_propagate_error(error, g_error_copy(first));
    return !first;
}

static bool run_either(struct job *job, GError **error)
{
    if (job->recording && job->choice == VIEW_AUTO)
        return run_detector_then_model(job, error);
    return run_through(job, job->choice == VIEW_MODEL ? SOURCE_MODEL : SOURCE_DETECTOR, error);
}

bool job_run_step(struct job *job, const struct step *step, GError **error)
{
    enum step_view view = step->type->view;
    job->step = step;
    job->source = SOURCE_DETECTOR;
    job->step_start_s = job->resume_s;
    bool looks = view == STEP_EITHER_VIEW || view == STEP_OWN_CHOICE;
    bool resumes = view == STEP_OWN_CHOICE && job->resume_s > 0;
    if (job->recording && looks && !resumes && !model_view_sync(job, &job->step_start_s, error))
        return false;
    if (view != STEP_CONTINUES)
        job->resume_s = 0;
    if (job->recording && (view == STEP_OWN_CHOICE || (looks && job->choice == VIEW_AUTO)))
        job->recording->keep_from_s = job->step_start_s;
    bool ran =
        view == STEP_EITHER_VIEW ? run_either(job, error) : step->type->run(job, step, error);
    if (job->recording)
        job->recording->keep_from_s = job->resume_s > 0 ? job->resume_s : INFINITY;
    return ran;
}
