/*
 * Asks the bench whether it would take the exported setup. libusb's interface carries only a
 * number, so a refusal that came that way would look like a fault of USB. Nothing of the model
 * comes back but the refusal.
 */
#pragma once

#include "base/error.h"

/* The name under which the bench's library exports its struct dry_build_port. */
#define DRY_BUILD_SYMBOL "pixelrig_dry_build"

struct dry_build_port {
    /* Builds the board and takes it down again. It runs no firmware and writes no file. */
    bool (*build)(GError **error);
};
