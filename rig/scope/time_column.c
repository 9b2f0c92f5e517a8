#include "scope/time_column.h"

#include "base/lines.h"
#include "base/quantity.h"
#include "scope/words.h"

/* Whole steps of this size are a microcontroller's micros(): as millis() they show no flicker. */
#define LEAST_MICROS_STEP 50
#define MOST_MICROS_STEP 20000
#define MOST_UNIT_MISMATCH 1.5
#define EARLIEST_UNIX_S 1e9 /* 2001 */
#define LATEST_UNIX_S 4e9   /* 2096 */

struct time_unit {
    double seconds; /* or 0 */
    char *source;   /* how it is known, for g_free() */
};

static struct quantity_text unit_name(double seconds)
{
    struct quantity_text name = quantity_format(seconds, UNIT_SECOND), symbol = {""};
    g_strlcpy(symbol.text, name.text + (g_str_has_prefix(name.text, "1 ") ? 2 : 0),
              sizeof symbol.text);
    return seconds == 1 ? (struct quantity_text){"seconds"} : symbol;
}

/* The nearest statement decides, and the others must agree. */
static struct time_unit stated_unit(const struct time_sources *sources, struct parts *parts)
{
    const struct header *header = sources->header;
    struct table_cell cell = table_typical_cell(sources->table, sources->time);
    if (cell.kind == CELL_CLOCK || cell.kind == CELL_SECONDS)
        return (struct time_unit){
            1, g_strdup(cell.kind == CELL_CLOCK ? "as times of day" : "each with its unit")};
    g_autofree char *line = g_strdup_printf("line %ld", sources->settings->time_unit_line);
    const struct {
        double seconds;
        const char *place;
    } statements[] = {{parts->options->time_unit_s, "--time-unit"},
                      {words_time_unit_s(header->units[sources->time]), "their unit"},
                      {words_time_unit_s(header->names[sources->time]), "their title"},
                      {sources->settings->time_unit_s, line}},
      *used = NULL;
    for (size_t i = 0; i < G_N_ELEMENTS(statements); i++) {
        if (statements[i].seconds > 0 && !used)
            used = &statements[i];
        /* A setting's unit may be that of the screen's scale; a stated rate is the better check. */
        bool overruled = statements[i].place == line && sources->settings->rate.rate_hz > 0;
        if (!used || statements[i].seconds == 0 || overruled ||
            fabs(statements[i].seconds / used->seconds - 1) < 1e-9)
            continue;
        capture_warn(parts->capture,
                     "the units of time disagree: %s by %s, which was used, and %s by %s",
                     unit_name(used->seconds).text, used->place,
                     unit_name(statements[i].seconds).text, statements[i].place);
        break;
    }
    if (!used)
        return (struct time_unit){0};
    return (struct time_unit){
        used->seconds, g_strdup_printf("in %s by %s", unit_name(used->seconds).text, used->place)};
}

/* The unit under which the times step at the stated rate. */
static struct time_unit implied_unit(const struct stated_rate *rate, double step)
{
    double exact = 1 / (rate->rate_hz * step), unit_s = pow(1000, round(log10(exact) / 3));
    if (!(unit_s <= 1 && unit_s >= 1e-12 && fabs(log(exact / unit_s)) < log(MOST_UNIT_MISMATCH)))
        return (struct time_unit){0};
    return (struct time_unit){unit_s, g_strdup_printf("in %s by the rate on line %ld",
                                                      unit_name(unit_s).text, rate->line)};
}

/* Times that count from 1970 show their unit by their size; 0 for any others. */
static double unix_unit_s(double time)
{
    for (int power = 3; power <= 9; power += 3)
        if (time / pow(10, power) > EARLIEST_UNIX_S && time / pow(10, power) < LATEST_UNIX_S)
            return pow(10, -power);
    return 0;
}

static bool has_unknown_unit(const struct time_sources *sources)
{
    return words_give_unit(sources->header->names[sources->time]) ||
           sources->header->units[sources->time];
}

static struct time_unit assumed_unit(const struct time_sources *sources, struct table_survey survey,
                                     struct capture *capture)
{
    bool unknown = has_unknown_unit(sources);
    bool micros = survey.step >= LEAST_MICROS_STEP && survey.step <= MOST_MICROS_STEP &&
                  sources->settings->rate.rate_hz == 0 && !unknown;
    double unit_s = unix_unit_s(survey.first);
    if (unit_s == 0 && survey.whole && !micros)
        return (struct time_unit){0};
    if (unit_s == 0)
        unit_s = survey.whole ? 1e-6 : 1;
    capture_warn(capture,
                 "the times in column %d have no %sunit, and were assumed to be in %s; "
                 "--time-unit says what they are in",
                 sources->time + 1, unknown ? "known " : "",
                 unit_s == 1e-6 ? "microseconds" : unit_name(unit_s).text);
    return (struct time_unit){unit_s,
                              g_strdup_printf("assumed to be in %s", unit_name(unit_s).text)};
}

