/* A board under the user's hand: where the pointer is, and what the display last showed. */
#pragma once

#include "step/job.h"

struct player {
    struct job *job;
    const struct pointer *pointer; /* NULL on a board with nothing to draw with */
    struct pixel cursor;
    struct force force;
    bool down;

    bool model_view;   /* the picture comes from there, and not from the detector */
    char *picture;     /* as view_picture() gives it */
    size_t next_pixel; /* where the round of the display goes on */
};

/* The job's board has booted. Release the player with player_clear(), also after an error. */
bool player_start(struct player *player, struct job *job, const struct pointer *pointer,
                  GError **error);
void player_clear(struct player *player);

/* Places outside the display come to its edge. */
void player_move(struct player *player, struct pixel pixel);
void player_press(struct player *player, bool down);

/* Acts on a key of docs/guides/play.md. Others do nothing. */
bool player_obey(struct player *player, char letter, GError **error);

bool player_holds(const struct player *player, int contact);

/*
 * The rig has one detector, and each pixel takes it a refresh period. So this reads only what fits
 * in a moment: the pixel under the cursor, and the next few of an endless round. The model view
 * gives them all.
 */
bool player_refresh(struct player *player, GError **error);

/* Reads every pixel. */
bool player_look(struct player *player, GError **error);
