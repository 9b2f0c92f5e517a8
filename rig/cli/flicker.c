/* `pixelrig flicker`: rates the light in files that an oscilloscope or a logger saved. */
#include <errno.h>
#include <string.h>

#include "base/quantity.h"
#include "cli/command.h"
#include "cli/flicker_limits.h"
#include "cli/flicker_output.h"
#include "flicker/plots.h"
#include "report/text.h"
#include "scope/words.h"

enum {
    EXIT_LIMIT_FAILED = 1,
    EXIT_BAD_INPUT = 2,
    EXIT_NOT_MEASURED = 3,
};
#define MOST_DARK 1e30

/* A wrong prefix moves the 50 Hz to 3 kHz of most lights to outside these. */
#define LEAST_USUAL_HZ 3.0
#define MOST_USUAL_HZ 45e3
#define LEAST_USUAL_RATE_HZ 200.0

struct arguments {
    char *column, *channel, *rate, *time_unit, *dark, *out;
    struct flicker_limit_options limits;
    gboolean json, invert, force, guard_band;
};

static char **parse(struct arguments *arguments, int argc, char **argv, GError **error)
{
    const GOptionEntry options[] = {
        {"column", 0, 0, G_OPTION_ARG_FILENAME, &arguments->column,
         "The column of light: its number in the file, from 1, or its name", "N|NAME"},
        {"channel", 0, 0, G_OPTION_ARG_FILENAME, &arguments->channel,
         "The same by name alone, for channels that are named 1, 2, ...", "NAME"},
        {"rate", 0, 0, G_OPTION_ARG_FILENAME, &arguments->rate,
         "Samples a second, for a file that does not say", "HZ"},
        {"time-unit", 0, 0, G_OPTION_ARG_FILENAME, &arguments->time_unit,
         "What the column of times is in: s, ms, us, ns, or a tick such as 4us", "UNIT"},
        {"dark", 0, 0, G_OPTION_ARG_FILENAME, &arguments->dark,
         "What the detector reads in the dark (default 0)", "LEVEL"},
        {"invert", 0, 0, G_OPTION_ARG_NONE, &arguments->invert, "More light makes the reading fall",
         NULL},
        {"limit", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &arguments->limits.limits,
         "Exit 1 unless a metric meets it: 'svm<=0.4', or as in a suite; repeatable", "LIMIT"},
        {"limits", 0, 0, G_OPTION_ARG_FILENAME, &arguments->limits.suite,
         "The same for the limits in a suite file", "FILE"},
        {"profile", 0, 0, G_OPTION_ARG_FILENAME, &arguments->limits.profile,
         "Which of that suite's limits (default tuned)", "classic|tuned"},
        GUARD_BAND_OPTION_ENTRY(&arguments->guard_band),
        {"json", 0, 0, G_OPTION_ARG_NONE, &arguments->json,
         "Print one JSON object, or for several files an array of them", NULL},
        {"out", 0, 0, G_OPTION_ARG_FILENAME, &arguments->out,
         "Write a record and a report with plots", "DIR"},
        {"force", 0, 0, G_OPTION_ARG_NONE, &arguments->force,
         "Write into a folder that is not empty", NULL},
        G_OPTION_ENTRY_NULL};
    const struct command_syntax syntax = {
        .operands = "FILE...",
        .summary =
            "Gives the flicker metrics of a waveform: an oscilloscope's CSV, a serial log, a\n"
            "WAV file or a sigrok session. With - for FILE it reads standard input.",
        .examples = "Examples:\n"
                    "  pixelrig flicker lamp.csv\n"
                    "  pixelrig flicker scope.csv --column CH2 --dark 12mV --out lamp-report\n"
                    "  pixelrig flicker - --rate 20kHz --json < samples.txt\n"
                    "  pixelrig flicker lamps/*.csv --limit 'percent_flicker<=10'\n",
        .options = {options}};
    return command_parse(&syntax, argc, argv, error);
}

/* "48000", "48 kHz", "48k" and "48 kS/s" are the same. */
static bool parse_rate(const char *text, double *rate_hz, GError **error)
{
    g_autoptr(GRegex) unit =
        g_regex_new("(hz|sa?/s|sps)?\\s*$", G_REGEX_CASELESS | G_REGEX_RAW, 0, NULL);
    g_autofree char *bare = g_regex_replace_literal(unit, text, -1, 0, "", 0, NULL);
    g_autofree char *in_hertz = g_strconcat(bare, "Hz", NULL);
    if (quantity_parse_within(in_hertz, UNIT_HERTZ, CAPTURE_LEAST_RATE_HZ, CAPTURE_MOST_RATE_HZ,
                              rate_hz, NULL))
        return true;
    return fail(error, ERROR_INPUT,
                "--rate: \"%s\" is no sample rate; write it like 48000 or 48kHz", text);
}

