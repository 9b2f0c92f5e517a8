/* The ADC. It samples its net 1.5 clocks into a conversion, as the chip does, not when read. */
#include "bench/mcu/core.h"
#include "bench/warning.h"

enum {
    ADCSRA_PRESCALE = 0x07,
    ADCSRA_INTERRUPT = 1 << 3,
    ADCSRA_FLAG = 1 << 4,
    ADCSRA_AUTO = 1 << 5,
    ADCSRA_START = 1 << 6,
    ADCSRA_ENABLE = 1 << 7,
    CODES = 1024,
    CLOCKS = 13,
    FIRST_EXTRA_CLOCKS = 12,
    UPPER_INPUTS = 32, /* the multiplexer's number for ADC8 */
    SLEEP_NOISE_REDUCTION = 1,
};

#define NOISE_LSB 0.4 /* assumed */

struct adc {
    struct mcu *mcu;
    const struct adc_layout *layout;
    int nets[CHIP_ADC_CHANNELS]; /* negative where the chip or the board has nothing */
    int aref_net;
    struct spread noise;
    bool warmed_up;
    unsigned input, reference;
    uint64_t done_cycle;
    unsigned code;
    uint16_t result, held;
    bool holding;
    struct event sample, done;
};

static void start(struct adc *adc, uint64_t cycle)
{
    struct mcu *mcu = adc->mcu;
    const struct adc_layout *layout = adc->layout;
    uint64_t clock = UINT64_C(1) << MAX(mcu->data[layout->control] & ADCSRA_PRESCALE, 1);
    uint64_t begin =
        ((cycle + clock - 1) / clock + (adc->warmed_up ? 0 : FIRST_EXTRA_CLOCKS)) * clock;
    adc->warmed_up = true;
    adc->input = bits_joined(mcu, layout->input);
    adc->reference = bits_joined(mcu, layout->reference);
    adc->done_cycle = begin + CLOCKS * clock;
    bits_put(mcu, (struct bits){layout->control, ADCSRA_START}, true);
    core_schedule(mcu, &adc->sample, begin + clock * 3 / 2);
    core_schedule(mcu, &adc->done, adc->done_cycle);
}

static double input_v(const struct adc *adc)
{
    const struct chip_family *family = adc->mcu->chip->family;
    if (adc->input == adc->layout->bandgap_input)
        return adc->mcu->layout->bandgap_v;
    if (adc->input == adc->layout->ground_input)
        return 0;
    int channel = (int)(adc->input % UPPER_INPUTS + adc->input / UPPER_INPUTS * 8);
    if (adc->input % UPPER_INPUTS >= 8 || channel >= family->adc_channels ||
        family->adc_pins[channel] == CHIP_NO_PIN) {
        bench_warn("the ADC is set to input %u, a differential pair or the temperature sensor, "
                   "which the bench does not model; it reads 0",
                   adc->input);
        return 0;
    }
    return adc->nets[channel] < 0 ? 0 : circuit_voltage(adc->mcu->circuit, adc->nets[channel]);
}

/* AVCC is taken to be tied to VCC, and so is an AREF that the fixture does not name. */
static double reference_v(const struct adc *adc)
{
    double volts = adc->layout->references_v[adc->reference];
    if (volts == 0)
        bench_warn("the ADC is set to a reserved reference; the bench takes VCC");
    if (volts > 0)
        return volts;
    bool external = volts == REFERENCE_AREF && adc->aref_net >= 0;
    return circuit_voltage(adc->mcu->circuit, external ? adc->aref_net : NET_VCC);
}

static void take_sample(void *owner)
{
    struct adc *adc = owner;
    double reference = reference_v(adc);
    double share = reference > 0 ? input_v(adc) / reference : 1;
    double code = share * CODES + NOISE_LSB * spread_noise(&adc->noise);
    adc->code = (unsigned)CLAMP(code, 0, CODES - 1);
}

