/*
 * A recording, understood as a scan: each die's pulses with its ghosts set apart, which lines take
 * turns, how often they do, and where the scan stood still. docs/reference/model-view.md gives the
 * rules.
 *
 * A slot is one turn of a scan line. The lines across the scan lines are data lines.
 */
#pragma once

#include "model/channel.h"
#include "waveform/pulses.h"

/* A longer standstill is no pause of the scan, but a picture of its own. */
#define SCAN_LONGEST_PAUSE_S 0.5

enum ghost_kind {
    GHOST_TRAILING, /* the slot opened on the last one's data */
    GHOST_LEADING,  /* the next slot's data came before this one closed */
    GHOST_RIPPLE,   /* data passed over the line on its way to another */
    GHOST_PASSING,  /* the scan passed over this line on its way to another */
    GHOST_LEAK,     /* current too small to light an LED, with its lines not driven for it */
};

struct ghost {
    struct pulse pulse;
    uint32_t die;
    enum ghost_kind kind;
};

struct pause {
    double start_s, end_s;
    double cut_s;        /* how much of it is beyond the scan's usual wait */
    double scan_start_s; /* its start in scan time */
    bool dark;
};

struct scan {
    const struct model_layout *layout;
    double from_s, to_s;

    /* By signal, as the changes number them. Dies hold only the pulses that are meant. */
    struct train *trains;
    struct pulse *storage;

    int *scan_lines;  /* by die: the signal of its scan line, or -1 */
    bool *scanning;   /* by signal: it is a scan line */
    GArray *ghosts;   /* struct ghost, by die and then by time */
    GArray *pauses;   /* struct pause, in order */
    double frame_s;   /* the usual period of the scan; NAN if nothing is scanned */
    double scatter_s; /* the standard uncertainty of that */
};

/* Times in it are real. */
struct scan *scan_new(const struct recording *recording);
void scan_free(struct scan *scan);
typedef struct scan Scan;
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Scan, scan_free)

/* Scan time stands still during pauses. */
double scan_time_s(const struct scan *scan, double real_s);
double scan_real_s(const struct scan *scan, double scan_s);

/* A copy of a train in scan time, into `pulses`. */
struct train scan_retime(const struct scan *scan, struct train train, GArray *pulses);

/* Whether a line or a die that repeats so is being scanned; a run_filter. */
bool scan_accepts_run(const struct run *run, struct train train, const void *context);

/* scan_pwm.c, scan_ghosts.c and scan_period.c, for scan_new(). */
void scan_join_pwm(struct scan *scan);
void scan_find_ghosts(struct scan *scan);
void scan_find_period(struct scan *scan, const struct recording *recording);
