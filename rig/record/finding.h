/* A fault that was found: on the board by `calibrate`, or in the display's driving by `inspect`. */
#pragma once

#include "record/entry.h"

struct code_line {
    struct entry entry;
    char *file; /* without its folder */
    int line;
};

/* A line of the user's source, with the lines round it. */
struct listed_line {
    struct entry entry;
    char *file;
    int line;
    char *role;        /* what it does in the fault: "switches the row on too early" */
    int first_line;    /* the number of the first of `text` */
    struct texts text; /* empty if the file could not be read */
    LIST_OF(struct code_line) called_from;
};

enum timing_trace_kind {
    TIMING_PIN,
    TIMING_LINE, /* a row or a column of the display */
    TIMING_LIGHT,
};

/* It takes levels[i] at times_s[i]. */
struct timing_trace {
    struct entry entry;
    char *name;
    enum timing_trace_kind kind;
    double first_level;
    struct numbers times_s, levels;
    double busy_until_s; /* more changes followed than are kept, until then; or NAN */
};

/* The shaded part begins `start_s` after power-on, and the traces' times count from there. */
struct timing_diagram {
    struct entry entry;
    double start_s, length_s;
    double before_s, after_s; /* how far it reaches to each side of the shaded part */
    char *label;
    LIST_OF(struct timing_trace) traces;
};

struct finding {
    struct entry entry;
    char *kind;      /* "dead-led", "open-column", "ghosting", ... */
    int row, column; /* -1 where it does not apply */
    char *evidence;  /* what was measured: "0.2% of the median brightness" */

    /* From `calibrate`. */
    char *inspect;     /* the part and pin: "U2 pin 14 (Q5), and the joint at D1 pin 9" */
    char *alternative; /* a kind that the measurements cannot tell from this one */

    /* From `inspect`. Each pointer may be NULL. */
    char *cause, *remedy;
    double time_s;
    double count; /* how often it happened, or NAN */
    struct code_line *code;
    struct code_line *library_code; /* where no line of the user's is to blame */
    LIST_OF(struct listed_line) listing;
    struct timing_diagram *timing;
};

extern const struct schema finding_schema, code_line_schema, listed_line_schema,
    timing_diagram_schema, timing_trace_schema;
