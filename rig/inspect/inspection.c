#include "inspect/inspection.h"

#include <string.h>

#include "inspect/check_table.h"
#include "inspect/currents.h"
#include "inspect/finding.h"
#include "inspect/overloads.h"
#include "inspect/picture_log.h"
#include "inspect/refresh.h"
#include "step/model_view.h"

/* How often firmware stops to see whether a stretch is complete. */
#define POLL_EVERY_S 2e-3

/* Checks look this far back from a stretch's start. */
#define HISTORY_S 0.3

enum {
    MOST_MEASURED_PICTURES = 12, /* of a stretch: the longest */
    FEW_PIN_CHANGES = 1 << 18,   /* enough where a chip scans: only its bus can go wrong */
};

static double seconds(int64_t time_ps)
{
    return (double)time_ps * 1e-12;
}

static void pin_changed(void *owner, int64_t time_ps, int pin, enum pin_state state,
                        const struct call_stack *stack)
{
    struct inspection *inspection = owner;
    pin_log_add(&inspection->pins, time_ps, pin, state, code_map_number(inspection->code, stack));
}

static void pin_taken(void *owner, int64_t time_ps, int pin, const char *peripheral,
                      enum takeover_event event, const struct call_stack *stack)
{
    struct inspection *inspection = owner;
    FOR_EACH (check, inspection->checks)
        if (check->type->on_pin_taken)
            check->type->on_pin_taken(inspection, seconds(time_ps), pin, peripheral, event,
                                      code_map_number(inspection->code, stack));
}

static void period_set(void *owner, unsigned vector, bool by_count, const struct call_stack *stack)
{
    struct inspection *inspection = owner;
    FOR_EACH (check, inspection->checks)
        if (check->type->on_timer_set)
            check->type->on_timer_set(inspection, vector, by_count,
                                      code_map_number(inspection->code, stack));
}

static void sampled(void *owner, int64_t time_ps, const struct call_stack *stack)
{
    struct inspection *inspection = owner;
    struct code_sample sample = {seconds(time_ps), code_map_number(inspection->code, stack)};
    g_array_append_val(inspection->samples, sample);
    if (sample.time_s < inspection->next_poll_s)
        return;
    inspection->next_poll_s = sample.time_s + POLL_EVERY_S;
    inspection_poll(inspection);
}

static void bus_fault(void *owner, int64_t time_ps, const struct bus_report *report)
{
    struct inspection *inspection = owner;
    FOR_EACH (check, inspection->checks)
        if (check->type->on_bus_fault)
            check->type->on_bus_fault(inspection, seconds(time_ps), report);
}

static void overloaded(void *owner, int64_t since_ps, int64_t time_ps,
                       const struct ammeter_reading *ammeter)
{
    struct inspection *inspection = owner;
    FOR_EACH (check, inspection->checks)
        if (check->type->on_overload)
            check->type->on_overload(inspection, ammeter, seconds(since_ps), seconds(time_ps));
}

static void dimmed(void *owner, int64_t time_ps, const struct dimming *dimming)
{
    struct inspection *inspection = owner;
    FOR_EACH (check, inspection->checks)
        if (check->type->on_dimming)
            check->type->on_dimming(inspection, seconds(time_ps), dimming);
}

static void clear_pending_timing(gpointer pending)
{
    g_free(((struct pending_timing *)pending)->pins);
}

struct inspection *inspection_new(const struct board *board, const struct node *overrides,
                                  const char *image_path, char *const *libraries, GError **error)
{
    struct picture_log *picture_log = picture_log_new(error);
    if (!picture_log)
        return NULL;
    g_autoptr(Inspection) inspection = g_new(struct inspection, 1);
    *inspection = (struct inspection){
        .board = board,
        .port = channel_inspection_port(),
        .code = code_map_new(image_path, libraries),
        .samples = g_array_new(FALSE, FALSE, sizeof(struct code_sample)),
        .pending_timings = g_array_new(FALSE, FALSE, sizeof(struct pending_timing)),
        .details = ENTRY_NEW(inspection_details),
        .picture_log = picture_log,
    };
    g_array_set_clear_func(inspection->pending_timings, clear_pending_timing);
    inspection->details->rows = board->rows;
    inspection->details->columns = board->columns;
    for (const struct inspection_check *const *type = inspection_checks; *type; type++) {
        struct active_check *check = check_new(*type, overrides, error);
        if (!check)
            return NULL;
        LIST_ADD(inspection->checks, check);
    }
    return g_steal_pointer(&inspection);
}

void inspection_free(struct inspection *inspection)
{
    if (!inspection)
        return;
    list_clear(&inspection->checks.untyped, check_free);
    entry_free(inspection->details);
    picture_log_free(inspection->picture_log);
    g_array_unref(inspection->pending_timings);
    g_array_unref(inspection->samples);
    code_map_free(inspection->code);
    pin_log_clear(&inspection->pins);
    g_free(inspection);
}

