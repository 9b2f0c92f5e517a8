#include "model/latest.h"

#include "model/pictures.h"

/* Four frames at 20 Hz. All of it is analysed for each picture, so more would slow the display. */
#define WINDOW_S 0.2

/* A picture that is younger than a frame and this much may be half written. */
#define WRITING_S 5e-3

/* Each signal's state at that time, and the changes since. */
static GArray *changes_since(const struct recording *recording, double from_s)
{
    size_t signals = layout_signals(recording->layout), count = recording->changes->len, old = 0;
    g_autofree float *values = g_new0(float, signals + 1);
    for (; old < count && change_time_s(recording_change(recording, old)) <= from_s; old++)
        values[recording_change(recording, old)->signal] = recording_change(recording, old)->value;
    GArray *changes = g_array_new(FALSE, FALSE, sizeof(struct model_change));
    for (uint32_t signal = 0; signal < signals; signal++) {
        struct model_change state = {(int64_t)(from_s * 1e12), signal, values[signal]};
        if (state.value != 0)
            g_array_append_val(changes, state);
    }
    if (old < count)
        g_array_append_vals(changes, recording_change(recording, old), (guint)(count - old));
    return changes;
}

char *latest_picture(const struct recording *recording, enum palette palette)
{
    struct recording window = *recording;
    window.from_s = fmax(recording->from_s, recording->to_s - WINDOW_S);
    g_autoptr(GArray) changes = changes_since(recording, window.from_s);
    window.changes = changes;
    g_autoptr(Scan) scan = scan_new(&window);
    g_autoptr(GArray) pictures = pictures_split(scan, palette, NULL);
    const struct picture *last = &g_array_index(pictures, struct picture, pictures->len - 1);
    if (pictures->len > 1 && window.to_s - last->from_s < fmax(scan->frame_s, 0) + WRITING_S)
        last--;
    return g_strdup(last->letters);
}
