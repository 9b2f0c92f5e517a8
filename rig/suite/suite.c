#include "suite/suite.h"

#include <string.h>

#include "base/names.h"
#include "observe/run_step.h"
#include "suite/limits.h"
#include "suite/step_reader.h"
#include "suite/variables.h"

/* Over all of a suite's tests and sweep points. */
enum {
    SUITE_MAX_STEPS = 50000
};

struct reader {
    struct suite *suite;
    const struct board *board;
    enum profile profile;
    const struct node *overrides;
    struct node *variables;
    size_t steps;
};

static void point_free(gpointer pointer)
{
    struct test_point *point = pointer;
    dictionary_clear(&point->at);
    g_ptr_array_unref(point->steps);
    g_free(point);
}

static void test_free(gpointer pointer)
{
    struct test *test = pointer;
    g_ptr_array_unref(test->points);
    g_array_unref(test->limits);
    g_free(test);
}

/* A declared variable's value: the file's, unless --set gives another. */
static const struct node *declare(struct reader *reader, const struct node *entry)
{
    const struct node *override = node_get(reader->overrides, entry->key);
    g_ptr_array_add(reader->suite->variable_names, entry->key);
    return override ? override : entry;
}

static bool read_steps(struct reader *reader, struct test_point *point, const struct node *steps,
                       const struct node *variables, GError **error)
{
    if (!node_check_kind(steps, NODE_LIST, error))
        return false;
    reader->steps += node_count(steps);
    if (node_count(steps) == 0 || reader->steps > SUITE_MAX_STEPS)
        return node_fail(steps, error,
                         "a test needs a step, and a suite may have %d over all its sweep points",
                         SUITE_MAX_STEPS);
    for (size_t i = 0; i < node_count(steps); i++) {
        g_autoptr(Node) item =
            variables_expand(node_at(steps, i), variables, reader->profile, error);
        struct step *step = item ? step_read(item, reader->board, error) : NULL;
        if (!step)
            return false;
        g_ptr_array_add(point->steps, step);
    }
    return true;
}

/* A map of lists, and how many combinations they make. */
static bool read_sweep(struct reader *reader, const struct node *sweep, struct node *lists,
                       size_t *points, GError **error)
{
    if (sweep && !node_check_kind(sweep, NODE_MAP, error))
        return false;
    *points = 1;
    for (size_t i = 0; i < node_count(sweep); i++) {
        const struct node *entry = node_at(sweep, i);
        g_autoptr(Node) value =
            variables_expand(declare(reader, entry), reader->variables, reader->profile, error);
        struct node *list = value ? variables_sweep_values(value, error) : NULL;
        if (!list)
            return false;
        node_put(lists, entry->key, list);
        *points *= node_count(list);
        if (*points > SWEEP_MAX_POINTS)
            return node_fail(entry, error, "this sweep has more than %d points", SWEEP_MAX_POINTS);
    }
    return true;
}

static bool read_points(struct reader *reader, struct test *test, const struct node *entry,
                        GError **error)
{
    g_autoptr(Node) lists = node_new(NODE_MAP, entry->file, entry->line, "");
    g_autoptr(Node) variables = node_copy(reader->variables);
    size_t count = 0;
    if (!read_sweep(reader, node_get(entry, "sweep"), lists, &count, error))
        return false;
    for (size_t number = 0; number < count; number++) {
        struct test_point *point = g_new(struct test_point, 1);
        *point =
            (struct test_point){.steps = g_ptr_array_new_with_free_func((GDestroyNotify)step_free)};
        g_ptr_array_add(test->points, point);
        for (size_t i = 0, stride = count; i < node_count(lists); i++) {
            const struct node *list = node_at(lists, i);
            stride /= node_count(list);
            size_t index = number / stride % node_count(list);
            node_put(variables, list->key, node_copy(node_at(list, index)));
            variables_add_to_point(&point->at, list, index);
        }
        if (!read_steps(reader, point, node_get(entry, "steps"), variables, error))
            return false;
    }
    return true;
}

