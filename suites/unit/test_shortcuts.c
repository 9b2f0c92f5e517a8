/*
 * No shortcut of the bench may change a pin trace, the light, or a measurement. test_interpreter.c
 * and test_whole_bytes.c press two of them harder.
 */
#include "bench/rig/stream.h"
#include "instruments/detector.h"
#include "support/test_rig.h"
#include "support/unit.h"

enum {
    NONE_OFF = 0,
    ALL_OFF = (1 << SHORTCUT_COUNT) - 1,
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

struct observed {
    struct pin_trace pins;
    uint64_t light, samples, memory;
    size_t light_changes, sample_count;
    struct shortcuts shortcuts;
};

static void mix(uint64_t *hash, const void *bytes, size_t count)
{
    for (size_t i = 0; i < count; i++)
        *hash = random_mix(*hash + 1 + ((const uint8_t *)bytes)[i]);
}

static void record_light(void *owner, const struct model_change *changes, size_t count)
{
    struct observed *observed = owner;
    observed->light_changes += count;
    mix(&observed->light, changes, count * sizeof *changes);
}

static void record_samples(void *owner, const struct waveform *block)
{
    struct observed *observed = owner;
    observed->sample_count += block->count;
    mix(&observed->samples, block->samples, block->count * sizeof *block->samples);
}

/*
 * Drawing where the board can be drawn on, a link message, and the detector on the display.
 * `off` has a bit for each shortcut. A trace itself stops two of them, so it is optional.
 */
static struct observed run(const char *board, enum profile profile, unsigned off, bool traced)
{
    g_autoptr(GError) error = NULL;
    struct test_rig test_rig;
    test_rig_open(&test_rig, board, profile, 3, NULL);
    struct dut *dut = test_rig.dut;
    struct shortcuts *shortcuts = circuit_shortcuts(dut->circuit);
    *shortcuts = (struct shortcuts){0};
    for (int shortcut = 0; shortcut < SHORTCUT_COUNT; shortcut++)
        shortcuts->off[shortcut] = off >> shortcut & 1;
    struct observed observed = {.pins.dut = dut};
    circuit_watch_all(dut->circuit, traced ? record_pins : NULL, &observed.pins);
    display_watch_model(&dut->display, record_light, &observed);

    test_rig_run(&test_rig, "wait: 2 ms");
    if (pointer_find(test_rig.board, NULL, NULL))
        test_rig_run(&test_rig, "stroke: {path: [[1, 1], [3, 4]], speed: 900 px/s, light: 5 uA}");
    uint64_t remembered = shortcuts->uses[SHORTCUT_REMEMBERED_SOLUTIONS];
    shortcuts->off[SHORTCUT_REMEMBERED_SOLUTIONS] = false; /* or the test would take minutes */
    test_rig_run(&test_rig, "pattern: checker");
    detector_range(test_rig.job.rig, INFINITY);
    detector_choose(test_rig.job.rig, (struct cell){{2, 2}, false});
    assert_ok(detector_stream(test_rig.job.rig, 15e-3, true, record_samples, &observed, &error),
              error);

    mix(&observed.memory, mcu_ram(dut->mcu),
        test_rig.board->chip->ram_start + test_rig.board->chip->ram_bytes);
    observed.shortcuts = *shortcuts;
    observed.shortcuts.uses[SHORTCUT_REMEMBERED_SOLUTIONS] = remembered;
    display_watch_model(&dut->display, NULL, NULL);
    circuit_watch_all(dut->circuit, NULL, NULL);
    *shortcuts = (struct shortcuts){0};
    test_rig_close(&test_rig);
    return observed;
}

static void assert_same(const struct observed *a, const struct observed *b, const char *without)
{
    ck_assert(a->light_changes > 20 && a->sample_count > 2000);
    ck_assert_msg(a->light == b->light, "without %s the light differs", without);
    ck_assert_msg(a->samples == b->samples, "without %s the detector's samples differ", without);
    ck_assert_msg(a->memory == b->memory, "without %s the MCU's memory differs", without);
    ck_assert_msg(!a->pins.changes || !b->pins.changes || a->pins.hash == b->pins.hash,
                  "without %s the pin trace differs", without);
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

START_TEST(every_shipped_image_runs_the_same_with_no_shortcut)
{
    const char *board = shipped_boards()->pdata[_i / PROFILE_COUNT];
    enum profile profile = _i % PROFILE_COUNT;
    struct observed plain = run(board, profile, ALL_OFF, true);
    for (int shortcut = 0; shortcut < SHORTCUT_COUNT; shortcut++)
        ck_assert_uint_eq(plain.shortcuts.uses[shortcut], 0);
    for (int traced = 0; traced < 2; traced++) {
        struct observed usual = run(board, profile, NONE_OFF, traced);
        ck_assert(!traced || (usual.pins.changes > 100 && plain.pins.changes > 100));
        assert_same(&usual, &plain, "any shortcut");
    }
}
END_TEST

/* The tuned marquee sleeps where others loop, and takes every other shortcut. */
START_TEST(each_shortcut_is_taken_and_changes_nothing_by_itself)
{
    bool traced = _i != SHORTCUT_WHOLE_BYTES && _i != SHORTCUT_UNREAD_VOLTAGES;
    const char *board = _i == SHORTCUT_IDLE_LOOPS ? "etch" : "marquee";
    struct observed usual = run(board, PROFILE_TUNED, NONE_OFF, traced);
    struct observed plain = run(board, PROFILE_TUNED, 1U << _i, traced);
    ck_assert_msg(usual.shortcuts.uses[_i] > 0, "%s was not taken", shortcut_names[_i]);
    ck_assert_uint_eq(plain.shortcuts.uses[_i], 0);
    assert_same(&usual, &plain, shortcut_names[_i]);
}
END_TEST

START_TEST(the_environment_switches_shortcuts_off_by_name)
{
    g_autoptr(GError) error = NULL;
    struct shortcuts shortcuts;
    g_setenv(SHORTCUTS_OFF_VARIABLE, "Idle_Loops, whole-bytes,", TRUE);
    assert_ok(shortcuts_read_environment(&shortcuts, &error), error);
    for (int shortcut = 0; shortcut < SHORTCUT_COUNT; shortcut++)
        ck_assert_int_eq(shortcuts.off[shortcut],
                         shortcut == SHORTCUT_IDLE_LOOPS || shortcut == SHORTCUT_WHOLE_BYTES);
    g_setenv(SHORTCUTS_OFF_VARIABLE, "all", TRUE);
    assert_ok(shortcuts_read_environment(&shortcuts, &error), error);
    ck_assert(!memchr(shortcuts.off, false, sizeof shortcuts.off));
    g_setenv(SHORTCUTS_OFF_VARIABLE, "whole-byte", TRUE);
    ck_assert(!shortcuts_read_environment(&shortcuts, &error));
    assert_error_says(error, "did you mean \"whole-bytes\"");
    g_unsetenv(SHORTCUTS_OFF_VARIABLE);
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
    tcase_add_loop_test(tests, every_shipped_image_runs_the_same_with_no_shortcut, 0,
                        (int)shipped_boards()->len * PROFILE_COUNT);
    tcase_add_loop_test(tests, each_shortcut_is_taken_and_changes_nothing_by_itself, 0,
                        SHORTCUT_COUNT);
    tcase_add_test(tests, the_environment_switches_shortcuts_off_by_name);
    tcase_add_test(tests, whole_frames_answer_as_single_bits_do);
    return "shortcuts";
}
