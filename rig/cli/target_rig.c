/* --rig and --stage: the rig's file, its head, and whether they suit the board. */
#include <string.h>

#include "base/names.h"
#include "cli/device.h"
#include "cli/target.h"
#include "faults/rig_fault.h"
#include "instruments/head.h"

static const char *const stage_words[] = {HEAD_MANUAL, HEAD_VIRTUAL, NULL};

static bool check_shroud_options(const struct target_options *options, GError **error)
{
    for (char **spec = options->faults; spec && *spec; spec++) {
        struct rig_fault fault;
        if (rig_fault_parse(*spec, &fault, NULL) && rig_fault_is_of_stage(fault.kind))
            return fail(error, ERROR_INPUT, "--fault %s is for the probe; add --rig probe", *spec);
    }
    return !options->stage || fail(error, ERROR_INPUT,
                                   "--stage moves the probe's head, and the shroud has none; add "
                                   "--rig probe");
}

static bool check_stage(const struct target *target, const char *stage, bool on_bench,
                        GError **error)
{
    if (names_find(stage_words, stage) >= 0)
        return on_bench || names_equal(stage, HEAD_MANUAL) ||
               fail(error, ERROR_INPUT,
                    "--stage virtual is for the virtual bench; give manual, or the stage's port");
    if (!g_file_test(stage, G_FILE_TEST_EXISTS))
        return fail(error, ERROR_INPUT,
                    "--stage %s: there is no such port; give manual, virtual, or a serial port "
                    "from /dev/serial/by-id",
                    stage);
    return on_bench || target->rig->has_stage ||
           fail(error, ERROR_INPUT,
                "--stage %s needs your machine's travel and the display's place; copy %s, write "
                "them under matrix and stage, and give the copy to --rig",
                stage, target->rig->path);
}

bool target_read_rig(struct target *target, GError **error)
{
    const struct target_options *options = target->options;
    const struct board *board = target->board;
    struct rig_file *file = target->rig =
        rig_file_load(options->rig ? options->rig : "shroud", error);
    if (!file)
        return false;
    target->bench.rig_path = options->rig ? g_strdup(file->path) : NULL;
    bool shipped = names_equal(file->name, file->type == RIG_SHROUD ? "shroud" : "probe");
    target->bench.rig_seed = shipped ? 0 : MAX(g_str_hash(file->name), 1U);
    if (file->type == RIG_SHROUD)
        return check_shroud_options(options, error);

    bool on_bench = target->is_virtual || device_bench_is_loaded();
    const char *stage = options->stage ? options->stage : on_bench ? HEAD_VIRTUAL : HEAD_MANUAL;
    if (!check_stage(target, stage, on_bench, error))
        return false;
    if (fabs(board->supply_v / file->supply_v - 1) > 0.1)
        return fail(error, ERROR_INPUT,
                    "board %s takes %g V, and rig %s gives %g V; move the probe's jumper, and say "
                    "so under supply in the rig file",
                    board->name, board->supply_v, file->name, file->supply_v);
    if (options->calibration && !names_equal(options->calibration, "none"))
        return fail(error, ERROR_INPUT,
                    "--rig-calibration evens out the shroud's cells, and the probe has only one");
    /* The bench's probe is one whose scale has been set. */
    if (on_bench && isnan(file->emitter_scale))
        file->emitter_scale = 1;
    target->head = head_new(file, stage, on_bench);
    return !board_fits_shroud(board) || head_check_reach(target->head, board, error);
}

void target_note_rig(const struct target *target, struct record *record)
{
    const char *stage = target->options->stage;
    if (target->options->rig)
        record_set_condition(record, "Rig", target->rig->name);
    if (!target->head)
        return;
    record_set_condition(record, "Stage",
                         stage                 ? stage
                         : target->head->stage ? HEAD_VIRTUAL
                                               : HEAD_MANUAL);
    if (isnan(target->rig->emitter_scale))
        record_set_condition(record, "Emitter",
                             "its scale is not set, so levels of light are known only to a factor "
                             "of 4");
}

bool target_require_shroud(const struct target *target, const char *command, GError **error)
{
    unsigned lacking = INSTRUMENT_MULTIPLEXER & ~target->rig->instruments;
    return !lacking || fail(error, ERROR_INPUT, "%s needs %s, which rig %s does not have", command,
                            instrument_name(lacking), target->rig->name);
}
