/*
 * Values under names that the format does not fix, in the order in which they were first set: a
 * sweep point such as {"light_ua": 2, "row": 3}, or a run's conditions.
 */
#pragma once

#include "record/values.h"

struct named_value {
    char *name;
    double number; /* NAN for a text */
    char *text;    /* "" for a number */
    bool is_json;  /* a file held neither a number nor a text here, and `text` is its JSON */
};

struct dictionary {
    LIST_OF(struct named_value);
};

/* Each replaces the value of that name, if there is one, and returns the new one. */
struct named_value *dictionary_set_number(struct dictionary *dictionary, const char *name,
                                          double number);
struct named_value *dictionary_set_text(struct dictionary *dictionary, const char *name,
                                        const char *text);

/* NULL, NAN or "" if it has no such value. */
const struct named_value *dictionary_find(const struct dictionary *dictionary, const char *name);
double dictionary_number(const struct dictionary *dictionary, const char *name);
const char *dictionary_text(const struct dictionary *dictionary, const char *name);

/* The order of the names does not count. */
bool dictionary_equal(const struct dictionary *a, const struct dictionary *b);

/* `from` may be NULL, for an empty one. */
void dictionary_copy(struct dictionary *to, const struct dictionary *from);
void dictionary_clear(struct dictionary *dictionary);
