/* One run of one test on an open rig: what its steps share, and where their results go. */
#pragma once

#include "instruments/link.h"
#include "model/channel.h"
#include "record/result.h"
#include "step/step.h"
#include "waveform/waveform.h"

/* Where the steps that look at the display take its light from. */
enum view_choice {
    VIEW_DETECTOR,
    VIEW_AUTO, /* the detector where that can answer, and else the model view */
    VIEW_MODEL,
};

/* NULL-terminated, in the order of the enum. */
extern const char *const view_names[];

struct pattern {
    enum link_pattern kind;
    unsigned planes;
    struct pixel pixel;
};

/* Whether the pattern lights that pixel. */
bool pattern_lights(struct pattern pattern, struct pixel pixel);

/* What a lit pixel of this display looks like; observe/lit_pixel.h finds it out. */
struct lit_pixel {
    bool known;
    double period_s;
    double mean_v, peak_v;
    double rate_hz; /* frames a second while it was captured */
};

struct job {
    struct rig *rig;
    struct result *result;
    const struct dictionary *at; /* the sweep point, or NULL */
    const GArray *settings;      /* struct setting, from --set; or NULL */
    const struct step *step;     /* the one that is running */
    struct pattern pattern;      /* what the test asked to be shown */
    struct lit_pixel lit_pixel;
    double phase_s; /* each boot takes this much longer, to meet the scan at another phase */

    enum view_choice choice;
    enum source source;          /* that the running step looks through */
    struct recording *recording; /* of the model view; NULL with VIEW_DETECTOR */
    const char *limitation;      /* the detector's answer is one that the model view would better */

    /*
     * In the model view's time. That is sure of a picture only once the bench has run on, so a step
     * that follows one that watched pictures begins in the past: where that one found what it
     * expected. `resume_s` is that time, or 0.
     */
    double step_start_s, resume_s;
};

/* Power-cycles the board, waits for it to boot, and sends it the settings. */
bool job_boot(struct job *job, GError **error);

bool job_send_settings(struct job *job, const GArray *settings, GError **error);

bool job_show_pattern(struct job *job, struct pattern pattern, GError **error);

/* Where the firmware has a link, has it light every pixel. job->pattern puts its picture back. */
bool job_light_all(struct job *job, bool *linked, GError **error);

/* Erases the drawing: over the link, or else with a power cycle. */
bool job_clear(struct job *job, GError **error);

/* Records one of the running step's measurements, with the estimate's `why` as its note. */
struct measurement *job_measure(struct job *job, const char *name, struct estimate estimate);

/* Records all of them as null, for that cause. It is true, so that a step can end with it. */
bool job_measure_none(struct job *job, const char *why);

/* The nth of a sequence in [0, 1) that spreads evenly however few are taken: for scan phases. */
static inline double job_phase(const struct job *job, size_t n)
{
    return fmod(0.5 + 1e3 * job->phase_s + (double)n * 0.6180339887498949, 1);
}
