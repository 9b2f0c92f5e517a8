/*
 * One piece of work on a freshly opened rig and a freshly booted board. Nothing carries over from
 * one session to the next, so tests may run in any order, or at once, with the same results. Only
 * the probe's head stays where it is.
 */
#pragma once

#include "step/needs.h"

struct session_setup {
    const struct board *board;
    const struct rig_file *rig; /* or NULL, for the whole shroud rig */
    struct head *head;          /* the probe's, or NULL */
    const char *selector;
    bool link_expected;
    const GArray *settings;                    /* struct setting, or NULL */
    const struct rig_calibration *calibration; /* or NULL */
    enum view_choice view; /* as the user asked; each session says what it takes */

    uint64_t noise_seed; /* 0 unless the user gave one */

    /* Optional: called before the adapter is opened, with the work's name and its noise seed. */
    void (*before_open)(void *owner, const char *label, uint64_t noise_seed);
    void *owner;
};

typedef bool session_work(struct job *job, const void *context, GError **error);

struct session {
    const char *suite, *name;
    const char *label; /* unique in the run, and fit for a file's name; or NULL */
    const struct dictionary *at;
    session_work *work;
    const void *context;
    bool unbooted; /* the work starts with the board off */
    enum view_choice view;
    struct placing placing; /* of the probe's head, which is checked again after the work */
    int baud;   /* the serial port is opened at this rate before the board boots; or 0 */
    int repeat; /* from 0: each has other noise, and meets the board's scan at another phase */
};

/*
 * Returns a test result. Its outcome is "pass" if the work ran to its end, whatever it measured.
 * A stall repeats the work, twice at most, and each earlier attempt stays in the result.
 */
struct result *session_run(const struct session_setup *setup, const struct session *session);

/* Gives a result the outcome and the message that `error` (or NULL) stands for. */
void session_set_outcome(struct result *result, const GError *error);

/* Whether that result's error leaves the rig unusable. It is not part of the record. */
bool session_take_rig_failure(struct result *result);
