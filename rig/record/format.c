/*
 * Format 1 of record.json: a table for each struct, with its members in the order of the file. A
 * member's key is its name, so renaming one changes the format.
 */
#include "record/record.h"
#include "record/schema.h"

/* clang-format off */
#define KIND_OF(value) _Generic((value),  \
    char *: MEMBER_TEXT,                  \
    double: MEMBER_NUMBER,                \
    int: MEMBER_INDEX,                    \
    bool: MEMBER_FLAG,                    \
    struct texts: MEMBER_TEXTS,           \
    struct numbers: MEMBER_NUMBERS,       \
    struct number_grid: MEMBER_GRID,      \
    struct dictionary: MEMBER_DICTIONARY)
/* clang-format on */

/* A row starts with one of these four. They describe a member of the struct that OWNER names. */
#define VALUE(name) #name, offsetof(OWNER, name), KIND_OF(((OWNER *)NULL)->name)
#define WORD(name, choices) #name, offsetof(OWNER, name), MEMBER_WORD, .words = &(choices)
#define ENTRY(name, tag) #name, offsetof(OWNER, name), MEMBER_ENTRY, .schema = &tag##_schema
#define ENTRIES(name, tag) #name, offsetof(OWNER, name), MEMBER_ENTRIES, .schema = &tag##_schema

#define ALWAYS .required = always
#define OR_NULL .required = always, .null_if_empty = true
#define NOT_SAVED .transient = true

#define SCHEMA(tag) \
    const struct schema tag##_schema = {sizeof(struct tag), tag##_rows, G_N_ELEMENTS(tag##_rows)}
#define WORDS(names) names, G_N_ELEMENTS(names)

static bool always(const void *entry G_GNUC_UNUSED)
{
    return true;
}

/* Measurements */

static const char *const outcome_names[] = {
    [OUTCOME_PASS] = "pass",       [OUTCOME_FAIL] = "fail",       [OUTCOME_ERROR] = "error",
    [OUTCOME_SKIPPED] = "skipped", [OUTCOME_ABORTED] = "aborted",
};
static const struct words outcomes = {WORDS(outcome_names), OUTCOME_ERROR, OUTCOME_ERROR};

const char *outcome_name(enum outcome outcome)
{
    return outcome_names[outcome];
}

static const char *const source_names[] = {
    [SOURCE_DETECTOR] = "detector",
    [SOURCE_MODEL] = "model",
};
static const struct words sources = {WORDS(source_names), SOURCE_NOT_STATED, SOURCE_UNKNOWN};

#define OWNER struct repeats
static const struct member repeats_rows[] = {
    {VALUE(values), ALWAYS},
    {VALUE(uncertainties), ALWAYS},
    {VALUE(deviation), ALWAYS},
};
SCHEMA(repeats);
#undef OWNER

#define OWNER struct baseline_value
static const struct member baseline_value_rows[] = {
    {VALUE(value), ALWAYS},
    {VALUE(uncertainty), ALWAYS},
};
SCHEMA(baseline_value);
#undef OWNER

#define OWNER struct measurement
static const struct member measurement_rows[] = {
    {VALUE(name), ALWAYS},     {VALUE(value), ALWAYS},
    {VALUE(unit), ALWAYS},     {VALUE(uncertainty), ALWAYS},
    {VALUE(at), ALWAYS},       {VALUE(min), ALWAYS},
    {VALUE(max), ALWAYS},      {WORD(outcome, outcomes)},
    {WORD(source, sources)},   {VALUE(marginal)},
    {VALUE(outside_limits)},   {VALUE(note)},
    {ENTRY(repeats, repeats)}, {ENTRY(baseline, baseline_value)},
};
SCHEMA(measurement);
#undef OWNER

/* Plots */

static const char *const plot_kind_names[] = {
    [PLOT_XY] = "xy",
    [PLOT_HISTOGRAM] = "histogram",
    [PLOT_MAP] = "map",
    [PLOT_PICTURE] = "picture",
};
static const struct words plot_kinds = {WORDS(plot_kind_names), PLOT_UNKNOWN, PLOT_UNKNOWN};

static const char *const style_names[] = {
    [PLOT_LINES] = "lines",
    [PLOT_POINTS] = "points",
    [PLOT_LINES_AND_POINTS] = "lines-and-points",
    [PLOT_IMPULSES] = "impulses",
    [PLOT_DASHED] = "dashed",
};
static const struct words styles = {WORDS(style_names), PLOT_NO_STYLE, PLOT_NO_STYLE};

static bool is_curve(const void *series)
{
    return ((const struct series *)series)->style != PLOT_NO_STYLE;
}

static bool is_xy(const void *plot)
{
    return ((const struct plot *)plot)->kind == PLOT_XY;
}

static bool is_map(const void *plot)
{
    return ((const struct plot *)plot)->kind == PLOT_MAP;
}

#define OWNER struct series
static const struct member series_rows[] = {
    {VALUE(label), .required = is_curve}, {WORD(style, styles)},      {VALUE(x), ALWAYS},
    {VALUE(y), .required = is_curve},     {VALUE(colour), NOT_SAVED}, {VALUE(dashed), NOT_SAVED},
};
SCHEMA(series);
#undef OWNER

