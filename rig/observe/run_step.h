/* Running one step through the detector, the model view, or the first and then the second. */
#pragma once

#include "step/job.h"

/* Runs a step through the view that was chosen. */
bool job_run_step(struct job *job, const struct step *step, GError **error);
