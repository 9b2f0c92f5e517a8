/* How format.c describes a struct of the record. Private to rig/record. */
#pragma once

#include "record/entry.h"

enum member_kind {
    MEMBER_TEXT,       /* char * */
    MEMBER_NUMBER,     /* double */
    MEMBER_INDEX,      /* int, from 0; -1 for none */
    MEMBER_FLAG,       /* bool */
    MEMBER_WORD,       /* an enum, saved as one of `words` */
    MEMBER_TEXTS,      /* struct texts */
    MEMBER_NUMBERS,    /* struct numbers */
    MEMBER_GRID,       /* struct number_grid */
    MEMBER_DICTIONARY, /* struct dictionary */
    MEMBER_ENTRY,      /* a pointer to an entry of `schema`, or NULL */
    MEMBER_ENTRIES,    /* a LIST_OF() them */
};

/* An enum's words, by value. A value past them has no word, and is not saved. */
struct words {
    const char *const *names;
    int count;
    int absent, unknown; /* the value for no word, and for one that is not among `names` */
};

struct member {
    const char *key;
    size_t offset;
    enum member_kind kind;
    const struct words *words;
    const struct schema *schema;

    /* An empty member is left out of the file, unless this says that its entry needs it. */
    bool (*required)(const void *entry);

    bool transient;     /* it is neither saved nor loaded */
    bool null_if_empty; /* of a text */
    bool as_integer;    /* of a text of digits: it is saved as a number where that fits 63 bits */
    bool has_gaps;      /* of entries: NULL in the list is null in the file */
};

struct schema {
    size_t size;
    const struct member *members;
    size_t count;
};

#define FOR_EACH_MEMBER(name, schema)                     \
    for (const struct member *(name) = (schema)->members; \
         (name) < (schema)->members + (schema)->count; (name)++)

static inline void *member_in(const void *entry, const struct member *member)
{
    return (char *)entry + member->offset;
}

/* Frees what the member holds. */
void member_clear(const struct member *member, void *value);
