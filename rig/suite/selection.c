#include "suite/selection.h"

#include "base/names.h"
#include "record/record.h"

/* The suites' tests, borrowed. */
static GPtrArray *all_tests(const GPtrArray *suites)
{
    GPtrArray *tests = g_ptr_array_new();
    for (guint i = 0; i < suites->len; i++)
        g_ptr_array_extend(tests, ((struct suite *)suites->pdata[i])->tests, NULL, NULL);
    return tests;
}

static void keep_only(const GPtrArray *suites, GHashTable *chosen)
{
    for (guint i = 0; i < suites->len; i++) {
        GPtrArray *tests = ((struct suite *)suites->pdata[i])->tests;
        for (guint t = tests->len; t-- > 0;)
            if (!g_hash_table_contains(chosen, tests->pdata[t]))
                g_ptr_array_remove_index(tests, t);
    }
}

static char *plain_form(const char *name)
{
    g_autofree char *valid = g_utf8_make_valid(name, -1);
    return g_strdelimit(g_utf8_casefold(valid, -1), "-_", ' ');
}

static bool matches(const char *pattern, const struct test *test)
{
    g_autofree char *full_name = g_strconcat(test->suite->name, "/", test->name, NULL);
    g_autofree char *wanted = plain_form(pattern);
    g_autofree char *own = plain_form(test->name);
    g_autofree char *full = plain_form(full_name);
    return g_pattern_match_simple(wanted, own) || g_pattern_match_simple(wanted, full);
}

bool selection_by_name(const GPtrArray *suites, char *const *patterns, GError **error)
{
    g_autoptr(GPtrArray) tests = all_tests(suites);
    g_autoptr(GHashTable) chosen = g_hash_table_new(NULL, NULL);
    for (; *patterns; patterns++) {
        g_autofree const char **names = g_new0(const char *, tests->len + 1);
        bool matched = false;
        for (guint i = 0; i < tests->len; i++) {
            names[i] = ((const struct test *)tests->pdata[i])->name;
            if (!matches(*patterns, tests->pdata[i]))
                continue;
            g_hash_table_add(chosen, tests->pdata[i]);
            matched = true;
        }
        g_autofree char *message = matched ? NULL : names_unknown("test", *patterns, names);
        if (message)
            return fail(error, ERROR_INPUT, "--test: %s", message);
    }
    keep_only(suites, chosen);
    return true;
}

/* A test that the rig or the firmware cannot do was skipped for good. */
static bool needs_rerun(const struct result *stored)
{
    return stored->unfinished.count > 0 ||
           (stored->outcome != OUTCOME_PASS && stored->outcome != OUTCOME_SKIPPED);
}

bool selection_not_passed(const GPtrArray *suites, const char *path, GError **error)
{
    g_autoptr(Record) record = record_load(path, error);
    if (!record)
        return false;
    g_autoptr(GPtrArray) tests = all_tests(suites);
    g_autoptr(GHashTable) chosen = g_hash_table_new(NULL, NULL);
    FOR_EACH (stored, record->tests) {
        bool found = !needs_rerun(stored);
        for (guint i = 0; needs_rerun(stored) && i < tests->len; i++) {
            const struct test *test = tests->pdata[i];
            if (!g_str_equal(stored->suite, test->suite->name) ||
                !g_str_equal(stored->name, test->name))
                continue;
            g_hash_table_add(chosen, tests->pdata[i]);
            found = true;
        }
        if (!found)
            return fail(error, ERROR_INPUT,
                        "--rerun-failed %s: its test %s/%s is not in these suites; give the same "
                        "suites, --board and --profile as that run",
                        path, stored->suite, stored->name);
    }
    if (g_hash_table_size(chosen) == 0)
        return fail(error, ERROR_INPUT, "--rerun-failed %s: no test failed there", path);
    keep_only(suites, chosen);
    return true;
}