void inspection_start(struct inspection *inspection, struct result *result)
{
    struct overload_rule rule = overloads_rule(inspection);
    inspection->result = result;
    inspection->recording = channel_open();
    inspection->origin_s = channel_catch_up(inspection->recording);
    picture_stream_start(&inspection->stream, inspection->recording,
                         board_palette(inspection->board), inspection->origin_s);
    if (inspection->recording->layout->self_scanned)
        inspection->pins.most = FEW_PIN_CHANGES;
    inspection->port->start(&(struct inspection_listener){pin_changed, pin_taken, period_set,
                                                          sampled, bus_fault, overloaded, dimmed,
                                                          inspection},
                            &rule);
}

/* Two edges that the analyser saw one sample apart may have come together. */
static void drop_unresolved_ghosts(struct scan *scan, double resolution_s)
{
    struct ghost *ghosts = (struct ghost *)(void *)scan->ghosts->data;
    guint kept = 0;
    for (guint i = 0; i < scan->ghosts->len; i++)
        if (pulse_length_s(&ghosts[i].pulse) > 1.5 * resolution_s)
            ghosts[kept++] = ghosts[i];
    g_array_set_size(scan->ghosts, kept);
}

static gint compare_lengths(gconstpointer a, gconstpointer b)
{
    const struct picture *left = *(const struct picture *const *)a;
    const struct picture *right = *(const struct picture *const *)b;
    double more_s = (right->to_s - right->from_s) - (left->to_s - left->from_s);
    return (more_s > 0) - (more_s < 0);
}

static void run_checks(struct inspection *inspection)
{
    const struct picture_stream *stream = &inspection->stream;
    g_autoptr(GPtrArray) lit = g_ptr_array_new();
    for (guint i = 0; i < stream->pictures->len; i++) {
        struct picture *picture = &g_array_index(stream->pictures, struct picture, i);
        if (picture_has_light(picture))
            g_ptr_array_add(lit, picture);
    }
    g_ptr_array_sort(lit, compare_lengths);
    struct lit_picture longest[MOST_MEASURED_PICTURES];
    size_t count = MIN(lit->len, G_N_ELEMENTS(longest));
    for (size_t i = 0; i < count; i++)
        longest[i] = lit_picture_of(stream->scan, lit->pdata[i]);
    picture_log_take(inspection, count ? longest : NULL);
    inspection->longest = longest;
    inspection->longest_count = count;
    FOR_EACH (check, inspection->checks)
        if (check->type->analyse)
            check->type->analyse(inspection);
    inspection->longest = NULL;
    inspection->longest_count = 0;
    for (size_t i = 0; i < count; i++)
        g_free(longest[i].levels);
}

static void forget(struct inspection *inspection, double before_s)
{
    guint old = 0;
    while (old < inspection->samples->len &&
           g_array_index(inspection->samples, struct code_sample, old).time_s < before_s)
        old++;
    g_array_remove_range(inspection->samples, 0, old);
    pin_log_forget(&inspection->pins, before_s);
}

/* A frame that the end cuts short would pass for a new picture. */
static void drop_cut_picture(struct picture_stream *stream)
{
    GArray *pictures = stream->pictures;
    double least_s = isnan(stream->scan->frame_s) ? 0 : stream->scan->frame_s;
    while (pictures->len > 1 && g_array_index(pictures, struct picture, pictures->len - 1).from_s >
                                    stream->done_s - least_s)
        g_array_set_size(pictures, pictures->len - 1);
    if (pictures->len > 0)
        g_array_index(pictures, struct picture, pictures->len - 1).to_s = stream->done_s;
}

static void analyse_stretch(struct inspection *inspection, bool last)
{
    picture_stream_advance(&inspection->stream, last);
    if (last)
        drop_cut_picture(&inspection->stream);
    drop_unresolved_ghosts(inspection->stream.scan, inspection->resolution_s);
    run_checks(inspection);
    if (last)
        return;
    forget(inspection, inspection->stream.done_s - HISTORY_S);
    picture_stream_forget(&inspection->stream);
}

void inspection_poll(struct inspection *inspection)
{
    timing_complete_pending(inspection, channel_catch_up(inspection->recording));
    if (picture_stream_is_full(&inspection->stream))
        analyse_stretch(inspection, false);
}

void inspection_finish(struct inspection *inspection, bool whole)
{
    channel_catch_up(inspection->recording);
    analyse_stretch(inspection, true);
    inspection->cut_short = !whole;
    refresh_measure(inspection);
    picture_log_finish(inspection);
    currents_list(inspection);
    FOR_EACH (check, inspection->checks)
        if (check->type->finish)
            check->type->finish(inspection);
    currents_measure_supply(inspection);
    timing_complete_pending(inspection, INFINITY);
    FOR_EACH (check, inspection->checks)
        FOR_EACH (finding, check->findings)
            LIST_ADD_COPY(inspection->result->findings, finding);
    FOR_EACH (measurement, inspection->result->measurements)
        if (measurement->source == SOURCE_NOT_STATED)
            measurement->source = SOURCE_MODEL;
    inspection->details->watched_s = stored_number(inspection_length_s(inspection));
    inspection_abandon(inspection);
}

void inspection_abandon(struct inspection *inspection)
{
    timing_complete_pending(inspection, INFINITY);
    inspection->port->stop();
    picture_stream_clear(&inspection->stream);
    g_clear_pointer(&inspection->recording, channel_close);
}
