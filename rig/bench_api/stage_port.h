/*
 * The virtual stage's serial line, and the virtual operator's hand. Only G-code goes in and only a
 * controller's replies come out, so the program learns no more than from a real machine.
 */
#pragma once

#include <stddef.h>

/* The name under which the bench's library exports its struct stage_port. */
#define STAGE_PORT_SYMBOL "pixelrig_stage_port"

/* The stage keeps its state from one bench to the next, and its time passes with theirs. */
struct stage_port {
    /* Resets the controller, as opening a real one's port does. */
    void (*open)(void);
    void (*write)(const char *bytes, size_t size);

    /* What has arrived by now, up to `size` bytes. */
    size_t (*read)(char *bytes, size_t size);

    /* Puts the head on that pixel, as well as a hand can; with -1, on one that is lit just now. */
    void (*place_by_hand)(int row, int column);
};
