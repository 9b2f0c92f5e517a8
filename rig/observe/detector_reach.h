/* Whether the detector can see what a step wants to look at. */
#pragma once

#include "step/job.h"

/* An ERROR_SKIP if the display is larger than the shroud, or if the probe's head cannot look now.
 */
bool detector_can_see(const struct job *job, GError **error);

/* The pixel to measure when the rig has lit them all. */
struct pixel head_usual_pixel(const struct rig *rig);
