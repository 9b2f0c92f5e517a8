/* Prints the part and step tables as JSON, for docs/tools/reference/generate.py. */
#include <jansson.h>
#include <stdio.h>

#include "board/fixture_settings.h"
#include "step/step.h"
#include "suite/step_table.h"

static json_t *pack_names(const char *const *names)
{
    json_t *list = json_array();
    for (; names && *names; names++)
        json_array_append_new(list, json_string(*names));
    return list;
}

static json_t *pack_range(enum unit unit, double least, double most)
{
    if (least == most)
        return json_null();
    return json_sprintf("%s to %s", quantity_format(least, unit).text,
                        quantity_format(most, unit).text);
}

static json_t *pack_part(const struct part_type *type)
{
    json_t *pins = json_array();
    json_t *parameters = json_array();
    for (size_t i = 0; i < PART_MAX_PINS && type->pins[i].name; i++) {
        const struct pin_type *pin = &type->pins[i];
        json_array_append_new(pins, json_pack("{ss ss? ss si si sf}", "name", pin->name, "fallback",
                                              pin->fallback, "help", pin->help, "least", pin->least,
                                              "most", pin->most, "limit_a",
                                              part_type_limit_a(type, pin->name)));
    }
    for (size_t i = 0; i < PART_MAX_PARAMETERS && type->parameters[i].name; i++) {
        const struct parameter_type *value = &type->parameters[i];
        json_array_append_new(parameters,
                              json_pack("{ss ss? ss so so}", "name", value->name, "fallback",
                                        value->fallback, "help", value->help, "choices",
                                        pack_names(value->choices), "range",
                                        pack_range(value->unit, value->least, value->most)));
    }
    return json_pack("{ss ss sb sf sf so so}", "name", type->name, "summary", type->summary,
                     "attachment", type->attachment, "limit_a", type->output.limit_a, "package_a",
                     type->ratings.package_a, "pins", pins, "parameters", parameters);
}

static json_t *pack_argument(const struct argument_type *type)
{
    return json_pack("{ss ss? ss so so sb}", "name", type->name, "fallback", type->fallback, "help",
                     type->help, "choices", pack_names(type->choices), "range",
                     pack_range(type->unit, type->least, type->most), "settings",
                     type->kind == ARGUMENT_SETTINGS);
}

static json_t *pack_step(const struct step_type *type)
{
    json_t *arguments = json_array();
    json_t *measurements = json_array();
    for (size_t i = 0; i < STEP_MAX_ARGUMENTS && type->arguments[i].name; i++)
        json_array_append_new(arguments, pack_argument(&type->arguments[i]));
    for (size_t i = 0; i < STEP_MAX_MEASUREMENTS && type->measurements[i].name; i++)
        json_array_append_new(measurements, json_pack("{ss ss}", "name", type->measurements[i].name,
                                                      "help", type->measurements[i].help));
    return json_pack("{ss ss so so}", "name", type->name, "summary", type->summary, "arguments",
                     arguments, "measurements", measurements);
}

int main(void)
{
    json_t *chip_names = json_array(), *parts = json_array(), *steps = json_array();
    for (const struct chip *chip = chips; chip->name; chip++)
        json_array_append_new(chip_names, json_string(chip->name));
    for (const struct part_type *const *type = catalog; *type; type++)
        json_array_append_new(parts, pack_part(*type));
    for (const struct step_type *const *type = step_types; *type; type++)
        json_array_append_new(steps, pack_step(*type));
    json_auto_t *tables = json_pack("{so so so so}", "fixture_keys", pack_names(fixture_file_keys),
                                    "chips", chip_names, "parts", parts, "steps", steps);
    return json_dumpf(tables, stdout, 0) != 0;
}
