/*
 * Double buffering between the main loop and a row interrupt. The pages change places only between
 * two scans, so no scan shows parts of two pictures. Neither side ever waits for the other.
 */
#pragma once

#include <stdatomic.h>

#include "core/frame.h"
#include "core/inline.h"

struct pages {
    struct frame frames[2];
    volatile bool front; /* an index; only the interrupt changes it, and only while `ready` */
    volatile bool ready;
};

/* For the main loop: the page to fill. It replaces a picture that has not been shown yet. */
static inline struct frame *pages_begin(struct pages *pages)
{
    pages->ready = false;
    atomic_signal_fence(memory_order_seq_cst);
    return &pages->frames[!pages->front];
}

static inline void pages_finish(struct pages *pages)
{
    atomic_signal_fence(memory_order_seq_cst);
    pages->ready = true;
}

/* For the interrupt, before a scan's first row: the page to show for the whole of that scan. */
ALWAYS_INLINE const struct frame *pages_flip(struct pages *pages)
{
    if (pages->ready) {
        pages->front = !pages->front;
        pages->ready = false;
    }
    return pages->front ? &pages->frames[1] : &pages->frames[0];
}
