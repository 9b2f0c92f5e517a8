#include "ftdi/avrdude.h"

#include <errno.h>
#include <signal.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/files.h"
#include "base/stop.h"
#include "ftdi/adapter.h"
#include "wiring/probe.h"

/* avrdude runs in a folder of its own, so no path of the user's meets its syntax. */
#define CONFIG_FILE "adapter.conf"
#define FLASH_FILE "flash.hex"
#define OLD_EEPROM_FILE "eeprom.bin"
#define OLD_FUSE_FILE "hfuse.bin"
#define NEW_EEPROM_FILE "eeprom.hex"

enum {
    MOST_OUTPUT_BYTES = 8192,
    SHOWN_LINES = 5,
    ERASED = 0xff,
    FUSE_SPIEN = 1 << 5, /* in the high fuse, where a programmed bit is 0 */
};

struct programmer {
    const struct board *board;
    char *folder;
    bool holds_only_copy; /* of the unit's EEPROM */
};

static bool put_file(const struct programmer *programmer, const char *name, const char *text,
                     GError **error)
{
    g_autofree char *path = g_build_filename(programmer->folder, name, NULL);
    return files_write(path, text, strlen(text), error);
}

static bool put_hex(const struct programmer *programmer, const char *name, const uint8_t *bytes,
                    size_t size, GError **error)
{
    g_autofree char *text = image_format_hex(bytes, 0, size);
    return put_file(programmer, name, text, error);
}

/* avrdude takes the first adapter that fits, and can tell them apart only by serial number. */
static bool write_config(const struct programmer *programmer, const char *selector, GError **error)
{
    struct adapter adapter;
    if (!adapter_find(selector, &adapter, error))
        return false;
    bool plain = strspn(adapter.serial, G_CSET_A_2_Z G_CSET_a_2_z G_CSET_DIGITS "-_. ") ==
                 strlen(adapter.serial);
    if (!adapter.alone && !(adapter.serial_is_unique && plain))
        return fail(error, ERROR_RIG,
                    "avrdude chooses an adapter by its serial number, and the one at %s has no "
                    "plain one of its own; unplug the others, or give it one with ftdi_eeprom",
                    adapter.path);
    g_autofree char *config = g_strdup_printf(
        "programmer parent \"%s\"\n id = \"pixelrig\";\n usbsn = \"%s\";\n reset = %d;\n;\n",
        adapter.one_channel ? "ft232h" : "ft2232h", plain ? adapter.serial : "",
        g_bit_nth_lsf(adapter.one_channel ? PROBE_PIN_FT232H_RESET_N : PIN_ISP_RESET_N, -1));
    return put_file(programmer, CONFIG_FILE, config, error);
}

static bool programmer_open(struct programmer *programmer, const char *selector, GError **error)
{
    g_autoptr(GError) cause = NULL;
    programmer->folder = g_dir_make_tmp("pixelrig-flash-XXXXXX", &cause);
    if (!programmer->folder)
        return fail(error, ERROR_OUTPUT, "cannot make a folder for avrdude: %s", cause->message);
    return write_config(programmer, selector, error);
}

static void programmer_close(struct programmer *programmer)
{
    if (programmer->folder && !programmer->holds_only_copy)
        files_remove_folder(programmer->folder);
    g_free(programmer->folder);
}

/* avrdude polls a page that it has written until it reads back, which with a bad wire is for ever.
 */
static void limit_life(gpointer seconds)
{
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    alarm(*(const unsigned *)seconds);
}

static const char *explain(int status, const char *output)
{
    if (strstr(output, "xpected signature"))
        return "the chip is not the one that the fixture file names; check --board";
    if (strstr(output, "program enable"))
        return "the chip does not answer; check the ISP cable J2, the buffers U57 and U58, the "
               "board's power, and that it has the clock that its fuses ask for";
    if (strstr(output, "mismatch") || (WIFSIGNALED(status) && WTERMSIG(status) == SIGALRM))
        return "what was written does not read back; check the ISP cable and the board's supply";
    return "check the adapter's cable, and that no other program uses it";
}

