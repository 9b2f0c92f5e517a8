#include "scope/layout.h"

#include <string.h>

#include "scope/channel.h"
#include "scope/table_check.h"
#include "scope/time_column.h"
#include "scope/words.h"

#define MOST_INDEX 1e12 /* past this, numbers that count are the milliseconds since 1970 */

struct roles {
    const struct table *table;
    const struct header *header;
    struct table_survey surveys[FIELDS_MAX];
    int time, index;   /* columns, or -1 */
    int stamp;         /* a column of times of day, or -1 */
    uint64_t channels; /* a bit for each other column of numbers */
};

static bool is_channel(const struct roles *roles, int column)
{
    return roles->channels >> column & 1;
}

static int take(struct roles *roles, int column)
{
    roles->channels &= ~(UINT64_C(1) << column);
    return column;
}

/* A column that is titled as time is no channel, even if it is the second such. */
static void take_titled(struct roles *roles)
{
    const struct table *table = roles->table;
    bool several = __builtin_popcountll(table->columns) > 1;
    for (int i = 0; i < FIELDS_MAX; i++) {
        if (!is_channel(roles, i))
            continue;
        if (table_typical_cell(table, i).kind == CELL_CLOCK) {
            roles->stamp = take(roles, i);
            continue;
        }
        enum trend trend = roles->surveys[i].trend;
        /* Times that are rounded coarsely may stand still through the first rows. */
        bool rises = several ? trend != TREND_NONE || i == table_first_column(table)
                             : trend >= TREND_RISES_EVENLY;
        if (!rises || !header_is_time(roles->header, i))
            continue;
        take(roles, i);
        if (roles->time < 0 || (roles->surveys[roles->time].trend == TREND_NONE && trend))
            roles->time = i;
    }
}

static bool may_be_time(const struct roles *roles, int column, enum trend least)
{
    return is_channel(roles, column) && roles->surveys[column].trend >= least &&
           !header_voltage_unit(roles->header, column);
}

static bool has_spare(const struct roles *roles)
{
    return __builtin_popcountll(roles->channels) > 1;
}

/* Slow light also rises through the first rows, so a column that rises evenly comes first. */
static void take_untitled(struct roles *roles, bool rate_known, int asked)
{
    for (int i = 0; i < FIELDS_MAX && has_spare(roles) && roles->index < 0; i++) {
        enum trend trend = roles->surveys[i].trend;
        bool leads = i == __builtin_ctzll(roles->channels);
        if (is_channel(roles, i) && (leads || i != asked) &&
            ((trend == TREND_COUNTS && roles->surveys[i].first < MOST_INDEX) ||
             (trend && header_is_index(roles->header, i))))
            roles->index = take(roles, i);
    }
    bool other_clock = rate_known || roles->index >= 0 || roles->stamp >= 0;
    for (int pass = 0; pass < (other_clock ? 1 : 2); pass++)
        for (int i = 0; i < FIELDS_MAX && has_spare(roles) && roles->time < 0; i++)
            if (may_be_time(roles, i, pass ? TREND_RISES : TREND_RISES_EVENLY) &&
                (i != asked || i == __builtin_ctzll(roles->channels)))
                roles->time = take(roles, i);

    /* Some instruments write the times again before each channel. */
    for (int i = 0; i < FIELDS_MAX && has_spare(roles) && roles->time >= 0; i++)
        if (is_channel(roles, i) && roles->surveys[i].trend &&
            roles->surveys[i].first == roles->surveys[roles->time].first &&
            roles->surveys[i].step == roles->surveys[roles->time].step)
            take(roles, i);
    if (roles->time < 0)
        roles->time = roles->stamp;
}

/* A part of the date, or the number of a sensor: it stands still, and is no light. */
static bool labels_rows(const struct roles *roles, int column)
{
    const struct table_survey *survey = &roles->surveys[column];
    bool in_stamp = column < roles->stamp && roles->table->separator == ' ';
    return survey->constant && survey->whole &&
           (in_stamp || words_name_record_keeping(roles->header->names[column]));
}

