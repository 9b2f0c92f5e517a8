#include "record/wording.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

/* Of a value, however small its uncertainty. */
#define MOST_DIGITS 7

/* Outside this range a number is written with an exponent. */
#define PLAIN_LEAST 1e-6
#define PLAIN_MOST 1e9

struct phrase phrase_of(const char *format, ...)
{
    struct phrase phrase;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(phrase.text, sizeof phrase.text, format, arguments);
    va_end(arguments);
    return phrase;
}

struct phrase format_si(double value, enum unit unit)
{
    double rounded = g_ascii_strtod(phrase_of("%.2e", value).text, NULL);
    return phrase_of("%s", isfinite(rounded) ? quantity_format(rounded, unit).text : "?");
}

struct phrase format_percent(double fraction)
{
    return phrase_of("%g%%",
                     fraction < 0.0995 ? round(1000 * fraction) / 10 : round(100 * fraction));
}

/* Up to six significant digits. */
static struct phrase wording_number(double value)
{
    bool long_whole = fabs(value) >= 1e5 && fabs(value) < PLAIN_MOST;
    return long_whole ? phrase_of("%.0f", value) : phrase_of("%.6g", value + 0.0);
}

static int decade_of(double value)
{
    return (int)floor(log10(fabs(value)));
}

/* The power of ten of its last digit: 0.12 and 0.29 keep two digits, and 0.3 to 0.9 one. */
static int last_place(double uncertainty)
{
    return decade_of(uncertainty / 2.95);
}

static struct phrase round_to_place(double value, int place)
{
    double step = pow(10, place);
    double rounded = round(value / step) * step + 0.0; /* adding zero drops the sign of -0 */
    if (!isfinite(rounded) || (rounded == 0 && step < PLAIN_LEAST))
        return wording_number(isfinite(rounded) ? 0 : value);
    if (rounded != 0 && (fabs(rounded) < PLAIN_LEAST || fabs(rounded) >= PLAIN_MOST))
        return phrase_of("%.*e", MAX(decade_of(rounded) - place, 0), rounded);
    return phrase_of("%.*f", MAX(-place, 0), rounded);
}

struct phrase wording_rounded(double value, double uncertainty)
{
    if (!isfinite(value))
        return phrase_of("none");
    if (!(uncertainty > 0 && uncertainty < PLAIN_MOST))
        return wording_number(value);
    int place = last_place(uncertainty);
    return round_to_place(value,
                          value == 0 ? place : MAX(place, decade_of(value) + 1 - MOST_DIGITS));
}

struct phrase wording_value(const struct measurement *measurement)
{
    double value = measurement->value;
    double min = measurement->min;
    double max = measurement->max;
    struct phrase phrase = wording_rounded(value, measurement->uncertainty);
    for (int digits = 2; isfinite(value) && digits <= STORED_DIGITS; digits++) {
        double shown = g_ascii_strtod(phrase.text, NULL);
        if ((shown < min) == (value < min) && (shown > max) == (value > max))
            break;
        phrase = round_to_place(value, value == 0 ? 0 : decade_of(value) + 1 - digits);
    }
    return phrase;
}

struct phrase wording_uncertainty(double uncertainty)
{
    return uncertainty > 0 ? wording_rounded(uncertainty, uncertainty) : (struct phrase){""};
}

static struct phrase wording_limits(double min, double max)
{
    if (min == max)
        return phrase_of("exactly %.10g", min);
    if (!isnan(min) && !isnan(max))
        return phrase_of("%.10g to %.10g", min, max);
    if (!isnan(min))
        return phrase_of("at least %.10g", min);
    return isnan(max) ? (struct phrase){""} : phrase_of("at most %.10g", max);
}

struct phrase wording_limits_of(const struct measurement *measurement)
{
    return wording_limits(measurement->min, measurement->max);
}

char *wording_measurement(const struct measurement *measurement)
{
    GString *text = g_string_new(measurement->name);
    g_autofree char *point = wording_point(&measurement->at, NULL);
    const char *unit = measurement->unit;
    const char *note = measurement->note;
    struct phrase limits = wording_limits_of(measurement);
    if (*point)
        g_string_append_printf(text, " at %s", point);
    if (isnan(measurement->value))
        g_string_append(text, " could not be measured");
    else
        g_string_append_printf(text, " is %s%s%s", wording_value(measurement).text,
                               *unit ? " " : "", unit);
    if (*limits.text)
        g_string_append_printf(text, "; it must be %s", limits.text);
    if (*note)
        g_string_append_printf(text, " (%s)", note);
    return g_string_free(text, FALSE);
}

