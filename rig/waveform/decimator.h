/*
 * Decimates a stream under a triangle, whose double nulls keep PWM harmonics from aliasing to near
 * 0 Hz. Start it as {.factor = N}.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct decimator {
    int64_t factor, place;
    double sum, moment, rising;
    bool started;
};

/* True for every `factor`-th sample, and then *out is set. */
static inline bool decimator_step(struct decimator *decimator, double sample, double *out)
{
    decimator->sum += sample;
    decimator->moment += sample * (double)decimator->place;
    if (++decimator->place < decimator->factor)
        return false;
    double width = (double)decimator->factor, rising = decimator->moment / width;
    *out = ((decimator->started ? decimator->rising : rising) + decimator->sum - rising) / width;
    *decimator = (struct decimator){decimator->factor, .rising = rising, .started = true};
    return true;
}
