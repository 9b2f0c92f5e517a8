/*
 * A loaded entry is saved by writing its changed members over the JSON that it came from. So all
 * that a struct cannot hold survives: unknown keys and words, null against absent, 2.0 against 2.
 */
#include "record/entry_json.h"

#include <stdlib.h>
#include <string.h>

#include "record/schema.h"

/* Below this a whole number is written as an integer. */
#define LARGEST_INTEGER 1e15

static double number_from_json(const json_t *json)
{
    return json_is_number(json) ? json_number_value(json) : NAN;
}

int index_from_json(const json_t *json)
{
    double value = number_from_json(json);
    return value >= 0 && value <= INT_MAX && value == trunc(value) ? (int)value : -1;
}

static char *text_from_json(const json_t *json)
{
    return g_strdup(json_is_string(json) ? json_string_value(json) : "");
}

static char *digits_from_json(const json_t *json)
{
    if (json_is_integer(json))
        return g_strdup_printf("%" JSON_INTEGER_FORMAT, json_integer_value(json));
    char *text = text_from_json(json);
    text[strspn(text, "0123456789")] = '\0';
    return text;
}

static int word_from_json(const struct words *words, const json_t *json)
{
    for (int i = 0; i < words->count; i++)
        if (g_strcmp0(words->names[i], json_string_value(json)) == 0)
            return i;
    return json ? words->unknown : words->absent;
}

static void numbers_from_json(struct numbers *numbers, const json_t *json)
{
    *numbers = (struct numbers){g_new(double, json_array_size(json)), json_array_size(json)};
    for (size_t i = 0; i < numbers->count; i++)
        numbers->values[i] = number_from_json(json_array_get(json, i));
}

static void dictionary_from_json(struct dictionary *dictionary, json_t *json)
{
    const char *name = NULL;
    json_t *item = NULL;
    json_object_foreach (json, name, item) {
        struct named_value *value = LIST_ADD(*dictionary, g_new(struct named_value, 1));
        bool is_json = !json_is_number(item) && !json_is_string(item);
        char *dump = is_json ? json_dumps(item, JSON_ENCODE_ANY) : NULL;
        *value = (struct named_value){g_strdup(name), number_from_json(item),
                                      dump ? g_strdup(dump) : text_from_json(item), is_json};
        free(dump);
    }
}

static void *item_from_json(const struct member *member, json_t *json, bool lossless)
{
    if (member->kind == MEMBER_TEXTS)
        return text_from_json(json);
    if (member->kind == MEMBER_GRID) {
        struct numbers *row = g_new(struct numbers, 1);
        numbers_from_json(row, json);
        return row;
    }
    if (member->has_gaps && json_is_null(json))
        return NULL;
    return entry_from_json(member->schema, json, lossless);
}

/* `value` is all zeros. `json` is NULL where the key is absent. */
static void member_from_json(const struct member *member, void *value, json_t *json, bool lossless)
{
    switch (member->kind) {
    case MEMBER_TEXT:
        *(char **)value = member->as_integer ? digits_from_json(json) : text_from_json(json);
        break;
    case MEMBER_NUMBER:
        *(double *)value = number_from_json(json);
        break;
    case MEMBER_INDEX:
        *(int *)value = index_from_json(json);
        break;
    case MEMBER_FLAG:
        *(bool *)value = json_is_true(json);
        break;
    case MEMBER_WORD:
        *(int *)value = word_from_json(member->words, json);
        break;
    case MEMBER_NUMBERS:
        numbers_from_json(value, json);
        break;
    case MEMBER_DICTIONARY:
        dictionary_from_json(value, json);
        break;
    case MEMBER_ENTRY:
        if (json_is_object(json))
            *(void **)value = entry_from_json(member->schema, json, lossless);
        break;
    case MEMBER_TEXTS:
    case MEMBER_GRID:
    case MEMBER_ENTRIES:
        for (size_t i = 0; i < json_array_size(json); i++)
            list_add(value, item_from_json(member, json_array_get(json, i), lossless));
        break;
    }
}

void *entry_from_json(const struct schema *schema, json_t *json, bool lossless)
{
    struct entry *entry = g_malloc0(schema->size);
    *entry = (struct entry){schema, lossless ? json_incref(json) : NULL};
    FOR_EACH_MEMBER (member, schema)
        member_from_json(member, member_in(entry, member),
                         member->transient ? NULL : json_object_get(json, member->key), lossless);
    return entry;
}

static json_t *number_to_json(double value)
{
    if (fabs(value) < LARGEST_INTEGER && value == trunc(value))
        return json_integer((json_int_t)value);
    return isfinite(value) ? json_real(value) : json_null();
}

