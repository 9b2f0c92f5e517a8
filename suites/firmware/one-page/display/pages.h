/* Replaces display/pages.h in an image that must tear: the scan shows the page being filled. */
#pragma once

#include "core/frame.h"

struct pages {
    struct frame frames[1];
};

static inline struct frame *pages_begin(struct pages *pages)
{
    return pages->frames;
}

static inline void pages_finish(struct pages *pages)
{
    (void)pages;
}

static inline const struct frame *pages_flip(struct pages *pages)
{
    return pages->frames;
}
