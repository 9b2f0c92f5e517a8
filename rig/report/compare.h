/* Two runs side by side. Index 0 is A and index 1 is B throughout. */
#pragma once

#include <stdio.h>

#include "record/wording.h"

/* A difference counts beyond this many combined standard uncertainties. */
#define COMPARE_COVERAGE 2.0

enum change {
    CHANGE_UNPAIRED, /* one run lacks the value, or has it in another unit */
    CHANGE_SAME,
    CHANGE_DIFFERS, /* and it is not known which way is better */
    CHANGE_BETTER,  /* in B */
    CHANGE_WORSE,
};

/* One test's name in both runs, or one measurement of it. What a run lacks is NULL. */
struct pair {
    const struct result *test[2];
    const struct measurement *measurement[2];
    double difference; /* B - A */
    double uncertainty;
    enum change change;
};

struct headline {
    const char *title;
    const struct pair *pair;
    size_t points; /* of a sweep, whose worst point in B is shown */
};

/* It borrows the records. */
struct comparison {
    const struct record *record[2];
    char *label[2];    /* what tells the runs apart: "classic" and "tuned" */
    GArray *tests;     /* of struct pair, with no measurements */
    GArray *pairs;     /* of struct pair */
    GArray *headlines; /* of struct headline */
    size_t counts[CHANGE_WORSE + 1];
};

/* Measurements pair by suite, test, name and sweep point; repeats pair in their order. */
struct comparison *compare_new(const struct record *a, const struct record *b);
void compare_free(struct comparison *comparison);

/* The pairs of one test's measurements, judged, as an array of struct pair. Either may be NULL. */
GArray *compare_tests(const struct result *a, const struct result *b);

/* B's, or else A's. */
const struct result *compare_either_test(const struct pair *pair);
const struct measurement *compare_either_measurement(const struct pair *pair);

/* +1 if more of it is better, -1 if less is, and 0 if that is not known. */
int compare_better_way(const struct measurement *measurement);

/* "same", "better", ...: also a class of page.css. */
const char *compare_change_name(enum change change);

/* "38 times higher", "12% lower", "within uncertainty" */
struct phrase compare_describe(const struct pair *pair);

/* "5 of 9 paired measurements differ ...". The caller frees it. */
char *compare_sentence(const struct comparison *comparison);

/* Writes report.html, comparison.csv and the plots' files. *warning is as for report_write(). */
bool compare_write(const struct comparison *comparison, const char *folder, char **warning,
                   GError **error);

void compare_print_summary(const struct comparison *comparison, FILE *stream);

struct page;

/* The plots of one entry of `tests`: overlaid where that is readable, else next to each other. */
void compare_add_plots(struct page *page, const struct comparison *comparison,
                       const struct pair *tests);
