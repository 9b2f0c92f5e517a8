#include "display/animation.h"

#include <string.h>

#include "display/font.h"

#define RING_PITCH 4
#define STEPS_PER_RING_MOVE 2

#define SPIRAL_PIXELS_PER_STEP 4
#define SPIRAL_STEPS (BOARD_ROWS * BOARD_COLUMNS / 2 / SPIRAL_PIXELS_PER_STEP + 8)

/* Glyphs are drawn at twice their size, with a gap of one of those dots. */
#define DOT 2
#define LETTER_PITCH (DOT * (FONT_WIDTH + 1))
#define TEXT_TOP ((BOARD_ROWS - DOT * FONT_HEIGHT) / 2)

static const char text[] = "PIXELRIG 16X24  ";
#define TEXT_LENGTH (sizeof text - 1)

_Static_assert(BOARD_COLUMNS % 8 == 0 && LETTER_PITCH == 8, "bars and letters go by whole bytes");

/* Fills a rectangle, edges included. It goes by bytes, because a button's response waits for it. */
static void fill(struct frame *frame, uint8_t top, uint8_t left, uint8_t bottom, uint8_t right)
{
    for (uint8_t i = left / 8; i <= right / 8; i++) {
        uint8_t mask = (uint8_t)(i == left / 8 ? 0xffU << left % 8 : 0xffU);
        if (i == right / 8)
            mask = (uint8_t)(mask & 0xffU >> (7 - right % 8));
        for (uint8_t row = top; row <= bottom; row++)
            frame->bits[0][row][i] |= mask;
    }
}

static void draw_tunnel(struct frame *frame, uint8_t step)
{
    uint8_t outermost = (uint8_t)(RING_PITCH - 1 - step / STEPS_PER_RING_MOVE);
    for (uint8_t inset = outermost; inset < BOARD_ROWS / 2; inset = (uint8_t)(inset + RING_PITCH)) {
        uint8_t bottom = (uint8_t)(BOARD_ROWS - 1 - inset);
        uint8_t right = (uint8_t)(BOARD_COLUMNS - 1 - inset);
        fill(frame, inset, inset, inset, right);
        fill(frame, bottom, inset, bottom, right);
        fill(frame, inset, inset, bottom, inset);
        fill(frame, inset, right, bottom, right);
    }
}

/* Right, down, left and up. Each leg stops two short of the last one that went across its way. */
static void draw_spiral(struct frame *frame, uint8_t step)
{
    uint8_t place[2] = {0, 0}; /* column and row, as the legs take them in turn */
    int8_t room[2] = {BOARD_COLUMNS - 1, BOARD_ROWS - 1};
    uint16_t left = (uint16_t)((step + 1U) * SPIRAL_PIXELS_PER_STEP - 1);
    for (uint8_t leg = 0; left > 0 && room[leg % 2] > 0; leg++) {
        uint8_t axis = leg % 2;
        uint8_t length = (uint8_t)room[axis];
        if (length > left)
            length = (uint8_t)left;
        uint8_t from[2] = {place[0], place[1]};
        bool back = leg & 2;
        place[axis] = (uint8_t)(back ? place[axis] - length : place[axis] + length);
        const uint8_t *first = back ? place : from;
        const uint8_t *last = back ? from : place;
        fill(frame, first[1], first[0], last[1], last[0]);
        left = (uint16_t)(left - length);
        if (leg > 0)
            room[axis] = (int8_t)(room[axis] - 2);
    }
}

static void draw_shift(struct frame *frame, uint8_t step)
{
    memset(frame->bits[0], (uint8_t)(0x0f0fU << step >> 8), sizeof frame->bits[0]);
}

static void draw_text(struct frame *frame, uint8_t step)
{
    /* A glyph's row as frame bits: mirrored, and each pixel doubled. */
    static const uint8_t dots[] = {0x00, 0x30, 0x0c, 0x3c, 0x03, 0x33, 0x0f, 0x3f};
    for (uint8_t i = 0; i <= FRAME_ROW_BYTES; i++) {
        uint16_t glyph = font_glyph(text[(unsigned)(step / LETTER_PITCH + i) % TEXT_LENGTH]);
        for (uint8_t line = FONT_HEIGHT; line-- > 0; glyph >>= FONT_WIDTH) {
            /* A letter lies across the end of one byte and the start of the next. */
            uint16_t pair = (uint16_t)((unsigned)dots[glyph & 7] << 8 >> step % LETTER_PITCH);
            uint8_t *row = frame->bits[0][TEXT_TOP + DOT * line];
            if (i > 0)
                row[i - 1] = (uint8_t)(row[i - 1] | pair);
            if (i < FRAME_ROW_BYTES)
                row[i] = (uint8_t)(pair >> 8);
        }
    }
    for (uint8_t row = TEXT_TOP; row < TEXT_TOP + DOT * FONT_HEIGHT; row = (uint8_t)(row + DOT))
        memcpy(frame->bits[0][row + 1], frame->bits[0][row], FRAME_ROW_BYTES);
}

static const struct {
    void (*draw)(struct frame *frame, uint8_t step);
    uint8_t steps;
} animations[ANIMATION_COUNT] = {
    [ANIMATION_TUNNEL] = {draw_tunnel, (RING_PITCH * STEPS_PER_RING_MOVE)},
    [ANIMATION_SPIRAL] = {draw_spiral, SPIRAL_STEPS},
    [ANIMATION_SHIFT] = {draw_shift, 8},
    [ANIMATION_TEXT] = {draw_text, (TEXT_LENGTH * LETTER_PITCH)},
};

uint8_t animation_steps(uint8_t animation)
{
    return animations[animation].steps;
}

void animation_draw(uint8_t animation, uint8_t step, struct frame *frame)
{
    frame_clear(frame);
    animations[animation].draw(frame, step);
}
