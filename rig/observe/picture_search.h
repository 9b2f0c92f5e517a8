/* Looking for pictures, in order and in time, through either view. */
#pragma once

#include "observe/still_picture.h"
#include "step/picture_text.h"

struct picture_search {
    const char *expected; /* board_pixels() letters for each */
    size_t count;
    double within_s; /* NAN asks for the picture as the step begins */

    size_t found;   /* how many appeared */
    double found_s; /* when the last of those did, after the step began */
    char *nearest;  /* to the first that did not, or the last that did; NULL if none came */
    double nearest_s;
    struct picture_difference difference;
    char *last; /* the latest that was seen */
    char *why;  /* the cause and the cure, if the view cannot tell whether the rest appeared */
};

void picture_search_clear(struct picture_search *search);
typedef struct picture_search PictureSearch;
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(PictureSearch, picture_search_clear)

/* Follows job->choice, and sets job->source to the view that answered. */
bool picture_search_run(struct job *job, struct picture_search *search, GError **error);
