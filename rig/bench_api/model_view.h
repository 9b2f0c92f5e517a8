/*
 * The model view's channel: every LED's light over time, as the virtual bench computes it from the
 * pins. It goes one way, from the bench, and has one reader, rig/model/channel.c. Nothing that
 * comes through it is a measurement, so every value that is drawn from it says "model".
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The name under which the bench's library exports its struct model_port. */
#define MODEL_PORT_SYMBOL "pixelrig_model_port"

enum {
    MODEL_NO_LINE = -1
};

struct model_die {
    int row, column;
    int colour;   /* enum led_colour */
    int lines[2]; /* at its anode and its cathode, or MODEL_NO_LINE */
};

/*
 * A line is a row or a column as the scan sees it. It is on while it is driven so as to light its
 * LEDs, whether or not their other ends are.
 */
struct model_layout {
    int rows, columns;
    size_t die_count, line_count;
    const struct model_die *dies;
    const char *const *line_names;
    bool self_scanned; /* a driver chip scans, so the scan never waits for the firmware */
};

/*
 * Signals below die_count are dies, and `value` is their light, as the current of a nominal LED
 * that is as bright. The lines follow them, with 0 or 1.
 */
struct model_change {
    int64_t time_ps;
    uint32_t signal;
    float value;
};

/* Gets the changes in order. They are good only during the call. */
typedef void model_sink(void *owner, const struct model_change *changes, size_t count);

struct model_port {
    /*
     * Starts the flow, with every signal that is not 0 now; a NULL sink stops it. The layout is
     * good until the bench stops. NULL while no bench runs.
     */
    const struct model_layout *(*watch)(model_sink *sink, void *owner);

    /* Hands over what is held back, and returns the bench's time in picoseconds. */
    int64_t (*flush)(void);

    /* The bench's warnings since the last call. Free with g_strfreev(). */
    char **(*take_warnings)(void);
};
