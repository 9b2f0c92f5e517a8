/* The stream's timing, through the real libftdi1, against each fault of the bus. */
#include "usb_stream.h"

#include <time.h>
#include <unistd.h>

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
    return "transport";
}
