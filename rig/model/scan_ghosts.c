/*
 * Which pulses are ghosts.
 *
 * A ghost and a pixel that is dimmed on purpose can give the very same light. They differ at the
 * lines: firmware that dims has its data ready before a slot opens, and firmware that ghosts only
 * ever changes its data while a slot is open. That is called a stale scan here.
 */
#include "model/scan_slots.h"

/* A ghost is the lesser part, both of its slot and of its data line's time on. */
#define GHOST_MOST_SHARE 0.4

/* Overlaps so short are ghosts in any scan: a driver that is slow to switch. */
#define SLOW_OPENING_S 3e-6
#define SLOW_CLOSING_S 20e-6
#define SLOW_SHARE 0.02

/* Of a usual slot: data that ripples through a register. */
#define RIPPLE_MOST_SHARE 0.12

/* The pulse of a train that holds that time, or NULL. *next goes forward from call to call. */
static const struct pulse *pulse_holding(struct train train, double time_s, size_t *next)
{
    while (*next < train.count && train.pulses[*next].end_s < time_s)
        ++*next;
    return *next < train.count && train.pulses[*next].start_s <= time_s ? &train.pulses[*next]
                                                                        : NULL;
}

/* How long a data line is on, with what it does beyond a blanking that cuts it off at the slot. */
static double data_time_s(struct train train, const struct pulse *data, const struct pulse *slot)
{
    double gap_s = GHOST_MOST_SHARE * pulse_length_s(slot), time_s = pulse_length_s(data);
    if (data > train.pulses && fabs(data->start_s - slot->start_s) < MOMENT_S &&
        data->start_s - data[-1].end_s < gap_s)
        time_s += pulse_length_s(&data[-1]);
    if (data + 1 < train.pulses + train.count && fabs(data->end_s - slot->end_s) < MOMENT_S &&
        data[1].start_s - data->end_s < gap_s)
        time_s += pulse_length_s(&data[1]);
    return time_s;
}

struct verdict {
    bool stale, passing;
};

static bool is_ghost(const struct matrix *matrix, const struct pulse *light,
                     const struct pulse *slot, double data_s, struct verdict verdict,
                     enum ghost_kind *kind)
{
    double length_s = pulse_length_s(light);
    bool opens = light->start_s <= slot->start_s + MOMENT_S / 100;
    bool closes = light->end_s >= slot->end_s - MOMENT_S / 100;
    *kind = verdict.passing ? GHOST_PASSING
            : opens         ? GHOST_TRAILING
            : closes        ? GHOST_LEADING
                            : GHOST_RIPPLE;
    /* A slot that the recording cuts short, or that a pause draws out, counts as a usual one. */
    double slot_s = fmin(pulse_length_s(slot), 8 * matrix->usual_slot_s);
    if (verdict.passing || (opens && closes) || !(length_s < GHOST_MOST_SHARE * slot_s))
        return verdict.passing;
    if (*kind == GHOST_RIPPLE || length_s > GHOST_MOST_SHARE * data_s)
        return verdict.stale && length_s < RIPPLE_MOST_SHARE * slot_s / 2 &&
               fmin(light->end_s - slot->start_s, slot->end_s - light->start_s) <
                   GHOST_MOST_SHARE * slot_s;
    return verdict.stale ||
           (length_s < SLOW_SHARE * slot_s && length_s < (opens ? SLOW_OPENING_S : SLOW_CLOSING_S));
}

/* Moves a die's ghosts out of its train. `verdicts` go with the pulses of scan->storage. */
static void separate_ghosts_of_die(const struct matrix *matrix, uint32_t die,
                                   const struct verdict *verdicts)
{
    struct scan *scan = matrix->scan;
    const int *lines = scan->layout->dies[die].lines;
    const struct train *line_trains = &scan->trains[scan->layout->die_count];
    struct train *train = &scan->trains[die];
    size_t next_slot = 0, next_data = 0, kept = 0;
    for (size_t i = 0; i < train->count; i++) {
        const struct pulse *light = &train->pulses[i];
        double middle_s = (light->start_s + light->end_s) / 2;
        const struct pulse *slot =
            pulse_holding(line_trains[lines[matrix->axis]], middle_s, &next_slot);
        const struct pulse *data =
            pulse_holding(line_trains[lines[!matrix->axis]], middle_s, &next_data);
        enum ghost_kind kind = GHOST_LEAK;
        if (slot && data &&
            is_ghost(matrix, light, slot,
                     data_time_s(line_trains[lines[!matrix->axis]], data, slot),
                     verdicts[slot - line_trains->pulses], &kind))
            g_array_append_vals(scan->ghosts, &(struct ghost){*light, die, kind}, 1);
        else
            train->pulses[kept++] = *light;
    }
    train->count = kept;
}

