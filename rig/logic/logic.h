/*
 * Reads a logic analyser's capture as a stream of changes, in memory that does not grow with its
 * length. The format is told from the contents. docs/reference/capture-formats.md lists the formats
 * and the limits.
 *
 *     g_autoptr(LogicReader) reader = logic_open(path, error);
 *     struct logic_change change;
 *     while (logic_next(reader, &change, error))
 *         ...
 */
#pragma once

#include <stdint.h>

#include "base/error.h"

enum {
    LOGIC_MAX_CHANNELS = 4096,
    LOGIC_MAX_SECONDS = 1000000,
    LOGIC_MAX_UNPACKED_GIB = 64, /* of a sigrok session's samples */
    LOGIC_MAX_PIPED_GIB = 4,     /* of a sigrok session on a pipe, which has to be stored first */
};

enum logic_level {
    LOGIC_LOW,
    LOGIC_HIGH,
    LOGIC_FLOATING,
    LOGIC_UNKNOWN,   /* as every channel is until its first change */
    LOGIC_PULLED_UP, /* only `pixelrig trace` tells this from floating */
};

struct logic_change {
    int64_t time_ps; /* from the capture's start */
    int channel;
    enum logic_level level;
};

struct logic_resolution {
    double period_ps; /* 0 while there are no two time stamps to infer it from */

    /*
     * The file states no rate, and this is the coarsest grid that fits its time stamps so far. The
     * analyser may have sampled faster. Ask again at the end for the best figure.
     */
    bool inferred;
};

struct logic_reader;

/* "-" is standard input. On a pipe it waits for the header only. Errors read "name:line: cause". */
struct logic_reader *logic_open(const char *path, GError **error);
void logic_close(struct logic_reader *reader);
typedef struct logic_reader LogicReader; /* for g_autoptr(LogicReader) */
G_DEFINE_AUTOPTR_CLEANUP_FUNC(LogicReader, logic_close)

/* Such as "sigrok session" or "VCD". */
const char *logic_format_name(const struct logic_reader *reader);

/* NULL-terminated; printable UTF-8, but users' text: they need escaping, and may repeat. */
const char *const *logic_channel_names(const struct logic_reader *reader);
int logic_channel_count(const struct logic_reader *reader);

struct logic_resolution logic_resolution(const struct logic_reader *reader);

/*
 * The next change in time order. Those of one instant come by channel, one at most for each: the
 * capture does not know their real order. False at the end, or with *error set. A flaw near a
 * file's start fails logic_open(); a later one comes after every change that precedes it.
 */
bool logic_next(struct logic_reader *reader, struct logic_change *change, GError **error);

/* The capture's length, once logic_next() has reached the end. */
int64_t logic_end_ps(const struct logic_reader *reader);
