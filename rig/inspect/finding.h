/* Making a finding: its words, the user's lines, and its timing diagram. */
#pragma once

#include "inspect/check.h"
#include "record/wording.h"

struct finding *finding_new(const struct inspection *inspection,
                            const struct inspection_check *check, double time_s);

/* For one that is not wanted after all. */
void finding_discard(struct inspection *inspection, struct finding *finding);

/* Adds a sentence to a finding's `evidence`, `cause` or `remedy`. */
void add_sentence(char **text, const char *format, ...) G_GNUC_PRINTF(2, 3);

void finding_set_pixel(struct finding *finding, int row, int column);

/* Takes the finding, and returns it, borrowed. */
struct finding *finding_add(struct inspection *inspection, const struct inspection_check *check,
                            struct finding *finding);

/* Takes back one that was added, and frees it. */
void finding_withdraw(struct inspection *inspection, const struct inspection_check *check,
                      struct finding *finding);

/* For a check that keeps only its worst case. The second takes the finding. */
bool finding_is_worse(const struct inspection *inspection, const struct inspection_check *check,
                      double severity);
void finding_replace(struct inspection *inspection, const struct inspection_check *check,
                     double severity, struct finding *finding);

/* A piece of code, and what it does there: "switches row 3 on". */
struct call_site {
    uint32_t stack;
    const char *role;
    guint level; /* how many of the user's calls out from the innermost line */
};

#define NO_CALL_SITE ((struct call_site){NO_STACK, "", 0})

/*
 * Gives the finding its `code`, from the first, and a listing that marks both. Where the two go
 * through one line of a helper function, it names the lines that called that.
 */
void finding_blame(struct inspection *inspection, struct finding *finding, struct call_site first,
                   struct call_site second);

/* "line 14" once it has code, and else `otherwise`. */
struct phrase finding_line(const struct finding *finding, const char *otherwise);

/* The row and the column that all of a line's dies share; -1 where they differ. */
struct model_die line_place(const struct model_layout *layout, int line);

/* "row 3", "column 5", or the line's own name; and "row", "column" or "line". */
struct phrase line_name(const struct model_layout *layout, int line);
const char *line_word(const struct model_layout *layout, int line);

/* timing_diagram.c. From `from_s` to `to_s` is shaded and labelled, with `margin_s` each side. */
struct timing_diagram *timing_new(const struct inspection *inspection, struct finding *finding,
                                  double from_s, double to_s, double margin_s, const char *label);
void timing_add_pins(const struct inspection *inspection, struct timing_diagram *timing,
                     const bool *pins);

/* The same for a diagram whose end may be yet to come. */
void timing_add_pins_later(struct inspection *inspection, struct timing_diagram *timing,
                           const bool *pins);
void timing_complete_pending(struct inspection *inspection, double now_s);

/* A line, or a die, as the recording numbers them. */
void timing_add_signal(const struct inspection *inspection, struct timing_diagram *timing,
                       size_t signal);

/* profiler.c: where the firmware spends its time, by the user's lines. */
struct profiler {
    struct inspection *inspection;
    GArray *lines;
    double time_s;
};

struct profiler profiler_new(struct inspection *inspection);
void profiler_clear(struct profiler *profiler);
typedef struct profiler Profiler;
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Profiler, profiler_clear)

/* Counts the time between the two, `weight` times over. */
void profiler_add(struct profiler *profiler, double from_s, double to_s, double weight);

/*
 * The line with the most time, which goes into *time_s. Where the time is spread thinly, it is the
 * innermost call that holds much of it. Its stack is NO_STACK if there is none.
 */
struct call_site profiler_busiest(const struct profiler *profiler, const char *role,
                                  double *time_s);
