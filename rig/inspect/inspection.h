/*
 * One inspection: it takes the model view and the pins as they come, and analyses them stretch by
 * stretch, so its memory does not grow with its length. Each check keeps its worst case as a
 * finding. docs/reference/inspect.md gives the rules. Times are the bench's, in seconds.
 */
#pragma once

#include "base/document.h"
#include "inspect/code_map.h"
#include "inspect/pin_log.h"
#include "model/picture_stream.h"
#include "record/inspection.h"
#include "record/result.h"

struct code_sample {
    double time_s;
    uint32_t stack;
};

/* A timing diagram that waits for its end, and the pins that it is to show. */
struct pending_timing {
    struct timing_diagram *timing; /* its finding owns it */
    bool *pins;
};

/* A picture of the present stretch, with each pixel's light. */
struct lit_picture {
    const struct picture *picture;
    struct pixel_level *levels;
    double typical_a; /* the median of its lit pixels */
};

struct inspection {
    const struct board *board;
    const struct inspection_port *port;
    bool is_capture;
    double resolution_s; /* of a capture: anything this brief cannot be a finding */
    double origin_s;     /* when the board got power */

    struct recording *recording;
    struct picture_stream stream;
    struct pin_log pins;
    struct code_map *code;
    GArray *samples;         /* struct code_sample, of the stretch */
    GArray *pending_timings; /* struct pending_timing */
    double next_poll_s;

    /* While the checks analyse a stretch: its longest pictures with light, the longest first. */
    const struct lit_picture *longest;
    size_t longest_count;

    bool cut_short; /* the watch ended early, so it cannot say that something never happens */

    struct result *result;              /* the record's one test */
    struct inspection_details *details; /* what the report is drawn from */
    struct picture_log *picture_log;
    LIST_OF(struct active_check) checks;
};

/*
 * The caller sets up `pins`. `overrides` is the map from --set, for the thresholds. `image_path`
 * and `libraries` are as for code_map_new().
 */
struct inspection *inspection_new(const struct board *board, const struct node *overrides,
                                  const char *image_path, char *const *libraries, GError **error);
void inspection_free(struct inspection *inspection);
typedef struct inspection Inspection;
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Inspection, inspection_free)

/* On a bench whose board is about to get power. Findings and measurements go into `result`. */
void inspection_start(struct inspection *inspection, struct result *result);

/* Analyses another stretch, if enough has come. Firmware calls it by itself. */
void inspection_poll(struct inspection *inspection);

/*
 * Analyses the rest, and completes the result. A watch that is not `whole` was cut short.
 * One of these two comes before the bench stops.
 */
void inspection_finish(struct inspection *inspection, bool whole);
void inspection_abandon(struct inspection *inspection);

static inline double inspection_length_s(const struct inspection *inspection)
{
    return inspection->recording->to_s - inspection->origin_s;
}
