/* The currents that the bench's ammeters read. */
#pragma once

#include "inspect/inspection.h"

/* Adds each to the details, and warns if the supply's is too much for USB. */
void currents_list(struct inspection *inspection);

/* Adds the supply's to the measurements. */
void currents_measure_supply(struct inspection *inspection);

/* "pin D9", "U2 pin Q3", "the LED at row 2, column 5", for g_free(). */
char *currents_name(const struct inspection *inspection, const struct ammeter_reading *ammeter);
