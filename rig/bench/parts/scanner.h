/* A driver chip's own scan: one common after another, each lit for a part of its slot. */
#pragma once

#include "bench/parts/logic.h"

/* Times are at the nominal clock. */
struct scan_slot {
    uint32_t commons, segments; /* those that are on */
    double on_s, length_s;
};

/* Fills in the next slot; false stops the scan, with everything off. */
typedef bool scan_source(void *chip, struct scan_slot *slot);

struct scanner_setup {
    const char *common_pin, *segment_pin;
    const struct driver_model *common, *segment;
    double clock_deviation;
    scan_source *next_slot;
    void *chip;
};

struct scanner {
    struct outputs commons, segments;
    bool commons_high;   /* a common that is on is driven high, not low */
    bool off_floats;     /* a common that is off floats, though its driver could go either way */
    double period_scale; /* this chip's clock period over the nominal one */
    scan_source *next_slot;
    void *chip;
    int64_t slot_end_ps;
    struct event event;
};

void scanner_init(struct scanner *scanner, struct part_site *site,
                  const struct scanner_setup *setup);

/* Starts the scan, unless it runs. It stops by itself, also when the power goes. */
void scanner_wake(struct scanner *scanner);

/* Turns everything off, at once. */
void scanner_stop(struct scanner *scanner);
