/* What `pixelrig inspect` saw, beside its measurements and findings: its report is drawn from it.
 */
#pragma once

#include "record/entry.h"

/* Significant digits of the currents, ratios and pulse lengths, which are only shown. */
#define DETAIL_DIGITS 4

/* One picture of the animation. */
struct animation_frame {
    struct entry entry;
    double from_s, to_s;
    char *colours; /* three hexadecimal digits for each pixel: red, green and blue */
};

/* The picture that lasted longest. */
struct longest_picture {
    struct entry entry;
    struct texts pixels; /* a row of letters each, as in a picture plot */
    struct number_grid mean_ma;
    char *colours;
    double from_s;
};

/* The picture with the worst ghost. */
struct ghost_map {
    struct entry entry;
    struct texts pixels;
    struct number_grid ratios; /* a dark pixel's light over a lit one's */
    double limit;
    double from_s;
};

enum current_kind {
    CURRENT_SUPPLY,
    CURRENT_PIN,
    CURRENT_PORT,
    CURRENT_PACKAGE,
    CURRENT_LED,
    CURRENT_UNKNOWN, /* a later version's */
};

struct current_reading {
    struct entry entry;
    enum current_kind kind;
    char *name;
    double peak_a, mean_a, worst_mean_a;
    double limit_a, mean_limit_a; /* the absolute maximums, or NAN */
    double over_s;                /* how long the peak was over its limit */
    bool overloaded;
};

/* A logic analyser's file. */
struct capture_summary {
    struct entry entry;
    char *file, *format;
    double resolution_s;
    bool inferred; /* the file does not state its resolution */
    bool exact;    /* it is a simulator's trace */
};

struct channel_summary {
    struct entry entry;
    char *name, *net;
    bool guessed; /* its name was taken for an Arduino's pin */
    double pulses, high_share;
    double shortest_high_s, longest_high_s;
};

/* Each pointer may be NULL. */
struct inspection_details {
    struct entry entry;
    int rows, columns;
    double watched_s;
    char *firmware; /* the file's name */

    int picture_count;
    LIST_OF(struct animation_frame) frames;
    struct longest_picture *picture;
    struct ghost_map *ghosts;
    LIST_OF(struct current_reading) currents;

    struct capture_summary *capture;
    LIST_OF(struct channel_summary) channels;
    struct texts unused_channels;
};

extern const struct schema inspection_details_schema, animation_frame_schema,
    longest_picture_schema, ghost_map_schema, current_reading_schema, capture_summary_schema,
    channel_summary_schema;
