/* What the marquee's two profiles share: the animation, the buttons and the link's commands. */
#pragma once

#include "core/board.h"

/* How long each step of an animation is shown. */
#define STEP_US 30000UL

enum button {
    BUTTON_PREVIOUS,
    BUTTON_NEXT,
    BUTTON_PAUSE,
    BUTTON_COUNT,
};

extern struct frame marquee_drawing;

void marquee_init(void);

/* These two choose what to show, but draw nothing. */
void marquee_press(uint8_t button);
void marquee_advance(void);

/* Brings the drawing and the status LEDs up to date. Returns false if they already were. */
bool marquee_draw(void);
