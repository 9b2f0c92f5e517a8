/* Prints a line for each pixel read: the solver's CPU seconds, ngspice's, and their worst
 * difference. */
#include <math.h>
#include <sys/resource.h>

#include "support/matrix_read.h"
#include "timing.h"

/* The quickest counts. */
enum {
    ROUNDS = 20,
    NGSPICE_ROUNDS = 5,
};

static double children_cpu_s(void)
{
    struct rusage usage;
    getrusage(RUSAGE_CHILDREN, &usage);
    return (double)(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
           (double)(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec) * 1e-6;
}

/* ngspice times its analysis by the wall clock, so only its share of a core is counted. */
static double time_ngspice(const struct matrix_read *read, double times_s[READ_SIDE])
{
    double analysis_s = 0;
    double cpu_s = children_cpu_s();
    gint64 start_us = g_get_monotonic_time();
    if (!matrix_read_by_ngspice(read, times_s, &analysis_s))
        give_up(NULL);
    double wall_s = (double)(g_get_monotonic_time() - start_us) * 1e-6;
    return analysis_s * fmin((children_cpu_s() - cpu_s) / wall_s, 1);
}

int main(void)
{
    static const struct matrix_read reads[] = {
        {0, 2e-3, 0},     {0.5e-6, 2e-3, 3}, {0.5e-6, 200e-6, 0}, {2e-6, 2e-3, 3},
        {2e-6, 10e-6, 0}, {2e-6, 200e-6, 0}, {10e-6, 2e-3, 3},    {10e-6, 50e-6, 0},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(reads); i++) {
        double ours_s[READ_SIDE];
        double theirs_s[READ_SIDE];
        double ngspice_s = INFINITY;
        double solver_s = INFINITY;
        for (int round = 0; round < ROUNDS; round++) {
            solver_s = fmin(solver_s, matrix_read_by_solver(&reads[i], ours_s));
            if (round % (ROUNDS / NGSPICE_ROUNDS) == 0)
                ngspice_s = fmin(ngspice_s, time_ngspice(&reads[i], theirs_s));
        }
        double worst = 0;
        for (int column = 0; column < READ_SIDE; column++) {
            double difference = fabs(ours_s[column] / theirs_s[column] - 1);
            worst = difference <= worst ? worst : difference; /* a NAN stays */
        }
        printf("%g %g %g\n", solver_s, ngspice_s, worst);
    }
    return 0;
}
