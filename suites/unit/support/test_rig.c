#include "support/test_rig.h"

#include "observe/run_step.h"
#include "suite/step_reader.h"
#include "support/unit.h"

/* The tests are linked with --wrap=dut_new. */
struct dut *__real_dut_new(const struct bench_setup *setup, GError **error);
struct dut *__wrap_dut_new(const struct bench_setup *setup, GError **error);

static struct dut *newest_dut;

struct dut *__wrap_dut_new(const struct bench_setup *setup, GError **error)
{
    return newest_dut = __real_dut_new(setup, error);
}

void test_rig_open(struct test_rig *test_rig, const char *board, enum profile profile,
                   uint64_t seed, char **settings)
{
    g_autoptr(GError) error = NULL;
    *test_rig = (struct test_rig){.board = board_load(board, settings, &error)};
    assert_ok(test_rig->board, error);
    bench_setup_export(&(struct bench_setup){.board_path = test_rig->board->path,
                                             .board_settings = settings,
                                             .firmware_path = test_rig->board->firmware[profile],
                                             .seed = seed});
    test_rig->job.result = result_new("desk", "desk");
    test_rig->job.rig = rig_open(test_rig->board, NULL, true, &error);
    assert_ok(test_rig->job.rig && job_boot(&test_rig->job, &error), error);
    test_rig->dut = newest_dut;
}

void test_rig_close(struct test_rig *test_rig)
{
    rig_close(test_rig->job.rig);
    entry_free(test_rig->job.result);
    board_free(test_rig->board);
}

void test_rig_run(struct test_rig *test_rig, const char *text)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(Node) node = document_parse("step", text, &error);
    struct step *step = node ? step_read(node, test_rig->board, &error) : NULL;
    assert_ok(step && job_run_step(&test_rig->job, step, &error) &&
                  timeline_sync(test_rig->job.rig->timeline, &error),
              error);
    step_free(step);
}

struct estimate test_rig_measured(const struct test_rig *test_rig, const char *name)
{
    const struct measurement *latest = NULL;
    FOR_EACH (measurement, test_rig->job.result->measurements)
        if (g_str_equal(measurement->name, name))
            latest = measurement;
    ck_assert_msg(latest, "nothing measured %s", name);
    return (struct estimate){latest->value, latest->uncertainty};
}

void test_rig_assert_measured(const struct test_rig *test_rig, const char *name, double truth)
{
    struct estimate measured = test_rig_measured(test_rig, name);
    ck_assert_msg(fabs(measured.value - truth) <= 3 * measured.uncertainty,
                  "%s is %.9g +- %.3g, and the truth is %.9g", name, measured.value,
                  measured.uncertainty, truth);
}
