/* The transport and adapter selection, through the real libftdi1, against each fault of the bus. */
#include "usb_mock.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "base/random.h"
#include "ftdi/adapter.h"
#include "ftdi/transport.h"

enum {
    SCK_HZ = 6000000,
    CHUNK_BYTES = 2000,
    CHUNKS_IN_FLIGHT = 3,
    DEEP_CHUNKS = 45,
};

static struct transport *open_with(const char *faults, const char *selector)
{
    g_autoptr(GError) error = NULL;
    use_faults(faults);
    struct transport *transport = transport_open(selector, SCK_HZ, &error);
    assert_ok(transport != NULL, error);
    assert_ok(transport_set_pins(transport, 0x20, 0x3b, &error), error);
    return transport;
}

static void assert_open_fails(const char *faults, const char *selector, const char *text)
{
    g_autoptr(GError) error = NULL;
    use_faults(faults);
    ck_assert_ptr_null(transport_open(selector, SCK_HZ, &error));
    ck_assert(error_is(error, ERROR_RIG));
    assert_error_says(error, text);
    ck_assert(!mock.alive);
}

static void fill_chunk(uint8_t *bytes, size_t size, int chunk)
{
    for (size_t i = 0; i < size; i++)
        bytes[i] = (uint8_t)random_mix((uint64_t)chunk << 32 | i);
}

/* Streams as the timeline does, and checks every byte that the transport calls good. */
static bool stream(struct transport *transport, int chunks, size_t size, int depth, GError **error)
{
    uint8_t out[TRANSPORT_WINDOW_BYTES], in[TRANSPORT_WINDOW_BYTES];
    for (int sent = 0, received = 0; received < chunks; received++) {
        for (; sent < chunks && sent < received + depth; sent++) {
            fill_chunk(out, size, sent);
            if (!transport_send(transport, out, size, error))
                return false;
        }
        if (!transport_receive(transport, in, size, error))
            return false;
        fill_chunk(out, size, received);
        for (size_t i = 0; i < size; i++)
            out[i] = (uint8_t)~out[i];
        ck_assert_mem_eq(in, out, size);
    }
    return true;
}

static void stream_well(struct transport *transport, int chunks)
{
    g_autoptr(GError) error = NULL;
    assert_ok(stream(transport, chunks, CHUNK_BYTES, CHUNKS_IN_FLIGHT, &error), error);
}

static const struct {
    const char *faults;
    int64_t gap_ps;
} harmless[] = {
    {"", 150000},
    {"gpio-time:50ns", 50000},
    {"gpio-time:6us", 6000000},
    {"dead-led:3,4", 150000}, /* the board's business */
    {"stale-bytes", 150000},
    {"usb-stall:50ms,1ms", 150000}, /* the FIFOs cover it */
};

START_TEST(a_fed_queue_streams_without_gaps)
{
    struct transport *transport = open_with(harmless[_i].faults, NULL);
    stream_well(transport, 100);
    ck_assert_int_eq(mock.longest_gap_ps, harmless[_i].gap_ps);
    assert_close(mock.clocking.bit_ps, 1e12 / SCK_HZ, 1e-12);
    ck_assert(mock.clocking.write_on_falling && !mock.clocking.read_on_falling);
    ck_assert_uint_gt(mock.bits / 8 / mock.runs, 200);
    transport_close(transport);
}
END_TEST

/* 2040 bytes end on a packet's edge, where no short packet ends the read. */
START_TEST(any_chunk_size_keeps_the_stream_fed)
{
    static const size_t sizes[] = {1020, 1536, 2040, 2048};
    g_autoptr(GError) error = NULL;
    struct transport *transport = open_with("", NULL);
    assert_ok(stream(transport, 50, sizes[_i], CHUNKS_IN_FLIGHT, &error), error);
    ck_assert_int_eq(mock.longest_gap_ps, 150000);
    transport_close(transport);
}
END_TEST

START_TEST(a_dry_queue_leaves_a_gap)
{
    g_autoptr(GError) error = NULL;
    struct transport *transport = open_with("", NULL);
    assert_ok(stream(transport, 3, TRANSPORT_WINDOW_BYTES, 1, &error), error);
    ck_assert_int_ge(mock.longest_gap_ps, 125 * PS_PER_US);
    transport_close(transport);
}
END_TEST

