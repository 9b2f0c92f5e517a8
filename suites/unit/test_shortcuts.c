/* Each of the bench's shortcuts must leave the firmware's pin trace as it is, cycle for cycle. */
#include "bench/rig/stream.h"
#include "support/test_rig.h"
#include "support/unit.h"

enum shortcut {
    IDLE_SKIPPING,
    REMEMBERED_SOLUTIONS,
    SHORTCUTS,
};

struct pin_trace {
    const struct dut *dut;
    uint64_t state[2], hash;
    size_t changes;
};

static void record_pins(void *owner)
{
    struct pin_trace *trace = owner;
    uint64_t state[2] = {0, 0};
    for (int pin = 0; pin < CHIP_PINS; pin++) {
        if (!chip_has_pin(trace->dut->board->chip, pin))
            continue;
        state[0] = state[0] << 2 | mcu_pin_drive(trace->dut->mcu, pin);
        state[1] = state[1] << 1 | mcu_pin_high(trace->dut->mcu, pin);
    }
    if (memcmp(state, trace->state, sizeof state) == 0)
        return;
    memcpy(trace->state, state, sizeof state);
    trace->changes++;
    trace->hash =
        random_mix(random_mix(trace->hash ^ (uint64_t)trace->dut->events.now_ps) ^ state[0]) ^
        state[1];
}

/* Drawing where the board can be drawn on, a link message, and the display running on. */
static struct pin_trace trace_of(const char *board, enum profile profile, enum shortcut without)
{
    struct test_rig test_rig;
    test_rig_open(&test_rig, board, profile, 3, NULL);
    if (without == IDLE_SKIPPING)
        mcu_disable_skipping(test_rig.dut->mcu);
    if (without == REMEMBERED_SOLUTIONS)
        circuit_disable_memory(test_rig.dut->circuit);
    struct pin_trace trace = {.dut = test_rig.dut};
    circuit_watch_all(test_rig.dut->circuit, record_pins, &trace);
    if (pointer_find(test_rig.board, NULL, NULL))
        test_rig_run(&test_rig, "stroke: {path: [[1, 1], [3, 4]], speed: 300 px/s, light: 5 uA}");
    test_rig_run(&test_rig, "clear");
    test_rig_run(&test_rig, "wait: 15 ms");
    circuit_watch_all(test_rig.dut->circuit, NULL, NULL);
    test_rig_close(&test_rig);
    return trace;
}

static GPtrArray *shipped_boards(void)
{
    static GPtrArray *boards;
    if (boards)
        return boards;
    boards = g_ptr_array_new();
    g_auto(GStrv) names = board_names();
    for (char **name = names; *name; name++) {
        g_autoptr(Board) board = board_load(*name, NULL, NULL);
        if (board && board->features & FEATURE_LINK)
            g_ptr_array_add(boards, g_strdup(*name));
    }
    return boards;
}

START_TEST(the_pin_trace_is_the_same_without_each_shortcut)
{
    const char *board = shipped_boards()->pdata[_i / PROFILE_COUNT];
    enum profile profile = _i % PROFILE_COUNT;
    struct pin_trace usual = trace_of(board, profile, SHORTCUTS);
    ck_assert_uint_gt(usual.changes, 100);
    for (int without = 0; without < SHORTCUTS; without++) {
        struct pin_trace plain = trace_of(board, profile, without);
        ck_assert_msg(plain.changes == usual.changes && plain.hash == usual.hash,
                      "%s, %s: shortcut %d changes the trace", board, profile_names[profile],
                      without);
    }
}
END_TEST

enum {
    FRAMES = 6000
};

/* Frames that light a pixel, watch a cell and pull the link, clocked `piece_bits` at a time. */
static struct pin_trace clock_stream(size_t piece_bits, uint8_t *in)
{
    static uint8_t out[FRAMES][FRAME_BYTES];
    const uint16_t words[][2] = {{CHIP_EMITTER, 2 << CELL_ROW_SHIFT | 5},
                                 {CHIP_LIGHT_DAC, 0x3000 | 500},
                                 {CHIP_DETECTOR, 2 << CELL_ROW_SHIFT | 5}};
    for (size_t frame = 0; frame < FRAMES; frame++) {
        unsigned control = CONTROL_EMITTER | (frame > 5000 ? CONTROL_LINK_LOW : 0) |
                           (frame < G_N_ELEMENTS(words) ? words[frame][0] : 0);
        uint16_t word = frame > 0 && frame <= G_N_ELEMENTS(words) ? words[frame - 1][1] : 0;
        memcpy(out[frame], (uint8_t[]){word >> 8, word & 0xff, control >> 8, control & 0xff},
               FRAME_BYTES);
    }
    g_autoptr(Board) board = board_load("doodler", NULL, NULL);
    struct dut *dut = dut_new(&(struct bench_setup){.board_path = board->path,
                                                    .firmware_path = board->firmware[PROFILE_TUNED],
                                                    .seed = 1},
                              NULL);
    g_autofree struct stream *stream = g_new(struct stream, 1);
    struct pin_trace trace = {.dut = dut};
    stream_init(stream, dut, &(struct broken_parts){0});
    circuit_watch_all(dut->circuit, record_pins, &trace);
    stream_set_pins(stream, PIN_ARM);
    for (size_t bit = 0; bit < 8 * sizeof out; bit += piece_bits)
        stream_shift(stream, &(struct clocking){.bit_ps = 200000, .write_on_falling = true},
                     &out[0][0] + bit / 8, in + bit / 8, piece_bits);
    dut_free(dut);
    return trace;
}

START_TEST(whole_frames_answer_as_single_bits_do)
{
    static uint8_t by_burst[FRAMES * FRAME_BYTES];
    static uint8_t by_bit[FRAMES * FRAME_BYTES];
    struct pin_trace burst = clock_stream(8 * FRAME_BYTES * 500, by_burst);
    struct pin_trace bits = clock_stream(8, by_bit);
    ck_assert(burst.changes > 1000 && burst.changes == bits.changes && burst.hash == bits.hash);
    ck_assert_mem_eq(by_burst, by_bit, sizeof by_bit);

    /* The pixel did light, and the board did answer the link. */
    int brightest = 0;
    for (size_t frame = 0; frame < FRAMES; frame++)
        brightest =
            MAX(brightest, by_bit[FRAME_BYTES * frame] << 8 | by_bit[FRAME_BYTES * frame + 1]);
    ck_assert_int_gt(brightest, 500);
    ck_assert(!(by_bit[sizeof by_bit - 2] << 8 & STATUS_LINK_HIGH));
}
END_TEST

const char *unit_add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, the_pin_trace_is_the_same_without_each_shortcut, 0,
                        (int)shipped_boards()->len * PROFILE_COUNT);
    tcase_add_test(tests, whole_frames_answer_as_single_bits_do);
    return "shortcuts";
}
