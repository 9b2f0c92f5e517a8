/* The outputs that are drawn from a record. */
#pragma once

#include <stdio.h>

#include "record/record.h"

/*
 * Writes junit.xml, report.html, and each plot's CSV and gnuplot script into the folder. Without
 * gnuplot the page has no plots, and *warning (the caller frees it) says what to install.
 */
bool report_write(const struct record *record, const char *folder, char **warning, GError **error);

/* The table of measurements, failures' messages and notes, and a last line with the verdict. */
void report_print_summary(const struct record *record, FILE *stream);