/* A plain number is in the file's own unit. Volts are converted where the file is in millivolts. */
static bool parse_dark(const char *text, const char *file_unit, double *dark, GError **error)
{
    enum unit unit;
    if (!quantity_parse_any(text, &unit, dark) || (unit != UNIT_NONE && unit != UNIT_VOLT) ||
        fabs(*dark) > MOST_DARK)
        return fail(error, ERROR_INPUT, "--dark: \"%s\" is no level; write it like 0.012 or 12mV",
                    text);
    if (unit == UNIT_VOLT && g_strcmp0(file_unit, "mV") == 0)
        *dark *= 1000;
    return true;
}

static bool parse_time_unit(const char *text, double *unit_s, GError **error)
{
    g_autofree char *valid = g_utf8_make_valid(text, -1);
    g_autofree char *bracketed = g_strconcat("(", valid, ")", NULL);
    *unit_s = words_time_unit_s(bracketed);
    return *unit_s > 0 ||
           fail(error, ERROR_INPUT,
                "--time-unit: \"%s\" is no unit of time; write it like ms or 4us", valid);
}

static void make_valid(char **text)
{
    g_autofree char *raw = *text;
    *text = raw ? g_utf8_make_valid(raw, -1) : NULL;
}

static bool read_options(struct arguments *arguments, struct capture_options *options,
                         GError **error)
{
    make_valid(&arguments->column);
    make_valid(&arguments->channel);
    *options = (struct capture_options){arguments->column, arguments->channel};
    if (arguments->column && arguments->channel)
        return fail(error, ERROR_INPUT, "give --column or --channel, and not both");
    return (!arguments->rate || parse_rate(arguments->rate, &options->rate_hz, error)) &&
           (!arguments->time_unit ||
            parse_time_unit(arguments->time_unit, &options->time_unit_s, error)) &&
           (!arguments->dark || parse_dark(arguments->dark, NULL, &(double){0}, error));
}

struct receiver {
    const struct arguments *arguments;
    struct rater *rater;
};

static void receive(void *owner, const struct capture *capture, const struct record_part *part)
{
    const struct receiver *receiver = owner;
    double dark = 0, sign = receiver->arguments->invert ? -1 : 1;
    if (receiver->arguments->dark)
        (void)parse_dark(receiver->arguments->dark, capture->unit, &dark, NULL);
    for (size_t i = 0; (dark != 0 || sign < 0) && i < part->count; i++)
        part->samples[i] = (float)(sign * (part->samples[i] - dark));
    rater_feed(receiver->rater, part);
}

static struct capture *load(const char *path, const char *name,
                            const struct capture_options *options, GError **error)
{
    FILE *stream = g_str_equal(path, "-") ? stdin : fopen(path, "rbe");
    if (!stream) {
        (void)fail(error, ERROR_INPUT, "%s: cannot read it: %s", name, g_strerror(errno));
        return NULL;
    }
    struct capture *capture = capture_read(stream, name, options, error);
    if (stream != stdin)
        fclose(stream);
    return capture;
}

static void add_warnings(struct capture *capture, const struct rated_record *rated)
{
    const struct flicker *flicker = &rated->rating.flicker;
    double hz = flicker->refresh_hz.value;
    if (hz < LEAST_USUAL_HZ || hz > MOST_USUAL_HZ)
        capture_warn(capture, "%s is implausible for a light; check the time base: %s",
                     quantity_format(hz, UNIT_HERTZ).text, capture->time_base);
    else if (capture->rate_hz < LEAST_USUAL_RATE_HZ)
        capture_warn(capture,
                     "a sample rate of %s is implausible, since it cannot show a lamp's flicker; "
                     "check the time base: %s",
                     quantity_format(capture->rate_hz, UNIT_HERTZ).text, capture->time_base);
    if (rated->zero < 0)
        capture_warn(capture,
                     "the darkest level is %.3g%s%s, a little below zero, and was taken as the "
                     "zero, so the flicker index is an upper bound; --dark gives the true zero",
                     rated->zero, capture->unit ? " " : "", capture->unit ? capture->unit : "");
    if (rated->changes)
        capture_warn(capture,
                     "the light changes within the record; all but SVM and PstLM are of its worst "
                     "part, the %s from %s",
                     quantity_format(waveform_duration_s(&rated->shown), UNIT_SECOND).text,
                     quantity_format(rated->shown_from_s, UNIT_SECOND).text);
    if (rated->rating.clipped)
        capture_warn(capture, "%s", rated->rating.clipped);
    if (flicker->unlit)
        capture_warn(capture, "%s (see --dark and --invert)", flicker->unlit);
}

