/* Calibrating one unit from start to end, as the work of one session. */
#pragma once

#include "calibrate/display.h"

enum holding {
    HOLDS_EARLIER,  /* nothing was written */
    HOLDS_UNKNOWN,  /* a write was cut short */
    HOLDS_UNPROVEN, /* the new calibration, not yet verified */
    HOLDS_RESTORED, /* the earlier one again, after the new one failed */
    HOLDS_NEW,
};

/* It outlasts the session's attempts, so that a repeat knows what the unit held before the first.
 */
struct sequence {
    struct record *record;
    struct bounds refresh_hz[PROFILE_COUNT];
    GByteArray *earlier; /* NULL until read */
    GByteArray *contents;
    enum holding holding;
    bool used; /* the firmware uses the constants */
};

bool sequence_run(struct sequence *sequence, struct job *job, GError **error);

/* Says in the record what the unit holds now, however the session ended. */
void sequence_conclude(const struct sequence *sequence);

void sequence_clear(struct sequence *sequence);
typedef struct sequence Sequence;
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Sequence, sequence_clear)
