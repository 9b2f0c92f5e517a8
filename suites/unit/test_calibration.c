/* The calibration store, on the host and in the real image, and the common measurements. */
#include <stdio.h>

#include "calibrate/display.h"
#include "calibrate/store.h"
#include "core/calibration.h"
#include "sensing/light_calibration.h"
#include "support/eeprom.h"
#include "support/test_rig.h"
#include "support/unit.h"

enum {
    SIZE = 40, /* of the section; it takes two messages */
    DEFAULTS = 0,
};

static uint16_t crc_of(const uint8_t *bytes, size_t size)
{
    uint16_t crc = LINK_CRC_START;
    while (size--)
        crc = link_crc_add(crc, *bytes++);
    return crc;
}

static enum link_status stage(uint8_t offset, const uint8_t *bytes, uint8_t count)
{
    struct link_message message = {LINK_STAGE_CALIBRATION, (uint8_t)(count + 1), {offset}};
    memcpy(&message.payload[1], bytes, count);
    return calibration_handle(&message);
}

static enum link_status commit(uint8_t length, uint16_t crc)
{
    struct link_message message = {LINK_COMMIT_CALIBRATION, 3, {length}};
    link_put_word(&message.payload[1], crc);
    return calibration_handle(&message);
}

/* Every byte of a generation's section is its number, so a mixture shows. */
static void store(uint8_t generation)
{
    uint8_t contents[2 + SIZE] = {CALIBRATION_TOUCH, SIZE};
    memset(&contents[2], generation, SIZE);
    stage(0, contents, sizeof contents / 2);
    stage(sizeof contents / 2, &contents[sizeof contents / 2], sizeof contents / 2);
    commit(sizeof contents, crc_of(contents, sizeof contents));
}

static int loaded(void)
{
    uint8_t bytes[SIZE] = {DEFAULTS};
    calibration_load(CALIBRATION_TOUCH, bytes, SIZE);
    return memcmp(bytes, bytes + 1, SIZE - 1) == 0 ? bytes[0] : -1;
}

START_TEST(a_cut_write_leaves_the_old_or_the_new_whatever_the_cell_is_left_with)
{
    host_eeprom_erase();
    for (uint8_t generation = 1; generation <= _i; generation++)
        store(generation);
    host_eeprom.writes = 0;
    const struct host_eeprom before = host_eeprom;
    store(9);
    ck_assert_int_eq(loaded(), 9);
    int writes = host_eeprom.writes;
    ck_assert_int_gt(writes, SIZE);
    for (int cut = 1; cut <= writes; cut++)
        for (int spoilt = 0; spoilt <= UINT8_MAX; spoilt++) {
            host_eeprom = before;
            host_eeprom.cut_at = cut;
            host_eeprom.spoilt = (uint8_t)spoilt;
            store(9);
            if (loaded() != (cut == writes && spoilt == CALIBRATION_FORMAT ? 9 : _i))
                ck_abort_msg("write %d, left as %d, gave %d", cut, spoilt, loaded());
        }
}
END_TEST

START_TEST(the_latest_counts_as_the_sequence_wraps)
{
    host_eeprom_erase();
    for (int count = 0; count < 600; count++) {
        store((uint8_t)(1 + count % 7));
        ck_assert_int_eq(loaded(), 1 + count % 7);
    }
}
END_TEST

START_TEST(any_flipped_bit_falls_back)
{
    for (int bit = 0; bit < 8 * (CALIBRATION_AT_CONTENTS + 2 + SIZE + CALIBRATION_CRC_BYTES);
         bit++) {
        host_eeprom_erase();
        store(1);
        store(2);
        host_eeprom.cells[CALIBRATION_SLOT_BYTES + bit / 8] ^= (uint8_t)(1 << bit % 8);
        ck_assert_int_eq(loaded(), 1);
        host_eeprom.cells[bit / 8] ^= (uint8_t)(1 << bit % 8);
        ck_assert_int_eq(loaded(), DEFAULTS);
    }
}
END_TEST

START_TEST(bad_requests_and_other_layouts_change_nothing)
{
    host_eeprom_erase();
    store(1);
    uint8_t bytes[SIZE] = {7, 7};
    ck_assert_int_eq(stage(CALIBRATION_MOST_BYTES - 1, bytes, 2), LINK_BAD_ARGUMENT);
    ck_assert_int_eq(stage(0, bytes, 2), LINK_OK);
    ck_assert_int_eq(commit(2, crc_of(bytes, 2) ^ 1), LINK_BAD_ARGUMENT);
    ck_assert_int_eq(commit(CALIBRATION_MOST_BYTES + 1, 0), LINK_BAD_ARGUMENT);
    ck_assert(!calibration_load(CALIBRATION_TOUCH, bytes, SIZE - 1));
    ck_assert(!calibration_load(CALIBRATION_POTS, bytes, SIZE));
    ck_assert_int_eq(loaded(), 1);
}
END_TEST

/* Takes the board's supply away in the middle of its nth EEPROM write. */
struct saboteur {
    struct dut *dut;
    struct event event;
    int writes, cut_at, address;
    bool writing, cut;
};

