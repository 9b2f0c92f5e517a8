/* A part's pins and parameters, by their names. */
#include "board/netlist.h"

static int pin_index(const struct part_type *type, const char *name)
{
    for (int i = 0; i < PART_MAX_PINS && type->pins[i].name; i++)
        if (g_str_equal(type->pins[i].name, name))
            return i;
    g_assert_not_reached();
}

const struct bus *part_bus(const struct part *part, const char *pin)
{
    return &part->pins[pin_index(part->type, pin)];
}

int part_net(const struct part *part, const char *pin)
{
    return part_bus(part, pin)->nets[0];
}

static int parameter_index(const struct part_type *type, const char *name)
{
    for (int i = 0; i < PART_MAX_PARAMETERS && type->parameters[i].name; i++)
        if (g_str_equal(type->parameters[i].name, name))
            return i;
    g_assert_not_reached();
}

double part_number(const struct part *part, const char *parameter)
{
    return part->numbers[parameter_index(part->type, parameter)];
}

int part_count(const struct part *part, const char *parameter)
{
    return (int)part_number(part, parameter);
}

void part_set_number(struct part *part, const char *parameter, double number)
{
    part->numbers[parameter_index(part->type, parameter)] = number;
}

bool part_is(const struct part *part, const char *type_name)
{
    return g_str_equal(part->type->name, type_name);
}

double part_type_limit_a(const struct part_type *type, const char *pin)
{
    for (size_t i = 0; i < G_N_ELEMENTS(type->ratings.pins); i++)
        if (g_strcmp0(type->ratings.pins[i].pin, pin) == 0)
            return type->ratings.pins[i].limit_a;
    return g_strcmp0(type->output.pin, pin) == 0 ? type->output.limit_a : 0;
}
