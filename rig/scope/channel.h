/* Picking one of a file's channels by its number or its name. */
#pragma once

#include "scope/capture.h"

struct scope_channel {
    int column;           /* from 1 */
    const char *names[3]; /* any may be NULL; the first that is not is the one shown */
    bool bookkeeping;     /* such as the year; it is picked only if asked for */
};

/*
 * Returns the index of the one that the options ask for, and names the capture's column after it;
 * or -1. The caller puts the file's name before an error.
 */
int channel_pick(const struct scope_channel *channels, int count,
                 const struct capture_options *options, struct capture *capture, GError **error);