#define OWNER struct marker
static const struct member marker_rows[] = {
    {VALUE(label), ALWAYS},
    {VALUE(x), ALWAYS},
    {VALUE(colour), NOT_SAVED},
    {VALUE(is_limit), NOT_SAVED},
};
SCHEMA(marker);
#undef OWNER

#define OWNER struct pixel_mark
static const struct member pixel_mark_rows[] = {
    {VALUE(row)},
    {VALUE(column)},
};
SCHEMA(pixel_mark);
#undef OWNER

#define OWNER struct plot
static const struct member plot_rows[] = {
    {VALUE(name), ALWAYS},
    {WORD(kind, plot_kinds)},
    {VALUE(title), ALWAYS},
    {VALUE(x_label), .required = is_xy},
    {VALUE(y_label), .required = is_xy},
    {VALUE(x_logarithmic), .required = is_xy},
    {VALUE(y_logarithmic), .required = is_xy},
    {ENTRIES(series, series), .required = is_xy},
    {ENTRIES(markers, marker)},
    {VALUE(bar_labels), NOT_SAVED},
    {VALUE(bar_lengths), NOT_SAVED},
    {VALUE(rows)},
    {VALUE(columns)},
    {VALUE(value_label), .required = is_map},
    {VALUE(values)},
    {VALUE(pixels)},
    {ENTRIES(marks, pixel_mark)},
    {VALUE(least)},
    {VALUE(most)},
};
SCHEMA(plot);
#undef OWNER

/* Findings */

static const char *const trace_kind_names[] = {
    [TIMING_PIN] = "pin",
    [TIMING_LINE] = "line",
    [TIMING_LIGHT] = "light",
};
static const struct words trace_kinds = {WORDS(trace_kind_names), TIMING_PIN, TIMING_PIN};

#define OWNER struct code_line
static const struct member code_line_rows[] = {
    {VALUE(file), ALWAYS},
    {VALUE(line)},
};
SCHEMA(code_line);
#undef OWNER

#define OWNER struct listed_line
static const struct member listed_line_rows[] = {
    {VALUE(file), ALWAYS}, {VALUE(line)}, {VALUE(role), ALWAYS},
    {VALUE(first_line)},   {VALUE(text)}, {ENTRIES(called_from, code_line)},
};
SCHEMA(listed_line);
#undef OWNER

#define OWNER struct timing_trace
static const struct member timing_trace_rows[] = {
    {VALUE(times_s), ALWAYS},  {VALUE(levels), ALWAYS},      {VALUE(name), ALWAYS},
    {WORD(kind, trace_kinds)}, {VALUE(first_level), ALWAYS}, {VALUE(busy_until_s)},
};
SCHEMA(timing_trace);
#undef OWNER

#define OWNER struct timing_diagram
static const struct member timing_diagram_rows[] = {
    {VALUE(start_s), ALWAYS}, {VALUE(length_s), ALWAYS}, {VALUE(before_s), ALWAYS},
    {VALUE(after_s), ALWAYS}, {VALUE(label), ALWAYS},    {ENTRIES(traces, timing_trace)},
};
SCHEMA(timing_diagram);
#undef OWNER

#define OWNER struct finding
static const struct member finding_rows[] = {
    {VALUE(kind), ALWAYS},
    {VALUE(row)},
    {VALUE(column)},
    {VALUE(inspect)},
    {VALUE(evidence)},
    {VALUE(alternative)},
    {VALUE(cause)},
    {VALUE(remedy)},
    {VALUE(time_s)},
    {ENTRY(code, code_line)},
    {ENTRY(library_code, code_line)},
    {ENTRIES(listing, listed_line)},
    {ENTRY(timing, timing_diagram)},
    {VALUE(count)},
};
SCHEMA(finding);
#undef OWNER

/* What an inspection saw */

static const char *const current_kind_names[] = {
    [CURRENT_SUPPLY] = "supply",   [CURRENT_PIN] = "pin", [CURRENT_PORT] = "port",
    [CURRENT_PACKAGE] = "package", [CURRENT_LED] = "led",
};
static const struct words current_kinds = {WORDS(current_kind_names), CURRENT_UNKNOWN,
                                           CURRENT_UNKNOWN};

#define OWNER struct animation_frame
static const struct member animation_frame_rows[] = {
    {VALUE(from_s), ALWAYS},
    {VALUE(colours), ALWAYS},
    {VALUE(to_s), ALWAYS},
};
SCHEMA(animation_frame);
#undef OWNER

#define OWNER struct longest_picture
static const struct member longest_picture_rows[] = {
    {VALUE(pixels), ALWAYS},
    {VALUE(mean_ma), ALWAYS},
    {VALUE(colours), ALWAYS},
    {VALUE(from_s), ALWAYS},
};
SCHEMA(longest_picture);
#undef OWNER

#define OWNER struct ghost_map
static const struct member ghost_map_rows[] = {
    {VALUE(pixels), ALWAYS},
    {VALUE(ratios), ALWAYS},
    {VALUE(limit), ALWAYS},
    {VALUE(from_s), ALWAYS},
};
SCHEMA(ghost_map);
#undef OWNER

