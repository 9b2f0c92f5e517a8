/* A digital filter made from an analogue transfer function by the bilinear transform. */
#pragma once

enum {
    FILTER_MOST_ORDER = 4
};

struct filter {
    int order;
    double b[FILTER_MOST_ORDER + 1], a[FILTER_MOST_ORDER + 1];
    double state[FILTER_MOST_ORDER + 1];
};

/* Each polynomial has order + 1 coefficients, from s^0 up. The filter starts at rest. */
struct filter filter_from_analogue(int order, const double *numerator, const double *denominator,
                                   double rate_hz);

double filter_step(struct filter *filter, double input);
