/* Every flicker metric of one record that came from an instrument nobody has vouched for. */
#pragma once

#include "flicker/ieee1789.h"

struct rating {
    struct flicker flicker;
    struct ieee1789 ieee1789;
    struct estimate svm, pst_lm;
    const char *clipped; /* static text, or NULL */
};

/* All but SVM and PstLM, which are left as none. */
void rating_measure_shape(const struct waveform *waveform, struct rating *rating);

/* What cannot be light gets no depth of any kind. What looks clipped gets a caution on each. */
void rating_add_cautions(struct rating *rating);
