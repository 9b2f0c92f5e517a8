/* A suite's $variables: their values for a profile, and the points of a sweep. */
#pragma once

#include "board/board.h"
#include "record/dictionary.h"

enum {
    SWEEP_MAX_POINTS = 1000
};

/* The entry for this profile if the node is {classic: ..., tuned: ...}, or NULL if it lacks one. */
const struct node *variables_for_profile(const struct node *node, enum profile profile);

/* A copy of the tree with each "$name" and each choice by profile replaced by its value. */
struct node *variables_expand(const struct node *node, const struct node *values,
                              enum profile profile, GError **error);

/* A list of the values that one entry of `sweep:` stands for: a value, a list or a range. */
struct node *variables_sweep_values(const struct node *entry, GError **error);

/* Adds one value of a keyed list to a record's `at`: "light" at 2 uA becomes "light_ua": 2. */
void variables_add_to_point(struct dictionary *at, const struct node *list, size_t index);
