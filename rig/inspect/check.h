/*
 * A check looks for one kind of finding. Its file defines a `const struct inspection_check`, and a
 * row of check_table.c names that. All but `kind` may be left out. Times are the bench's.
 */
#pragma once

#include "inspect/inspection.h"

/* What counts as a finding. --set NAME=VALUE changes it, within `least` to `most`. */
struct threshold {
    const char *name;
    enum unit unit;
    double default_value, least, most;
};

enum {
    CHECK_MAX_THRESHOLDS = 2
};

struct inspection_check {
    const char *kind; /* of its findings: "ghosting" */
    const struct threshold *thresholds[CHECK_MAX_THRESHOLDS];

    /* What it keeps from one call to the next starts as zeros. `clear` frees what that points to.
     */
    size_t state_bytes;
    void (*clear)(void *state);

    /* For each stretch of the picture stream, and once after the last. */
    void (*analyse)(struct inspection *inspection);
    void (*finish)(struct inspection *inspection);

    /* What the bench reports as it happens; struct inspection_listener says when. */
    void (*on_pin_taken)(struct inspection *inspection, double time_s, int pin,
                         const char *peripheral, enum takeover_event event, uint32_t stack);
    void (*on_timer_set)(struct inspection *inspection, unsigned vector, bool by_count,
                         uint32_t stack);
    void (*on_bus_fault)(struct inspection *inspection, double time_s,
                         const struct bus_report *report);
    void (*on_overload)(struct inspection *inspection, const struct ammeter_reading *ammeter,
                        double since_s, double time_s);
    void (*on_dimming)(struct inspection *inspection, double time_s, const struct dimming *dimming);
};

/* One check within one inspection. */
struct active_check {
    const struct inspection_check *type;
    double thresholds[CHECK_MAX_THRESHOLDS];
    void *state;
    LIST_OF(struct finding) findings;
    double severity; /* of its finding, if it keeps only the worst */
};

/* `overrides` (or NULL) is the map from --set. */
struct active_check *check_new(const struct inspection_check *type, const struct node *overrides,
                               GError **error);
void check_free(void *check);

struct active_check *check_find(const struct inspection *inspection,
                                const struct inspection_check *type);
void *check_state(const struct inspection *inspection, const struct inspection_check *type);

/* The value in this inspection, whichever check lists it. */
double check_threshold(const struct inspection *inspection, const struct threshold *threshold);