static void watch_eeprom(void *owner)
{
    const int eecr = 0x3f;
    const int eepe = 1 << 1;
    struct saboteur *saboteur = owner;
    struct dut *dut = saboteur->dut;
    const uint8_t *ram = mcu_ram(dut->mcu);
    int address = ram[eecr + 2];
    /* Writes follow each other at once, so a new one shows as a new address. */
    bool writing = ram[eecr] & eepe;
    saboteur->writes += writing && (!saboteur->writing || address != saboteur->address);
    saboteur->writing = writing;
    saboteur->address = address;
    saboteur->cut = saboteur->writes == saboteur->cut_at;
    if (saboteur->cut)
        dut_set_supply(dut, 0);
    else
        events_schedule(&dut->events, &saboteur->event, dut->events.now_ps + ps_from_s(1e-3));
}

static GByteArray *light_contents(uint8_t generation)
{
    uint8_t bytes[2 + sizeof(struct light_calibration)];
    memset(bytes, 100 + generation, sizeof bytes);
    bytes[0] = CALIBRATION_LIGHT;
    bytes[1] = sizeof(struct light_calibration);
    link_put_word(&bytes[2], generation); /* the settle delay, which the link can read */
    return g_byte_array_append(g_byte_array_new(), bytes, sizeof bytes);
}

START_TEST(the_real_image_survives_a_power_cut_at_every_byte)
{
    struct test_rig test_rig;
    test_rig_open(&test_rig, "doodler", PROFILE_TUNED, 3, NULL);
    struct rig *rig = test_rig.job.rig;
    test_rig.board->boot_s = 0.01; /* the rest is for classic */
    g_autoptr(GError) error = NULL;
    g_autoptr(GByteArray) older = light_contents(1);
    g_autoptr(GByteArray) old = light_contents(2);
    g_autoptr(GByteArray) new = light_contents(3);
    g_autoptr(GByteArray) read = g_byte_array_new();
    assert_ok(store_write(rig, older, &error) && store_write(rig, old, &error), error);
    uint8_t before[2 * CALIBRATION_SLOT_BYTES];
    memcpy(before, mcu_eeprom(test_rig.dut->mcu), sizeof before);

    int cuts = 0;
    for (bool cut = true; cut; cuts += cut) {
        memcpy(mcu_eeprom(test_rig.dut->mcu), before, sizeof before);
        struct saboteur saboteur = {
            test_rig.dut, {.fire = watch_eeprom, .owner = &saboteur}, .cut_at = cuts + 1};
        watch_eeprom(&saboteur);
        bool written = store_write(rig, new, NULL);
        events_cancel(&test_rig.dut->events, &saboteur.event);
        cut = saboteur.cut;
        ck_assert(written != cut);

        uint16_t settle = 0;
        assert_ok(job_boot(&test_rig.job, &error) && store_read(rig, read, &error) &&
                      link_get(rig, board_parameter(test_rig.board, "settle"), &settle, &error),
                  error);
        ck_assert(store_equal(read, new) ? settle == 3 : store_equal(read, old) && settle == 2);
        ck_assert(cut || settle == 3);
    }
    printf("the power was cut in each of %d EEPROM writes\n", cuts);
    ck_assert_int_gt(cuts, LIGHT_SIDE * LIGHT_SIDE);
    test_rig_close(&test_rig);
}
END_TEST

START_TEST(the_brightness_map_is_that_of_the_dies)
{
    struct test_rig test_rig;
    test_rig_open(&test_rig, "doodler", PROFILE_TUNED, 4, (char *[]){"spread=3", NULL});
    g_autoptr(GError) error = NULL;
    assert_ok(display_check(&(struct calibration){.job = &test_rig.job}, (struct bounds){NAN, NAN},
                            &error),
              error);
    const struct plot *map = LIST_AT(test_rig.job.result->plots, 0);
    double ratios[64];
    for (size_t i = 0; i < 64; i++)
        ratios[i] = number_grid_at(&map->values, i / 8, i % 8) /
                    test_rig.dut->display.pixels[i].dies[0].efficiency;
    /* The efficiencies differ by 9%. What is left is the spread of the currents. */
    struct estimate mean = estimate_mean(ratios, 64);
    ck_assert_double_lt(8 * mean.uncertainty / mean.value, 0.04);
    ck_assert_uint_eq(test_rig.job.result->findings.count, 0);
    test_rig_close(&test_rig);
}
END_TEST

const char *unit_add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_cut_write_leaves_the_old_or_the_new_whatever_the_cell_is_left_with,
                        0, 4);
    tcase_add_test(tests, the_latest_counts_as_the_sequence_wraps);
    tcase_add_test(tests, any_flipped_bit_falls_back);
    tcase_add_test(tests, bad_requests_and_other_layouts_change_nothing);
    tcase_add_test(tests, the_real_image_survives_a_power_cut_at_every_byte);
    tcase_add_test(tests, the_brightness_map_is_that_of_the_dies);
    return "calibration";
}
