#include "bench/rig/instruments.h"

#include "bench/rig/loopback.h"

enum {
    RIG_SEED = 1
};

static void update_pen(struct instruments *self)
{
    if (self->repeater.sensor)
        repeater_update(&self->repeater, self->dut, self->control & CONTROL_TOUCH);
}

static void led_light_changed(void *owner)
{
    struct instruments *self = owner;
    if (self->probe) {
        probe_sense(self->probe);
        return;
    }
    update_pen(self);
    unsigned word = self->detector.cell_word;
    double volts =
        word & CELL_AUX ? loopback_v(self, word & CELL_COLUMN) : detector_signal_v(&self->detector);
    if (volts == self->detector.input_v)
        return;
    self->catch_up(self->owner);
    detector_feed(&self->detector, self->dut->events.now_ps, volts);
}

static void choose_cell(struct instruments *self, uint16_t cell_word)
{
    if (self->probe) {
        self->detector.cell_word = cell_word;
        probe_select(self->probe, cell_word);
        return;
    }
    self->catch_up(self->owner);
    detector_select(&self->detector, cell_word);
    led_light_changed(self);
}

static void update_loopback(struct instruments *self)
{
    if (self->detector.cell_word & CELL_AUX)
        led_light_changed(self);
}

static void own_light_changed(void *owner)
{
    struct instruments *self = owner;
    choose_cell(self, self->detector.cell_word);
}

static double galvo_pixel(double share)
{
    return (share * DAC_CODES - GALVO_ORIGIN_CODE) / GALVO_CODES_PER_PIXEL;
}

static void update_lights(struct instruments *self)
{
    if (self->probe) {
        probe_update_emitter(self->probe);
        return;
    }
    const double *levels = self->light_dac.share;
    struct light_settings settings = {
        .emitter_row = (self->emitter_word & CELL_ROW) >> CELL_ROW_SHIFT,
        .emitter_column = self->emitter_word & CELL_COLUMN,
        .emitter_a = self->control & CONTROL_EMITTER ? levels[0] * EMITTER_FULL_SCALE_A : 0,
        .laser_a = self->control & CONTROL_LASER ? levels[1] * EMITTER_FULL_SCALE_A : 0,
        .lamp_a = self->control & CONTROL_ROOM ? self->room_dac.share[0] * ROOM_FULL_SCALE_A : 0,
        .laser_column = galvo_pixel(self->galvo_dac.share[0]),
        .laser_row = galvo_pixel(self->galvo_dac.share[1]),
    };
    lights_set(&self->lights, &settings);
}

static void update_supply(struct instruments *self)
{
    double volts =
        self->room_dac.active[1] ? self->room_dac.share[1] * SUPPLY_FULL_SCALE_V : SUPPLY_DEFAULT_V;
    if (self->probe)
        volts = self->probe->parts.supply_v;
    dut_set_supply(self->dut, self->control & CONTROL_BOARD_OFF ? 0 : volts);
}

void instruments_set_control(struct instruments *self, uint16_t control)
{
    if (self->broken.parts[BROKEN_CONTACTS])
        control &= (uint16_t)~LOOPBACK_SWITCH_BITS;
    if (self->broken.parts[BROKEN_LINK])
        control &= (uint16_t)~CONTROL_LINK_LOW;
    control &= (uint16_t)self->control_bits;
    unsigned changed = self->control ^ control;
    self->control = control;
    if (changed & CONTROL_BOARD_OFF)
        update_supply(self);
    if (changed & CONTROL_LIGHTS)
        update_lights(self);
    if (changed & CONTROL_LINK_LOW && self->link)
        dut_stimulate(self->dut, self->link_part, 0, control & CONTROL_LINK_LOW);
    if (changed & CONTROL_TOUCH)
        update_pen(self);
    if (changed & CONTROL_TOUCH && self->screen)
        dut_stimulate(self->dut, self->screen, CHIP_NONE, control & CONTROL_TOUCH);
    for (int i = 0; i < self->dut->board->contact_count; i++)
        if (changed & (unsigned)CONTROL_CONTACT_0 << i)
            dut_stimulate(self->dut, self->contacts[i], 0, control & CONTROL_CONTACT_0 << i);
    update_loopback(self);
}

static bool select_is_open(const struct instruments *self, enum frame_chip chip)
{
    return chip >= CHIP_LIGHT_DAC && chip <= CHIP_PEN_DAC &&
           self->broken.parts[BROKEN_LIGHT_DAC + (chip - CHIP_LIGHT_DAC)];
}

