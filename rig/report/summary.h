/* One run's summary, for the terminal. */
#pragma once

#include "record/record.h"
#include "report/terminal.h"

void summary_print(const struct record *record, FILE *stream);

/* One row of its table of measurements, in a terminal of the columns "lrLLll". */
void summary_add_measurement(struct terminal *terminal, const struct measurement *measurement);
