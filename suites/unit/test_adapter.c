/* Opening, listing and losing adapters, through the real libftdi1. */
#include "usb_stream.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "ftdi/adapter.h"

START_TEST(each_open_gets_a_fresh_and_equal_bench)
{
    int64_t end_ps[2];
    for (int i = 0; i < 2; i++) {
        struct transport *transport = open_with("short-reads empty-reads", NULL);
        stream_well(transport, 10);
        transport_close(transport);
        ck_assert(!mock.alive);
        end_ps[i] = mock.now_ps;
    }
    ck_assert_int_eq(benches_made, 2);
    ck_assert_int_eq(end_ps[0], end_ps[1]);
}
END_TEST

START_TEST(open_says_what_to_check)
{
    assert_open_fails("no-adapter", NULL, "check its cable");
    assert_open_fails("busy-adapter", NULL, "in use by another program");
    assert_open_fails("forbidden-adapter", NULL, "ATTR{idProduct}==\"6010\"");
    assert_open_fails("forbidden-adapter", "VIRTUAL1", "udev rule");
    assert_open_fails("", "FT1234", "plugged in: VIRTUAL1 at 1-2");
    assert_open_fails("", "", "no adapter has");
}
END_TEST

START_TEST(a_bench_that_cannot_start_says_why)
{
    FILE *messages = tmpfile();
    int real_stderr = dup(STDERR_FILENO);
    dup2(fileno(messages), STDERR_FILENO);
    bench_setup_export(&(struct bench_setup){.board_path = "broken"});
    struct transport *transport = transport_open(NULL, SCK_HZ, NULL);
    dup2(real_stderr, STDERR_FILENO);
    ck_assert_ptr_null(transport);
    char text[100] = "";
    ck_assert_int_gt(pread(fileno(messages), text, sizeof text - 1, 0), 0);
    ck_assert_str_eq(text, "pixelrig: the mock board is broken\n");
    fclose(messages);
    transport_close(open_with("", NULL));
}
END_TEST

START_TEST(twins_are_told_apart_by_path_alone)
{
    assert_open_fails("second-adapter", NULL, "VIRTUAL1 at 1-2, VIRTUAL2 at 1-4.2");
    assert_open_fails("second-adapter:VIRTUAL1", "VIRTUAL1", "choose one by its USB path");
    transport_close(open_with("second-adapter", "virtual2"));

    struct transport *transport = open_with("second-adapter:VIRTUAL1", "1-4.2");
    ck_assert_str_eq(transport_name(transport), "VIRTUAL1 at 1-4.2");
    uint8_t byte = 0xff;
    ck_assert(transport_send(transport, &byte, 1, NULL) &&
              transport_receive(transport, &byte, 1, NULL));
    ck_assert_uint_eq(byte, 0xff);
    ck_assert_uint_eq(mock.bits, 0);
    transport_close(transport);

    transport = open_with("second-adapter:VIRTUAL1", "1-2");
    stream_well(transport, 1);
    transport_close(transport);
}
END_TEST

START_TEST(listing_detaches_no_driver)
{
    use_faults("second-adapter");
    ck_assert_int_eq(libusb_init(NULL), 0);
    g_autoptr(GArray) adapters = adapter_list(NULL);
    ck_assert_uint_eq(adapters->len, 2);
    ck_assert_str_eq(g_array_index(adapters, struct adapter, 1).serial, "VIRTUAL2");
    ck_assert_str_eq(g_array_index(adapters, struct adapter, 1).path, "1-4.2");
    ck_assert(driver_attached(0) && driver_attached(1));

    transport_close(open_with("", "VIRTUAL2"));
    ck_assert(driver_attached(0) && driver_attached(1));
    transport_close(open_with("", "VIRTUAL1"));
    ck_assert(driver_attached(0) && !driver_attached(1));
    libusb_exit(NULL);
}
END_TEST

START_TEST(listing_shows_a_forbidden_adapter)
{
    use_faults("forbidden-adapter");
    g_autoptr(GArray) adapters = adapter_list(NULL);
    ck_assert_uint_eq(adapters->len, 1);
    ck_assert(g_array_index(adapters, struct adapter, 0).forbidden);
    ck_assert_str_eq(g_array_index(adapters, struct adapter, 0).path, "1-2");
}
END_TEST

static int wait_for(pid_t child)
{
    int status;
    ck_assert_int_eq(waitpid(child, &status, 0), child);
    return status;
}

