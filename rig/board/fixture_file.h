/* Finding a fixture file, and laying it and the --set overrides over the file that it extends. */
#pragma once

#include "base/document.h"

/* The merged tree. *path gets the file's absolute path, which the caller frees. */
struct node *fixture_file_load(const char *name_or_path, char *const *settings, char **path,
                               GError **error);

/* A path that a fixture file gives, made absolute against that file's folder. */
char *fixture_file_resolve(const struct node *node);