/* 45 chunks last 120 ms, and one of them has been used when the host comes to send the next. */
START_TEST(queued_transfers_go_on_while_the_host_stands_still)
{
    static const struct {
        const char *fault;
        int least_gap_ms, most_gap_ms;
    } pauses[] = {{"host-pause:5ms,115ms", 0, 0},
                  {"host-pause:151ms,115ms", 0, 0},
                  {"host-pause:151ms,150ms", 30, 33}};
    g_autoptr(GError) error = NULL;
    struct transport *transport = open_with(pauses[_i].fault, NULL);
    assert_ok(stream(transport, 150, CHUNK_BYTES, DEEP_CHUNKS, &error), error);
    ck_assert_int_ge(mock.longest_gap_ps, pauses[_i].least_gap_ms * PS_PER_MS);
    ck_assert_int_le(mock.longest_gap_ps, pauses[_i].most_gap_ms * PS_PER_MS + 150000);
    transport_close(transport);
}
END_TEST

static int64_t cpu_time_ps(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (now.tv_sec * INT64_C(1000000000) + now.tv_nsec) * PS_PER_NS;
}

/* Works for so much CPU time, and returns the bench time that passes by the next exchange. */
static int64_t work_ps(struct transport *transport, int64_t cpu_ps)
{
    int64_t start_ps = mock.now_ps;
    for (int64_t end_ps = cpu_time_ps() + cpu_ps; cpu_time_ps() < end_ps;)
        continue;
    ck_assert(stream(transport, 1, 4, 1, NULL));
    return mock.now_ps - start_ps;
}

START_TEST(host_time_charges_work_and_not_sleep)
{
    struct transport *transport = open_with("", NULL);
    ck_assert_int_lt(work_ps(transport, 50 * PS_PER_MS), PS_PER_MS);
    transport_close(transport);

    transport = open_with("host-time:3", NULL);
    assert_close(work_ps(transport, 100 * PS_PER_MS), 300 * PS_PER_MS, 0.2);
    g_usleep(100000);
    ck_assert_int_lt(work_ps(transport, 0), 60 * PS_PER_MS);
    transport_close(transport);
}
END_TEST

/* The repeat ends by itself in the first case, and is cut short in the second. */
START_TEST(a_repeat_is_counted_and_ends_on_a_whole_pattern)
{
    static const uint8_t pattern[4] = {1, 2, 3, 4};
    struct transport *transport =
        open_with(_i ? "host-pause:10ms,30ms" : "host-pause:10ms,300ms", NULL);
    stream_well(transport, 1);
    size_t bits = mock.bits;
    ck_assert(transport_repeat(transport, pattern, sizeof pattern, 90000, NULL));
    libusb_device_handle *idler = libusb_open_device_with_vid_pid(NULL, 0x0403, 0x6010);
    while (mock.now_ps < 20 * PS_PER_MS)
        libusb_control_transfer(idler, 0x80, LIBUSB_REQUEST_GET_STATUS, 0, 0, NULL, 0, 0);
    libusb_close(idler);
    stream_well(transport, 1);
    size_t repeated = transport_take_repeated_bytes(transport);
    ck_assert_uint_eq(repeated, (mock.bits - bits) / 8 - CHUNK_BYTES);
    ck_assert_uint_eq(repeated % sizeof pattern, 0);
    assert_close(repeated, _i ? 30000 : 90000, _i ? 0.1 : 0.01);
    transport_close(transport);
}
END_TEST

START_TEST(a_stall_leaves_a_gap_and_loses_nothing)
{
    struct transport *transport = open_with("usb-stall:50ms", NULL);
    stream_well(transport, 40);
    /* The FIFOs hide at most 5.5 ms of the 30. */
    ck_assert_int_gt(mock.longest_gap_ps, 24 * PS_PER_MS);
    ck_assert_int_lt(mock.longest_gap_ps, 31 * PS_PER_MS);
    transport_close(transport);

    transport = open_with("usb-stall:50ms", NULL);
    stream_well(transport, 40);
    ck_assert_int_eq(mock.longest_gap_ps, 150000);
    transport_close(transport);
}
END_TEST

START_TEST(short_empty_and_late_replies_are_put_together)
{
    static const char *const faults[] = {"short-reads", "empty-reads",
                                         "short-reads empty-reads stale-bytes"};
    struct transport *transport = open_with(faults[_i], NULL);
    stream_well(transport, 200);
    if (_i < 2)
        ck_assert_int_eq(mock.longest_gap_ps, 150000);
    transport_close(transport);
}
END_TEST

/* Without this, the test above could pass on faults that do nothing. */
START_TEST(those_faults_fool_a_naive_host)
{
    static const char *const faults[] = {"", "short-reads", "empty-reads", "stale-bytes"};
    use_faults(faults[_i]);
    struct ftdi_context *ftdi = ftdi_new();
    ck_assert_int_eq(ftdi_usb_open(ftdi, 0x0403, 0x6010), 0);
    ck_assert_int_eq(ftdi_set_bitmode(ftdi, 0, BITMODE_MPSSE), 0);
    ck_assert_int_eq(ftdi_tcioflush(ftdi), 0);
    bool fooled = false;
    for (int i = 0; i < 20 && !fooled; i++) {
        uint8_t in[1000];
        ck_assert_int_eq(ftdi_write_data(ftdi, (const uint8_t[]){0x20, 0xe7, 0x03, 0x87}, 4), 4);
        fooled = ftdi_read_data(ftdi, in, sizeof in) != sizeof in || in[0] != 0xff;
    }
    ck_assert_int_eq(fooled, _i > 0);
    ftdi_free(ftdi);
}
END_TEST

