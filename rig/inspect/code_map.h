/* Numbers the firmware's call stacks, and finds the user's own lines in them. */
#pragma once

#include "bench_api/inspection.h"
#include "inspect/debug_info.h"

/* The number of no stack: a capture's pins have it. */
#define NO_STACK 0U

struct code_map;

/* `image_path` may be NULL. `libraries` (or NULL) are folders whose code is not the user's. */
struct code_map *code_map_new(const char *image_path, char *const *libraries);
void code_map_free(struct code_map *map);

/* Whether the image has line numbers. */
bool code_map_has_lines(const struct code_map *map);

uint32_t code_map_number(struct code_map *map, const struct call_stack *stack);

struct code_place {
    GArray *own;                /* struct source_line: the user's, the innermost first */
    struct source_line library; /* the outermost of the others, if there is no own line */
    unsigned vector;            /* of the interrupt that it is in, or 0 */
};

const struct code_place *code_map_place(struct code_map *map, uint32_t stack);

/* One of the user's lines, from 0 for the innermost; a NULL path if there is none. */
struct source_line code_map_line(struct code_map *map, uint32_t stack, guint level);

static inline bool source_lines_equal(struct source_line a, struct source_line b)
{
    return a.path == b.path && a.line == b.line;
}
