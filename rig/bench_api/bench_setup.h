/*
 * What device selection tells the virtual bench. It travels in one environment variable, so it
 * also reaches programs that `pixelrig exec` starts. Nothing travels back.
 */
#pragma once

#include <stdint.h>

#include "base/error.h"

/* Strings are NULL when unused; lists are NULL-terminated or NULL. */
struct bench_setup {
    char *board_path;
    char **board_settings; /* NAME=VALUE */
    char *firmware_path;
    char *rig_path; /* NULL for the whole shroud rig */
    uint64_t seed;
    uint64_t noise_seed; /* other noise on the same unit; 0 is the usual */
    uint64_t rig_seed;   /* another rig of the same design; 0 is the usual */
    char **faults;       /* --fault specs, of the board and of the rig */
    char *memory_path;   /* keeps the unit's flash, EEPROM and fuses between runs */
    bool replaces_flash; /* the firmware runs even if the memory file exists */
    char *vcd_path;
    char *spice_path;
    double trace_s; /* trace this long from the rig's power-on; 0 traces the whole run */
    int gdb_port;
    double start_s; /* not exported: the bench time of the process's earlier benches */
};

/* Takes effect at the next libusb_init() that finds no bench running. */
void bench_setup_export(const struct bench_setup *setup);

/* The caller releases the strings with bench_setup_clear(). */
bool bench_setup_import(struct bench_setup *setup, GError **error);
void bench_setup_clear(struct bench_setup *setup);
