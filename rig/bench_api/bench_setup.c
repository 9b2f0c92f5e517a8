#include "bench_api/bench_setup.h"

#include <jansson.h>
#include <stdlib.h>

static const char variable[] = "PIXELRIG_BENCH";

/* JSON holds only UTF-8 and a path may hold any bytes, so text travels percent-encoded. */
static json_t *pack_text(const char *text)
{
    g_autofree char *escaped = text ? g_uri_escape_string(text, "/:,=", FALSE) : NULL;
    return escaped ? json_string(escaped) : json_null();
}

static char *unpack_text(const json_t *text)
{
    return g_uri_unescape_string(json_string_value(text), NULL);
}

static json_t *pack_list(char **texts)
{
    json_t *list = json_array();
    for (; texts && *texts; texts++)
        json_array_append_new(list, pack_text(*texts));
    return list;
}

static char **unpack_list(const json_t *list)
{
    char **texts = g_new0(char *, json_array_size(list) + 1);
    for (size_t i = 0; i < json_array_size(list); i++)
        texts[i] = unpack_text(json_array_get(list, i));
    return texts;
}

void bench_setup_export(const struct bench_setup *setup)
{
    json_auto_t *object = json_pack(
        "{so so so sI so so so so sf si}", "board", pack_text(setup->board_path), "settings",
        pack_list(setup->board_settings), "firmware", pack_text(setup->firmware_path), "seed",
        (json_int_t)setup->seed, "faults", pack_list(setup->faults), "memory",
        pack_text(setup->memory_path), "vcd", pack_text(setup->vcd_path), "spice",
        pack_text(setup->spice_path), "trace_s", setup->trace_s, "gdb", setup->gdb_port);
    json_object_set_new(object, "replaces_flash", json_boolean(setup->replaces_flash));
    json_object_set_new(object, "rig", pack_text(setup->rig_path));
    json_object_set_new(object, "noise_seed", json_integer((json_int_t)setup->noise_seed));
    json_object_set_new(object, "rig_seed", json_integer((json_int_t)setup->rig_seed));
    char *text = json_dumps(object, JSON_COMPACT);
    g_setenv(variable, text, TRUE);
    free(text);
}

bool bench_setup_import(struct bench_setup *setup, GError **error)
{
    const char *text = g_getenv(variable);
    json_auto_t *object = text ? json_loads(text, 0, NULL) : NULL;
    if (!json_is_string(json_object_get(object, "board")))
        return fail(error, ERROR_RIG,
                    "the virtual bench has no board; start this program with `pixelrig exec`");
    *setup = (struct bench_setup){
        .board_path = unpack_text(json_object_get(object, "board")),
        .board_settings = unpack_list(json_object_get(object, "settings")),
        .firmware_path = unpack_text(json_object_get(object, "firmware")),
        .rig_path = unpack_text(json_object_get(object, "rig")),
        .seed = (uint64_t)json_integer_value(json_object_get(object, "seed")),
        .noise_seed = (uint64_t)json_integer_value(json_object_get(object, "noise_seed")),
        .rig_seed = (uint64_t)json_integer_value(json_object_get(object, "rig_seed")),
        .faults = unpack_list(json_object_get(object, "faults")),
        .memory_path = unpack_text(json_object_get(object, "memory")),
        .replaces_flash = json_is_true(json_object_get(object, "replaces_flash")),
        .vcd_path = unpack_text(json_object_get(object, "vcd")),
        .spice_path = unpack_text(json_object_get(object, "spice")),
        .trace_s = json_number_value(json_object_get(object, "trace_s")),
        .gdb_port = (int)json_integer_value(json_object_get(object, "gdb")),
    };
    return true;
}

void bench_setup_clear(struct bench_setup *setup)
{
    g_free(setup->board_path);
    g_strfreev(setup->board_settings);
    g_free(setup->firmware_path);
    g_free(setup->rig_path);
    g_strfreev(setup->faults);
    g_free(setup->memory_path);
    g_free(setup->vcd_path);
    g_free(setup->spice_path);
    *setup = (struct bench_setup){0};
}
