/* What a session does for the steps `send` and `expect serial`, before and after they run. */
#pragma once

#include "step/job.h"

/* The rate of the first of these steps (struct step) that uses the serial port; 0 if none does. */
int serial_steps_first_baud(const GPtrArray *steps);

/* Puts what the board has printed, if anything, in the job's result. */
void serial_steps_record_output(struct job *job);
