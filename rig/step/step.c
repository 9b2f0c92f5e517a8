#include "step/step.h"

#include "base/names.h"

void step_free(struct step *step)
{
    for (size_t i = 0; i < STEP_MAX_ARGUMENTS; i++)
        if (step->arguments[i].list)
            g_array_unref(step->arguments[i].list);
    g_free(step);
}

const struct argument *step_argument(const struct step *step, const char *name)
{
    for (size_t i = 0; i < STEP_MAX_ARGUMENTS && step->type->arguments[i].name; i++)
        if (g_str_equal(step->type->arguments[i].name, name))
            return &step->arguments[i];
    g_assert_not_reached();
}

double step_number(const struct step *step, const char *name)
{
    return step_argument(step, name)->number;
}

const struct measurement_type *step_measurement_type(const struct step_type *type, const char *name)
{
    for (size_t i = 0; i < STEP_MAX_MEASUREMENTS && type->measurements[i].name; i++)
        if (names_equal(type->measurements[i].name, name))
            return &type->measurements[i];
    return NULL;
}

const struct pointer *step_pointer(const struct step *step)
{
    return step_argument(step, "with")->pointer;
}

struct force step_force(const struct step *step)
{
    return (struct force){step_number(step, "light"), step_number(step, "pressure")};
}
