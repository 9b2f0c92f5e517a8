/* Which scan line seems to begin a frame. That tells apart pictures that change in every frame. */
#pragma once

#include "model/scan.h"

/* That line's slots in scan time, kept in `pulses`. There are none if nothing is scanned. */
struct train frame_start_slots(const struct scan *scan, GArray *pulses);
