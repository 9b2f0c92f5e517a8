/* What the virtual bench would refuse, found before any command opens it as a USB bus. */
#include <dlfcn.h>

#include "base/files.h"
#include "bench_api/dry_build.h"
#include "cli/target.h"

bool target_try_bench(GError **error)
{
    /* Loaded locally, the library does not stand in for libusb. It stays: it may be in use. */
    g_autofree char *path = files_in_prefix("lib/pixelrig/libpixelrig-bench.so");
    if (!g_file_test(path, G_FILE_TEST_EXISTS))
        return fail(error, ERROR_RIG, "the virtual bench is missing: there is no %s", path);
    void *library = dlopen(path, RTLD_LAZY | RTLD_LOCAL);
    const struct dry_build_port *port = library ? dlsym(library, DRY_BUILD_SYMBOL) : NULL;
    return port ? port->build(error)
                : fail(error, ERROR_RIG, "cannot load the virtual bench: %s", dlerror());
}
