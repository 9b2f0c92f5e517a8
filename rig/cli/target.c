#include "cli/target.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "base/files.h"
#include "base/names.h"
#include "board/memory_file.h"
#include "cli/device.h"
#include "cli/stored_rig_calibration.h"
#include "faults/board_fault.h"
#include "faults/rig_fault.h"

enum {
    DEFAULT_GDB_PORT = 1234,
    DEFAULT_SEED = 1
};

void target_option_entries(struct target_options *o, GOptionEntry entries[TARGET_OPTION_ENTRIES])
{
    /* FILENAME takes the bytes as they are, whatever the locale. */
    const GOptionArg text = G_OPTION_ARG_FILENAME;
    const GOptionArg list = G_OPTION_ARG_FILENAME_ARRAY;
    const GOptionEntry table[TARGET_OPTION_ENTRIES] = {
        {"board", 0, 0, text, &o->board,
         "A board from `pixelrig list`, or a fixture file that describes yours", "NAME|FILE"},
        {"profile", 0, 0, text, &o->profile,
         "Which of the board's two firmware images, and their limits (default tuned)",
         "classic|tuned"},
        {"firmware", 0, 0, text, &o->firmware,
         "An ELF or HEX image, an Arduino sketch or a C file, in place of the board's", "FILE"},
        {"library", 0, 0, list, &o->libraries,
         "For a sketch: an Arduino library, or a folder of them; repeatable", "DIR"},
        {"device", 0, 0, text, &o->device,
         "virtual (default), or an adapter's serial number or USB path", "DEVICE"},
        {"rig", 0, 0, text, &o->rig, "Which rig, or a rig file (default shroud)",
         "shroud|probe|FILE"},
        {"stage", 0, 0, text, &o->stage,
         "What moves the probe's head (default virtual on the virtual bench, else manual)",
         "manual|virtual|PORT"},
        {"view", 0, 0, text, &o->view,
         "Measure the light (detector), compute it (model), or measure where possible (default)",
         "auto|detector|model"},
        {"flash", 0, 0, G_OPTION_ARG_NONE, &o->flash, "Write the firmware to the board first",
         NULL},
        {"rig-calibration", 0, 0, text, &o->calibration,
         "A file from `pixelrig doctor`, or none (default: the adapter's own)", "FILE|none"},
        {"serial", 0, 0, text, &o->serial, "The unit's serial number, for the record", "TEXT"},
        {"set", 0, 0, list, &o->settings,
         "Change a value of the board, the suite or the firmware for this run; repeatable",
         "NAME=VALUE"},
        {"seed", 0, 0, text, &o->seed,
         "Virtual: chooses the unit's part tolerances (default 1; 0 is the nominal unit)", "N"},
        {"noise-seed", 0, 0, text, &o->noise_seed,
         "Virtual: keep the unit, but change the noise and when each test starts", "N"},
        {"fault", 0, 0, list, &o->faults,
         "Virtual: inject a fault from `pixelrig list faults`; repeatable", "SPEC"},
        {"memory", 0, 0, text, &o->memory,
         "Virtual: a file that keeps the unit's flash and EEPROM between runs", "FILE"},
        {"gdb", 0, 0, G_OPTION_ARG_NONE, &o->gdb, "Virtual: wait for avr-gdb on 127.0.0.1:1234",
         NULL},
        {"gdb-port", 0, 0, G_OPTION_ARG_INT, &o->gdb_port, "Virtual: as --gdb, on another port",
         "PORT"},
        G_OPTION_ENTRY_NULL,
    };
    memcpy(entries, table, sizeof table);
}

void target_options_clear(struct target_options *o)
{
    char *texts[] = {o->board, o->profile, o->firmware, o->device, o->serial, o->seed, o->memory};
    for (size_t i = 0; i < G_N_ELEMENTS(texts); i++)
        g_free(texts[i]);
    g_free(o->noise_seed);
    g_free(o->calibration);
    g_free(o->view);
    g_free(o->rig);
    g_free(o->stage);
    g_strfreev(o->settings);
    g_strfreev(o->faults);
    g_strfreev(o->libraries);
}