START_TEST(opening_recovers_from_a_crashed_program)
{
    use_faults("");
    struct ftdi_context *crashed = ftdi_new();
    ftdi_set_interface(crashed, INTERFACE_B);
    ck_assert_int_eq(ftdi_usb_open(crashed, 0x0403, 0x6010), 0);
    ck_assert_int_eq(ftdi_set_bitmode(crashed, 0, BITMODE_MPSSE), 0);
    const uint8_t half_done[] = {0x80, 0x20, 0xff, 0x84, 0xaa, 0x31, 0xff, 0xff, 1, 2, 3};
    ck_assert_int_eq(ftdi_write_data(crashed, half_done, sizeof half_done), sizeof half_done);
    ftdi_usb_close(crashed);

    struct transport *transport = transport_open(NULL, SCK_HZ, NULL);
    ck_assert_ptr_nonnull(transport);
    ck_assert_int_gt(mock.floated_ps, 0);
    stream_well(transport, 4);
    ck_assert_uint_eq(mock.driven[CHANNEL_B], 0);
    transport_close(transport);
    ftdi_free(crashed);
}
END_TEST

START_TEST(a_silent_adapter_is_an_error_and_not_a_hang)
{
    g_autoptr(GError) error = NULL;
    struct transport *transport = open_with("", NULL);
    libusb_device_handle *meddler = libusb_open_device_with_vid_pid(NULL, 0x0403, 0x6010);
    ck_assert_int_eq(libusb_reset_device(meddler), 0);
    libusb_close(meddler);
    ck_assert(!stream(transport, 1, 4, 1, &error));
    assert_error_says(error, "stays silent");
    transport_close(transport);
}
END_TEST

START_TEST(closing_floats_the_pins_with_bytes_in_flight)
{
    struct transport *transport = open_with("", NULL);
    static const uint8_t bytes[TRANSPORT_WINDOW_BYTES];
    ck_assert(transport_send(transport, bytes, sizeof bytes, NULL));
    ck_assert(transport_receive(transport, &(uint8_t){0}, 1, NULL));
    ck_assert_uint_eq(mock.driven[CHANNEL_B], 0x3b);
    int64_t closed_ps = mock.now_ps;
    transport_close(transport);
    ck_assert_uint_eq(mock.driven[CHANNEL_B], 0);
    ck_assert_int_lt(mock.floated_ps - closed_ps, PS_PER_MS);
    ck_assert_int_le(mock.last_shift_end_ps, mock.floated_ps);
}
END_TEST

START_TEST(misuse_is_refused)
{
    g_autoptr(GError) error = NULL;
    ck_assert_ptr_null(transport_open(NULL, 7000000, &error));
    assert_error_says(error, "cannot clock at 7000000 Hz");
    struct transport *transport = open_with("", NULL);
    static uint8_t bytes[TRANSPORT_WINDOW_BYTES];
    ck_assert(!transport_receive(transport, bytes, 1, NULL));
    ck_assert(transport_send(transport, bytes, 1, NULL));
    ck_assert(!transport_send(transport, bytes, sizeof bytes, NULL));
    transport_close(transport);
}
END_TEST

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
    tcase_add_loop_test(tests, a_fed_queue_streams_without_gaps, 0, G_N_ELEMENTS(harmless));
    tcase_add_loop_test(tests, any_chunk_size_keeps_the_stream_fed, 0, 4);
    tcase_add_test(tests, a_dry_queue_leaves_a_gap);
    tcase_add_loop_test(tests, queued_transfers_go_on_while_the_host_stands_still, 0, 3);
    tcase_add_test(tests, host_time_charges_work_and_not_sleep);
    tcase_add_loop_test(tests, a_repeat_is_counted_and_ends_on_a_whole_pattern, 0, 2);
    tcase_add_test(tests, a_stall_leaves_a_gap_and_loses_nothing);
    tcase_add_loop_test(tests, short_empty_and_late_replies_are_put_together, 0, 3);
    tcase_add_loop_test(tests, those_faults_fool_a_naive_host, 0, 4);
    tcase_add_test(tests, opening_recovers_from_a_crashed_program);
    tcase_add_test(tests, a_silent_adapter_is_an_error_and_not_a_hang);
    tcase_add_test(tests, closing_floats_the_pins_with_bytes_in_flight);
    tcase_add_test(tests, misuse_is_refused);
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
    return "transport";
}
