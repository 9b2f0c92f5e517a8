#include "cli/flicker_output.h"

#include <jansson.h>

#include "base/names.h"
#include "base/quantity.h"
#include "record/wording.h"
#include "report/report.h"
#include "report/terminal.h"

#define JSON_DIGITS 9

static const struct metric {
    struct measurement_type type;
    const char *title;
    int decimals;
    size_t offset; /* of its struct estimate in a struct rating */
} metrics[] = {
    {{"refresh_hz", "Hz"}, "Frequency", 2, offsetof(struct rating, flicker.refresh_hz)},
    {{"percent_flicker", "%"},
     "Percent flicker",
     2,
     offsetof(struct rating, flicker.percent_flicker)},
    {{"flicker_index", ""}, "Flicker index", 4, offsetof(struct rating, flicker.flicker_index)},
    {{"ieee1789_class", ""}, "IEEE 1789", 0, offsetof(struct rating, ieee1789.class)},
    {{"svm", ""}, "SVM", 3, offsetof(struct rating, svm)},
    {{"pst_lm", ""}, "PstLM", 3, offsetof(struct rating, pst_lm)},
};

static const struct metric *const metrics_end = metrics + G_N_ELEMENTS(metrics);

const struct measurement_type *flicker_metric_named(const char *name)
{
    for (const struct metric *metric = metrics; metric < metrics_end; metric++)
        if (names_equal(metric->type.name, name))
            return &metric->type;
    return NULL;
}

const char **flicker_metric_names(void)
{
    const char **names = g_new0(const char *, G_N_ELEMENTS(metrics) + 1);
    for (size_t i = 0; i < G_N_ELEMENTS(metrics); i++)
        names[i] = metrics[i].type.name;
    return names;
}

static const struct estimate *estimate_of(const struct rated_file *file,
                                          const struct metric *metric)
{
    return (const struct estimate *)((const char *)&file->rating + metric->offset);
}

static bool is_class(const struct metric *metric)
{
    return metric->offset == offsetof(struct rating, ieee1789.class);
}

static const char *class_name(const struct rated_file *file)
{
    double class = file->rating.ieee1789.class.value;
    return isnan(class) ? NULL : ieee1789_name((enum ieee1789_class) class);
}

static bool measured_anything(const struct rated_file *file)
{
    for (const struct metric *metric = metrics; metric < metrics_end; metric++)
        if (!isnan(estimate_of(file, metric)->value))
            return true;
    return false;
}

static char *describe_source(const struct rated_file *file)
{
    const struct capture *capture = file->capture;
    GString *text = g_string_new(NULL);
    g_string_printf(text, "%s, column %d", file->name, capture->column);
    if (capture->column_name)
        g_string_append_printf(text, " (\"%s\")", capture->column_name);
    g_string_append_printf(text, ": %zu samples at %s", capture->count,
                           quantity_format(capture->rate_hz, UNIT_HERTZ).text);
    g_string_append_printf(
        text, ", %s", quantity_format((double)capture->count / capture->rate_hz, UNIT_SECOND).text);
    if (file->dark)
        g_string_append_printf(text, ", dark at %s", file->dark);
    if (file->inverted)
        g_string_append(text, ", inverted");
    return g_string_free(text, FALSE);
}

static char *describe_extreme(const struct extreme *extreme)
{
    if (extreme->folded)
        return g_strdup("averaged over periods");
    if (extreme->filter_s == 0)
        return g_strdup("unfiltered");
    return g_strconcat("averaged over ", quantity_format(extreme->filter_s, UNIT_SECOND).text,
                       NULL);
}

/* What percent flicker was read through, or NULL. */
static char *describe_filter(const struct rated_file *file)
{
    const struct flicker *flicker = &file->rating.flicker;
    if (flicker->steady || isnan(flicker->percent_flicker.value))
        return NULL;
    g_autofree char *crest = describe_extreme(&flicker->crest);
    g_autofree char *trough = describe_extreme(&flicker->trough);
    return g_strdup_printf("crest %s, trough %s", crest, trough);
}

/* An uncertainty is rounded up, so that it never reads as zero. */
static char *format_value(const struct rated_file *file, const struct metric *metric)
{
    const struct estimate *estimate = estimate_of(file, metric);
    if (isnan(estimate->value))
        return g_strdup("-");
    if (is_class(metric))
        return g_strdup(class_name(file));
    double step = pow(10, -metric->decimals);
    return g_strdup_printf("%.*f +/- %.*f %s", metric->decimals, estimate->value, metric->decimals,
                           fmax(1, ceil(estimate->uncertainty / step)) * step, metric->type.unit);
}