/* Sets the capture's column, its name and its unit. Returns the column from 0, or -1. */
static int pick_channel(const struct roles *roles, struct parts *parts, GError **error)
{
    const struct header *header = roles->header;
    struct scope_channel channels[FIELDS_MAX];
    int count = 0, total = __builtin_popcountll(roles->channels);
    bool sourced = header->sources && (int)g_strv_length(header->sources) >= total;
    for (int i = 0; i < FIELDS_MAX; i++) {
        if (!is_channel(roles, i))
            continue;
        const char *title = header->names[i], *source = sourced ? header->sources[count] : NULL;
        bool telling = title && !words_only_unit(title);
        const char *unit = title || source ? header->units[i] : NULL;
        channels[count++] =
            (struct scope_channel){i + 1,
                                   {telling ? title : source, telling ? source : title, unit},
                                   labels_rows(roles, i)};
    }
    int index = channel_pick(channels, count, parts->options, parts->capture, error);
    if (index < 0)
        return -1;
    int column = channels[index].column - 1;
    if (words_name_decibels(header->names[column]) || words_name_decibels(header->units[column])) {
        (void)fail(error, ERROR_INPUT, "column %d is in dB; save the light on a linear scale",
                   column + 1);
        return -1;
    }
    parts->capture->unit = header_voltage_unit(header, column);
    /* Whole numbers under a setting of volts are the converter's steps. */
    if (!parts->capture->unit && header->source_units && !roles->surveys[column].whole &&
        index < (int)g_strv_length(header->source_units))
        parts->capture->unit = words_voltage_unit(header->source_units[index]);
    return column;
}

static struct column column_at(const struct table *table, int index, bool *bare)
{
    if (index < 0)
        return (struct column){-1};
    struct column column = {index, table_typical_cell(table, index)};
    *bare &= column.typical.kind == CELL_PLAIN && column.typical.label.size == 0;
    return column;
}

static bool choose(struct table_layout *layout, const struct table *table,
                   const struct header *header, struct parts *parts, GError **error)
{
    const struct capture_options *options = parts->options;
    struct roles roles = {table,       header,      .time = -1,
                          .index = -1, .stamp = -1, .channels = table->columns};
    char mark = 0;
    for (int i = 0; i < FIELDS_MAX; i++) {
        if (table_has_column(table, i))
            roles.surveys[i] = table_survey(table, i);
        mark = MAX(mark, roles.surveys[i].mark);
    }
    struct settings settings;
    if (!settings_read(&settings, table, mark, error) ||
        !table_check(table, header, roles.surveys, options, parts->capture, error))
        return false;
    take_titled(&roles);
    take_untitled(&roles, options->rate_hz > 0 || settings.rate.rate_hz > 0,
                  (int)MIN(g_ascii_strtoull(options->column ? options->column : "", NULL, 10),
                           FIELDS_MAX + 1) -
                      1);
    /* With a unit for them, numbers that count are times. */
    bool unit_stated = settings.time_unit_s > 0 && settings.rate.rate_hz == 0 && roles.index >= 0 &&
                       !header_is_index(header, roles.index);
    if (roles.time < 0 && (options->time_unit_s > 0 || unit_stated))
        roles.time = roles.index;
    if (!roles.channels)
        return fail(error, ERROR_INPUT,
                    "there are times, but no column of values beside them; save both");

    int value = pick_channel(&roles, parts, error), time = -1;
    if (table->ambiguous)
        capture_warn(parts->capture, "each comma was read as part of a number; if it parts two "
                                     "columns, put a title over each");
    if (value < 0 ||
        !time_column_choose(&(struct time_sources){table, header, &settings, roles.time,
                                                   roles.index, roles.surveys[value].mark},
                            parts, &time, error))
        return false;
    *layout = (struct table_layout){table->separator, table->bare};
    layout->value = column_at(table, value, &layout->bare);
    layout->time = column_at(table, time, &layout->bare);
    return true;
}

bool layout_choose(struct table_layout *layout, const struct table *table, struct parts *parts,
                   GError **error)
{
    struct header header;
    header_read(&header, table);
    bool chosen = choose(layout, table, &header, parts, error);
    header_clear(&header);
    return chosen;
}
