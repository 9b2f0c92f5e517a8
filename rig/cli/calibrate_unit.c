#include "cli/calibrate_unit.h"

#include <string.h>

#include "base/files.h"
#include "base/names.h"
#include "base/stop.h"
#include "board/matrix.h"
#include "calibrate/findings.h"
#include "calibrate/light_margin.h"
#include "calibrate/sequence.h"
#include "calibrate/store.h"
#include "cli/command.h"
#include "instruments/light_sources.h"
#include "suite/lookup.h"
#include "suite/suite.h"

struct context {
    const struct target *target;
    struct sequence *sequence;
};

static bool work(struct job *job, const void *owner, GError **error)
{
    const struct context *context = owner;
    if (job_boot(job, error) &&
        target_inspect(context->target, job, context->sequence->record, error))
        return sequence_run(context->sequence, job, error);
    if (job->rig->link.unanswered)
        findings_report_silence(job);
    return false;
}

static void note_conditions(struct record *record, const struct target *target)
{
    const struct board *board = target->board;
    g_autofree char *supply = g_strdup_printf("%g V", board->supply_v);
    record_set_condition(record, "Supply", supply);
    if (!target->head)
        record_set_condition(record, "Shroud", "closed, room lamp off");
}

/* The board's display suite says how fast it must refresh, in its test of that name. */
static bool read_refresh_bounds(const struct board *board, enum profile profile,
                                struct bounds *bounds, GError **error)
{
    *bounds = (struct bounds){NAN, NAN};
    g_autofree char *path = suite_lookup(board, "display", error);
    g_autoptr(Suite) suite = path ? suite_load(path, board, profile, NULL, error) : NULL;
    for (guint t = 0; suite && t < suite->tests->len; t++) {
        const struct test *test = suite->tests->pdata[t];
        for (guint i = 0; names_equal(test->name, "refresh") && i < test->limits->len; i++) {
            const struct limit *limit = &g_array_index(test->limits, struct limit, i);
            if (g_str_equal(limit->measurement->name, "refresh_hz"))
                *bounds = (struct bounds){limit->min, limit->max};
        }
    }
    return suite;
}

static bool write_eep(const struct sequence *sequence, const char *folder, GError **error)
{
    g_autofree char *path = g_build_filename(folder, RECORD_EEPROM_FILE, NULL);
    g_autofree char *text = store_format_eep(sequence->contents);
    return files_write(path, text, strlen(text), error);
}

/* The record is on the disk before the unit is touched, so that no kill can lose a unit. */
static char *begin_record(const struct target *target, const struct calibrate_options *options,
                          struct record *record, GError **error)
{
    stop_catch_signals();
    g_autofree char *label =
        g_strjoin("-", target->board->name, "calibration", target->options->serial, NULL);
    g_autofree char *folder = command_make_folder(options->out, options->force, label, error);
    g_autoptr(Record) begun = entry_copy(record);
    result_set_outcome(LIST_ADD(begun->tests, result_new("calibration", "unit")), OUTCOME_ABORTED,
                       "the calibration never ended");
    return folder && record_save(begun, folder, error) ? g_steal_pointer(&folder) : NULL;
}

static bool flash_for_station(struct target *target, struct record *record)
{
    g_autoptr(GError) cause = NULL;
    if (target_flash(target, &cause))
        return true;
    session_set_outcome(LIST_ADD(record->tests, result_new("calibration", "flash")), cause);
    set_text(&record->firmware_sha256, NULL);
    return false;
}

int calibrate_unit(struct target *target, const struct calibrate_options *options, GError **error)
{
    g_autoptr(Record) record = target_new_record(target, "calibrate");
    note_conditions(record, target);
    if (options->guard_band)
        record_note_guard_band(record);
    g_auto(Sequence) sequence = {.record = record};
    for (int profile = 0; profile < PROFILE_COUNT; profile++)
        if (!read_refresh_bounds(target->board, (enum profile)profile,
                                 &sequence.refresh_hz[profile], error))
            return 0;
    g_autofree char *folder = begin_record(target, options, record, error);
    if (!folder)
        return 0;
    if (options->station && !flash_for_station(target, record))
        return command_publish(record, folder, error);

    struct session_setup setup = target_session_setup(target);
    struct result *result =
        session_run(&setup, &(struct session){"calibration", "unit", .work = work, .unbooted = true,
                                              .placing.uses_head = target->head,
                                              .context = &(struct context){target, &sequence}});
    session_take_rig_failure(result);
    result_judge(result);
    LIST_ADD(record->tests, result);
    sequence_conclude(&sequence);
    FOR_EACH (test, record->tests)
        if (options->guard_band)
            result_apply_guard_band(test);
    bool written = sequence.holding != HOLDS_NEW || write_eep(&sequence, folder, error);
    return command_publish(record, folder, written ? error : NULL);
}

bool calibrate_check(const struct target *target, GError **error)
{
    if (!(target->board->features & FEATURE_LINK))
        return fail(error, ERROR_INPUT,
                    "calibration needs the link, and the fixture file of board %s has none",
                    target->board->name);
    const struct part *other = matrix_other_display(target->board);
    if (other)
        return fail(error, ERROR_INPUT,
                    "calibration finds faults along an led-matrix's rows and columns, and %s is of "
                    "type %s",
                    other->name, other->type->name);
    if (!board_fits_shroud(target->board))
        return fail(error, ERROR_INPUT,
                    "calibration needs the detector on every pixel, and board %s, of %d columns by "
                    "%d rows, reaches past the shroud's %d by %d cells",
                    target->board->name, target->board->columns, target->board->rows,
                    MATRIX_MAX_SIDE, MATRIX_MAX_SIDE);
    unsigned needs = procedures_instruments(target->board);
    unsigned lacking = needs & ~head_instruments(target->head, target->rig);
    if (needs & INSTRUMENT_EMITTER && emitter_reach_a(target->rig).high < LIGHT_BRIGHTEST_A)
        return fail(error, ERROR_INPUT,
                    "calibrating board %s needs %s of light, which is more than the emitter of rig "
                    "%s gives",
                    target->board->name, quantity_format(LIGHT_BRIGHTEST_A, UNIT_AMPERE).text,
                    target->rig->name);
    if (lacking)
        return fail(error, ERROR_INPUT,
                    "calibrating board %s needs %s, which rig %s does not have%s",
                    target->board->name, instrument_name(lacking), target->rig->name,
                    lacking == INSTRUMENT_EVERY_PIXEL ? " with --stage manual" : "");
    return target_check_overrides(target, NULL, error);
}
