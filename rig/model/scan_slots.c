#include "model/scan_slots.h"

#include "base/random.h"
#include "base/sort.h"

/* The addresses that a decoder passes on its way: as a share of a usual slot, in time, and in
 * number. */
#define PASSING_MOST_SHARE 0.1
#define PASSING_LONGEST_S 30e-6
enum {
    MOST_PASSED = 5
};

/* A line that stays on for longer shows a picture, and is not being scanned. */
#define LONGEST_SLOT_S 0.1

struct edge {
    double time_s;
    int step;     /* in the number of lines that are on */
    uint32_t key; /* of its line; those of the lines that are on tell one set from another */
};

static int compare_slots(const void *a, const void *b)
{
    double left = ((const struct slot *)a)->pulse->start_s;
    double right = ((const struct slot *)b)->pulse->start_s;
    return (left > right) - (left < right);
}

static struct train line_train(const struct matrix *matrix, int axis, guint index)
{
    return matrix->scan->trains[g_array_index(matrix->lines[axis], int, index)];
}

static GArray *edges_of(const struct matrix *matrix, int axis)
{
    GArray *edges = g_array_new(FALSE, FALSE, sizeof(struct edge));
    for (guint i = 0; i < matrix->lines[axis]->len; i++) {
        struct train train = line_train(matrix, axis, i);
        uint32_t key = (uint32_t)random_mix(i + 1);
        for (const struct pulse *pulse = train.pulses; pulse < train.pulses + train.count; pulse++)
            g_array_append_vals(
                edges, (struct edge[]){{pulse->start_s, 1, key}, {pulse->end_s, -1, key}}, 2);
    }
    if (edges->len > 0)
        SORT_ARRAY_BY(edges, struct edge, time_s);
    return edges;
}

/* Roughly a frame: the longest time from one pulse to the next, near pulse `index`. */
static double local_frame_s(struct train train, size_t index)
{
    /* A line may have a pulse or two for each bit plane, one straight after the other. */
    const double reach_s = 5e-3;
    enum {
        LEAST_REACH = 8,
        MOST_REACH = 64,
    };
    double longest_s = 0, time_s = train.pulses[index - 1].start_s;
    size_t from = CLAMP(train_find(train, time_s - reach_s), index - MIN(index, (size_t)MOST_REACH),
                        index - MIN(index, (size_t)LEAST_REACH));
    size_t to =
        CLAMP(train_find(train, time_s + reach_s) + 1, index + LEAST_REACH, index + MOST_REACH);
    for (size_t i = from; i + 1 < MIN(to, train.count); i++) {
        double interval_s = train.pulses[i + 1].start_s - train.pulses[i].start_s;
        longest_s = interval_s < LONGEST_SLOT_S ? fmax(longest_s, interval_s) : longest_s;
    }
    return longest_s > 0 ? longest_s : LONGEST_SLOT_S;
}

/* Of the lines that move within a frame of that time, the share that is on; or NAN if none is. */
static double share_on_at(const struct matrix *matrix, int axis, double time_s)
{
    int on = 0, moving = 0;
    bool takes_turns = false; /* a scan that stands still says nothing of its axis */
    double frame_s = 0;
    for (guint i = 0; i < matrix->lines[axis]->len; i++) {
        struct train train = line_train(matrix, axis, i);
        size_t next = train_find(train, time_s);
        if (train.count > 1 && next > 0 && train.pulses[next - 1].end_s > time_s) {
            on++;
            takes_turns |= pulse_length_s(&train.pulses[next - 1]) < LONGEST_SLOT_S;
            frame_s = fmax(frame_s, local_frame_s(train, next));
        }
    }
    for (guint i = 0; on && i < matrix->lines[axis]->len; i++) {
        struct train train = line_train(matrix, axis, i);
        size_t next = train_find(train, time_s + frame_s);
        moving += train.count > 1 && next > 0 && train.pulses[next - 1].end_s > time_s - frame_s;
    }
    return takes_turns ? (double)on / moving : NAN;
}

/* Scan lines take turns, so their crowding is the least. It is judged from a sample of moments. */
static double mean_share_on(const struct matrix *matrix, int axis)
{
    enum {
        MOMENTS = 256
    };
    const struct scan *scan = matrix->scan;
    double sum = 0;
    int moments = 0;
    for (int m = 0; m < MOMENTS; m++) {
        double time_s = scan->from_s + fmod(m * 0.618034, 1) * (scan->to_s - scan->from_s);
        double share = share_on_at(matrix, axis, time_s);
        sum += isnan(share) ? 0 : share;
        moments += !isnan(share);
    }
    /* Where both axes take turns, as for a diagonal, the one that is on for longer scans. */
    return moments ? sum / moments * (1 - 0.05 * moments / MOMENTS) : INFINITY;
}