static void finish(void *owner)
{
    struct adc *adc = owner;
    struct mcu *mcu = adc->mcu;
    const struct adc_layout *layout = adc->layout;
    adc->result = (uint16_t)(bits_any(mcu, layout->left_adjust) ? adc->code << 6 : adc->code);
    if ((mcu->data[layout->control] & ADCSRA_AUTO) && !bits_any(mcu, layout->trigger))
        start(adc, adc->done_cycle);
    else
        bits_put(mcu, (struct bits){layout->control, ADCSRA_START}, false);
    interrupts_set_flag(mcu, layout->vector, true);
}

/* Reading ADCL holds the matching high byte until it is read. */
static uint8_t read_result(avr_t *avr, avr_io_addr_t address, void *state)
{
    (void)avr;
    struct adc *adc = state;
    bool low = address == adc->layout->result;
    if (low || !adc->holding)
        adc->held = adc->result;
    adc->holding = low;
    return (uint8_t)(low ? adc->held : adc->held >> 8);
}

static void reset(void *state)
{
    struct adc *adc = state;
    events_cancel(adc->mcu->events, &adc->sample);
    events_cancel(adc->mcu->events, &adc->done);
    adc->warmed_up = false;
}

static void write_trigger(void *state, struct register_write write)
{
    const struct adc *adc = state;
    (void)write;
    if ((adc->mcu->data[adc->layout->control] & ADCSRA_AUTO) &&
        bits_any(adc->mcu, adc->layout->trigger))
        bench_warn("the ADC is set to a trigger that the bench lacks; it has free running only");
}

static void write_control(void *state, struct register_write write)
{
    struct adc *adc = state;
    if (!(write.value & ADCSRA_ENABLE))
        reset(adc);
    else if ((write.value & ADCSRA_START) && !adc->done.pending)
        start(adc, adc->mcu->avr->cycle + 1);
    bits_put(adc->mcu, (struct bits){write.address, ADCSRA_START}, adc->done.pending);
    write_trigger(adc, write);
}

static void follow_sleep(void *state)
{
    struct adc *adc = state;
    if (adc->mcu->sleep_mode == SLEEP_NOISE_REDUCTION && !adc->done.pending &&
        (adc->mcu->data[adc->layout->control] & ADCSRA_ENABLE))
        start(adc, adc->mcu->avr->cycle);
}

static void *attach(struct mcu *mcu, const struct mcu_setup *setup)
{
    const struct adc_layout *layout = &mcu->layout->adc;
    const struct chip_family *family = mcu->chip->family;
    if (!layout->control)
        return NULL;
    struct adc *adc = g_new(struct adc, 1);
    *adc = (struct adc){
        .mcu = mcu,
        .layout = layout,
        .aref_net = setup->nets[layout->aref_pin ? pin_of(layout->aref_pin) : CHIP_PIN_AREF],
        .noise = spread_for_noise(setup->spread),
        .sample = {.fire = take_sample, .owner = adc},
        .done = {.fire = finish, .owner = adc},
    };
    for (int channel = 0; channel < family->adc_channels; channel++) {
        int pin = family->adc_pins[channel];
        adc->nets[channel] = pin == CHIP_NO_PIN ? -1 : setup->nets[pin];
        if (adc->nets[channel] >= 0)
            circuit_add_analog_input(mcu->circuit, adc->nets[channel]);
    }
    if (adc->aref_net >= 0)
        circuit_add_analog_input(mcu->circuit, adc->aref_net);
    interrupts_add(mcu,
                   (struct interrupt){layout->vector,
                                      {layout->control, ADCSRA_INTERRUPT},
                                      {layout->control, ADCSRA_FLAG}},
                   FLAG_CLEARED_ON_ENTRY);
    registers_watch(mcu, layout->control, write_control, adc);
    registers_watch(mcu, layout->trigger.address, write_trigger, adc);
    registers_gate(mcu, layout->control, layout->power_off, "the ADC");
    registers_on_read(mcu, layout->result, read_result, adc);
    registers_on_read(mcu, layout->result + 1, read_result, adc);
    return adc;
}

const struct peripheral peripheral_adc = {attach, reset, NULL, follow_sleep};
