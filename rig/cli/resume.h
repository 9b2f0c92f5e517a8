/* Going on with a run that was interrupted, but only with the very inputs that it had. */
#pragma once

#include "cli/suites.h"

/* Puts checksums of all that decides the results into the record, as its "inputs". */
void resume_note_inputs(struct record *record, const struct target *target, const GPtrArray *suites,
                        const struct suite_options *options);

/*
 * Claims the folder and gives the record in it, after checking its inputs against those of the new
 * one. *earlier is NULL if the run had not begun.
 */
bool resume_open(const char *folder, const struct record *record, struct record **earlier,
                 GError **error);
