#include "statistics/estimate.h"

#include "base/sort.h"

#include <glib.h>
#include <gsl/gsl_cdf.h>
#include <gsl/gsl_statistics_double.h>
#include <stdlib.h>

#define MEDIAN_EFFICIENCY 1.2533 /* sqrt(pi / 2): a median's error over a mean's */

void sort_values(double *values, size_t count)
{
    sort_by_offset(values, count, sizeof *values, 0);
}

struct estimate estimate_mean(const double *values, size_t count)
{
    if (count == 0)
        return estimate_none(NULL);
    double mean = gsl_stats_mean(values, 1, count);
    double deviation = count > 1 ? gsl_stats_sd_m(values, 1, count, mean) : 0;
    return (struct estimate){mean, deviation / sqrt((double)count), NULL};
}

/* Scatter alone would make the means of the quarters deviate by two standard errors. */
struct estimate estimate_mean_in_time(const double *values, size_t count)
{
    struct estimate mean = estimate_mean(values, count);
    size_t each = count / 4;
    if (each < 2)
        return mean;
    double quarters[4];
    for (size_t i = 0; i < 4; i++)
        quarters[i] = estimate_mean(values + i * each, each).value;
    double deviation = gsl_stats_sd(quarters, 1, 4);
    mean.uncertainty = deviation > 4 * mean.uncertainty ? deviation : mean.uncertainty;
    return mean;
}

struct estimate estimate_median(double *values, size_t count)
{
    if (count == 0)
        return estimate_none(NULL);
    sort_values(values, count);
    return (struct estimate){values[(count - 1) / 2] / 2 + values[count / 2] / 2,
                             MEDIAN_EFFICIENCY * estimate_mean(values, count).uncertainty, NULL};
}

double median_of(const double *values, size_t count)
{
    g_autofree double *known = g_new(double, count + 1);
    size_t found = 0;
    for (size_t i = 0; i < count; i++)
        if (!isnan(values[i]))
            known[found++] = values[i];
    return estimate_median(known, found).value;
}

static double at_rank(const double *sorted, size_t count, double rank)
{
    double share = count > 1 ? rank / (double)(count - 1) : 0;
    return gsl_stats_quantile_from_sorted_data(sorted, 1, count, CLAMP(share, 0, 1));
}

/*
 * Which value lands on a quantile is random by sqrt(n p (1 - p)) ranks, and at least one. So few
 * neighbours may be alike by chance, so the mean step over sqrt(n) ranks each way counts as well.
 */
struct estimate estimate_quantile(const double *sorted, size_t count, double share)
{
    double last = (double)count - 1, rank = share * last;
    double ranks = fmax(sqrt((double)count * share * (1 - share)), 1);
    double value = at_rank(sorted, count, rank);
    double near = fmax(at_rank(sorted, count, rank + ranks) - value,
                       value - at_rank(sorted, count, rank - ranks));
    double from = fmax(rank - sqrt((double)count), 0), to = fmin(rank + sqrt((double)count), last);
    double step = (at_rank(sorted, count, to) - at_rank(sorted, count, from)) / fmax(to - from, 1);
    return (struct estimate){value, fmax(near, ranks * step), NULL};
}

double weighted_median(struct weighted *values, size_t count)
{
    if (count == 0)
        return NAN;
    SORT_BY(values, count, struct weighted, value);
    double left = 0;
    for (size_t i = 0; i < count; i++)
        left += values[i].weight / 2;
    size_t middle = 0;
    while (middle + 1 < count && (left -= values[middle].weight) > 0)
        middle++;
    return values[middle].value;
}

double chance_of_count(double mean, int count)
{
    return count <= 0 ? 1 : mean > 0 ? gsl_cdf_poisson_Q((unsigned)count - 1, mean) : 0;
}

double chance_of_scatter(double deviation, double uncertainty, size_t count)
{
    if (count < 2 || !(deviation > 0))
        return 1;
    double freedom = (double)count - 1;
    return deviation < 1e3 * uncertainty
               ? gsl_cdf_chisq_Q(freedom * pow(deviation / uncertainty, 2), freedom)
               : 0;
}

double deviations_for_chance(double chance)
{
    return gsl_cdf_ugaussian_Qinv(chance);
}
