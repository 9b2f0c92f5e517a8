/* An ammeter on each of a board's pins, ports, packages and LEDs, and on its supply. */
#pragma once

#include "bench/dut.h"
#include "bench_api/inspection.h"

struct ammeters;

/* The listener must outlive them. */
struct ammeters *ammeters_new(struct dut *dut, const struct overload_rule *rule,
                              const struct inspection_listener *listener);
void ammeters_free(struct ammeters *ammeters);

const struct ammeter_reading *ammeters_read(struct ammeters *ammeters, size_t *count);