static json_t *text_to_json(const struct member *member, const char *text)
{
    gint64 integer = 0;
    if (member->as_integer &&
        g_ascii_string_to_signed(text, 10, G_MININT64, G_MAXINT64, &integer, NULL))
        return json_integer(integer);
    return !*text && member->null_if_empty ? json_null() : json_string(text);
}

static const char *word_of(const struct words *words, int value)
{
    return value >= 0 && value < words->count ? words->names[value] : "";
}

static json_t *numbers_to_json(const struct numbers *numbers)
{
    json_t *array = json_array();
    for (size_t i = 0; i < numbers->count; i++)
        json_array_append_new(array, number_to_json(numbers->values[i]));
    return array;
}

static json_t *dictionary_to_json(const struct dictionary *dictionary)
{
    json_t *object = json_object();
    FOR_EACH (value, *dictionary)
        json_object_set_new(object, value->name,
                            value->is_json         ? json_loads(value->text, JSON_DECODE_ANY, NULL)
                            : isnan(value->number) ? json_string(value->text)
                                                   : number_to_json(value->number));
    return object;
}

static json_t *list_to_json(const struct member *member, const struct list *list)
{
    json_t *array = json_array();
    for (size_t i = 0; i < list->count; i++)
        json_array_append_new(array, member->kind == MEMBER_TEXTS  ? json_string(list->items[i])
                                     : member->kind == MEMBER_GRID ? numbers_to_json(list->items[i])
                                                                   : entry_to_json(list->items[i]));
    return array;
}

static json_t *member_to_json(const struct member *member, const void *value)
{
    switch (member->kind) {
    case MEMBER_TEXT:
        return text_to_json(member, *(char *const *)value);
    case MEMBER_NUMBER:
        return number_to_json(*(const double *)value);
    case MEMBER_INDEX:
        return *(const int *)value < 0 ? json_null() : json_integer(*(const int *)value);
    case MEMBER_FLAG:
        return json_boolean(*(const bool *)value);
    case MEMBER_WORD:
        return json_string(word_of(member->words, *(const int *)value));
    case MEMBER_NUMBERS:
        return numbers_to_json(value);
    case MEMBER_DICTIONARY:
        return dictionary_to_json(value);
    case MEMBER_ENTRY:
        return entry_to_json(*(void *const *)value);
    default:
        return list_to_json(member, value);
    }
}

static bool is_empty(const json_t *json)
{
    return !json_is_number(json) && !json_is_true(json) && json_string_length(json) == 0 &&
           json_array_size(json) == 0 && json_object_size(json) == 0;
}

/* Whether loading `loaded` again would give a member that is saved as `now`. */
static bool is_unchanged(const struct member *member, json_t *loaded, const json_t *now)
{
    /* Entries remember their own JSON, so only the want of them is to be compared. */
    if (member->kind == MEMBER_ENTRY)
        return json_is_null(now) && !json_is_object(loaded);
    if (member->kind == MEMBER_ENTRIES)
        return json_array_size(now) == 0 && json_array_size(loaded) == 0;
    if (json_equal(loaded, now))
        return true;
    g_autofree void *value = g_malloc0(MAX(sizeof(struct list), sizeof(struct numbers)));
    member_from_json(member, value, loaded, false);
    json_auto_t *then = member_to_json(member, value);
    member_clear(member, value);
    return json_equal(then, now);
}

static void save_member(const struct entry *entry, const struct member *member, json_t *object)
{
    json_auto_t *now = member_to_json(member, member_in(entry, member));
    if (entry->loaded && is_unchanged(member, json_object_get(entry->loaded, member->key), now))
        return;
    bool wanted = member->kind == MEMBER_ENTRY ? !json_is_null(now) : !is_empty(now);
    if (wanted || (member->required && member->required(entry)))
        json_object_set(object, member->key, now);
    else
        json_object_del(object, member->key);
}

json_t *entry_to_json(const void *entry)
{
    const struct entry *head = entry;
    if (!head)
        return json_null();
    json_auto_t *object = json_is_object(head->loaded) ? json_copy(head->loaded) : json_object();
    FOR_EACH_MEMBER (member, head->schema)
        if (!member->transient)
            save_member(head, member, object);
    /* A list of entries may have held something that is no object. */
    bool still_as_loaded = head->loaded && !json_is_object(head->loaded) && is_empty(object);
    return json_incref(still_as_loaded ? head->loaded : object);
}

bool entry_equal(const void *a, const void *b)
{
    json_auto_t *left = entry_to_json(a);
    json_auto_t *right = entry_to_json(b);
    return json_equal(left, right);
}

bool entries_hold(const struct list *entries, const void *entry)
{
    for (size_t i = 0; i < entries->count; i++)
        if (entry_equal(entries->items[i], entry))
            return true;
    return false;
}

void entries_add_once(struct list *entries, const void *entry)
{
    if (!entries_hold(entries, entry))
        list_add(entries, entry_copy(entry));
}