char *target_default_board(GError **error)
{
    g_autofree char *path = files_in_data("fixtures", "default-board", NULL);
    char *name = files_read_text(path, 1024, error);
    return name ? g_strstrip(name) : NULL;
}

static bool wants_bench(const struct target_options *options)
{
    return !options->device || names_equal(options->device, DEVICE_VIRTUAL);
}

/* Fixture values go to the board's file, and the rest become the overrides. */
static bool sort_settings(struct target *target, GError **error)
{
    g_autoptr(GStrvBuilder) for_board = g_strv_builder_new();
    for (char **setting = target->options->settings; setting && *setting; setting++) {
        g_auto(GStrv) sides = g_strsplit(*setting, "=", 2);
        if (!sides[0] || !*sides[0] || !sides[1])
            return fail(error, ERROR_INPUT, "--set %s: write it as NAME=VALUE", *setting);
        const char *board = target->options->board;
        if (board_owns_setting(*setting) || (board && board_declares_setting(board, *setting))) {
            g_strv_builder_add(for_board, *setting);
            continue;
        }
        g_autofree char *origin = g_strconcat("--set ", sides[0], NULL);
        struct node *value = document_parse(origin, sides[1], error);
        if (!value)
            return false;
        node_put(target->overrides, sides[0], value);
    }
    target->bench.board_settings = g_strv_builder_end(for_board);
    return true;
}

static bool read_board(struct target *target, GError **error)
{
    g_autofree char *name =
        target->options->board ? g_strdup(target->options->board) : target_default_board(error);
    target->board = name ? board_load(name, target->bench.board_settings, error) : NULL;
    if (!target->board)
        return false;
    const struct target_options *o = target->options;
    if (!target->board->chip &&
        (o->firmware || o->memory || !(o->for_capture || o->firmware_may_be_missing)))
        return fail(error, ERROR_INPUT,
                    "%s has no \"mcu\", so it runs no firmware; add one, or use `pixelrig inspect "
                    "--capture`",
                    name);
    target->bench.board_path = g_strdup(target->board->path);
    for (size_t i = 0; i < node_count(target->overrides); i++) {
        const struct node *value = node_at(target->overrides, i);
        struct setting setting = {board_parameter(target->board, value->key), 0};
        /* A list can only be meant for a sweep of that name. */
        if (!setting.parameter || value->kind != NODE_SCALAR)
            continue;
        if (!parameter_encode(setting.parameter, value, &setting.count, error))
            return false;
        g_array_append_val(target->settings, setting);
    }
    return true;
}

static bool check_fault(struct target *target, const char *spec, GError **error)
{
    if (board_fault_claims(spec))
        return board_fault_parse(spec, target->board, &(struct board_fault){0}, error);
    if (!rig_fault_claims(spec))
        return fail(error, ERROR_INPUT, "--fault %s: no such fault; see `pixelrig list faults`",
                    spec);
    struct rig_fault fault;
    target->has_rig_faults = true;
    return rig_fault_parse(spec, &fault, error);
}

/* The bench saves the file as it ends, which is too late to say that it cannot. */
static bool read_memory(struct target *target, GError **error)
{
    const char *name = target->options->memory;
    char *path = target->bench.memory_path = g_canonicalize_filename(name, NULL);
    target->bench.replaces_flash = target->options->firmware || target->options->flash;
    g_autofree char *folder = g_path_get_dirname(path);
    if (access(folder, W_OK) != 0)
        return fail(error, ERROR_INPUT, "--memory %s: cannot write in its folder: %s", name,
                    g_strerror(errno));
    if (!g_file_test(path, G_FILE_TEST_EXISTS))
        return true;
    if (!g_file_test(path, G_FILE_TEST_IS_REGULAR))
        return fail(error, ERROR_INPUT, "--memory %s: it is not a plain file", name);
    g_autoptr(Image) kept = memory_file_image(name, target->board->chip, error);
    if (!kept)
        return false;
    if (!target->bench.replaces_flash) {
        image_free(target->image);
        target->image = g_steal_pointer(&kept);
    }
    return true;
}

