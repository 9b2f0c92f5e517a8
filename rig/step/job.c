#include "step/job.h"

#include "step/model_view.h"

const char *const view_names[] = {"detector", "auto", "model", NULL};

bool pattern_lights(struct pattern pattern, struct pixel pixel)
{
    int down = pixel.row - pattern.pixel.row;
    int across = pixel.column - pattern.pixel.column;
    switch (pattern.kind) {
    case PATTERN_CHECKER:
        return (down - across) % 2 == 0;
    case PATTERN_DIAGONAL:
        return down == across;
    case PATTERN_ROW:
        return down == 0;
    case PATTERN_COLUMN:
        return across == 0;
    case PATTERN_PIXEL:
        return down == 0 && across == 0;
    default:
        return pattern.kind == PATTERN_ALL;
    }
}

bool job_send_settings(struct job *job, const GArray *settings, GError **error)
{
    job->lit_pixel.known = false; /* a setting may change the refresh rate */
    for (guint i = 0; settings && i < settings->len; i++) {
        const struct setting *setting = &g_array_index(settings, struct setting, i);
        if (!link_set(job->rig, setting->parameter, setting->count, error))
            return false;
    }
    return true;
}

bool job_boot(struct job *job, GError **error)
{
    rig_power_cycle(job->rig);
    timeline_wait(job->rig->timeline, job->phase_s);
    job->pattern = (struct pattern){PATTERN_OFF, 0, {0, 0}};
    return timeline_sync(job->rig->timeline, error) && job_send_settings(job, job->settings, error);
}

bool job_show_pattern(struct job *job, struct pattern pattern, GError **error)
{
    /* Firmware may finish the frame that it is in, and the slowest that the rig follows is this. */
    const double slowest_frame_s = 0.05;
    if (!link_pattern(job->rig, pattern.kind, pattern.planes, pattern.pixel, error))
        return false;
    timeline_wait(job->rig->timeline,
                  job->lit_pixel.known ? 2 * job->lit_pixel.period_s : slowest_frame_s);
    return job->source != SOURCE_MODEL || model_view_sync(job, &job->step_start_s, error);
}

bool job_clear(struct job *job, GError **error)
{
    bool linked = false;
    if (!link_try(job->rig, &linked, error))
        return false;
    if (linked)
        return link_clear(job->rig, error);
    rig_power_cycle(job->rig);
    return true;
}

struct measurement *job_measure(struct job *job, const char *name, struct estimate estimate)
{
    const struct measurement_type *type = step_measurement_type(job->step->type, name);
    g_assert(type);
    struct measurement *measurement = result_measure(job->result, name, estimate.value,
                                                     estimate.uncertainty, type->unit, job->at);
    measurement->source = job->source;
    if (type->must_be_zero)
        result_limit(measurement, NAN, 0);
    if (estimate.why)
        result_explain(measurement, estimate.why);
    return measurement;
}

bool job_measure_none(struct job *job, const char *why)
{
    const struct measurement_type *measurements = job->step->type->measurements;
    for (size_t i = 0; i < STEP_MAX_MEASUREMENTS && measurements[i].name; i++)
        job_measure(job, measurements[i].name, estimate_none(why));
    return true;
}

bool job_light_all(struct job *job, bool *linked, GError **error)
{
    const struct pattern all = {PATTERN_ALL, LINK_PLANE_GREEN, {0, 0}};
    return link_try(job->rig, linked, error) && (!*linked || job_show_pattern(job, all, error));
}
