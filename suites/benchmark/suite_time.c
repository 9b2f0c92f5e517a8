/*
 * Usage: suite_time BOARD
 * Prints a line for each of the board's tuned suites: its name, its bench time, and the time that
 * its stimulus and samples need. The rest is power-up, the link and USB round trips.
 */
#include "bench_api/bench_setup.h"
#include "instruments/link_wire.h"
#include "suite/lookup.h"
#include "suite/session.h"
#include "suite/suite.h"
#include "timing.h"

static double needed_s;

/* This program is linked with --wrap=link_wire_exchange. */
__typeof__(link_wire_exchange) __real_link_wire_exchange, __wrap_link_wire_exchange;

bool __wrap_link_wire_exchange(struct rig *rig, const uint8_t *request, double timeout_s,
                               uint8_t reply[LINK_MAX_MESSAGE], enum link_result *result,
                               GError **error)
{
    needed_s += timeline_now_s(rig->timeline);
    bool done = __real_link_wire_exchange(rig, request, timeout_s, reply, result, error);
    needed_s -= timeline_now_s(rig->timeline);
    return done;
}

static bool run_timed(struct job *job, const void *point, GError **error)
{
    needed_s -= timeline_now_s(job->rig->timeline);
    bool done = test_point_run(job, point, error);
    needed_s += timeline_now_s(job->rig->timeline);
    return done;
}

static double time_suite(const struct board *board, const struct suite *suite)
{
    const struct session_setup setup = {.board = board, .link_expected = true};
    double bench_s = 0;
    for (guint t = 0; t < suite->tests->len; t++) {
        const struct test *test = suite->tests->pdata[t];
        for (guint p = 0; p < test->points->len; p++) {
            g_autoptr(Result) result =
                session_run(&setup, &(struct session){"", "", .work = run_timed,
                                                      .context = test->points->pdata[p]});
            bench_s += result->outcome == OUTCOME_PASS ? result->bench_time_s : NAN;
        }
    }
    return bench_s;
}

int main(int argc, char **argv)
{
    GError *error = NULL;
    struct board *board = argc == 2 ? board_load(argv[1], NULL, &error) : NULL;
    if (!board)
        give_up(error);
    bench_setup_export(&(struct bench_setup){
        .board_path = board->path, .firmware_path = board->firmware[PROFILE_TUNED], .seed = 1});
    g_auto(GStrv) names = suite_names_for_board(board);
    for (char **name = names; *name; name++) {
        g_autofree char *path = suite_lookup(board, *name, NULL);
        if (suite_is_optional(path))
            continue;
        g_autoptr(Suite) suite = suite_load(path, board, PROFILE_TUNED, NULL, &error);
        if (!suite)
            give_up(error);
        needed_s = 0;
        double bench_s = time_suite(board, suite);
        printf("%s %g %g\n", *name, bench_s, needed_s);
    }
    return 0;
}
