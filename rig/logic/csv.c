#include "logic/csv.h"

#include <math.h>
#include <string.h>

enum {
    ISO_SECONDS_SIZE = sizeof "2024-01-31T12:00:00" - 1
};

static void note_tick(struct logic_reader *reader, double tick_ps)
{
    int64_t tick = llround(fmax(1, fmin(tick_ps, 1e12)));
    if (reader->grid.tick_ps == 0 || tick < reader->grid.tick_ps)
        reader->grid.tick_ps = tick;
}

/* GLib keeps only microseconds, so the fraction is read here. */
static bool read_iso_time(struct logic_reader *reader, struct field field, GError **error)
{
    struct csv *csv = reader->state;
    const char *at = field.text + ISO_SECONDS_SIZE, *end = field.text + field.size;
    int64_t fraction_ps = 0, place_ps = LOGIC_PS_PER_S;
    if (at < end && (*at == '.' || *at == ','))
        for (at++; at < end && g_ascii_isdigit(*at); at++)
            fraction_ps += (*at - '0') * (place_ps /= 10);
    note_tick(reader, (double)place_ps);

    char text[ISO_SECONDS_SIZE + sizeof "+00:00"] = "";
    memcpy(text, field.text, ISO_SECONDS_SIZE);
    size_t zone_size = (size_t)(end - at), room = sizeof text - ISO_SECONDS_SIZE - 1;
    memcpy(text + ISO_SECONDS_SIZE, at, MIN(zone_size, room));
    if (zone_size > room || !g_str_equal(text, csv->second_text->str)) {
        g_autoptr(GTimeZone) utc = g_time_zone_new_utc();
        g_autoptr(GDateTime) stamp = g_date_time_new_from_iso8601(text, utc);
        if (!stamp || zone_size > room)
            return logic_fail_at(reader, field.text, field.size, "is no ISO 8601 time", error);
        csv->second = g_date_time_to_unix(stamp);
        g_string_assign(csv->second_text, text);
    }
    if (!reader->started)
        csv->first_second = csv->second;
    return logic_set_time(
        reader, (__int128)(csv->second - csv->first_second) * LOGIC_PS_PER_S + fraction_ps, error);
}

/*
 * sigrok 0.5 adds up a period that it has rounded down, from the first sample on: 41 ns at 24 MHz,
 * which is 1.6% short. Later versions start at 0, and round each time down. Both give the sample.
 */
static bool read_sigrok_time(struct logic_reader *reader, double value, GError **error)
{
    struct csv *csv = reader->state;
    double step = reader->stated_period_ps / csv->unit_ps;
    if (!reader->started && value == floor(step + 1e-9))
        csv->sigrok_step = value;
    double sample =
        csv->sigrok_step > 0 ? round(value / csv->sigrok_step) - 1 : ceil(value / step - 1e-3);
    csv->samples = (uint64_t)fmax(0, fmin(sample, 1e19));
    return logic_set_sample(reader, csv->samples++, csv->rate_hz, error);
}

static bool read_time(struct logic_reader *reader, struct field field, GError **error)
{
    struct csv *csv = reader->state;
    if (field.size >= ISO_SECONDS_SIZE && field.text[4] == '-' && field.text[13] == ':')
        return read_iso_time(reader, field, error);
    struct number number;
    if (!fields_read_number(field, &number))
        return logic_fail_at(reader, field.text, field.size, "is no time", error);
    if (csv->rate_hz && !number.mark)
        return read_sigrok_time(reader, number.value, error);
    if (number.last_place < csv->finest_place || !reader->started) {
        csv->finest_place = number.last_place;
        note_tick(reader, csv->unit_ps * pow(10, number.last_place));
    }
    /* Clamped only so that it converts; a time that large is then refused. */
    return logic_set_time(reader, llround(CLAMP(number.value * csv->unit_ps, -9e18, 9e18)), error);
}

static bool read_levels(struct logic_reader *reader, GError **error)
{
    struct csv *csv = reader->state;
    int count = fields_split(reader->line, csv->separator, csv->fields, csv->titles + 1);
    if (count > csv->titles && csv->fields[csv->titles].size > 0)
        return logic_fail(reader, error, "this row has more values than there are titles%s",
                          csv->separator == ',' ? "; with decimal commas, separate by \";\"" : "");
    for (int column = 0; column < csv->columns; column++) {
        int channel = csv->channels[column];
        struct field field = csv->fields[column];
        if (channel >= 0 && field.size == 0)
            return logic_fail(reader, error, "channel \"%s\" has no value in this row",
                              logic_channel_names(reader)[channel]);
        if (channel >= 0 && csv_level(field) < 0)
            return logic_fail_at(reader, field.text, field.size, "is no level: 0, 1, X or Z",
                                 error);
        if (channel >= 0)
            csv->row[channel] = (uint8_t)csv_level(field);
    }
    return true;
}

static bool read_row(struct logic_reader *reader, GError **error)
{
    struct csv *csv = reader->state;
    struct field time = {reader->line, 0};
    if (csv->timed)
        fields_split(reader->line, csv->separator, &time, 1);

    /* Where every sample has a row, most repeat the one before. */
    const char *levels = time.text + time.size;
    bool changed = !reader->started || !g_str_equal(levels, csv->levels->str);
    if (changed && !read_levels(reader, error))
        return false;
    if (csv->timed && !read_time(reader, time, error))
        return false;
    csv->samples += !csv->timed;
    if (!changed)
        return true;
    if (!csv->timed && !logic_set_sample(reader, csv->samples - 1, csv->rate_hz, error))
        return false;
    g_string_assign(csv->levels, levels);
    for (int channel = 0; channel < logic_channel_count(reader); channel++)
        if (csv->row[channel] != reader->levels[channel])
            logic_set_level(reader, channel, csv->row[channel]);
    return true;
}

static bool advance_csv(struct logic_reader *reader, GError **error)
{
    struct csv *csv = reader->state;
    bool more = csv->row_waits || csv_next_row(reader, error);
    csv->row_waits = false;
    if (more)
        return read_row(reader, error);
    if (!*error && csv->samples > 0) /* the last sample lasts as long as the others */
        (void)logic_set_sample(reader, csv->samples, csv->rate_hz, error);
    return false;
}

static bool open_csv(struct logic_reader *reader, GError **error)
{
    struct csv *csv = reader->state = g_new0(struct csv, 1);
    csv->levels = g_string_new(NULL);
    csv->second_text = g_string_new(NULL);
    csv->row_waits = true;
    return csv_read_header(reader, error);
}

static void close_csv(void *state)
{
    struct csv *csv = state;
    g_string_free(csv->levels, TRUE);
    g_string_free(csv->second_text, TRUE);
    g_free(csv);
}

const struct logic_format logic_csv = {"CSV", open_csv, advance_csv, close_csv};