static bool rate_file(struct rated_file *file, const char *path, const struct arguments *arguments,
                      struct capture_options options, const GArray *limits, GError **error)
{
    g_autoptr(Rater) rater = rater_new();
    options.sink = receive;
    options.owner = &(struct receiver){arguments, rater};
    struct capture *capture = file->capture = load(path, file->name, &options, error);
    if (!capture)
        return false;
    struct rated_record rated = rater_result(rater);
    add_warnings(capture, &rated);
    for (guint i = 0; i < capture->warnings->len; i++)
        fprintf(stderr, "pixelrig: warning: %s: %s\n", file->name,
                (const char *)g_ptr_array_index(capture->warnings, i));

    file->rating = rated.rating;
    file->zero = rated.zero;
    file->result = flicker_judge(file, limits);
    if (arguments->guard_band)
        result_apply_guard_band(file->result);
    g_autofree char *label =
        g_strdup_printf("Light (%s)", capture->unit ? capture->unit : "file's unit");
    if (arguments->out)
        flicker_add_plots(file->result, &rated.shown, &file->rating.flicker, &file->rating.ieee1789,
                          label);
    return true;
}

static void publish(const struct rated_file *files, size_t count, const struct arguments *arguments,
                    GError **error)
{
    g_autofree char *folder = NULL;
    if (arguments->out &&
        !(folder = command_make_folder(arguments->out, arguments->force, "flicker", error)))
        return;
    if (arguments->json)
        flicker_print_json(files, count);
    else if (count == 1)
        flicker_print_details(files);
    else
        flicker_print_table(files, count);
    if (folder && flicker_write_report(files, count, folder, error) && !arguments->json)
        command_announce_page(folder, NULL);
}

/* One bad file among several has its row, and does not stop the others. */
static int rate_files(char **paths, const struct arguments *arguments,
                      const struct capture_options *options, const GArray *limits, GError **error)
{
    size_t count = g_strv_length(paths);
    g_autofree struct rated_file *files = g_new(struct rated_file, count);
    bool seen[OUTCOME_ABORTED + 1] = {false}, bad_input = false;
    for (size_t i = 0; i < count; i++) {
        struct rated_file *file = &files[i];
        *file = (struct rated_file){g_str_equal(paths[i], "-") ? g_strdup("standard input")
                                                               : text_printable(paths[i]),
                                    .dark = arguments->dark, .inverted = arguments->invert};
        g_autoptr(GError) cause = NULL;
        if (!rate_file(file, paths[i], arguments, *options, limits, &cause)) {
            fprintf(stderr, "pixelrig: %s\n", cause->message);
            bad_input |= error_is(cause, ERROR_INPUT);
            file->result = result_new("capture", "flicker");
            result_set_outcome(file->result, OUTCOME_ERROR, cause->message);
        }
        seen[file->result->outcome] = true;
    }
    if (count > 1 || files->capture)
        publish(files, count, arguments, error);
    for (size_t i = 0; i < count; i++) {
        g_free(files[i].name);
        g_clear_pointer(&files[i].capture, capture_free);
        entry_free(files[i].result);
    }
    return bad_input             ? EXIT_BAD_INPUT
           : seen[OUTCOME_ERROR] ? EXIT_NOT_MEASURED
           : seen[OUTCOME_FAIL]  ? EXIT_LIMIT_FAILED
                                 : 0;
}

int command_flicker(int argc, char **argv, GError **error)
{
    struct arguments arguments = {0};
    struct capture_options options;
    g_auto(GStrv) operands = parse(&arguments, argc, argv, error);
    g_autoptr(GArray) limits = operands && read_options(&arguments, &options, error)
                                   ? flicker_limits_read(&arguments.limits, error)
                                   : NULL;
    int code = 0;
    if (limits && *operands)
        code = rate_files(operands, &arguments, &options, limits, error);
    else if (limits)
        (void)fail(error, ERROR_INPUT,
                   "give a capture file, or - for standard input; see `pixelrig flicker --help`");
    char *texts[] = {arguments.column,       arguments.channel,       arguments.rate,
                     arguments.time_unit,    arguments.dark,          arguments.out,
                     arguments.limits.suite, arguments.limits.profile};
    for (size_t i = 0; i < G_N_ELEMENTS(texts); i++)
        g_free(texts[i]);
    g_strfreev(arguments.limits.limits);
    return code;
}
