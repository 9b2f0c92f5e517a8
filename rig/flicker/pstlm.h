/*
 * The light flickermeter, computed as in IEC TR 61547-1. At a PstLM of 1, half of all observers
 * see flicker. It takes blocks of any size, and its memory does not grow with the record.
 */
#pragma once

#include <glib.h>

#include "waveform/waveform.h"

#define PSTLM_SETTLING_S 20.0 /* left out of the statistics */
#define PSTLM_LEAST_S 60.0    /* settling included */

struct pstlm;

struct pstlm *pstlm_new(double rate_hz);
void pstlm_free(struct pstlm *meter);
typedef struct pstlm Pstlm; /* for g_autoptr(Pstlm) */
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Pstlm, pstlm_free)

/* Each block carries on from the last, with no gap. */
void pstlm_feed(struct pstlm *meter, const float *samples, size_t count);

/* Of all that was fed so far. */
struct estimate pstlm_result(const struct pstlm *meter);

/* The same for a waveform that is in memory. */
struct estimate pstlm_measure(const struct waveform *waveform);