/* The metric's measurement in the result if it has a limit, else NULL. */
static const struct measurement *limited(const struct rated_file *file, const struct metric *metric)
{
    FOR_EACH (measurement, file->result->measurements)
        if (g_str_equal(measurement->name, metric->type.name) &&
            *wording_limits_of(measurement).text)
            return measurement;
    return NULL;
}

/* NULL for a file that was only measured. */
static const char *verdict(const struct rated_file *file)
{
    bool judged = file->result->outcome != OUTCOME_PASS;
    for (const struct metric *metric = metrics; metric < metrics_end; metric++)
        judged |= limited(file, metric) != NULL;
    return judged ? outcome_name(file->result->outcome) : NULL;
}

void flicker_print_details(const struct rated_file *file)
{
    g_autofree char *source = describe_source(file);
    g_autofree char *filter = describe_filter(file);
    printf("%s\nTime base: %s\n\n", source, file->capture->time_base);
    g_autoptr(GString) verdicts = g_string_new(NULL);
    for (const struct metric *metric = metrics; metric < metrics_end; metric++) {
        const struct estimate *estimate = estimate_of(file, metric);
        const char *note = estimate->why;
        if (!note && estimate == &file->rating.flicker.percent_flicker)
            note = filter;
        g_autofree char *value = format_value(file, metric);
        g_autofree char *row =
            g_strdup_printf("  %-16s %-21s %s", metric->title, value, note ? note : "");
        puts(g_strchomp(row));
        const struct measurement *measurement = limited(file, metric);
        if (measurement)
            g_string_append_printf(verdicts, "  %s  %s: %s%s\n",
                                   measurement->outcome == OUTCOME_PASS ? "PASS" : "FAIL",
                                   metric->type.name, wording_limits_of(measurement).text,
                                   measurement->marginal ? " (marginal)" : "");
    }
    if (verdicts->len)
        printf("\n%s", verdicts->str);
}

static void add_row(struct terminal *table, const struct rated_file *file)
{
    g_autoptr(GString) remarks = g_string_new(verdict(file));
    g_string_ascii_up(remarks);
    terminal_cell(table, TONE_PLAIN, "%s", file->name);
    for (const struct metric *metric = metrics; metric < metrics_end; metric++) {
        double value = file->capture ? estimate_of(file, metric)->value : NAN;
        const struct measurement *measurement = limited(file, metric);
        bool failed = measurement && measurement->outcome != OUTCOME_PASS;
        enum tone tone = failed ? TONE_BAD : TONE_PLAIN;
        if (failed)
            g_string_append_printf(remarks, " %s", metric->type.name);
        if (isnan(value) || is_class(metric))
            terminal_cell(table, tone, "%s", isnan(value) ? "-" : class_name(file));
        else
            terminal_cell(table, tone, "%.*f", metric->decimals, value);
    }
    terminal_cell(table, tone_of(file->result->outcome), "%s", remarks->str);
    terminal_cell(table, TONE_FAINT, "%s", file->capture ? file->capture->time_base : "");
}

void flicker_print_table(const struct rated_file *files, size_t count)
{
    struct terminal *table = terminal_new("lrrrlrrll");
    terminal_cell(table, TONE_STRONG, "File");
    for (const struct metric *metric = metrics; metric < metrics_end; metric++)
        terminal_cell(table, TONE_STRONG, "%s", metric == metrics ? "Hz" : metric->title);
    terminal_cell(table, TONE_STRONG, "Result");
    terminal_cell(table, TONE_STRONG, "Time base");
    for (size_t i = 0; i < count; i++)
        add_row(table, &files[i]);
    terminal_finish(table, stdout);
}

static json_t *number_or_null(double value)
{
    return isfinite(value) ? json_real(value) : json_null();
}

static json_t *text_or_null(const char *text)
{
    return text && *text ? json_string(text) : json_null();
}

static void set_for_metric(json_t *object, const struct metric *metric, const char *ending,
                           json_t *value)
{
    g_autofree char *key = g_strconcat(metric->type.name, ending, NULL);
    json_object_set_new(object, key, value);
}

static void add_metric(json_t *object, const struct rated_file *file, const struct metric *metric)
{
    const struct estimate *estimate = estimate_of(file, metric);
    if (is_class(metric)) {
        set_for_metric(object, metric, "",
                       class_name(file) ? json_integer((int)estimate->value) : json_null());
        json_object_set_new(object, "ieee1789", text_or_null(class_name(file)));
    } else {
        set_for_metric(object, metric, "", number_or_null(estimate->value));
        set_for_metric(object, metric, "_uncertainty", number_or_null(estimate->uncertainty));
    }
    set_for_metric(object, metric, "_note", text_or_null(estimate->why));
    if (limited(file, metric))
        set_for_metric(object, metric, "_outcome",
                       json_string(outcome_name(limited(file, metric)->outcome)));
}

