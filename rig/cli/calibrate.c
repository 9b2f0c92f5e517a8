/* pixelrig calibrate: one unit, or a station for many. */
#include "cli/command.h"
#include "cli/station.h"

int command_calibrate(int argc, char **argv, GError **error)
{
    g_auto(TargetOptions) options = {0};
    GOptionEntry target_entries[TARGET_OPTION_ENTRIES];
    target_option_entries(&options, target_entries);
    struct calibrate_options own = {0};
    const GOptionEntry entries[] = {
        FOLDER_OPTION_ENTRIES(&own.out, &own.force),
        GUARD_BAND_OPTION_ENTRY(&own.guard_band),
        {"station", 0, 0, G_OPTION_ARG_NONE, &own.station,
         "Ask for serial numbers, and flash and calibrate each unit into the lot in --out", NULL},
        G_OPTION_ENTRY_NULL,
    };
    const struct command_syntax syntax = {
        .operands = "",
        .summary = "Looks for faults on one unit, calibrates it, stores the result in its EEPROM, "
                   "and writes its report.",
        .examples = "Examples:\n"
                    "  pixelrig calibrate --serial A-0007 --out lot/A-0007\n"
                    "  pixelrig calibrate --station --out lot\n"
                    "  pixelrig calibrate --seed 7 --fault dead-led:2,5\n",
        .options = {target_entries, entries},
    };
    g_auto(GStrv) operands = command_parse(&syntax, argc, argv, error);
    g_autofree char *out = own.out;
    if (!operands || *operands)
        return operands &&
               fail(error, ERROR_INPUT,
                    "calibrate takes only options; a serial number goes after --serial");
    if (own.station)
        return station_run(&options, &own, error);
    g_autoptr(Target) target = target_open(&options, error);
    return target && calibrate_check(target, error) ? calibrate_unit(target, &own, error) : 0;
}
