/* A sound card's recording, through libsndfile. Full scale is 1. */
#include <sndfile.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/fields.h"
#include "scope/channel.h"
#include "scope/sources.h"

enum {
    BLOCK_SAMPLES = 16384
};

/* libsndfile reads what there is of such a file, and does not say so. */
static bool is_cut_short(int descriptor)
{
    struct {
        char kind[4];
        uint32_t size;
    } head;
    struct stat status;
    return pread(descriptor, &head, sizeof head, 0) == sizeof head &&
           memcmp(head.kind, "RIFF", sizeof head.kind) == 0 && fstat(descriptor, &status) == 0 &&
           GUINT32_FROM_LE(head.size) > status.st_size &&
           GUINT32_FROM_LE(head.size) < 0x7fff0000; /* what a recorder writes to a pipe */
}

static bool read_channel(SNDFILE *file, const SF_INFO *info, struct parts *parts, GError **error)
{
    static const char *const stereo[] = {"left", "right"};
    struct scope_channel channels[FIELDS_MAX];
    int count = MIN(info->channels, FIELDS_MAX);
    for (int i = 0; i < count; i++)
        channels[i] = (struct scope_channel){i + 1, {count == 2 ? stereo[i] : NULL}};
    int index = channel_pick(channels, count, parts->options, parts->capture, error);
    if (index < 0) {
        g_prefix_error(error, "%s: ", parts->name);
        return false;
    }
    if (!parts_set_rate(parts, info->samplerate, "the sound file's header", error))
        return false;
    float block[BLOCK_SAMPLES];
    for (sf_count_t frames;
         (frames = sf_readf_float(file, block, BLOCK_SAMPLES / info->channels)) > 0;)
        for (sf_count_t i = 0; i < frames; i++)
            if (!parts_add(parts, 0, block[i * info->channels + index], error))
                return false;
    return sf_error(file) == SF_ERR_NO_ERROR ||
           fail(error, ERROR_INPUT, "%s: the sound file is damaged: %s", parts->name,
                sf_strerror(file));
}

static bool is_lossless(const SF_INFO *info)
{
    int coding = info->format & SF_FORMAT_SUBMASK;
    return coding >= SF_FORMAT_PCM_S8 && coding <= SF_FORMAT_DOUBLE;
}

bool sound_source_read(int descriptor, struct parts *parts, GError **error)
{
    bool cut_short = is_cut_short(descriptor);
    SF_INFO info = {0};
    SNDFILE *file = sf_open_fd(descriptor, SFM_READ, &info, SF_TRUE);
    if (!file)
        return fail(error, ERROR_INPUT, "%s: the sound file cannot be read: %s", parts->name,
                    sf_strerror(NULL));
    if (cut_short)
        capture_warn(parts->capture, "the file is cut short of the length in its header");
    bool read =
        is_lossless(&info)
            ? read_channel(file, &info, parts, error)
            : fail(error, ERROR_INPUT,
                   "%s: its compression changes the waveform; record it as PCM WAV", parts->name);
    sf_close(file);
    return read;
}
