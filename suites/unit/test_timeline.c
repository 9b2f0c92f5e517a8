/* The timeline on a host whose own work takes bench time. */
#include <time.h>

#include "bench_api/bench_setup.h"
#include "board/board.h"
#include "instruments/timeline.h"
#include "support/unit.h"

static struct timeline *open_with(const char *fault)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(Board) board = board_load("doodler", NULL, &error);
    assert_ok(board, error);
    g_auto(GStrv) faults = g_strsplit(fault, " ", -1);
    bench_setup_export(&(struct bench_setup){.board_path = board->path, .faults = faults});
    struct timeline *timeline = timeline_open(NULL, &error);
    assert_ok(timeline, error);
    return timeline;
}

static double cpu_time_s(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* The host is faster than the bench's clock here, so that the sanitizers' own work hardly counts.
 */
#define HOST_TIME "host-time:0.5"

static void analyse(double bench_s)
{
    for (double end_s = cpu_time_s() + 2 * bench_s; cpu_time_s() < end_s;)
        continue;
}

static const struct {
    double run_s;      /* with the lamp on */
    bool synced;       /* before the analysis */
    double analysis_s; /* after which the run goes on */
    const char *complaint;
} cases[] = {
    {0.05, false, 0.200, NULL}, /* nothing has left yet */
    {0.30, false, 0.080, NULL}, {0.30, false, 0.160, "the stream stalled"},
    {0.05, true, 0.080, NULL},  {0.05, true, 0.180, "the cut-off put the light out"},
};

START_TEST(analysis_is_covered_by_the_queue_or_caught)
{
    g_autoptr(GError) error = NULL;
    struct timeline *timeline = open_with(HOST_TIME);
    timeline_switch(timeline, CONTROL_ROOM, true);
    timeline_wait(timeline, cases[_i].run_s);
    if (cases[_i].synced)
        assert_ok(timeline_sync(timeline, &error), error);
    analyse(cases[_i].analysis_s);
    timeline_wait(timeline, 0.01);
    ck_assert_int_eq(timeline_sync(timeline, &error), !cases[_i].complaint);
    if (cases[_i].complaint) {
        ck_assert(error_is(error, ERROR_STALL));
        assert_error_says(error, cases[_i].complaint);
    }
    timeline_close(timeline);
}
END_TEST

/* The timebase counter goes round twice meanwhile. */
START_TEST(the_time_that_a_light_was_kept_on_is_counted)
{
    struct timeline *timeline = open_with(HOST_TIME);
    timeline_switch(timeline, CONTROL_ROOM, true);
    timeline_wait_frames(timeline, 10);
    ck_assert(timeline_sync(timeline, NULL));
    double before_s = timeline_elapsed_s(timeline);
    analyse(0.075);
    timeline_wait_frames(timeline, 1);
    ck_assert(timeline_sync(timeline, NULL));
    assert_close(timeline_elapsed_s(timeline) - before_s, 0.085, 0.18);
    timeline_close(timeline);
}
END_TEST

static void note_heard(void *owner, const struct sample *samples G_GNUC_UNUSED,
                       size_t count G_GNUC_UNUSED)
{
    *(bool *)owner = true;
}

START_TEST(a_prompt_listener_hears_sooner_until_the_next_sync)
{
    struct timeline *timeline = open_with("");
    for (int promptly = 1; promptly >= 0; promptly--) {
        bool heard = false;
        double start_s = timeline_now_s(timeline);
        (promptly ? timeline_listen_promptly : timeline_listen)(timeline, note_heard, &heard);
        while (!heard && !timeline_failed(timeline))
            timeline_wait_frames(timeline, 1);
        assert_close(timeline_now_s(timeline) - start_s, promptly ? 0.0213 : 0.120, 0.01);
        ck_assert(timeline_sync(timeline, NULL));
    }
    timeline_close(timeline);
}
END_TEST

const char *unit_add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, analysis_is_covered_by_the_queue_or_caught, 0, G_N_ELEMENTS(cases));
    tcase_add_test(tests, the_time_that_a_light_was_kept_on_is_counted);
    tcase_add_test(tests, a_prompt_listener_hears_sooner_until_the_next_sync);
    return "timeline";
}
