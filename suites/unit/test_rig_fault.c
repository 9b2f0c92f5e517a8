#include "faults/rig_fault.h"

#include "support/unit.h"

static struct rig_fault parse(const char *spec)
{
    g_autoptr(GError) error = NULL;
    struct rig_fault fault;
    ck_assert(rig_fault_claims(spec));
    assert_ok(rig_fault_parse(spec, &fault, &error), error);
    return fault;
}

START_TEST(reads_arguments_and_defaults)
{
    assert_close(parse("unplug:1.5s").time_s, 1.5, 1e-12);
    assert_close(parse("usb-stall:2ms").length_s, 0.030, 1e-12);
    assert_close(parse("USB_Stall: 2 ms, 5 ms").length_s, 0.005, 1e-12);
    assert_close(parse("gpio-time:0.05us").time_s, 50e-9, 1e-12);
    assert_close(parse("gpio-time:6000ns").time_s, 6e-6, 1e-12);
    ck_assert_int_eq(parse("signal:1s,15").signal_number, 15);
    ck_assert_str_eq(parse("second-adapter").serial, "");
    ck_assert_str_eq(parse("second-adapter:FT42").serial, "FT42");
    ck_assert_int_eq(parse("no-adapter").kind, RIG_FAULT_NO_ADAPTER);
}
END_TEST

START_TEST(leaves_the_boards_faults_alone)
{
    ck_assert(!rig_fault_claims("dead-led:1,2"));
    ck_assert(!rig_fault_claims("unplugged"));
    ck_assert(!rig_fault_claims(""));
}
END_TEST

static const char *const mistakes[][2] = {
    {"unplug", "write it as unplug:TIME"},
    {"unplug:1,5s", "with a point"},
    {"unplug:-1s", "unplug:-1s"},
    {"unplug:2V", "unplug:2V"},
    {"usb-stall:1,5s", "with a point"},
    {"usb-stall:0,5s", "with a point"},
    {"usb-stall:1s,1000s", "usb-stall:1s,1000s"},
    {"gpio-time:7us", "6 us"},
    {"signal:1s", "signal:TIME,NUMBER"},
    {"signal:1s,0", "from 1 to"},
    {"short-reads:3", "write it as short-reads"},
    {"second-adapter:123456789012345678901", "1 to 20"},
    {"second-adapter:µ", "ASCII"},
};

START_TEST(names_each_mistake)
{
    g_autoptr(GError) error = NULL;
    struct rig_fault fault;
    ck_assert(!rig_fault_parse(mistakes[_i][0], &fault, &error));
    ck_assert(error_is(error, ERROR_INPUT));
    assert_error_says(error, mistakes[_i][1]);
}
END_TEST

const char *unit_add_tests(TCase *tests)
{
    tcase_add_test(tests, reads_arguments_and_defaults);
    tcase_add_test(tests, leaves_the_boards_faults_alone);
    tcase_add_loop_test(tests, names_each_mistake, 0, G_N_ELEMENTS(mistakes));
    return "usb fault";
}