static void collect_slots(struct matrix *matrix)
{
    g_autoptr(GArray) lengths = g_array_new(FALSE, FALSE, sizeof(struct weighted));
    for (guint i = 0; i < matrix->lines[matrix->axis]->len; i++) {
        int line = g_array_index(matrix->lines[matrix->axis], int, i);
        struct train train = matrix->scan->trains[line];
        matrix->scan->scanning[line] = true;
        for (size_t p = 0; p < train.count; p++) {
            double length_s = pulse_length_s(&train.pulses[p]);
            g_array_append_vals(matrix->slots, &(struct slot){&train.pulses[p], line}, 1);
            if (length_s < LONGEST_SLOT_S && p < 64)
                g_array_append_vals(lengths, &(struct weighted){length_s, sqrt(length_s)}, 1);
        }
    }
    g_array_sort(matrix->slots, compare_slots);
    matrix->usual_slot_s = weighted_median((struct weighted *)(void *)lengths->data, lengths->len);
}

static size_t first_edge_from(const struct matrix *matrix, double time_s)
{
    size_t low = 0;
    for (size_t high = matrix->edges->len; low < high;) {
        size_t middle = (low + high) / 2;
        if (g_array_index(matrix->edges, struct edge, middle).time_s < time_s)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static bool data_changes(const struct matrix *matrix, double from_s, double to_s)
{
    size_t edge = first_edge_from(matrix, from_s - MOMENT_S);
    return edge < matrix->edges->len &&
           g_array_index(matrix->edges, struct edge, edge).time_s <= to_s + MOMENT_S;
}

/* Whether a slot shows just the data of a far longer one of another line, before or after it. */
static bool is_passing(const struct matrix *matrix, size_t index)
{
    const struct slot *slot = slot_at(matrix, index);
    double length_s = pulse_length_s(slot->pulse);
    if (length_s > PASSING_LONGEST_S || !(length_s < PASSING_MOST_SHARE * matrix->usual_slot_s))
        return false;
    for (size_t other = index - MIN(index, (size_t)MOST_PASSED);
         other < MIN(index + MOST_PASSED + 1, matrix->slots->len); other++) {
        const struct slot *held = slot_at(matrix, other);
        double from_s = other < index ? held->pulse->end_s : slot->pulse->start_s;
        double to_s = other < index ? slot->pulse->end_s : held->pulse->start_s;
        if (held->line != slot->line &&
            length_s < PASSING_MOST_SHARE * pulse_length_s(held->pulse) &&
            to_s - from_s < MOST_PASSED * PASSING_LONGEST_S && !data_changes(matrix, from_s, to_s))
            return true;
    }
    return false;
}

static void read_openings(struct matrix *matrix)
{
    const struct edge *edges = (const struct edge *)(void *)matrix->edges->data;
    size_t edge = 0;
    int data_on = 0;
    double open_until_s = matrix->scan->from_s;
    for (size_t i = 0; i < matrix->slots->len; i++) {
        struct slot *slot = slot_at(matrix, i);
        uint32_t changed = 0; /* an output enable takes the data away, and brings the same back */
        for (; edge < matrix->edges->len && edges[edge].time_s <= slot->pulse->start_s + MOMENT_S;
             edge++) {
            data_on += edges[edge].step;
            changed ^= edges[edge].time_s >= open_until_s - MOMENT_S ? edges[edge].key : 0;
        }
        slot->data_came_before = i > 0 && changed != 0;
        slot->opens_on_data = data_on > 0;
        slot->passing = is_passing(matrix, i);
        open_until_s = fmax(open_until_s, slot->pulse->end_s);
    }
}

/* Judged over a frame each way, since one slot may happen to need no change of data. */
static void find_stale_slots(struct matrix *matrix)
{
    size_t count = matrix->slots->len;
    size_t reach = matrix->lines[matrix->axis]->len;
    g_autofree size_t *blanked = g_new0(size_t, count + 1);
    g_autofree size_t *loaded = g_new0(size_t, count + 1);
    for (size_t i = 0; i < count; i++) {
        blanked[i + 1] = blanked[i] + slot_at(matrix, i)->data_came_before;
        loaded[i + 1] = loaded[i] + slot_at(matrix, i)->opens_on_data;
    }
    for (size_t i = 0; i < count; i++) {
        size_t from = i - MIN(i, reach);
        size_t to = MIN(i + reach + 1, count);
        slot_at(matrix, i)->stale = blanked[to] == blanked[from] && loaded[to] > loaded[from];
    }
}

void scan_slots_find(struct matrix *matrix)
{
    matrix->axis = mean_share_on(matrix, 1) <= mean_share_on(matrix, 0);
    collect_slots(matrix);
    matrix->edges = edges_of(matrix, !matrix->axis);
    read_openings(matrix);
    find_stale_slots(matrix);
}
