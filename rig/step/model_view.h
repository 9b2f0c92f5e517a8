/* Steps' use of the model view: letting the bench run while its pictures are split off. */
#pragma once

#include "model/picture_stream.h"
#include "step/job.h"

enum palette board_palette(const struct board *board);

/* Brings the bench up to the last frame that was asked for. *now_s is the model's time. */
bool model_view_sync(struct job *job, double *now_s, GError **error);

/* Runs the bench until the model's time is at least that. */
bool model_view_run_until(struct job *job, double time_s, GError **error);

/* Starts a picture stream at the moment at which the running step began. */
void model_view_start_stream(struct job *job, struct picture_stream *stream);

/* Runs the bench as far as needed, and advances to the picture stream's next stretch toward that
 * time. */
bool model_view_advance(struct job *job, struct picture_stream *stream, double until_s,
                        GError **error);

/* A picture with light in it. `levels` is NULL if there was none. */
struct model_picture {
    char *letters;
    struct pixel_level *levels;
    double from_s, to_s; /* when it was shown */
    double still_from_s; /* real time, from when all its pixels were */
    double period_s;     /* of its light; 0 if that is steady */
    double frame_s;      /* of the scan, of which that period may span several; NAN for none */
    double scatter_s;    /* the uncertainty of the period, where it is taken from one frame */
    double share_uncertainty;
    int *scan_lines; /* by pixel: the signal of its first die's scan line, or -1 */
};

static inline void model_picture_clear(struct model_picture *picture)
{
    g_free(picture->letters);
    g_free(picture->levels);
    g_free(picture->scan_lines);
    *picture = (struct model_picture){0};
}
typedef struct model_picture ModelPicture;
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(ModelPicture, model_picture_clear)

/*
 * Of the pictures that come next, with `lit` (or for NULL any pixel) lit, the one that lasts
 * longest. The recording keeps it until the step ends.
 */
bool model_view_find_picture(struct job *job, const struct pixel *lit, struct model_picture *found,
                             GError **error);
