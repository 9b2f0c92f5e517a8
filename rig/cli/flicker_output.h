/* The forms that `pixelrig flicker` gives its findings in. All come from one list of metrics. */
#pragma once

#include "scope/capture.h"
#include "suite/suite.h"

struct rated_file {
    char *name;
    struct capture *capture; /* NULL if the file could not be read */
    const char *dark;        /* as the user wrote it, or NULL */
    bool inverted;
    struct rating rating;
    double zero;           /* the level below zero that was taken as dark, or 0 */
    struct result *result; /* as a record's test, which holds the verdict */
};

const struct measurement_type *flicker_metric_named(const char *name);

/* NULL-terminated, for g_free(). */
const char **flicker_metric_names(void);

/* The file's result under `limits`, an array of struct limit. */
struct result *flicker_judge(const struct rated_file *file, const GArray *limits);

void flicker_print_details(const struct rated_file *file);
void flicker_print_table(const struct rated_file *files, size_t count);

/* One object, or for several files an array of them. */
void flicker_print_json(const struct rated_file *files, size_t count);

/* As command_publish(), but it leaves standard output to the table or the JSON. */
bool flicker_write_report(const struct rated_file *files, size_t count, const char *folder,
                          GError **error);
