#include "observe/still_picture.h"

#include <string.h>

#include "observe/detector_picture.h"
#include "step/model_view.h"
#include "step/picture_text.h"

enum {
    DETECTOR_ATTEMPTS = 2
};

static bool from_model(struct job *job, struct still_picture *still, GError **error)
{
    const struct board *board = job->rig->board;
    g_auto(ModelPicture) found = {0};
    if (!model_view_find_picture(job, NULL, &found, error))
        return false;
    still_picture_init(still, board);
    if (!found.levels)
        return true;
    memcpy(still->letters, found.letters, board_pixels(board));
    g_autofree double *heights_a = g_new0(double, board_pixels(board));
    g_autofree double *lit_a = g_new0(double, board_pixels(board));
    size_t lit = 0;
    still->colours = g_new(double, 3 * board_pixels(board));
    for (size_t i = 0; i < board_pixels(board); i++) {
        memcpy(&still->colours[3 * i], found.levels[i].colours_a, sizeof found.levels[i].colours_a);
        still->levels[i] = found.levels[i].meant_a + found.levels[i].ghost_a;
        still->ghosts[i] = found.letters[i] == '.' ? found.levels[i].ghost_a : 0;
        if (found.letters[i] != '.') {
            heights_a[lit] = found.levels[i].height_a;
            lit_a[lit++] = still->levels[i];
        }
    }
    still->typical = estimate_median(lit_a, lit).value;
    still->height = estimate_median(heights_a, lit).value;
    still->period_s = fmin(found.period_s, found.frame_s);
    still->share_uncertainty = found.share_uncertainty;
    return true;
}

static bool still_picture_measure(struct job *job, struct still_picture *picture, GError **error)
{
    if (job->source == SOURCE_MODEL)
        return from_model(job, picture, error);
    for (int attempt = 0; attempt == 0 || (picture->why && attempt < DETECTOR_ATTEMPTS); attempt++)
        if (!detector_picture_read(job, &(struct picture_request){.with_levels = true}, picture,
                                   error))
            return false;
    return true;
}

bool still_picture_for_levels(struct job *job, struct still_picture *picture, GError **error)
{
    if (!still_picture_measure(job, picture, error))
        return false;
    if (!picture->why && picture->why_no_levels)
        picture->why = g_strdup(picture->why_no_levels);
    return picture->why || !isnan(picture->typical) ||
           fail(error, ERROR_SKIP, "needs a picture, and the display stays blank");
}

bool still_picture_for_ghosts(struct job *job, struct still_picture *picture, GError **error)
{
    if (!still_picture_for_levels(job, picture, error))
        return false;
    if (!picture->why && picture->why_no_ghosts)
        picture->why = g_strdup(picture->why_no_ghosts);
    return picture->why || strchr(picture->letters, '.') ||
           fail(error, ERROR_SKIP, "needs the link or a picture with dark pixels, and all are lit");
}

void still_picture_show(struct job *job, const struct still_picture *picture)
{
    const struct board *board = job->rig->board;
    g_autofree char *text = picture_as_text(board, picture->letters);
    result_note(job->result, "The picture as seen:\n%s", text);
    result_plot_picture(job->result, "picture", "The picture as seen", picture->letters,
                        board->rows, board->columns);
}
