/* Making, copying and freeing entries. entry_json.c loads and saves them. */
#include <jansson.h>

#include "record/schema.h"

void *entry_new(const struct schema *schema)
{
    struct entry *entry = g_malloc0(schema->size);
    entry->schema = schema;
    FOR_EACH_MEMBER (member, schema) {
        void *value = member_in(entry, member);
        if (member->kind == MEMBER_TEXT)
            *(char **)value = g_strdup("");
        else if (member->kind == MEMBER_NUMBER)
            *(double *)value = NAN;
        else if (member->kind == MEMBER_INDEX)
            *(int *)value = -1;
        else if (member->kind == MEMBER_WORD)
            *(int *)value = member->words->absent;
    }
    return entry;
}

static void copy_entries(struct list *to, const struct list *from)
{
    for (size_t i = 0; i < from->count; i++)
        list_add(to, entry_copy(from->items[i]));
}

/* `to` is all zeros. */
static void copy_member(const struct member *member, void *to, const void *from)
{
    switch (member->kind) {
    case MEMBER_TEXT:
        *(char **)to = g_strdup(*(char *const *)from);
        break;
    case MEMBER_NUMBER:
        *(double *)to = *(const double *)from;
        break;
    case MEMBER_INDEX:
    case MEMBER_WORD:
        *(int *)to = *(const int *)from;
        break;
    case MEMBER_FLAG:
        *(bool *)to = *(const bool *)from;
        break;
    case MEMBER_TEXTS:
        texts_copy(to, from);
        break;
    case MEMBER_NUMBERS:
        numbers_copy(to, from);
        break;
    case MEMBER_GRID:
        number_grid_copy(to, from);
        break;
    case MEMBER_DICTIONARY:
        dictionary_copy(to, from);
        break;
    case MEMBER_ENTRY:
        *(void **)to = entry_copy(*(void *const *)from);
        break;
    case MEMBER_ENTRIES:
        copy_entries(to, from);
        break;
    }
}

void *entry_copy(const void *entry)
{
    const struct entry *from = entry;
    if (!from)
        return NULL;
    struct entry *to = g_malloc0(from->schema->size);
    *to = (struct entry){from->schema, json_incref(from->loaded)};
    FOR_EACH_MEMBER (member, from->schema)
        copy_member(member, member_in(to, member), member_in(from, member));
    return to;
}

void member_clear(const struct member *member, void *value)
{
    switch (member->kind) {
    case MEMBER_TEXT:
        g_clear_pointer((char **)value, g_free);
        break;
    case MEMBER_TEXTS:
        texts_clear(value);
        break;
    case MEMBER_NUMBERS:
        numbers_clear(value);
        break;
    case MEMBER_GRID:
        number_grid_clear(value);
        break;
    case MEMBER_DICTIONARY:
        dictionary_clear(value);
        break;
    case MEMBER_ENTRY:
        g_clear_pointer((void **)value, entry_free);
        break;
    case MEMBER_ENTRIES:
        list_clear(value, entry_free);
        break;
    default:
        break;
    }
}

void entry_free(void *entry)
{
    struct entry *head = entry;
    if (!head)
        return;
    FOR_EACH_MEMBER (member, head->schema)
        member_clear(member, member_in(head, member));
    json_decref(head->loaded);
    g_free(head);
}
