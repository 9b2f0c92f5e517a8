/*
 * The analog channels of a sigrok session (.sr), which is a zip archive. Its "metadata" names them
 * "analogN", and members "analog-1-N-1", "analog-1-N-2", ... hold their samples as floats.
 */
#include <string.h>
#include <unistd.h>
#include <zip.h>

#include "base/fields.h"
#include "base/lines.h"
#include "base/quantity.h"
#include "scope/channel.h"
#include "scope/sources.h"

enum {
    MOST_METADATA_BYTES = 65536,
    BLOCK_SAMPLES = 4096,
};

#define DEVICE "device 1"
#define ANALOG "analog"

static bool read_metadata(zip_t *archive, GKeyFile *metadata)
{
    g_autofree char *text = g_malloc(MOST_METADATA_BYTES);
    zip_file_t *member = zip_fopen(archive, "metadata", 0);
    zip_int64_t size = member ? zip_fread(member, text, MOST_METADATA_BYTES) : 0;
    if (member)
        zip_fclose(member);
    return size > 0 &&
           g_key_file_load_from_data(metadata, text, (gsize)size, G_KEY_FILE_NONE, NULL);
}

/* Returns the N of the channel that the options ask for, or 0. */
static guint64 pick_channel(GKeyFile *metadata, struct parts *parts, GError **error)
{
    g_auto(GStrv) keys = g_key_file_get_keys(metadata, DEVICE, NULL, NULL);
    g_autoptr(GPtrArray) names = g_ptr_array_new_with_free_func(g_free);
    struct scope_channel channels[FIELDS_MAX];
    guint64 numbers[FIELDS_MAX];
    int count = 0;
    for (char **key = keys; key && *key && count < FIELDS_MAX; key++) {
        g_autofree char *name = g_key_file_get_value(metadata, DEVICE, *key, NULL);
        if (!name || !g_str_has_prefix(*key, ANALOG) ||
            !g_ascii_string_to_unsigned(*key + strlen(ANALOG), 10, 1, G_MAXINT, &numbers[count],
                                        NULL))
            continue;
        g_ptr_array_add(names, lines_printable(name, strlen(name)));
        channels[count] = (struct scope_channel){count + 1, {names->pdata[count]}};
        count++;
    }
    if (count == 0)
        return fail(error, ERROR_INPUT,
                    "it has no analog channel; `pixelrig inspect --capture` reads logic channels");
    int index = channel_pick(channels, count, parts->options, parts->capture, error);
    return index < 0 ? 0 : numbers[index];
}

static bool read_chunk(zip_t *archive, const char *name, struct parts *parts, GError **error)
{
    zip_file_t *member = zip_fopen(archive, name, 0);
    float block[BLOCK_SAMPLES];
    zip_int64_t size = -1;
    bool added = true;
    while (member && added && (size = zip_fread(member, block, sizeof block)) > 0 &&
           (size_t)size % sizeof *block == 0)
        for (size_t i = 0; added && i < (size_t)size / sizeof *block; i++)
            added = parts_add(parts, 0, block[i], error);
    if (member)
        zip_fclose(member);
    return added && (size == 0 || fail(error, ERROR_INPUT, "%s: its \"%s\" is missing or damaged",
                                       parts->name, name));
}

static bool read_session(zip_t *archive, struct parts *parts, GError **error)
{
    g_autoptr(GKeyFile) metadata = g_key_file_new();
    if (!read_metadata(archive, metadata))
        return fail(error, ERROR_INPUT,
                    "%s: this archive is no sigrok session; export the waveform as CSV",
                    parts->name);
    guint64 number = pick_channel(metadata, parts, error);
    if (number == 0) {
        g_prefix_error(error, "%s: ", parts->name);
        return false;
    }
    g_autofree char *rate = g_key_file_get_value(metadata, DEVICE, "samplerate", NULL);
    double rate_hz = 0;
    if (rate && !quantity_parse(rate, UNIT_HERTZ, &rate_hz, NULL))
        (void)quantity_parse(rate, UNIT_NONE, &rate_hz, NULL);
    if (!parts_set_rate(parts, rate_hz, "the session's metadata", error))
        return false;

    g_autofree char *stem = g_strdup_printf(ANALOG "-1-%" G_GUINT64_FORMAT "-", number);
    guint chunks = 0;
    for (zip_int64_t i = zip_get_num_entries(archive, 0); i-- > 0;) {
        const char *name = zip_get_name(archive, (zip_uint64_t)i, 0);
        chunks += name && g_str_has_prefix(name, stem);
    }
    for (guint i = 1; i <= chunks; i++) {
        g_autofree char *name = g_strdup_printf("%s%u", stem, i);
        if (!read_chunk(archive, name, parts, error))
            return false;
    }
    return true;
}

bool sigrok_source_read(int descriptor, struct parts *parts, GError **error)
{
    zip_t *archive = zip_fdopen(descriptor, 0, NULL);
    if (!archive) {
        close(descriptor);
        return fail(error, ERROR_INPUT, "%s: the archive is damaged or cut short", parts->name);
    }
    bool read = read_session(archive, parts, error);
    zip_discard(archive);
    return read;
}
