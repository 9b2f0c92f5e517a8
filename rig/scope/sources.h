/*
 * One reader for each kind of file. It names the capture's column and time base, and adds the
 * samples to `parts`. The binary ones take a descriptor that can seek, and close it. `error` is
 * never NULL.
 */
#pragma once

#include "scope/parts.h"

bool text_source_read(FILE *stream, struct parts *parts, GError **error);
bool sound_source_read(int descriptor, struct parts *parts, GError **error);
bool sigrok_source_read(int descriptor, struct parts *parts, GError **error);
