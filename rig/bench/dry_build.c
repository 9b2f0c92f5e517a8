#include "bench_api/dry_build.h"

#include <unistd.h>

#include "bench/dut.h"
#include "bench/mcu/gdb_wire.h"

static bool try_debugger_port(int port, GError **error)
{
    int listener = gdb_wire_listen(port, error);
    return listener >= 0 && close(listener) == 0;
}

static bool build(GError **error)
{
    struct bench_setup setup = {0};
    if (!bench_setup_import(&setup, error))
        return false;
    /* The unit's memory would be saved as the board is freed. The program has read it already. */
    g_clear_pointer(&setup.memory_path, g_free);
    int gdb_port = setup.gdb_port;
    setup.gdb_port = 0;
    struct dut *dut = dut_new(&setup, error);
    bool built = dut;
    if (dut)
        dut_free(dut);
    bench_setup_clear(&setup);
    return built && (!gdb_port || try_debugger_port(gdb_port, error));
}

extern const struct dry_build_port pixelrig_dry_build;
const struct dry_build_port pixelrig_dry_build = {build};
