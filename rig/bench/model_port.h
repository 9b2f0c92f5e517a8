/* The bench's end of the model view's channel, bench_api/model_view.h. */
#pragma once

#include "bench/dut.h"

extern const struct model_port pixelrig_model_port;

/* The running bench's board, or NULL. Like libusb's interface, the channel has no owner. */
void model_port_attach(struct dut *dut);
struct dut *model_port_dut(void);
