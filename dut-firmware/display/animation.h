/* Four animations. Each picture depends on the step's number alone, so any can be drawn at once. */
#pragma once

#include "core/frame.h"

enum animation {
    ANIMATION_TUNNEL, /* rectangles that grow from the middle */
    ANIMATION_SPIRAL, /* a line that winds inward */
    ANIMATION_SHIFT,  /* upright bars that move to the right */
    ANIMATION_TEXT,   /* letters that scroll to the left */
    ANIMATION_COUNT,
};

/* The number of steps after which the animation repeats. */
uint8_t animation_steps(uint8_t animation);

/* Replaces the whole frame. */
void animation_draw(uint8_t animation, uint8_t step, struct frame *frame);