static bool use_times(const struct time_sources *sources, struct parts *parts)
{
    const struct stated_rate *rate = &sources->settings->rate;
    struct table_survey survey = table_survey(sources->table, sources->time);
    struct time_unit unit = stated_unit(sources, parts);
    if (unit.seconds == 0 && !rate->assumption)
        unit = implied_unit(rate, survey.step);
    if (unit.seconds == 0)
        unit = assumed_unit(sources, survey, parts->capture);
    if (unit.seconds == 0)
        return false;
    if (survey.may_group && !sources->light_mark &&
        1e3 * survey.step * unit.seconds <= 1.0 / SETTINGS_LEAST_USEFUL_RATE_HZ)
        capture_warn(parts->capture,
                     "the \"%c\" in the times was assumed to be a decimal mark; if it parts "
                     "thousands, save them with no grouping",
                     survey.mark);
    parts->time_stamps.unit_s = unit.seconds;
    parts->time_stamps.of_day =
        table_typical_cell(sources->table, sources->time).kind == CELL_CLOCK;
    parts->stated_hz = rate->rate_hz;
    parts->stated_line = rate->line;
    parts->capture->time_base =
        g_strdup_printf("the times in column %d, %s", sources->time + 1, unit.source);
    g_free(unit.source);
    return true;
}

static bool fail_no_rate(const struct time_sources *sources, GError **error)
{
    const struct table *table = sources->table;
    if (sources->time >= 0)
        return fail(error, ERROR_INPUT,
                    "the times in column %d are whole numbers with no %sunit; give --time-unit or "
                    "--rate, or title the column \"Time (ms)\" or \"Time (us)\"",
                    sources->time + 1, has_unknown_unit(sources) ? "known " : "");
    struct field fields[FIELDS_MAX + 1];
    table_split(table, table->typical, fields);
    g_autofree char *text = lines_printable(fields[0].text, fields[0].size);
    if (!table_has_column(table, 0) && g_ascii_isdigit(*text))
        return fail(
            error, ERROR_INPUT,
            "column 1 holds \"%s\", which is no time; write times as plain numbers, or give --rate",
            text);
    if (table->columns == 1 && fields[1].size &&
        table_survey(table, 0).trend >= TREND_RISES_EVENLY) {
        g_autofree char *value = lines_printable(fields[1].text, fields[1].size);
        return fail(error, ERROR_INPUT,
                    "column 2 holds \"%s\", which is no number; write the light in decimal digits",
                    value);
    }
    return fail(
        error, ERROR_INPUT,
        "no column holds rising times, and no header states the sample rate; give it with --rate");
}

static bool use_rate(const struct time_sources *sources, struct parts *parts, GError **error)
{
    const struct stated_rate *rate = &sources->settings->rate, *other = &sources->settings->other;
    bool given = parts->options->rate_hz > 0;
    if (!given && rate->rate_hz == 0)
        return fail_no_rate(sources, error);
    g_autofree char *place = g_strdup_printf("the sample %s on line %ld",
                                             rate->from_interval ? "interval" : "rate", rate->line);
    g_autofree char *other_place = g_strdup_printf("line %ld", other->line);
    if (!given && rate->assumption)
        capture_warn(parts->capture, "%s gives %s, but %s; --rate overrides it", place,
                     quantity_format(rate->rate_hz, UNIT_HERTZ).text, rate->assumption);
    if (!given)
        parts_compare_rates(parts->capture, rate->rate_hz, place, other->rate_hz, other_place);
    if (given && sources->time >= 0)
        capture_warn(parts->capture, "--rate takes the place of the times in column %d",
                     sources->time + 1);
    return parts_set_rate(parts, rate->rate_hz, place, error);
}

bool time_column_choose(const struct time_sources *sources, struct parts *parts, int *column,
                        GError **error)
{
    *column = sources->time;
    if (sources->time >= 0 && parts->options->rate_hz == 0 && use_times(sources, parts))
        return true;
    if (!use_rate(sources, parts, error))
        return false;
    if (sources->time < 0 && parts->options->time_unit_s > 0)
        capture_warn(parts->capture, "--time-unit was not used: no column holds times");
    /* Sample numbers serve as a clock, so that a lost row shows. */
    bool counted =
        sources->index >= 0 && table_survey(sources->table, sources->index).trend == TREND_COUNTS;
    *column = counted ? sources->index : -1;
    parts->time_stamps.unit_s = counted ? 1 / parts->rate_hz : 0;
    return true;
}