static json_t *new_object(const struct rated_file *file)
{
    const struct capture *capture = file->capture;
    if (!capture)
        return json_pack("{s:s, s:s, s:s}", "file", file->name, "outcome", verdict(file), "error",
                         file->result->message);
    g_autofree char *filter = describe_filter(file);
    g_autoptr(GString) warnings = g_string_new(NULL);
    for (guint i = 0; i < capture->warnings->len; i++)
        g_string_append_printf(warnings, "%s%s", i ? "\n" : "",
                               (const char *)g_ptr_array_index(capture->warnings, i));

    json_t *object =
        json_pack("{s:s, s:s?, s:I, s:f, s:f, s:s, s:i, s:s?, s:f, s:b}", "file", file->name,
                  "outcome", verdict(file), "samples", (json_int_t)capture->count, "sample_rate_hz",
                  capture->rate_hz, "duration_s", (double)capture->count / capture->rate_hz,
                  "time_base", capture->time_base, "column", capture->column, "column_name",
                  capture->column_name, "zero", file->zero, "steady", file->rating.flicker.steady);
    for (const struct metric *metric = metrics; metric < metrics_end; metric++)
        add_metric(object, file, metric);
    json_object_set_new(object, "filter", text_or_null(filter));
    json_object_set_new(object, "warnings", text_or_null(warnings->str));
    return object;
}

void flicker_print_json(const struct rated_file *files, size_t count)
{
    json_auto_t *list = json_array();
    for (size_t i = 0; i < count; i++)
        json_array_append_new(list, new_object(&files[i]));
    json_dumpf(count > 1 ? list : json_array_get(list, 0), stdout,
               JSON_INDENT(2) | JSON_REAL_PRECISION(JSON_DIGITS));
    putchar('\n');
}

static void add_notes(struct result *result, const struct rated_file *file)
{
    g_autofree char *source = describe_source(file);
    g_autofree char *filter = describe_filter(file);
    result_note(result, "%s", source);
    result_note(result, "Time base: %s", file->capture->time_base);
    for (guint i = 0; i < file->capture->warnings->len; i++)
        result_note(result, "Warning: %s",
                    (const char *)g_ptr_array_index(file->capture->warnings, i));
    if (filter)
        result_note(result, "Percent flicker: %s", filter);
    if (class_name(file))
        result_note(result, "IEEE 1789: %s", class_name(file));
}

/* A metric that the file cannot give is a remark, unless it has a limit to meet. */
struct result *flicker_judge(const struct rated_file *file, const GArray *limits)
{
    struct result *result = result_new("capture", "flicker");
    add_notes(result, file);
    for (const struct metric *metric = metrics; metric < metrics_end; metric++) {
        const struct estimate *estimate = estimate_of(file, metric);
        const struct limit *limit = NULL;
        for (guint i = 0; i < limits->len; i++)
            if (g_array_index(limits, struct limit, i).measurement == &metric->type)
                limit = &g_array_index(limits, struct limit, i);
        if (isnan(estimate->value) && !limit) {
            result_note(result, "%s: not measured; %s", metric->title, estimate->why);
            continue;
        }
        struct measurement *measurement =
            result_measure(result, metric->type.name, estimate->value, estimate->uncertainty,
                           metric->type.unit, NULL);
        if (limit)
            result_limit(measurement, limit->min, limit->max);
        if (estimate->why)
            result_explain(measurement, estimate->why);
    }
    if (measured_anything(file))
        result_set_outcome(result, OUTCOME_PASS, NULL);
    else
        result_set_outcome(result, OUTCOME_ERROR, file->rating.flicker.percent_flicker.why);
    result_judge(result);
    return result;
}

bool flicker_write_report(const struct rated_file *files, size_t count, const char *folder,
                          GError **error)
{
    g_autofree char *subject =
        count > 1 ? g_strdup_printf("%zu files", count) : g_path_get_basename(files->name);
    g_autoptr(Record) record = record_new(
        &(struct record_identity){.command = "flicker", .rig = subject, .bench = "file"});
    for (size_t i = 0; i < count; i++) {
        if (count > 1)
            set_text(&files[i].result->name, files[i].name);
        LIST_ADD_COPY(record->tests, files[i].result);
    }
    record_update(record);
    g_autofree char *warning = NULL;
    bool written =
        record_save(record, folder, error) && report_write(record, folder, &warning, error);
    if (warning)
        fprintf(stderr, "pixelrig: warning: %s\n", warning);
    return written;
}
