#include "calibrate/sequence.h"

#include "calibrate/store.h"
#include "calibrate/tour.h"
#include "core/calibration_format.h"
#include "record/record.h"

enum call {
    CALL_MEASURE,
    CALL_ADJUST,
};

static bool call_each(struct calibration *calibration, const GPtrArray *states, enum call call,
                      GError **error)
{
    for (guint i = 0; i < states->len; i++) {
        const struct procedure *procedure = procedures[i];
        bool (*function)(struct calibration *, GError **) =
            call == CALL_MEASURE ? procedure->measure : procedure->adjust;
        calibration->state = states->pdata[i];
        if (function && procedure_is_for(procedure, calibration->job->rig->board) &&
            !function(calibration, error)) {
            g_prefix_error(error, "%s: ", procedure->name);
            return false;
        }
    }
    return true;
}

static bool put(struct sequence *sequence, struct rig *rig, const GByteArray *contents,
                enum holding then, GError **error)
{
    sequence->holding = HOLDS_UNKNOWN;
    if (!store_write(rig, contents, error))
        return false;
    sequence->holding = then;
    return true;
}

/* A repeat after a stall starts from what the first attempt found. */
static bool begin(struct sequence *sequence, struct job *job, GError **error)
{
    g_clear_pointer(&sequence->record->calibration, entry_free);
    g_clear_pointer(&sequence->contents, g_byte_array_unref);
    sequence->contents = g_byte_array_new();
    if (!link_require(job->rig, error))
        return false;
    /* The unit may run another image than the one that was asked for. */
    set_text(&sequence->record->profile, profile_names[job->rig->link.profile]);
    sequence->used = job->rig->link.profile == PROFILE_TUNED;
    if (sequence->holding != HOLDS_EARLIER)
        return put(sequence, job->rig, sequence->earlier, HOLDS_EARLIER, error) &&
               job_boot(job, error);
    g_autoptr(GByteArray) earlier = g_byte_array_new();
    if (!store_read(job->rig, earlier, error))
        return false;
    if (!sequence->earlier)
        sequence->earlier = g_steal_pointer(&earlier);
    return true;
}

static bool survives_power_cycle(const struct sequence *sequence, struct job *job, GError **error)
{
    g_autoptr(GByteArray) read = g_byte_array_new();
    return job_boot(job, error) && store_read(job->rig, read, error) &&
           (store_equal(read, sequence->contents) ||
            fail(error, ERROR_BOARD, "the calibration did not survive a power cycle"));
}

bool sequence_run(struct sequence *sequence, struct job *job, GError **error)
{
    if (!begin(sequence, job, error))
        return false;
    g_autofree struct tour *tour = job->rig->head ? g_new0(struct tour, 1) : NULL;
    struct calibration calibration = {.job = job,
                                      .tour = tour,
                                      .had_constants = sequence->earlier->len > 0,
                                      .used = sequence->used,
                                      .record = sequence->record,
                                      .contents = sequence->contents};
    g_autoptr(GPtrArray) states = g_ptr_array_new_with_free_func(g_free);
    for (const struct procedure *const *procedure = procedures; *procedure; procedure++)
        g_ptr_array_add(states, g_malloc0((*procedure)->state_bytes));

    if (!display_check(&calibration, sequence->refresh_hz[job->rig->link.profile], error))
        return false;
    if (job->result->findings.count > 0)
        return true;
    if (!call_each(&calibration, states, CALL_MEASURE, error) ||
        !call_each(&calibration, states, CALL_ADJUST, error))
        return false;
    if (result_failed(job->result))
        return true;

    calibration.as_left = true;
    if (!put(sequence, job->rig, sequence->contents, HOLDS_UNPROVEN, error) ||
        !survives_power_cycle(sequence, job, error) || !tour_take(&calibration, error) ||
        !call_each(&calibration, states, CALL_MEASURE, error))
        return false;
    if (result_failed(job->result))
        return put(sequence, job->rig, sequence->earlier, HOLDS_RESTORED, error);
    sequence->holding = HOLDS_NEW;
    return true;
}

static const char *holding_note(const struct sequence *sequence)
{
    bool had_one = !sequence->earlier || sequence->earlier->len > 0;
    switch (sequence->holding) {
    case HOLDS_EARLIER:
        return had_one ? "Nothing was written: the unit keeps its earlier calibration."
                       : "Nothing was written: the unit still has no calibration.";
    case HOLDS_UNKNOWN:
        return "A write was cut short: the unit holds the earlier calibration or the new one, "
               "whole. Calibrate it again.";
    case HOLDS_UNPROVEN:
        return "The unit holds the new calibration, which was not verified. Calibrate it again.";
    case HOLDS_RESTORED:
        return had_one ? "The new calibration failed its check, and the earlier one was put back."
                       : "The new calibration failed its check, and was taken off the unit.";
    default:
        return sequence->used
                   ? "The calibration is stored, and was verified after a power cycle."
                   : "The calibration is stored, but classic firmware does not use it: the "
                     "unit behaves as it was found until it runs the tuned image.";
    }
}

void sequence_conclude(const struct sequence *sequence)
{
    record_set_calibration(sequence->record,
                           sequence->holding == HOLDS_NEW || sequence->holding == HOLDS_UNPROVEN,
                           CALIBRATION_FORMAT, holding_note(sequence));
}

void sequence_clear(struct sequence *sequence)
{
    g_clear_pointer(&sequence->earlier, g_byte_array_unref);
    g_clear_pointer(&sequence->contents, g_byte_array_unref);
}
