/* pixelrig doctor: checks the set-up, and calibrates the rig. */
#include "doctor/doctor.h"

#include "base/stop.h"
#include "cli/command.h"
#include "cli/device.h"
#include "cli/stored_rig_calibration.h"
#include "cli/target.h"

/* One copy goes with the results, and a real rig's also to where its runs look. */
static bool keep_trim(const struct target *target, const struct rig_calibration *calibration,
                      const char *folder, struct record *record, GError **error)
{
    g_autofree char *copy = g_build_filename(folder, RIG_CALIBRATION_FILE, NULL);
    g_autofree char *stored = stored_rig_calibration_path(target_selector(target), target->board);
    if (!rig_calibration_save(calibration, copy, device_bench_name(), error))
        return false;
    if (stored) {
        g_autofree char *parent = g_path_get_dirname(stored);
        g_mkdir_with_parents(parent, 0777); /* if it fails, the write says why */
        if (!rig_calibration_save(calibration, stored, device_bench_name(), error))
            return false;
    }
    FOR_EACH (test, record->tests)
        if (g_str_equal(test->name, "detectors"))
            result_note(test,
                        stored ? "Runs on this adapter now use the calibration in %s."
                               : "Runs use this calibration with --rig-calibration %s.",
                        stored ? stored : copy);
    return true;
}

int command_doctor(int argc, char **argv, GError **error)
{
    g_auto(TargetOptions) options = {.without_trim = true};
    g_autofree char *out = NULL;
    gboolean force = FALSE;
    GOptionEntry target_entries[TARGET_OPTION_ENTRIES];
    target_option_entries(&options, target_entries);
    const GOptionEntry entries[] = {
        FOLDER_OPTION_ENTRIES(&out, &force),
        G_OPTION_ENTRY_NULL,
    };
    const struct command_syntax syntax = {
        .summary = "Checks the tools, the adapter, each instrument, the cut-off and the wires to "
                   "the board,\nand calibrates the shroud or tries the probe's stage. It switches "
                   "every light on,\na laser too: close the lid first.",
        .examples = "Examples:\n"
                    "  pixelrig doctor --device FT4X2K1A\n"
                    "  pixelrig doctor --fault broken-rig:emitter,2,5\n",
        .options = {target_entries, entries},
    };
    g_auto(GStrv) operands = command_parse(&syntax, argc, argv, error);
    if (!operands)
        return 0;
    if (*operands)
        return fail(error, ERROR_INPUT, "doctor takes only options; see `pixelrig doctor --help`");
    g_autoptr(Target) target = target_open(&options, error);
    if (!target || !target_check_overrides(target, NULL, error))
        return 0;
    stop_catch_signals();
    g_autofree char *folder = command_make_folder(out, force, "doctor", error);
    if (!folder)
        return 0;

    g_autoptr(Record) record = target_new_record(target, "doctor");
    g_autofree struct rig_calibration *calibration = rig_calibration_new(target->board);
    struct session_setup setup = target_session_setup(target);
    bool kept = !doctor_examine(&setup, calibration, record) ||
                keep_trim(target, calibration, folder, record, error);
    return command_publish(record, folder, kept ? error : NULL);
}