static bool read_debugger(struct target *target, GError **error)
{
    const struct target_options *options = target->options;
    if (options->gdb_port < 0 || options->gdb_port > UINT16_MAX)
        return fail(error, ERROR_INPUT, "--gdb-port takes a number from 1 to %d", UINT16_MAX);
    target->bench.gdb_port =
        options->gdb && !options->gdb_port ? DEFAULT_GDB_PORT : options->gdb_port;
    return target->is_virtual || !target->bench.gdb_port ||
           fail(error, ERROR_INPUT, "--gdb is for the virtual bench, not for an adapter");
}

static bool read_seed(const char *option, const char *text, uint64_t *seed, GError **error)
{
    guint64 value = *seed;
    if (text && !g_ascii_string_to_unsigned(text, 10, 0, UINT32_MAX, &value, NULL))
        return fail(error, ERROR_INPUT, "%s %s: give a whole number from 0 to %u", option, text,
                    UINT32_MAX);
    *seed = value;
    return true;
}

static bool read_bench(struct target *target, GError **error)
{
    const struct target_options *options = target->options;
    if (!read_debugger(target, error))
        return false;
    if (!target->is_virtual)
        return !(options->seed || options->noise_seed || options->faults || options->memory) ||
               fail(error, ERROR_INPUT,
                    "--seed, --noise-seed, --fault and --memory are for the virtual bench, not for "
                    "an adapter");
    target->bench.seed = DEFAULT_SEED;
    if (!read_seed("--seed", options->seed, &target->bench.seed, error) ||
        !read_seed("--noise-seed", options->noise_seed, &target->bench.noise_seed, error))
        return false;
    for (char **spec = options->faults; spec && *spec; spec++)
        if (!check_fault(target, *spec, error))
            return false;
    target->bench.faults = g_strdupv(options->faults);
    if (options->memory && !read_memory(target, error))
        return false;
    bench_setup_export(&target->bench);
    return target_try_bench(error);
}

static bool read_view(struct target *target, GError **error)
{
    const char *name = target->options->view;
    int view = name ? names_find(view_names, name) : VIEW_AUTO;
    if (view < 0) {
        g_autofree char *message = names_unknown("view", name, view_names);
        return fail(error, ERROR_INPUT, "%s", message);
    }
    target->view = target->is_virtual ? (enum view_choice)view : VIEW_DETECTOR;
    return target->is_virtual || view != VIEW_MODEL ||
           fail(error, ERROR_INPUT, "--view model is for the virtual bench, not for an adapter");
}

static bool read_rig_calibration(struct target *target, GError **error)
{
    const char *name = target->options->calibration;
    if (target->options->without_trim || target->head || (name && names_equal(name, "none")))
        return true;
    g_autofree char *stored =
        name ? NULL : stored_rig_calibration_path(target_selector(target), target->board);
    if (!name && !(stored && g_file_test(stored, G_FILE_TEST_EXISTS)))
        return true;
    target->calibration =
        rig_calibration_load(name ? name : stored, target->board, device_bench_name(), error);
    return target->calibration;
}

struct target *target_read(const struct target_options *options, GError **error)
{
    g_autoptr(Target) target = g_new(struct target, 1);
    *target = (struct target){
        .options = options,
        .is_virtual = wants_bench(options),
        .overrides = node_new(NODE_MAP, "--set", 0, ""),
        .settings = g_array_new(FALSE, FALSE, sizeof(struct setting)),
    };
    if (!sort_settings(target, error) || !read_board(target, error) ||
        !target_read_rig(target, error) || !target_read_firmware(target, error) ||
        !read_bench(target, error) || !read_view(target, error))
        return NULL;
    return g_steal_pointer(&target);
}

