#include "bench/parts/scanner.h"

static void show(struct scanner *scanner, uint32_t commons, uint32_t segments)
{
    outputs_drive(&scanner->commons, scanner->commons_high ? commons : ~commons,
                  scanner->off_floats ? commons : ALL_OUTPUTS);
    outputs_drive(&scanner->segments, segments, ALL_OUTPUTS);
}

static void step(void *owner)
{
    struct scanner *scanner = owner;
    struct events *events = scanner->commons.events;
    struct circuit *circuit = scanner->commons.circuit;
    struct scan_slot slot = {0};
    if (events->now_ps < scanner->slot_end_ps) {
        events_schedule(events, &scanner->event, scanner->slot_end_ps);
    } else if (circuit_powered_ps(circuit) > 0 && scanner->next_slot(scanner->chip, &slot)) {
        scanner->slot_end_ps = events->now_ps + ps_from_s(slot.length_s * scanner->period_scale);
        events_schedule(events, &scanner->event,
                        slot.commons ? events->now_ps + ps_from_s(slot.on_s * scanner->period_scale)
                                     : scanner->slot_end_ps);
    }
    show(scanner, slot.commons, slot.segments);
    circuit_settle(circuit);
}

void scanner_init(struct scanner *scanner, struct part_site *site,
                  const struct scanner_setup *setup)
{
    *scanner = (struct scanner){
        .period_scale = spread_factor(&site->spread, setup->clock_deviation),
        .next_slot = setup->next_slot,
        .chip = setup->chip,
        .event = {.fire = step, .owner = scanner},
    };
    outputs_init(&scanner->commons, site, setup->common_pin, setup->common, 0);
    outputs_init(&scanner->segments, site, setup->segment_pin, setup->segment, 0);
    site->display->self_scanned = true;
}

void scanner_wake(struct scanner *scanner)
{
    struct events *events = scanner->commons.events;
    if (!scanner->event.pending)
        events_schedule(events, &scanner->event, events->now_ps);
}

void scanner_stop(struct scanner *scanner)
{
    events_cancel(scanner->commons.events, &scanner->event);
    scanner->slot_end_ps = 0;
    show(scanner, 0, 0);
}
