/* What a test's steps need of the rig, worked out from their declarations before anything runs. */
#pragma once

#include "instruments/head.h"
#include "step/job.h"

struct needs_context {
    const struct board *board;
    const struct rig_file *file;
    const struct head *head; /* or NULL */
    enum view_choice view;
};

/* Why this rig cannot run these steps, for g_free(); or NULL. */
char *needs_unmet(const GPtrArray *steps, const struct needs_context *context);

/* Where the probe's head must be for a test. */
struct placing {
    bool uses_head;
    bool required;            /* else any pixel that lights will do, and `first` is a suggestion */
    struct pixel first, last; /* where the test begins, and where it leaves the head */
};

/* `at` is where the head will be as the test begins. */
struct placing needs_placing(const GPtrArray *steps, const struct needs_context *context,
                             struct pixel at);

/*
 * The pixels of a list that a measurement takes its samples from. A hand is not sent round them:
 * then it is one pixel, that under the head if it is among them, and the result says so.
 */
const struct pixel *job_sample_pixels(struct job *job, const struct argument *at, size_t *count);

/* For a note on how this rig did what a step asks of it many times. */
void job_note_once(struct job *job, const char *note);
