/* The stroboscopic visibility measure, computed as in CIE TN 006. At 1 the effect is just seen. */
#pragma once

#include "waveform/waveform.h"

#define SVM_LEAST_S 1.0
#define SVM_HIGHEST_HZ 2000.0

#define SVM_EXPONENT 3.7

/* The modulation depth at which a sine of this frequency is just visible. */
double svm_threshold(double frequency_hz);

/* The mean over stretches of one to two seconds. */
struct estimate svm_measure(const struct waveform *waveform);