/* The times step through every transfer of the opening, and into the stream. */
START_TEST(unplugging_at_any_moment_is_a_clean_error)
{
    g_autoptr(GError) error = NULL;
    g_autofree char *fault = g_strdup_printf("unplug:%dus", 60 + _i * 125);
    use_faults(fault);
    struct transport *transport = transport_open(NULL, SCK_HZ, &error);
    ck_assert(!transport || !stream(transport, 10, CHUNK_BYTES, CHUNKS_IN_FLIGHT, &error));
    ck_assert(error_is(error, ERROR_RIG));
    assert_error_says(error, "was unplugged");
    transport_close(transport);
    ck_assert(!mock.alive);
}
END_TEST

START_TEST(an_unplugged_adapter_floats_and_is_back_for_the_next_run)
{
    pid_t first_run = check_fork();
    if (first_run == 0) {
        struct transport *transport = open_with("unplug:20ms", NULL);
        ck_assert(!stream(transport, 20, CHUNK_BYTES, CHUNKS_IN_FLIGHT, NULL));
        ck_assert(!transport_set_pins(transport, 0, 0, NULL));
        assert_close(mock.floated_ps, 20 * PS_PER_MS, 1e-4);
        transport_close(transport);
        assert_open_fails("", NULL, "no FT2232H adapter");
        _exit(0);
    }
    ck_assert_int_eq(wait_for(first_run), 0);
    struct transport *transport = open_with("", NULL);
    stream_well(transport, 20);
    transport_close(transport);
}
END_TEST

static int64_t signalled_ps;

static void note_signal(int number)
{
    (void)number;
    signalled_ps += mock.now_ps;
}

START_TEST(a_signal_comes_once_at_the_summed_bench_time)
{
    sigaction(SIGUSR1, &(struct sigaction){.sa_handler = note_signal}, NULL);
    g_autofree char *fault = g_strdup_printf("signal:80ms,%d", SIGUSR1);
    transport_close(open_with(fault, NULL));
    int64_t first_bench_ps = mock.now_ps;
    for (int i = 0; i < 2; i++) {
        struct transport *transport = open_with(fault, NULL);
        stream_well(transport, 40);
        transport_close(transport);
    }
    assert_close(first_bench_ps + signalled_ps, 80 * PS_PER_MS, 1e-4);
}
END_TEST

static int report_pipe[2];

static void report_mock(void)
{
    g_assert(write(report_pipe[1], &mock, sizeof mock) == sizeof mock);
}

START_TEST(the_bench_outlives_a_host_that_is_killed_or_exits)
{
    ck_assert_int_eq(pipe(report_pipe), 0);
    pid_t host = check_fork();
    if (host == 0) {
        static struct transport *volatile left_open;
        on_rig_free = report_mock;
        left_open = open_with(_i ? "signal:20ms,9" : "", NULL);
        ck_assert(stream(left_open, 60, CHUNK_BYTES, DEEP_CHUNKS, NULL));
        exit(0);
    }
    close(report_pipe[1]);
    ck_assert_int_eq(wait_for(host), _i ? SIGKILL : 0);
    ck_assert_int_eq(read(report_pipe[0], &mock, sizeof mock), sizeof mock);
    ck_assert_uint_eq(mock.driven[CHANNEL_B], 0x3b);
    ck_assert_int_ge(mock.now_ps - mock.last_shift_end_ps, 50 * PS_PER_MS);
    if (_i) {
        ck_assert_int_gt(mock.last_shift_end_ps, 20 * PS_PER_MS);
        ck_assert_int_lt(mock.last_shift_end_ps, 26 * PS_PER_MS);
    }
}
END_TEST

const char *unit_add_tests(TCase *tests)
{
    tcase_add_test(tests, each_open_gets_a_fresh_and_equal_bench);
    tcase_add_test(tests, open_says_what_to_check);
    tcase_add_test(tests, a_bench_that_cannot_start_says_why);
    tcase_add_test(tests, twins_are_told_apart_by_path_alone);
    tcase_add_test(tests, listing_detaches_no_driver);
    tcase_add_test(tests, listing_shows_a_forbidden_adapter);
    tcase_add_loop_test(tests, unplugging_at_any_moment_is_a_clean_error, 0, 24);
    tcase_add_test(tests, an_unplugged_adapter_floats_and_is_back_for_the_next_run);
    tcase_add_test(tests, a_signal_comes_once_at_the_summed_bench_time);
    tcase_add_loop_test(tests, the_bench_outlives_a_host_that_is_killed_or_exits, 0, 2);
    return "adapter";
}
