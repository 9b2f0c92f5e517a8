#include "bench/rig/virtual_rig.h"

#include "bench/model_port.h"
#include "bench/rig/isp.h"
#include "bench/rig/rules.h"
#include "bench/rig/stage.h"
#include "bench/rig/stream.h"
#include "bench/trace/trace.h"
#include "bench/warning.h"
#include "faults/rig_fault.h"

struct virtual_rig {
    struct dut *dut;
    struct stream stream;
    struct isp isp;
    struct trace *trace;
    uint16_t pins[2];
    bool one_channel, has_serial;
};

struct virtual_rig *virtual_rig_new(const struct bench_setup *setup, GError **error)
{
    g_autoptr(RigFile) file = setup->rig_path ? rig_file_load(setup->rig_path, error) : NULL;
    struct dut *dut = file || !setup->rig_path ? dut_new(setup, error) : NULL;
    if (!dut)
        return NULL;
    struct virtual_rig *rig = g_new(struct virtual_rig, 1);
    *rig = (struct virtual_rig){.dut = dut, .pins = {UINT16_MAX, UINT16_MAX}};
    struct broken_parts broken = broken_parts_of(setup->faults);
    stream_init(&rig->stream, dut, &broken);
    rig->one_channel = file && file->one_channel;
    rig->has_serial = dut->serial.circuit && (!file || file->instruments & INSTRUMENT_SERIAL);
    if (file)
        stream_fit(&rig->stream, g_steal_pointer(&file));
    stage_attach(rig->stream.instruments.probe, setup);
    isp_init(&rig->isp, dut, broken.parts[BROKEN_ISP]);
    model_port_attach(dut);
    if (!trace_start(&rig->trace, setup, dut, &rig->stream.instruments.control, error))
        g_clear_pointer(&rig, virtual_rig_free);
    return rig;
}

void virtual_rig_free(struct virtual_rig *rig)
{
    model_port_attach(NULL);
    stage_attach(NULL, NULL);
    trace_finish(rig->trace);
    dut_free(rig->dut);
    probe_free(rig->stream.instruments.probe);
    g_free(rig);
}

bool virtual_rig_has_one_channel(const struct virtual_rig *rig)
{
    return rig->one_channel;
}

int64_t virtual_rig_now_ps(const struct virtual_rig *rig)
{
    return rig->dut->events.now_ps;
}

void virtual_rig_idle(struct virtual_rig *rig, int64_t duration_ps)
{
    mcu_run_until(rig->dut->mcu, virtual_rig_now_ps(rig) + duration_ps);
}

static void set_shared_pins(struct virtual_rig *rig, uint16_t levels, uint16_t driven)
{
    bool resets = !(levels & PROBE_PIN_FT232H_RESET_N);
    if (resets && !(levels & PIN_STREAM_N))
        bench_warn("contention on AD2: RESET and STREAM_N are both low, so the board and the "
                   "probe both drive MISO");
    rules_check_pins(CHANNEL_B, levels, driven);
    stream_set_pins(&rig->stream, levels);
    isp_set_pins(&rig->isp, resets ? 0 : PIN_ISP_RESET_N);
}

void virtual_rig_set_pins(struct virtual_rig *rig, enum virtual_rig_channel channel,
                          uint16_t levels, uint16_t driven)
{
    rig->pins[channel] = (uint16_t)(levels | ~driven);
    if (rig->one_channel) {
        if (channel == CHANNEL_A)
            set_shared_pins(rig, rig->pins[channel], driven);
        return;
    }
    rules_check_pins(channel, rig->pins[channel], driven);
    if (channel == CHANNEL_B)
        stream_set_pins(&rig->stream, rig->pins[channel]);
    else
        isp_set_pins(&rig->isp, rig->pins[channel]);
}

uint16_t virtual_rig_get_pins(struct virtual_rig *rig, enum virtual_rig_channel channel)
{
    return rig->pins[channel];
}

struct serial_leads *virtual_rig_serial_leads(struct virtual_rig *rig)
{
    return rig->has_serial ? &rig->dut->serial : NULL;
}

void virtual_rig_shift(struct virtual_rig *rig, enum virtual_rig_channel channel,
                       const struct clocking *clocking, const uint8_t *out, uint8_t *in,
                       size_t bits)
{
    if (rig->one_channel ? rig->pins[CHANNEL_A] & PROBE_PIN_FT232H_RESET_N : channel == CHANNEL_B)
        stream_shift(&rig->stream, clocking, out, in, bits);
    else
        isp_shift(&rig->isp, clocking, out, in, bits);
}