void instruments_write(struct instruments *self, enum frame_chip chip, uint16_t word)
{
    int channel = word >> 15; /* of a DAC */
    switch (select_is_open(self, chip) || !(self->chips & 1U << chip) ? CHIP_NONE : chip) {
    case CHIP_DETECTOR:
        choose_cell(self, word);
        break;
    case CHIP_EMITTER:
        self->emitter_word = word;
        update_lights(self);
        break;
    case CHIP_LIGHT_DAC:
    case CHIP_GALVO_DAC:
        mcp4922_write(chip == CHIP_LIGHT_DAC ? &self->light_dac : &self->galvo_dac, word);
        update_lights(self);
        break;
    case CHIP_ROOM_DAC:
        mcp4922_write(&self->room_dac, word);
        (channel ? update_supply : update_lights)(self);
        break;
    case CHIP_POT_DAC:
        mcp4922_write(&self->pot_dac, word);
        if (self->pots[channel])
            dut_stimulate(self->dut, self->pots[channel], 0, self->pot_dac.share[channel]);
        break;
    case CHIP_TOUCH_X:
    case CHIP_TOUCH_Y:
    case CHIP_TOUCH_CONTACT:
        if (self->screen)
            dut_stimulate(self->dut, self->screen, (int)chip, word);
        break;
    case CHIP_PEN:
        self->repeater.cell_word = word;
        update_pen(self);
        break;
    case CHIP_PEN_DAC:
        mcp4922_write(&self->repeater.dac, word);
        update_pen(self);
        break;
    default:
        break;
    }
    update_loopback(self);
}

struct spread instruments_spread(const struct dut *dut, const char *name)
{
    return spread_of(dut->seed ? RIG_SEED + dut->rig_seed : 0, 1, name);
}

void instruments_init(struct instruments *self, struct dut *dut, const struct broken_parts *broken,
                      circuit_listener *catch_up, void *owner)
{
    const struct board *board = dut->board;
    *self =
        (struct instruments){.dut = dut, .broken = *broken, .catch_up = catch_up, .owner = owner};
    self->chips = self->control_bits = UINT16_MAX;
    for (int i = 0; i < board->contact_count; i++)
        self->contacts[i] = dut_find_part(dut, board->contacts[i]);
    for (int i = 0; i < board->pot_count; i++)
        self->pots[i] = dut_find_part(dut, board->pots[i]);
    self->screen = dut_find_part(dut, netlist_part_with(board->netlist, FEATURE_TOUCH));
    self->repeater.sensor = dut_find_part(dut, netlist_part_with(board->netlist, FEATURE_PEN));
    struct spread repeater = instruments_spread(dut, "repeater");
    self->repeater.gain = spread_factor(&repeater, REPEATER_GAIN_DEVIATION);
    self->link_part = dut_find_part(dut, netlist_part_with(board->netlist, FEATURE_LINK));
    if (self->link_part) {
        self->link = self->link_part->state;
        dut_stimulate(dut, self->link_part, 0, 0);
    }

    lights_init(&self->lights, dut, instruments_spread(dut, "emitters"), broken, own_light_changed,
                self);
    detector_init(&self->detector, &dut->display, &self->lights,
                  instruments_spread(dut, "detectors"), &self->broken);
    self->detector.noise = spread_for_noise(dut_spread(dut, 1, "detector noise"));
    display_watch_light(&dut->display, led_light_changed, self);
    update_lights(self);
    update_supply(self);
    led_light_changed(self);
}

void instruments_fit(struct instruments *self, struct rig_file *file)
{
    static const struct {
        unsigned instrument, chips;
    } options[] = {
        {INSTRUMENT_LASER, 1 << CHIP_GALVO_DAC},
        {INSTRUMENT_POTS, 1 << CHIP_POT_DAC},
        {INSTRUMENT_TOUCH, 1 << CHIP_TOUCH_X | 1 << CHIP_TOUCH_Y | 1 << CHIP_TOUCH_CONTACT},
        {INSTRUMENT_PEN, 1 << CHIP_PEN | 1 << CHIP_PEN_DAC},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(options); i++)
        if (!(file->instruments & options[i].instrument))
            self->chips &= ~options[i].chips;
    if (file->type == RIG_SHROUD) {
        rig_file_free(file);
        return;
    }
    self->chips &= PROBE_CHIPS | PROBE_STAND_IN_CHIPS;
    self->control_bits = PROBE_CONTROL;
    self->probe = probe_new(self, file);
    update_lights(self);
    update_supply(self);
}
