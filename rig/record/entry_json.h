/* Entries to and from JSON, for load.c and save.c. Private to rig/record. */
#pragma once

#include <jansson.h>

#include "record/entry.h"

/*
 * Reads any JSON: a member whose key is absent, or holds another type, stays empty. Only an entry
 * that is `lossless` remembers its JSON, and can be saved again with what its struct cannot hold.
 */
void *entry_from_json(const struct schema *schema, json_t *json, bool lossless);

json_t *entry_to_json(const void *entry);

/* -1 unless it is a whole number from 0 to INT_MAX. */
int index_from_json(const json_t *json);
