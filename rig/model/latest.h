/* What a recording shows at its end, for a live display, which cannot wait as a picture stream
 * does. */
#pragma once

#include "model/channel.h"
#include "waveform/lit.h"

/* The letters of the last whole picture, for g_free(). A long pause of the scan shows as it is. */
char *latest_picture(const struct recording *recording, enum palette palette);
