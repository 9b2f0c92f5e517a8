#include "model/frame_start.h"

/* Firmware does its other work between frames, so a frame begins after the longest turn. */
static int line_after_longest_turn(const struct scan *scan)
{
    int first = -1;
    double longest_s = 0;
    size_t signals = layout_signals(scan->layout);
    for (size_t line = scan->layout->die_count; line < signals; line++) {
        struct train train = scan->trains[line];
        double gaps_s[9];
        size_t count = scan->scanning[line] ? MIN(train.count / 2, G_N_ELEMENTS(gaps_s)) : 0;
        for (size_t i = 0; i < count; i++) {
            double start_s = train.pulses[train.count - 1 - i].start_s;
            gaps_s[i] = INFINITY;
            for (size_t other = scan->layout->die_count; other < signals; other++) {
                size_t next = scan->scanning[other] ? train_find(scan->trains[other], start_s) : 0;
                if (next > 0)
                    gaps_s[i] =
                        fmin(gaps_s[i], start_s - scan->trains[other].pulses[next - 1].start_s);
            }
        }
        double gap_s = count ? estimate_median(gaps_s, count).value : 0;
        if (gap_s > longest_s) {
            longest_s = gap_s;
            first = (int)line;
        }
    }
    return first;
}

struct train frame_start_slots(const struct scan *scan, GArray *pulses)
{
    int line = line_after_longest_turn(scan);
    return line < 0 ? (struct train){0} : scan_retime(scan, scan->trains[line], pulses);
}
