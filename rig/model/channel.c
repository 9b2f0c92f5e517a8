#include "model/channel.h"

#include <dlfcn.h>
#include <math.h>
#include <string.h>
#include <sys/mman.h>

#include "bench_api/inspection.h"

/* Enough of the past to tell a pause from a picture, and to know the scan's period. */
#define USUAL_HISTORY_S 1.2

enum {
    FEWEST_TO_DROP = 1 << 14,
    MOST_CHANGES = 3 << 20, /* 48 MB */
    HUGE_PAGE_BYTES = 2 << 20,
};

static const struct model_port *find_port(void)
{
    return dlsym(RTLD_DEFAULT, MODEL_PORT_SYMBOL);
}

const struct inspection_port *channel_inspection_port(void)
{
    return dlsym(RTLD_DEFAULT, INSPECTION_PORT_SYMBOL);
}

static size_t first_after(const struct recording *recording, double time_s)
{
    size_t low = 0;
    for (size_t high = recording->changes->len; low < high;) {
        size_t middle = (low + high) / 2;
        if (change_time_s(recording_change(recording, middle)) <= time_s)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* Replaces the first `count` changes by the state that they leave at that time. */
static void drop(struct recording *recording, size_t count, int64_t time_ps)
{
    size_t signals = layout_signals(recording->layout);
    g_autofree float *values = g_new0(float, signals + 1);
    struct model_change *changes = (struct model_change *)(void *)recording->changes->data;
    for (size_t i = 0; i < count; i++)
        values[changes[i].signal] = changes[i].value;
    size_t kept = 0;
    for (uint32_t signal = 0; signal < signals; signal++)
        if (values[signal] != 0)
            changes[kept++] = (struct model_change){time_ps, signal, values[signal]};
    g_array_remove_range(recording->changes, (guint)kept, (guint)(count - kept));
    recording->from_s = (double)time_ps * 1e-12;
}

void recording_forget(struct recording *recording, double before_s)
{
    if (before_s > recording->from_s)
        drop(recording, first_after(recording, before_s), (int64_t)(before_s * 1e12));
}

static void drop_history(struct recording *recording, double least_share)
{
    double keep_s = fmin(recording->keep_from_s, recording->to_s) - USUAL_HISTORY_S;
    size_t old = first_after(recording, keep_s);
    if (old > FEWEST_TO_DROP + layout_signals(recording->layout) &&
        (double)old >= least_share * recording->changes->len)
        drop(recording, old, (int64_t)(keep_s * 1e12));
}

static char *next_huge_page(char *address)
{
    return address + (HUGE_PAGE_BYTES - (uintptr_t)address % HUGE_PAGE_BYTES);
}

static void give_back_unused_memory(const struct recording *recording)
{
    size_t used = recording->changes->len * sizeof(struct model_change);
    char *end = recording->changes->data + MOST_CHANGES * sizeof(struct model_change);
    char *start = next_huge_page(recording->changes->data + used);
    if (end - start > HUGE_PAGE_BYTES)
        madvise(start, (size_t)(end - start) / HUGE_PAGE_BYTES * HUGE_PAGE_BYTES, MADV_DONTNEED);
}

/* Dropping moves the rest, so it waits until most can go, or until there is no room. */
static void make_room(struct recording *recording)
{
    drop_history(recording, recording->changes->len > MOST_CHANGES ? 1.0 / 3 : 0.75);
    if (recording->changes->len > MOST_CHANGES && recording->all_or_none &&
        isfinite(recording->keep_from_s)) {
        recording->keep_from_s = INFINITY;
        drop_history(recording, 0);
        give_back_unused_memory(recording);
    }
    size_t count = recording->changes->len;
    if (count > MOST_CHANGES)
        drop(recording, count / 3, recording_change(recording, count / 3 - 1)->time_ps);
}

/* Growing by small pages would cost a busy display a tenth of the bench's time. */
static GArray *new_changes(void)
{
    GArray *changes = g_array_sized_new(FALSE, FALSE, sizeof(struct model_change), MOST_CHANGES);
    madvise(next_huge_page(changes->data),
            MOST_CHANGES * sizeof(struct model_change) - HUGE_PAGE_BYTES, MADV_HUGEPAGE);
    return changes;
}

static void take_changes(void *owner, const struct model_change *changes, size_t count)
{
    struct recording *recording = owner;
    g_array_append_vals(recording->changes, changes, (guint)count);
    recording->to_s = change_time_s(&changes[count - 1]);
    if (recording->layout)
        make_room(recording);
}

struct recording *channel_open(void)
{
    const struct model_port *port = find_port();
    if (!port)
        return NULL;
    struct recording *recording = g_new(struct recording, 1);
    *recording = (struct recording){
        .changes = new_changes(),
        .from_s = (double)port->flush() * 1e-12,
        .keep_from_s = INFINITY,
    };
    recording->layout = port->watch(take_changes, recording);
    if (!recording->layout)
        g_clear_pointer(&recording, channel_close);
    return recording;
}

void channel_close(struct recording *recording)
{
    if (!recording)
        return;
    find_port()->watch(NULL, NULL);
    g_array_unref(recording->changes);
    g_free(recording);
}

double channel_catch_up(struct recording *recording)
{
    double now_s = (double)find_port()->flush() * 1e-12;
    recording->to_s = now_s;
    drop_history(recording, 1.0 / 3); /* what is kept is about to be analysed */
    return now_s;
}

double recording_room_s(const struct recording *recording)
{
    double span_s = fmax(recording->to_s - recording->from_s, 1e-3);
    return span_s * (2.0 * MOST_CHANGES / 3) / (recording->changes->len + 1);
}

char **channel_take_warnings(void)
{
    return find_port() ? find_port()->take_warnings() : NULL;
}

/* Adds `value` to the samples between two positions, the first and the last by their share. */
static void paint(float *samples, size_t count, double from, double to, double value)
{
    from = fmax(from, 0);
    to = fmin(to, (double)count);
    if (value == 0 || to <= from)
        return;
    for (size_t i = (size_t)from; (double)i < to; i++)
        samples[i] += (float)(value * (MIN((double)i + 1, to) - MAX((double)i, from)));
}

static void render_signal(const struct recording *recording, const struct rendering *what,
                          size_t signal, float *samples, size_t count)
{
    double since = 0;
    double value = 0;
    for (size_t i = 0; i < recording->changes->len; i++) {
        const struct model_change *change = recording_change(recording, i);
        if (change->signal != signal)
            continue;
        double place = (change_time_s(change) - what->from_s) * what->rate_hz;
        paint(samples, count, since, place, value);
        since = place;
        value = change->value;
    }
    paint(samples, count, since, (double)count, value);
}

void recording_render(const struct recording *recording, const struct rendering *what,
                      float *samples, size_t count)
{
    memset(samples, 0, count * sizeof *samples);
    if (what->signal >= 0)
        render_signal(recording, what, (size_t)what->signal, samples, count);
    for (size_t die = 0; what->signal < 0 && die < recording->layout->die_count; die++)
        if (recording->layout->dies[die].row == what->row &&
            recording->layout->dies[die].column == what->column)
            render_signal(recording, what, die, samples, count);
}