#define OWNER struct current_reading
static const struct member current_reading_rows[] = {
    {WORD(kind, current_kinds)},   {VALUE(name), ALWAYS},         {VALUE(peak_a), ALWAYS},
    {VALUE(mean_a), ALWAYS},       {VALUE(worst_mean_a), ALWAYS}, {VALUE(limit_a), ALWAYS},
    {VALUE(mean_limit_a), ALWAYS}, {VALUE(over_s), ALWAYS},       {VALUE(overloaded), ALWAYS},
};
SCHEMA(current_reading);
#undef OWNER

#define OWNER struct capture_summary
static const struct member capture_summary_rows[] = {
    {VALUE(inferred), ALWAYS}, {VALUE(exact), ALWAYS},        {VALUE(file), ALWAYS},
    {VALUE(format), ALWAYS},   {VALUE(resolution_s), ALWAYS},
};
SCHEMA(capture_summary);
#undef OWNER

#define OWNER struct channel_summary
static const struct member channel_summary_rows[] = {
    {VALUE(name), ALWAYS},   {VALUE(net), ALWAYS},        {VALUE(guessed), ALWAYS},
    {VALUE(pulses), ALWAYS}, {VALUE(high_share), ALWAYS}, {VALUE(shortest_high_s)},
    {VALUE(longest_high_s)},
};
SCHEMA(channel_summary);
#undef OWNER

#define OWNER struct inspection_details
static const struct member inspection_details_rows[] = {
    {VALUE(rows)},
    {VALUE(columns)},
    {ENTRIES(channels, channel_summary)},
    {VALUE(unused_channels)},
    {ENTRIES(frames, animation_frame)},
    {ENTRY(picture, longest_picture)},
    {ENTRY(ghosts, ghost_map)},
    {VALUE(picture_count)},
    {ENTRIES(currents, current_reading)},
    {VALUE(watched_s)},
    {ENTRY(capture, capture_summary)},
    {VALUE(firmware)},
};
SCHEMA(inspection_details);
#undef OWNER

/* Tests, and the record */

#define OWNER struct attempt
static const struct member attempt_rows[] = {
    {WORD(outcome, outcomes)},
    {VALUE(message)},
};
SCHEMA(attempt);
#undef OWNER

#define OWNER struct printed_output
static const struct member printed_output_rows[] = {
    {VALUE(text), ALWAYS},
    {VALUE(bytes), ALWAYS},
    {VALUE(at), ALWAYS},
};
SCHEMA(printed_output);
#undef OWNER

#define OWNER struct result
static const struct member result_rows[] = {
    {VALUE(name), ALWAYS},
    {VALUE(suite), ALWAYS},
    {WORD(outcome, outcomes)},
    {ENTRIES(measurements, measurement), ALWAYS},
    {VALUE(description)},
    {VALUE(message)},
    {ENTRIES(findings, finding)},
    {ENTRIES(attempts, attempt)},
    {VALUE(warnings)},
    {ENTRIES(printed, printed_output)},
    {VALUE(notes)},
    {VALUE(bench_time_s)},
    {ENTRIES(plots, plot)},
    {ENTRIES(unfinished, result), .has_gaps = true},
    {VALUE(rig_failure)},
};
SCHEMA(result);
#undef OWNER

#define OWNER struct calibration_constant
static const struct member calibration_constant_rows[] = {
    {VALUE(name), ALWAYS},
    {VALUE(unit), ALWAYS},
    {VALUE(columns)},
    {VALUE(values), ALWAYS},
};
SCHEMA(calibration_constant);
#undef OWNER

#define OWNER struct calibration_summary
static const struct member calibration_summary_rows[] = {
    {ENTRIES(constants, calibration_constant)},
    {VALUE(stored), ALWAYS},
    {VALUE(version)},
    {VALUE(note), OR_NULL},
};
SCHEMA(calibration_summary);
#undef OWNER

#define OWNER struct record
static const struct member record_rows[] = {
    {VALUE(format)},
    {WORD(outcome, outcomes)},
    {VALUE(command), OR_NULL},
    {VALUE(date), ALWAYS},
    {VALUE(pixelrig_version), ALWAYS},
    {VALUE(board), OR_NULL},
    {VALUE(profile), OR_NULL},
    {VALUE(serial), OR_NULL},
    {VALUE(bench), OR_NULL},
    {VALUE(rig), OR_NULL},
    {VALUE(seed), OR_NULL, .as_integer = true},
    {VALUE(firmware_sha256), OR_NULL},
    {VALUE(settings), ALWAYS},
    {VALUE(bench_time_s), ALWAYS},
    {ENTRIES(findings, finding), ALWAYS},
    {ENTRIES(tests, result), ALWAYS},
    {VALUE(conditions)},
    {VALUE(inputs)},
    {ENTRIES(attempts, attempt)},
    {VALUE(warnings)},
    {ENTRY(calibration, calibration_summary)},
    {ENTRY(inspection, inspection_details)},
    {VALUE(path), NOT_SAVED},
};
SCHEMA(record);
#undef OWNER
