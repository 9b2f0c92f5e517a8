/* The recommended practices of IEEE 1789-2015: how deep flicker may be at each frequency. */
#pragma once

#include "flicker/flicker.h"

/* The numbers are published: records store them, and suites set limits on them. */
enum ieee1789_class {
    IEEE1789_NO_EFFECT = 0,
    IEEE1789_LOW_RISK = 1,
    IEEE1789_ABOVE_LOW_RISK = 2,
};

#define IEEE1789_KNEE_HZ 90.0

struct ieee1789 {
    struct estimate class;        /* an enum ieee1789_class */
    double frequency_hz, percent; /* the point that decided it; NAN for steady light */
};

/* The frequency above which any depth is within one of the first two classes. */
double ieee1789_free_above_hz(enum ieee1789_class class);

/* The highest percent flicker within one of the first two classes; INFINITY for any. */
double ieee1789_limit_percent(enum ieee1789_class class, double frequency_hz);

enum ieee1789_class ieee1789_classify(double frequency_hz, double percent);
const char *ieee1789_name(enum ieee1789_class class);

/*
 * Classes the fundamental with the percent flicker. A slower line, such as mains ripple on fast
 * PWM, decides instead if it falls in a worse class.
 */
struct ieee1789 ieee1789_rate(const struct waveform *waveform, const struct flicker *flicker);
