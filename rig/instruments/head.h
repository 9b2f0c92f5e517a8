/*
 * The probe's head: where it is, and what moves it. It lasts for a whole run, while the rig is
 * opened afresh for each test. After a failure it stays failed, since its place is then unknown.
 */
#pragma once

#include "instruments/detector.h"
#include "stage/stage.h"

/* What the head saw when it was known to be on a dot, to tell later whether it still is. */
struct head_reference {
    enum {
        REFERENCE_NONE,
        REFERENCE_LIGHT,      /* the height of the dot's pulses, lit alone over the link */
        REFERENCE_REFLECTION, /* of the emitter, with the board off */
    } kind;
    double level_v;
    int gain;
};

struct head {
    const struct rig_file *file;
    bool on_bench;
    struct stage *stage;  /* NULL for a hand */
    struct stage *shadow; /* on the bench, the virtual stage that follows a real one; or NULL */

    /* With no stage: has the operator move it. Aiming uses the detector, which uses the head. */
    bool (*ask_operator)(struct rig *rig, struct pixel pixel, GError **error);

    struct matrix_place matrix; /* the rig file's, until the corners have been found */
    bool placed;
    bool unnamed; /* the operator chose a lit pixel, and `at` only stands for it */
    struct pixel at;
    struct pixel home; /* where the reference was taken */
    struct pixel lit;  /* with no link, the last place at which light was found */
    bool lit_is_brightest;
    struct head_reference reference;

    GError *failure;
    bool was_off_pixel; /* so nothing since the last check can be believed */
};

/* `stage` is one of these two, or a serial port. `file` must outlive it. It opens nothing yet. */
#define HEAD_MANUAL "manual"
#define HEAD_VIRTUAL "virtual"
struct head *head_new(const struct rig_file *file, const char *stage, bool on_bench);

/* Takes NULL. */
void head_free(struct head *head);

/* Whether there is a head, and a hand moves it. */
static inline bool head_is_manual(const struct head *head)
{
    return head && !head->stage;
}

/* Of enum instrument: what the rig has, with its head (or NULL) moved as it is. */
static inline unsigned head_instruments(const struct head *head, const struct rig_file *file)
{
    return file->instruments & ~(head_is_manual(head) ? (unsigned)INSTRUMENT_EVERY_PIXEL : 0);
}

/* What a step needs that would look while the emitter is on. */
#define HEAD_SATURATED_BY_EMITTER \
    "the emitter off, since it dazzles the probe's detector; put \"dark\" before it"

static inline struct pixel pixel_centre(const struct board *board)
{
    return (struct pixel){(board->rows - 1) / 2, (board->columns - 1) / 2};
}

static inline bool pixels_equal(struct pixel a, struct pixel b)
{
    return a.row == b.row && a.column == b.column;
}

/* An ERROR_INPUT if the display, with room to search for its corners, is past the stage's travel.
 */
bool head_check_reach(const struct head *head, const struct board *board, GError **error);

/*
 * Before a test, with the board off, and leaves it off. It finds the matrix if that is still to do,
 * and puts the head on `first`; unless that is `required`, any pixel that lights will do.
 */
bool head_prepare(struct rig *rig, struct pixel first, bool required, GError **error);

/* After a test, or a tour: fails if the head is off its pixel. It may power-cycle the board. */
bool head_check(struct rig *rig, GError **error);

/* The emitter is off on the way. It syncs the timeline, so no listener may be waiting. */
bool head_move(struct rig *rig, struct pixel pixel, GError **error);

/* The same for a caller that only appends frames: the next sync reports a failure. */
void head_go(struct rig *rig, struct pixel pixel);

/* The indexes of `cells` in a short order, from where the head is. The caller frees them. */
size_t *head_order(const struct head *head, const struct cell *cells, size_t count);

/* From one pixel to the next; INFINITY for a hand. */
double head_hop_s(const struct head *head);

/* The share of a dot's light that is lost by an error of placing, as a standard uncertainty. */
double head_placing_uncertainty(const struct head *head);

/* For head_stage.c and head_hand.c. The first makes *error the head's own, and is false. */
bool head_keep_failure(struct head *head, GError *cause, GError **error);
bool head_travel(struct rig *rig, struct point point, GError **error);
bool head_find_matrix(struct rig *rig, GError **error);
bool head_prepare_by_hand(struct rig *rig, struct pixel first, bool required, GError **error);
bool head_ask_for(struct rig *rig, struct pixel pixel, GError **error);