/* The slots that the scan only passed are no turns of their lines. */
static void drop_passing_slots(const struct matrix *matrix, const struct verdict *verdicts)
{
    const struct pulse *first = matrix->scan->trains[matrix->scan->layout->die_count].pulses;
    for (guint i = 0; i < matrix->lines[matrix->axis]->len; i++) {
        struct train *train =
            &matrix->scan->trains[g_array_index(matrix->lines[matrix->axis], int, i)];
        size_t kept = 0;
        for (size_t p = 0; p < train->count; p++)
            if (!verdicts[&train->pulses[p] - first].passing)
                train->pulses[kept++] = train->pulses[p];
        train->count = kept;
    }
}

static void separate_ghosts(struct matrix *matrix, struct verdict *verdicts)
{
    struct scan *scan = matrix->scan;
    const struct pulse *first = scan->trains[scan->layout->die_count].pulses;
    scan_slots_find(matrix);
    for (size_t i = 0; i < matrix->slots->len; i++) {
        const struct slot *slot = slot_at(matrix, i);
        verdicts[slot->pulse - first] = (struct verdict){slot->stale, slot->passing};
    }
    for (guint i = 0; i < matrix->dies->len; i++) {
        uint32_t die = g_array_index(matrix->dies, uint32_t, i);
        const int *lines = scan->layout->dies[die].lines;
        if (lines[matrix->axis] != MODEL_NO_LINE)
            scan->scan_lines[die] = (int)scan->layout->die_count + lines[matrix->axis];
        if (lines[0] != MODEL_NO_LINE && lines[1] != MODEL_NO_LINE)
            separate_ghosts_of_die(matrix, die, verdicts);
    }
    drop_passing_slots(matrix, verdicts);
}

static int root_of(int *parents, int line)
{
    while (parents[line] != line)
        line = parents[line] = parents[parents[line]];
    return line;
}

/* By line: the first line of its matrix. */
static int *join_lines(const struct model_layout *layout)
{
    int *parents = g_new(int, layout->line_count + 1);
    for (size_t line = 0; line < layout->line_count; line++)
        parents[line] = (int)line;
    for (const struct model_die *die = layout->dies; die < layout->dies + layout->die_count; die++)
        if (die->lines[0] != MODEL_NO_LINE && die->lines[1] != MODEL_NO_LINE)
            parents[root_of(parents, die->lines[0])] = root_of(parents, die->lines[1]);
    return parents;
}

static void add_die(struct matrix *matrix, uint32_t die, bool *listed)
{
    const struct model_layout *layout = matrix->scan->layout;
    if (!matrix->dies) {
        matrix->dies = g_array_new(FALSE, FALSE, sizeof(uint32_t));
        matrix->lines[0] = g_array_new(FALSE, FALSE, sizeof(int));
        matrix->lines[1] = g_array_new(FALSE, FALSE, sizeof(int));
        matrix->slots = g_array_new(FALSE, FALSE, sizeof(struct slot));
    }
    g_array_append_val(matrix->dies, die);
    for (int end = 0; end < 2; end++) {
        int line = layout->dies[die].lines[end];
        if (line == MODEL_NO_LINE || listed[line])
            continue;
        listed[line] = true;
        g_array_append_vals(matrix->lines[end], &(int){(int)layout->die_count + line}, 1);
    }
}

void scan_find_ghosts(struct scan *scan)
{
    const struct model_layout *layout = scan->layout;
    g_autofree int *parents = join_lines(layout);
    g_autofree bool *listed = g_new0(bool, layout->line_count + 1);
    g_autofree struct matrix *matrices = g_new0(struct matrix, layout->line_count + 1);
    for (uint32_t die = 0; die < layout->die_count; die++) {
        scan->scan_lines[die] = -1;
        int line = MAX(layout->dies[die].lines[0], layout->dies[die].lines[1]);
        if (line == MODEL_NO_LINE)
            continue;
        struct matrix *matrix = &matrices[root_of(parents, line)];
        matrix->scan = scan;
        add_die(matrix, die, listed);
    }
    if (layout->line_count == 0)
        return;
    const struct train *last = &scan->trains[layout_signals(layout) - 1];
    size_t slots = (size_t)(last->pulses + last->count - scan->trains[layout->die_count].pulses);
    g_autofree struct verdict *verdicts = g_new0(struct verdict, slots + 1);
    for (struct matrix *matrix = matrices; matrix < matrices + layout->line_count; matrix++) {
        if (!matrix->dies)
            continue;
        separate_ghosts(matrix, verdicts);
        GArray *arrays[] = {matrix->dies, matrix->lines[0], matrix->lines[1], matrix->slots,
                            matrix->edges};
        for (size_t i = 0; i < G_N_ELEMENTS(arrays); i++)
            g_array_unref(arrays[i]);
    }
}
