/* Builds firmware from source: an Arduino sketch, or a plain C file. See
 * docs/reference/sketches.md. */
#pragma once

#include "base/error.h"
#include "board/chip.h"

struct sketch_request {
    const char *name; /* a file, a folder, or an Arduino example's name */
    const struct chip *chip;
    double clock_hz;
    char *const *library_folders; /* NULL-terminated, or NULL */
};

bool sketch_is_example(const char *name);

/* Whether `name` is source for sketch_build(), and not an image. */
bool sketch_claims(const char *name);

/* The path of the ELF file, which belongs to the cache. The caller frees the path. */
char *sketch_build(const struct sketch_request *request, GError **error);
