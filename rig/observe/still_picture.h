/* The display's own picture while it holds still, with each pixel's light, from either view. */
#pragma once

#include "step/job.h"

/* Light is in the view's own unit. The arrays go by pixel_index(). */
struct still_picture {
    char *why; /* the cause and the cure, if there is no picture; then the rest means nothing */
    char *letters;
    double *levels;  /* the mean of all of a pixel's light */
    double *ghosts;  /* of a pixel that should be dark, the part that is not meant */
    double *colours; /* each pixel's red, green and blue; NULL from the detector */
    double typical;  /* a lit pixel's level; NAN on a blank display */
    double height;   /* of a lit pixel's pulse */
    double period_s;

    /* Standard uncertainties of a level: a constant part, and a share of it. */
    double noise, share_uncertainty;
    double leak_uncertainty; /* of a ghost, from what the walls let through */

    const char *why_no_levels, *why_no_ghosts; /* or NULL */
};

static inline void still_picture_clear(struct still_picture *picture)
{
    g_free(picture->why);
    g_free(picture->letters);
    g_free(picture->levels);
    g_free(picture->ghosts);
    g_free(picture->colours);
    *picture = (struct still_picture){0};
}

static inline void still_picture_init(struct still_picture *picture, const struct board *board)
{
    still_picture_clear(picture);
    picture->letters = g_strnfill(board_pixels(board), '.');
    picture->levels = g_new0(double, board_pixels(board));
    picture->ghosts = g_new0(double, board_pixels(board));
    picture->typical = NAN;
}

typedef struct still_picture StillPicture;
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(StillPicture, still_picture_clear)

/*
 * Each waits a little for a picture that has light and holds still, and measures it from
 * job->source. Any reason to have no levels, or no ghosts, is its `why`. A display that stays
 * blank, or for ghosts one with no dark pixel, is an ERROR_SKIP.
 */
bool still_picture_for_levels(struct job *job, struct still_picture *picture, GError **error);
bool still_picture_for_ghosts(struct job *job, struct still_picture *picture, GError **error);

/* Puts it into the result, as text and as a plot. */
void still_picture_show(struct job *job, const struct still_picture *picture);