/* Without its adapter avrdude repeats an error for ever, so one that fills `output` is ended. */
static int await(GPid child, int pipe, char output[MOST_OUTPUT_BYTES])
{
    size_t size = 0;
    for (ssize_t count = -1; count != 0 && size < MOST_OUTPUT_BYTES;) {
        count = read(pipe, output + size, MOST_OUTPUT_BYTES - size);
        if (count < 0 && errno != EINTR)
            break;
        size += (size_t)MAX(count, 0);
    }
    if (size == MOST_OUTPUT_BYTES)
        kill(child, SIGKILL);
    close(pipe);
    int status = -1;
    while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
    }
    return status;
}

/* `actions` is a NULL-terminated list of further arguments. */
static bool run(const struct programmer *programmer, const char *const *actions, GError **error)
{
    g_autoptr(GStrvBuilder) builder = g_strv_builder_new();
    g_strv_builder_add_many(builder, "avrdude", "-qq", "-C", "+" CONFIG_FILE, "-c", "pixelrig",
                            "-p", programmer->board->chip->avrdude_name, NULL);
    g_strv_builder_addv(builder, (const char **)actions);
    g_auto(GStrv) arguments = g_strv_builder_end(builder);
    /* Writing and verifying take about half a second for each kilobyte. */
    unsigned timeout_s = 60 + 2 * (unsigned)(programmer->board->chip->flash_bytes / 1024);
    g_autoptr(GError) cause = NULL;
    GPid child = 0;
    int pipe = -1;
    if (!stop_check(error))
        return false;
    if (!g_spawn_async_with_pipes(programmer->folder, arguments, NULL,
                                  G_SPAWN_SEARCH_PATH | G_SPAWN_STDOUT_TO_DEV_NULL |
                                      G_SPAWN_DO_NOT_REAP_CHILD,
                                  limit_life, &timeout_s, &child, NULL, NULL, &pipe, &cause))
        return fail(error, ERROR_RIG, "cannot start avrdude (%s); sudo apt install avrdude",
                    cause->message);
    char output[MOST_OUTPUT_BYTES + 1] = "";
    int status = await(child, pipe, output);
    g_auto(GStrv) lines = g_strsplit(output, "\n", SHOWN_LINES + 1);
    if (g_strv_length(lines) > SHOWN_LINES)
        *lines[SHOWN_LINES] = '\0';
    g_autofree char *shown = g_strchomp(g_strjoinv("\n", lines));
    return status == 0 || (stop_check(error) && fail(error, ERROR_BOARD, "avrdude failed: %s\n%s",
                                                     explain(status, output), shown));
}

bool avrdude_probe(const char *selector, const struct board *board, GError **error)
{
    struct programmer programmer = {board};
    bool answered = programmer_open(&programmer, selector, error) &&
                    run(&programmer, (const char *[]){NULL}, error);
    programmer_close(&programmer);
    return answered;
}

static bool check_fuses(const struct board *board, GError **error)
{
    int high = board->fuses[1];
    int must_be_set = board->chip->fuse_bits.ends_isp;
    return high < 0 || ((high & must_be_set) == must_be_set && !(high & FUSE_SPIEN)) ||
           fail(error, ERROR_INPUT,
                "%s: a high fuse of 0x%02x would end serial programming for good; leave RSTDISBL "
                "and DWEN at 1, and SPIEN at 0",
                board->path, high);
}

