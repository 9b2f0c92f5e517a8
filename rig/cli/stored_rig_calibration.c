#include "cli/stored_rig_calibration.h"

#include "cli/device.h"
#include "ftdi/adapter.h"

char *stored_rig_calibration_path(const char *selector, const struct board *board)
{
    const char *chosen = g_getenv("PIXELRIG_RIGS");
    bool has_chosen = chosen && *chosen;
    struct adapter adapter;
    if (!selector || (!has_chosen && device_bench_is_loaded()) ||
        !adapter_find(selector, &adapter, NULL))
        return NULL;
    g_autofree char *name = g_strdup_printf(
        "%s-%s.json", adapter.serial_is_unique ? adapter.serial : adapter.path, board->name);
    g_strcanon(name, G_CSET_A_2_Z G_CSET_a_2_z G_CSET_DIGITS "-.", '_');
    return has_chosen ? g_build_filename(chosen, name, NULL)
                      : g_build_filename(g_get_user_data_dir(), "pixelrig", "rigs", name, NULL);
}
