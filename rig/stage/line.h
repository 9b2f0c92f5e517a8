/* The serial line to a stage: a port of this machine, or the virtual bench's. */
#pragma once

#include <stddef.h>

#include "base/error.h"

struct line;

/* 8N1 with no flow control. With a NULL `port` it is the virtual stage's. Fails with ERROR_RIG. */
struct line *line_open(const char *port, int baud, GError **error);

/* Takes NULL. */
void line_close(struct line *line);

bool line_write(struct line *line, const char *text, GError **error);

/* Appends what has arrived. A port waits up to `timeout_ms` for the first of it. */
bool line_read(struct line *line, GString *input, int timeout_ms, GError **error);

/* On the virtual bench, has its operator put the head there: see bench_api/stage_port.h. */
void line_place_virtual_head(int row, int column);