static bool read_test(struct reader *reader, const struct node *entry, GError **error)
{
    static const char *const keys[] = {"name",  "description", "profile", "sweep",
                                       "steps", "limits",      NULL};
    GPtrArray *tests = reader->suite->tests;
    const char *name = "";
    const char *description = NULL;
    int profile = (int)reader->profile;
    if (!node_check_keys(entry, keys, error) || !node_require(entry, "name", error) ||
        !node_text(node_get(entry, "name"), &name, error) || !node_require(entry, "steps", error) ||
        !node_text(node_get(entry, "description"), &description, error) ||
        !node_choice(node_get(entry, "profile"), "profile", profile_names, &profile, error))
        return false;
    if (profile != (int)reader->profile)
        return true;
    for (guint i = 0; i < tests->len; i++)
        if (names_equal(((struct test *)tests->pdata[i])->name, name))
            return node_fail(entry, error, "there is already a test named \"%s\"", name);

    struct test *test = g_new(struct test, 1);
    *test =
        (struct test){reader->suite, name, description, g_ptr_array_new_with_free_func(point_free),
                      g_array_new(FALSE, FALSE, sizeof(struct limit))};
    g_ptr_array_add(tests, test);
    return read_points(reader, test, entry, error) &&
           limits_read(test, node_get(entry, "limits"), reader->variables, reader->profile, error);
}

static bool read_suite(struct reader *reader, const char *path, GError **error)
{
    static const char *const keys[] = {"format", "name",      "description", "optional",
                                       "view",   "variables", "tests",       NULL};
    struct suite *suite = reader->suite;
    const struct node *root = suite->document;
    const struct node *variables = node_get(root, "variables");
    g_autofree char *stem = g_path_get_basename(path);
    const char *name = stem;
    int view = VIEW_AUTO;
    if (strrchr(stem, '.') > stem)
        *strrchr(stem, '.') = '\0';
    if (!document_check_format(root, "suite", SUITE_FORMAT, error) ||
        !node_check_keys(root, keys, error) || !node_text(node_get(root, "name"), &name, error) ||
        !node_text(node_get(root, "description"), &suite->description, error) ||
        !node_flag(node_get(root, "optional"), &(bool){false}, error) ||
        !node_choice(node_get(root, "view"), "view", view_names, &view, error) ||
        (variables && !node_check_kind(variables, NODE_MAP, error)) ||
        !node_require(root, "tests", error) ||
        !node_check_kind(node_get(root, "tests"), NODE_LIST, error))
        return false;
    suite->name = g_strdup(name);
    suite->view = (enum view_choice)view;
    for (size_t i = 0; i < node_count(variables); i++)
        node_put(reader->variables, node_at(variables, i)->key,
                 node_copy(declare(reader, node_at(variables, i))));

    const struct node *tests = node_get(root, "tests");
    for (size_t i = 0; i < node_count(tests); i++)
        if (!read_test(reader, node_at(tests, i), error))
            return false;
    return node_count(tests) > 0 || node_fail(tests, error, "this suite has no tests");
}

struct suite *suite_load(const char *path, const struct board *board, enum profile profile,
                         const struct node *overrides, GError **error)
{
    g_autoptr(Suite) suite = g_new(struct suite, 1);
    *suite = (struct suite){
        .description = "",
        .tests = g_ptr_array_new_with_free_func(test_free),
        .variable_names = g_ptr_array_new(),
        .document = document_load(path, error),
    };
    g_autoptr(Node) variables = node_new(NODE_MAP, path, 0, "");
    struct reader reader = {suite, board, profile, overrides, variables, 0};
    return suite->document && read_suite(&reader, path, error) ? g_steal_pointer(&suite) : NULL;
}

bool test_point_run(struct job *job, const void *context, GError **error)
{
    const struct test_point *point = context;
    for (guint i = 0; i < point->steps->len; i++)
        if (!job_run_step(job, point->steps->pdata[i], error))
            return false;
    return true;
}

bool suite_is_optional(const char *path)
{
    g_autoptr(Node) root = document_load(path, NULL);
    bool optional = false;
    return node_flag(node_get(root, "optional"), &optional, NULL) && optional;
}

void suite_free(struct suite *suite)
{
    if (!suite)
        return;
    g_ptr_array_unref(suite->tests);
    g_ptr_array_unref(suite->variable_names);
    node_free(suite->document);
    g_free(suite->name);
    g_free(suite);
}
