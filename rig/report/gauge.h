/* A gauge study: how much of the scatter between units is the rigs' own. */
#pragma once

#include "report/lot.h"
#include "statistics/anova.h"

/* AIAG's bounds on the gauge's share of the total deviation. */
#define GAUGE_GOOD_PERCENT 10
#define GAUGE_USABLE_PERCENT 30

/* One measurement. With `why` it has no study. */
struct gauge_item {
    char *name;
    const struct measurement *example;
    const char *why;
    struct study study; /* owns its values */
    struct anova anova;
};

/* It borrows the lot's records. */
struct gauge {
    GPtrArray *units, *rigs; /* their names */
    GArray *items;           /* struct gauge_item: those with a study first, the worst in front */
    guint studied;
    bool simulated;
};

/* Fails unless there are two units, and each has been measured twice on each rig. */
struct gauge *gauge_new(const struct lot *lot, GError **error);
void gauge_free(struct gauge *gauge);
typedef struct gauge Gauge;
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Gauge, gauge_free)

static inline const struct gauge_item *gauge_item(const struct gauge *gauge, guint index)
{
    return &g_array_index(gauge->items, struct gauge_item, index);
}

/* 100 times six deviations of the gauge, over the span of the limits; NAN without both. */
double gauge_tolerance_percent(const struct gauge_item *item);

/* A pass, an error for "marginal", or a fail. */
enum outcome gauge_rating(const struct gauge_item *item);
const char *gauge_rating_name(const struct gauge_item *item);

struct phrase gauge_sentence(const struct gauge *gauge);
void gauge_print_summary(const struct gauge *gauge, FILE *stream);

/* Writes gauge.csv, report.html and the plots' files. *warning is as for report_write(). */
bool gauge_write(const struct gauge *gauge, const char *folder, char **warning, GError **error);
