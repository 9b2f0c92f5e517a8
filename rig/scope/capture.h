/*
 * Reads one channel of a waveform that an oscilloscope, a sound card, a logger or a spreadsheet
 * saved. The form is found from the contents, never from the file's name. docs/reference/flicker.md
 * lists the forms. The samples are handed on in parts, so memory does not grow with the file.
 */
#pragma once

#include <stdio.h>

#include "base/error.h"
#include "flicker/rater.h"

enum {
    CAPTURE_MAX_SAMPLES = 250000000,
    CAPTURE_PART_SAMPLES = 4000000, /* the last part has from a half to one and a half of this */
};
#define CAPTURE_LEAST_RATE_HZ 1e-3
#define CAPTURE_MOST_RATE_HZ 1e13

struct capture {
    size_t count; /* two or more */
    double rate_hz;
    int column;             /* from 1 */
    bool picked_by_default; /* from several channels */
    char *column_name;      /* or NULL */
    const char *unit;       /* "V", "mV", or NULL when the file names neither */
    char *time_base;        /* where the rate came from, in words */
    GPtrArray *warnings;    /* of text: what was assumed, mended or left out */
};

/* The part's samples are evenly spaced and finite. The capture's column and unit are set. */
typedef void capture_sink(void *owner, const struct capture *capture,
                          const struct record_part *part);

struct capture_options {
    const char *column;  /* a number from 1, or a name; NULL for the first channel */
    const char *channel; /* a name, even if it is a number; or NULL */
    double rate_hz;      /* 0 to take it from the file */
    double time_unit_s;  /* of the column of times; likewise */
    size_t part_samples; /* 0 for CAPTURE_PART_SAMPLES */
    capture_sink *sink;
    void *owner;
};

/* Reads to the end of the stream. Errors read "name:line: cause". */
struct capture *capture_read(FILE *stream, const char *name, const struct capture_options *options,
                             GError **error);

void capture_free(struct capture *capture);
typedef struct capture Capture; /* for g_autoptr(Capture) */
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Capture, capture_free)

#define capture_warn(capture, ...) \
    g_ptr_array_add((capture)->warnings, g_strdup_printf(__VA_ARGS__))
