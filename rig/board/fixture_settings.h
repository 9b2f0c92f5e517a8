/*
 * --set on a fixture file. A setting is PATH=VALUE, as in "parts.R1.value=330 ohm", or has one of
 * the short names that the file declares under `settings`.
 */
#pragma once

#include "base/document.h"

bool fixture_settings_check(const struct node *root, GError **error);

/* What a setting changes: a list of maps, each to be laid over the file in turn. */
struct node *fixture_setting_changes(const struct node *root, const char *setting, GError **error);

/* A short name's paths or choices, for a listing. The caller frees it. */
char *fixture_setting_describe(const struct node *declared);

/* The keys at the top of a fixture file, NULL-terminated. */
extern const char *const fixture_file_keys[];
