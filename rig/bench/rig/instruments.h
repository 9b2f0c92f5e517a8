/* The rig's registers and DACs, and what their outputs do to the board. */
#pragma once

#include "bench/parts/link_wires.h"
#include "bench/rig/detector.h"
#include "bench/rig/mcp4922.h"
#include "bench/rig/probe.h"
#include "bench/rig/repeater.h"

struct instruments {
    struct dut *dut;
    struct broken_parts broken;
    struct lights lights;
    struct detector detector;
    struct repeater repeater;
    struct probe *probe;           /* in place of the shroud and its lights; or NULL */
    unsigned chips, control_bits;  /* that this rig has */
    struct link_wires *link;       /* or NULL */
    const struct dut_part *screen; /* or NULL */
    const struct dut_part *link_part, *contacts[CONTACT_COUNT], *pots[BOARD_MAX_POTS];

    uint16_t control; /* the control word as it acts: zero while disarmed, and dark when cut off */
    uint16_t emitter_word;
    struct mcp4922 light_dac, galvo_dac, room_dac, pot_dac;

    /* Asked to take the samples that are due before the detector's input changes. */
    circuit_listener *catch_up;
    void *owner;
};

/* Powers the board. */
void instruments_init(struct instruments *self, struct dut *dut, const struct broken_parts *broken,
                      circuit_listener *catch_up, void *owner);

/* Makes it the rig of that file, which it takes. Until then it is the whole shroud rig. */
void instruments_fit(struct instruments *self, struct rig_file *file);

/* The ADC's 16 bits for a conversion that starts then. */
static inline uint16_t instruments_convert(struct instruments *self, int64_t time_ps)
{
    return self->probe ? probe_convert(self->probe, time_ps)
                       : detector_convert(&self->detector, time_ps);
}

/* Each acts at the present bench time. */
void instruments_set_control(struct instruments *self, uint16_t control);
void instruments_write(struct instruments *self, enum frame_chip chip, uint16_t word);

/* Every unit goes on the same rig, so its parts' spread does not follow the unit's seed. */
struct spread instruments_spread(const struct dut *dut, const char *name);
