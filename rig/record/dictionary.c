#include "record/dictionary.h"

static struct named_value *find(const struct dictionary *dictionary, const char *name)
{
    FOR_EACH (value, *dictionary)
        if (g_str_equal(value->name, name))
            return value;
    return NULL;
}

struct named_value *dictionary_set_text(struct dictionary *dictionary, const char *name,
                                        const char *text)
{
    g_autofree char *valid_name = g_utf8_make_valid(name, -1);
    struct named_value *value = find(dictionary, valid_name);
    if (!value) {
        value = LIST_ADD(*dictionary, g_new0(struct named_value, 1));
        value->name = g_steal_pointer(&valid_name);
    }
    value->number = NAN;
    value->is_json = false;
    set_text(&value->text, text);
    return value;
}

struct named_value *dictionary_set_number(struct dictionary *dictionary, const char *name,
                                          double number)
{
    struct named_value *value = dictionary_set_text(dictionary, name, "");
    value->number = stored_number(number);
    return value;
}

const struct named_value *dictionary_find(const struct dictionary *dictionary, const char *name)
{
    return find(dictionary, name);
}

double dictionary_number(const struct dictionary *dictionary, const char *name)
{
    const struct named_value *value = find(dictionary, name);
    return value ? value->number : NAN;
}

const char *dictionary_text(const struct dictionary *dictionary, const char *name)
{
    const struct named_value *value = find(dictionary, name);
    return value ? value->text : "";
}

static bool values_equal(const struct named_value *a, const struct named_value *b)
{
    if (!isnan(a->number) || !isnan(b->number))
        return a->number == b->number;
    return a->is_json == b->is_json && g_str_equal(a->text, b->text);
}

bool dictionary_equal(const struct dictionary *a, const struct dictionary *b)
{
    FOR_EACH (value, *a) {
        const struct named_value *other = find(b, value->name);
        if (!other || !values_equal(value, other))
            return false;
    }
    return a->count == b->count;
}

void dictionary_copy(struct dictionary *to, const struct dictionary *from)
{
    dictionary_clear(to);
    if (!from)
        return;
    FOR_EACH (value, *from) {
        struct named_value *copy = LIST_ADD(*to, g_memdup2(value, sizeof *value));
        copy->name = g_strdup(value->name);
        copy->text = g_strdup(value->text);
    }
}

void dictionary_clear(struct dictionary *dictionary)
{
    FOR_EACH (value, *dictionary) {
        g_free(value->name);
        g_free(value->text);
    }
    list_clear(&dictionary->untyped, g_free);
}
