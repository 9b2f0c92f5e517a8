/* What an inspection saw: every picture for pictures.json, and some with their light for the
 * report. */
#pragma once

#include "inspect/inspection.h"

struct picture_log *picture_log_new(GError **error);
void picture_log_free(struct picture_log *picture_log);

bool picture_has_light(const struct picture *picture);

/* The caller frees its levels. */
struct lit_picture lit_picture_of(const struct scan *scan, const struct picture *picture);

/* Takes the stretch's pictures. `longest` is the longest with light in it, or NULL. */
void picture_log_take(struct inspection *inspection, const struct lit_picture *longest);
void picture_log_finish(struct inspection *inspection);

struct light_seen {
    double until_s;  /* when the last light ended; 0 if there was none */
    double height_a; /* of the highest pulses */
};

struct light_seen picture_log_light(const struct picture_log *picture_log);

/* Writes FOLDER/pictures.json. */
bool picture_log_save(struct picture_log *picture_log, const char *folder, GError **error);

/* Writes a suite that expects the first pictures, in their order. */
bool picture_log_save_suite(const struct inspection *inspection, const char *path, GError **error);
