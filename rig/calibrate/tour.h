/*
 * One round of the probe's head over the display, which reads all that the procedures will want of
 * each pixel. A round for each of them would take three times as long.
 */
#pragma once

#include "calibrate/light_margin.h"
#include "calibrate/procedure.h"
#include "calibrate/survey.h"

enum {
    TOUR_PLANES = 2
};

/* The arrays go by pixel_index(). */
struct tour {
    struct reading lit[TOUR_PLANES][SURVEY_MOST_PIXELS];       /* with all of a plane lit */
    struct reading untrimmed[TOUR_PLANES][SURVEY_MOST_PIXELS]; /* as found, with even_rows off */
    double draws_from_a[SURVEY_MOST_PIXELS], draws_step;       /* see light_find_levels() */
    double charge_s[SURVEY_MOST_PIXELS];                       /* as found; see light_read_lit() */
    struct settle_worst settle;                                /* likewise */
};

/*
 * Fills calibration->tour, as found or as left, and checks that the head is still on its pixels.
 * With the shroud there is no tour, and it does nothing.
 */
bool tour_take(struct calibration *calibration, GError **error);