struct target *target_open(const struct target_options *options, GError **error)
{
    if (wants_bench(options) && !device_load_bench(error))
        return NULL;
    g_autoptr(Target) target = target_read(options, error);
    if (target && target->is_virtual && !target->image && !options->memory &&
        !options->for_capture) {
        (void)fail(error, ERROR_INPUT,
                   "board %s names no %s firmware; give --firmware an ELF or HEX image, or "
                   "whatever pixelrig-sketch builds: an Arduino sketch, or an example's name",
                   target->board->name, profile_names[target->profile]);
        return NULL;
    }
    if (!target || !read_rig_calibration(target, error) ||
        (options->flash && !target_flash(target, error)))
        return NULL;
    return g_steal_pointer(&target);
}

void target_free(struct target *target)
{
    if (!target)
        return;
    if (target->scratch_folder)
        files_remove_folder(target->scratch_folder);
    g_free(target->scratch_folder);
    g_free(target->calibration);
    head_free(target->head);
    rig_file_free(target->rig);
    bench_setup_clear(&target->bench);
    g_array_unref(target->settings);
    node_free(target->overrides);
    image_free(target->image);
    board_free(target->board);
    g_free(target);
}

bool target_check_overrides(const struct target *target, const GPtrArray *variable_names,
                            GError **error)
{
    g_autoptr(GPtrArray) names = g_ptr_array_new_null_terminated(1, NULL, TRUE);
    for (guint i = 0; variable_names && i < variable_names->len; i++)
        if (names_find((const char *const *)names->pdata, variable_names->pdata[i]) < 0)
            g_ptr_array_add(names, variable_names->pdata[i]);
    guint variables = names->len;
    for (guint i = 0; i < target->board->parameters->len; i++)
        g_ptr_array_add(
            names, (gpointer)g_array_index(target->board->parameters, struct parameter, i).name);
    const struct node *short_names = node_get(target->board->document, "settings");
    for (size_t i = 0; i < node_count(short_names); i++)
        g_ptr_array_add(names, node_at(short_names, i)->key);
    for (size_t i = 0; i < node_count(target->overrides); i++) {
        const struct node *value = node_at(target->overrides, i);
        int index = names_find((const char *const *)names->pdata, value->key);
        if (index < 0)
            return node_fail_key(value, "setting", (const char *const *)names->pdata, error);
        if ((guint)index >= variables && !node_check_kind(value, NODE_SCALAR, error))
            return false;
    }
    return true;
}

struct session_setup target_session_setup(const struct target *target)
{
    return (struct session_setup){
        .board = target->board,
        .rig = target->rig,
        .head = target->head,
        .selector = target_selector(target),
        /* The fixture file vouches for its own images, and for no other. */
        .link_expected = !target->options->firmware && target->image,
        .settings = target->settings,
        .calibration = target->calibration,
        .view = target->view,
        .noise_seed = target->bench.noise_seed,
    };
}

struct record *target_new_record(const struct target *target, const char *command)
{
    struct record *record = record_new(&(struct record_identity){
        .command = command,
        .board = target->board->name,
        .profile = profile_names[target->profile],
        .serial = target->options->serial,
        .bench = device_bench_name(),
        .seeded = target->is_virtual,
        .seed = target->bench.seed,
        .firmware_sha256 = target_knows_firmware(target) ? target->image->sha256 : NULL,
        .settings = target->options->settings,
    });
    target_note_rig(target, record);
    if (target->options->noise_seed)
        record_set_condition(record, "Noise seed", target->options->noise_seed);
    const struct rig_calibration *calibration = target->calibration;
    g_autofree char *trimmed =
        calibration ? g_strdup_printf("%s, SHA-256 %.12s", calibration->date, calibration->sha256)
                    : NULL;
    if (calibration || (!target->is_virtual && !target->options->without_trim && !target->head))
        record_set_condition(record, "Rig calibration", calibration ? trimmed : "none");
    return record;
}
