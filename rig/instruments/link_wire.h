/* One request and its reply on the link's two wires. docs/reference/link.md gives the timing. */
#pragma once

#include "core/link_protocol.h"
#include "instruments/rig.h"

enum link_result {
    LINK_ANSWERED,
    LINK_SILENT,   /* the board never pulled the reply line low */
    LINK_STUCK,    /* the reply line was low before anything was asked */
    LINK_NO_REPLY, /* it listened, and then said nothing */
};

/*
 * Sends a finished request, and waits up to `timeout_s` for the reply, which it does not check.
 * False only if the timeline failed.
 */
bool link_wire_exchange(struct rig *rig, const uint8_t *request, double timeout_s,
                        uint8_t reply[LINK_MAX_MESSAGE], enum link_result *result, GError **error);
