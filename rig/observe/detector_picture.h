/*
 * Reading a whole picture through the detector, which sees one cell at a time. It looks at every
 * pixel at once, then with care, and then at once again. If those disagree it gives no picture.
 */
#pragma once

#include "observe/still_picture.h"

struct picture_request {
    const char *expected; /* or NULL. Its "?" pixels need not hold still. */
    bool with_levels;     /* slower: each pixel's light, and whether it is a ghost */
    bool as_it_begins;    /* what lights only later must not count, even against `expected` */
};

bool detector_picture_read(struct job *job, const struct picture_request *request,
                           struct still_picture *picture, GError **error);
