#include "calibrate/procedure.h"

#include "core/calibration_format.h"
#include "record/record.h"

bool procedure_is_for(const struct procedure *procedure, const struct board *board)
{
    return (board->features & procedure->features) == procedure->features &&
           (!procedure->applies || procedure->applies(board));
}

static struct measurement *record_value(struct calibration *calibration,
                                        const struct quantity_type *type, struct estimate estimate,
                                        const struct dictionary *at)
{
    struct measurement *measurement = result_measure(
        calibration->job->result, type->name, estimate.value, estimate.uncertainty, type->unit, at);
    if (calibration->used || !type->needs_constants)
        result_limit(measurement, type->min, type->max);
    if (estimate.why)
        result_explain(measurement, estimate.why);
    return measurement;
}

struct measurement *calibration_measure(struct calibration *calibration,
                                        const struct quantity_type *type, struct estimate estimate)
{
    struct dictionary at = {0};
    dictionary_set_text(
        &at, STAGE_COORDINATE,
        calibration_stage_name(calibration->as_left ? STAGE_AS_LEFT : STAGE_AS_FOUND));
    struct measurement *measurement = record_value(calibration, type, estimate, &at);
    dictionary_clear(&at);
    return measurement;
}

void calibration_plot(struct calibration *calibration, const char *name, const char *title,
                      const char *label, const double *values)
{
    const struct board *board = calibration->job->rig->board;
    struct result *result = calibration->job->result;
    g_autofree char *found_name =
        g_strconcat(name, "-", calibration_stage_name(STAGE_AS_FOUND), NULL);
    g_autofree char *left_name =
        g_strconcat(name, "-", calibration_stage_name(STAGE_AS_LEFT), NULL);
    bool left = calibration->as_left;
    g_autofree char *heading = g_strconcat(title, left ? ", as left" : ", as found", NULL);
    struct plot *map = result_plot_map(result, left ? left_name : found_name, heading, label,
                                       values, board->rows, board->columns);
    FOR_EACH (found, result->plots)
        if (left && g_str_equal(found->name, found_name))
            plot_share_scale(found, map);
}

struct measurement *calibration_judge(struct calibration *calibration,
                                      const struct quantity_type *type, struct estimate estimate)
{
    return record_value(calibration, type, estimate, NULL);
}

void calibration_add_section(struct calibration *calibration, uint8_t section, const void *bytes,
                             size_t size)
{
    g_assert(size <= CALIBRATION_MOST_BYTES);
    const uint8_t header[CALIBRATION_SECTION_HEADER_BYTES] = {section, (uint8_t)size};
    g_byte_array_append(calibration->contents, header, sizeof header);
    g_byte_array_append(calibration->contents, bytes, (guint)size);
}

void calibration_show_constant(struct calibration *calibration, const char *name, const char *unit,
                               const double *values, size_t count, int columns)
{
    record_add_constant(calibration->record, name, unit, values, count, columns);
}

bool calibration_parameter(struct calibration *calibration, const char *name,
                           const struct parameter **parameter, uint16_t *count, GError **error)
{
    struct rig *rig = calibration->job->rig;
    g_autoptr(GError) refusal = NULL;
    *parameter = board_parameter(rig->board, name);
    if (!*parameter || link_get(rig, *parameter, count, &refusal))
        return true;
    *parameter = NULL;
    /* A board that has fallen silent gives the same kind of error, and again at the next call. */
    if (refusal->code == ERROR_BOARD)
        return true;
    g_propagate_error(error, g_steal_pointer(&refusal));
    return false;
}