/* A key of `at` ends in its unit: "light_ua": 2 reads "light 2 uA". */
static void append_coordinate(GString *text, const struct named_value *coordinate)
{
    static const char *const units[] = {"uA", "nA", "mA",  "us", "ms", "s",
                                        "Hz", "V",  "ohm", "pF", "deg"};
    const char *name = coordinate->name;
    if (isnan(coordinate->number)) {
        g_string_append_printf(text, "%s %s", name, coordinate->text);
        return;
    }
    const char *suffix = strrchr(name, '_');
    const char *unit = NULL;
    for (size_t i = 0; suffix && i < G_N_ELEMENTS(units); i++)
        if (g_ascii_strcasecmp(suffix + 1, units[i]) == 0)
            unit = units[i];
    g_string_append_len(text, name, unit ? suffix - name : -1);
    g_string_append_printf(text, " %s%s%s", wording_number(coordinate->number).text,
                           unit ? " " : "", unit ? unit : "");
}

char *wording_point(const struct dictionary *at, const char *without)
{
    GString *text = g_string_new(NULL);
    FOR_EACH (coordinate, *at) {
        if (g_strcmp0(coordinate->name, without) == 0)
            continue;
        g_string_append(text, text->len ? ", " : "");
        append_coordinate(text, coordinate);
    }
    return g_string_free(text, FALSE);
}

char *wording_printed(const struct printed_output *printed)
{
    g_autofree char *point = wording_point(&printed->at, NULL);
    return g_strconcat("The board printed", *point ? ", at " : "", point, ":", NULL);
}

struct phrase wording_place(const struct finding *finding)
{
    int row = finding->row;
    int column = finding->column;
    if (row >= 0)
        return column >= 0 ? phrase_of("row %d, column %d", row, column) : phrase_of("row %d", row);
    return column >= 0 ? phrase_of("column %d", column) : (struct phrase){""};
}

char *wording_finding(const struct finding *finding)
{
    GString *text = g_string_new(finding->kind);
    struct phrase place = wording_place(finding);
    if (*place.text)
        g_string_append_printf(text, " at %s", place.text);
    if (*finding->alternative)
        g_string_append_printf(text, " (cannot be told from %s)", finding->alternative);
    const struct code_line *code = finding->code;
    if (code)
        g_string_append_printf(text, " (%s:%d)", code->file, code->line);
    if (*finding->cause)
        g_string_append_printf(text, ": %s", finding->cause);
    if (*finding->inspect)
        g_string_append_printf(text, ": inspect %s", finding->inspect);
    return g_string_free(text, FALSE);
}

char *wording_cause(const struct result *test)
{
    const char *message = test->message;
    if (!*message && test->findings.count > 0)
        return wording_finding(LIST_AT(test->findings, 0));
    FOR_EACH (measurement, test->measurements)
        if (!*message && measurement->outcome == OUTCOME_FAIL)
            return wording_measurement(measurement);
    return g_strndup(message, strcspn(message, "\n"));
}

char *wording_tally(const struct record *record)
{
    static const char *const words[] = {
        [OUTCOME_PASS] = "passed",
        [OUTCOME_FAIL] = "failed",
        [OUTCOME_ERROR] = "could not be measured",
        [OUTCOME_SKIPPED] = "skipped",
        [OUTCOME_ABORTED] = "aborted",
    };
    size_t counts[G_N_ELEMENTS(words)] = {0};
    size_t measurements = 0;
    FOR_EACH (test, record->tests) {
        counts[test->outcome]++;
        measurements += test->measurements.count;
    }
    GString *text = g_string_new(NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(words); i++) {
        if (counts[i] && text->len)
            g_string_append_printf(text, ", %zu %s", counts[i], words[i]);
        else if (counts[i])
            g_string_printf(text, "%zu test%s %s", counts[i], wording_plural(counts[i]), words[i]);
    }
    if (measurements == 0)
        g_string_append_printf(text, "%snothing was measured", text->len ? "; " : "");
    return g_string_free(text, FALSE);
}

char *wording_subject(const struct record *record)
{
    const char *const parts[][2] = {
        {"", record->board}, {"", record->profile}, {"serial ", record->serial}};
    GString *text = g_string_new(NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(parts); i++)
        if (*parts[i][1])
            g_string_append_printf(text, "%s%s%s", text->len ? ", " : "", parts[i][0], parts[i][1]);
    if (text->len == 0)
        g_string_append(text, *record->rig ? record->rig : record->command);
    return g_string_free(text, FALSE);
}

struct phrase wording_date(const struct record *record)
{
    g_autoptr(GDateTime) time = g_date_time_new_from_iso8601(record->date, NULL);
    g_autofree char *date = time ? g_date_time_format(time, "%Y-%m-%d %H:%M %Z") : NULL;
    return phrase_of("%s", date ? date : "");
}

const char *wording_plural(size_t count)
{
    return count == 1 ? "" : "s";
}