/* Writes what the EEPROM shall hold after the erase. *size is 0 if that is nothing. */
static bool plan_eeprom(const struct programmer *programmer, const struct image *image,
                        size_t *size, GError **error)
{
    size_t chip_bytes = programmer->board->chip->eeprom_bytes;
    g_autofree char *path = g_build_filename(programmer->folder, OLD_EEPROM_FILE, NULL);
    const char *const reads[] = {"-Ueeprom:r:" OLD_EEPROM_FILE ":r",
                                 "-Uhfuse:r:" OLD_FUSE_FILE ":r", NULL};
    if (!run(programmer, reads, error))
        return false;
    g_autoptr(GBytes) old = files_read(path, chip_bytes, error);
    if (!old)
        return false;
    size_t old_size = 0;
    const uint8_t *old_bytes = g_bytes_get_data(old, &old_size);
    g_autofree uint8_t *bytes = g_malloc(chip_bytes);
    for (size_t i = 0; i < chip_bytes; i++) {
        bytes[i] = i < image->eeprom_used ? image->eeprom[i] : i < old_size ? old_bytes[i] : ERASED;
        *size = bytes[i] == ERASED ? *size : i + 1;
    }
    return put_hex(programmer, NEW_EEPROM_FILE, bytes, *size, error);
}

/*
 * Programs the EESAVE fuse, so that the erase spares the EEPROM even if nothing follows it. Returns
 * the high fuse as it was, or -1 if that did not work, as on a chip whose lock bits are set.
 */
static int protect_eeprom(const struct programmer *programmer)
{
    g_autofree char *path = g_build_filename(programmer->folder, OLD_FUSE_FILE, NULL);
    g_autoptr(GBytes) read = files_read(path, 1, NULL);
    int eesave = programmer->board->chip->fuse_bits.keeps_eeprom;
    if (!read || g_bytes_get_size(read) == 0 || !eesave)
        return -1;
    int old = *(const uint8_t *)g_bytes_get_data(read, NULL);
    g_autofree char *action = g_strdup_printf("-Uhfuse:w:0x%02x:m", old & ~eesave);
    return !(old & eesave) || run(programmer, (const char *[]){action, NULL}, NULL) ? old : -1;
}

static bool write_chip(struct programmer *programmer, const struct image *image, GError **error)
{
    static const char *const fuse_names[] = {"lfuse", "hfuse", "efuse"};
    size_t eeprom_size = 0;
    if (!put_hex(programmer, FLASH_FILE, image->flash, image->flash_used, error) ||
        !plan_eeprom(programmer, image, &eeprom_size, error))
        return false;

    int old_high = eeprom_size > 0 ? protect_eeprom(programmer) : -1;
    const int *own = programmer->board->fuses;
    const int fuses[] = {own[0], own[1] >= 0 ? own[1] : old_high, own[2]};
    g_autoptr(GPtrArray) actions = g_ptr_array_new_null_terminated(0, g_free, TRUE);
    g_ptr_array_add(actions, g_strdup("-Uflash:w:" FLASH_FILE ":i"));
    if (eeprom_size > 0)
        g_ptr_array_add(actions, g_strdup("-Ueeprom:w:" NEW_EEPROM_FILE ":i"));
    /* The low fuse comes last: it may choose a clock that the board lacks. */
    for (size_t i = G_N_ELEMENTS(fuse_names); i-- > 0;)
        if (fuses[i] >= 0)
            g_ptr_array_add(actions, g_strdup_printf("-U%s:w:0x%02x:m", fuse_names[i], fuses[i]));
    if (run(programmer, (const char *const *)actions->pdata, error))
        return true;
    programmer->holds_only_copy = eeprom_size > 0 && (old_high < 0 || image->eeprom_used > 0);
    if (programmer->holds_only_copy)
        g_prefix_error(error, "the unit's EEPROM may be erased, and is kept in %s/%s; ",
                       programmer->folder, OLD_EEPROM_FILE);
    return false;
}

bool avrdude_flash(const char *selector, const struct board *board, const struct image *image,
                   GError **error)
{
    struct programmer programmer = {board};
    bool written = check_fuses(board, error) && programmer_open(&programmer, selector, error) &&
                   write_chip(&programmer, image, error);
    programmer_close(&programmer);
    return written;
}
