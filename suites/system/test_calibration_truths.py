"""What `calibrate` measures, against the LEDs' currents, ngspice's charge times and arithmetic."""

import math

import pytest
from led_truths import calibration_truths, plot_named
from support import calibrated, measurements, run, staged, value, write_suite

NO_PLOTS = {"PATH": ""}

# ngspice, on the nominal doodler with 2 uA of light.
CHARGE_US, SETTLE_US = 94.4, 82


def assert_within_uncertainty(found, truth, most_uncertainty):
    assert abs(found["value"] - truth) <= 3 * found["uncertainty"] <= 3 * most_uncertainty, (found, truth)


def test_the_brightness_figures_are_those_of_the_led_currents(tmp_path):
    unit = ("--board", "doodler", "--seed", 7, "--set", "spread=2")
    record = calibrated(tmp_path / "out", *unit, env=NO_PLOTS, expect=None)
    truths = calibration_truths(tmp_path, *unit)
    assert len(truths) == 10
    for label, truth in truths.items():
        name, *place = label.split()
        (found,) = (one for one in measurements(record, name) if list((one["at"] or {}).values()) == place)
        assert_within_uncertainty(found, truth, truth / 8)


def test_an_adapter_that_pauses_between_commands_takes_no_light_from_a_flash(tmp_path):
    """A pause of 6 us is a sixth of one of the marquee's flashes, and 5% of a pixel's dwell."""
    quick, slow = (
        plot_named(calibrated(tmp_path / time, "--board", "marquee", f"--fault=gpio-time:{time}", env=NO_PLOTS),
                   "brightness")["values"] for time in ("50ns", "6us"))
    assert 0 < max(abs(one - other) for rows in zip(quick, slow) for one, other in zip(*rows)) < 2.5


@pytest.fixture(scope="module")
def nominal(tmp_path_factory):
    return calibrated(tmp_path_factory.mktemp("nominal"), "--board", "doodler", "--seed", 0, env=NO_PLOTS)


def test_the_mean_brightness_is_the_current_times_the_duty(tmp_path, nominal):
    volts_per_ampere = 66  # of the bench's nominal shroud
    record = run(tmp_path / "out", write_suite(tmp_path, "- measure flicker\n- measure duty"), "--seed", 0,
                 "--view", "model", env=NO_PLOTS)
    current_a = max(plot_named(record, "waveform")["series"][0]["y"])
    assert_within_uncertainty(measurements(nominal, "brightness_mv")[0],
                              1e3 * volts_per_ampere * current_a * value(record, "duty"), 0.5)


def test_the_charge_time_and_the_settle_delay_are_those_of_ngspice(nominal):
    # The calibration takes the slower of a column's time and a row's, and ngspice gives the column's.
    assert CHARGE_US <= value(nominal, "slowest_lit_us") <= 1.15 * CHARGE_US
    assert value(nominal, "min_settle_us") == pytest.approx(SETTLE_US, rel=0.05)


def test_the_margins_are_those_that_the_thresholds_leave(nominal):
    """A pixel must draw at 2 uA and not at 0.5 uA, and its charge time goes inversely with the light."""
    default_threshold_us = 180
    draws_from_ua = {"as-found": 2 * value(nominal, "slowest_lit_us") / default_threshold_us, "as-left": 1}
    for stage, least_ua in draws_from_ua.items():
        lit, dark = 2 / least_ua, least_ua / 0.5
        for name, truth in {"lit_margin": lit, "dark_margin": dark, "worst_margin": min(lit, dark)}.items():
            assert staged(nominal, name)[stage] == pytest.approx(truth, rel=0.06)


def test_a_leak_charges_a_pixel_in_the_dark_as_fast_as_its_current_does(tmp_path, nominal):
    record = calibrated(tmp_path, "--seed", 0, "--fault", "leaky-led:4,1,10Mohm", env=NO_PLOTS, expect=1)
    charge_c = 2e-6 * 1e-6 * CHARGE_US
    leak_a = (5 - 2.5 / 2) / 10e6  # on average, while the column rises to half of the supply
    dark_a = charge_c / (1e-3 * value(nominal, "quickest_dark_ms"))
    assert value(record, "quickest_dark_ms") == pytest.approx(1e3 * charge_c / (leak_a + dark_a), rel=0.15)


def test_a_pots_noise_is_the_converters_and_its_stored_ends_are_those_measured(tmp_path):
    adc_noise_lsb = 0.4  # of the bench
    record = calibrated(tmp_path, "--board", "etch", env=NO_PLOTS)
    for name in ("row_noise_lsb", "column_noise_lsb"):
        assert_within_uncertainty(*measurements(record, name), math.hypot(adc_noise_lsb, 1 / math.sqrt(12)), 0.1)
    stored = [constant["values"][:2] for constant in record["calibration"]["constants"] if "pot" in constant["name"]]
    ends = [[value(record, f"{pot}_{end}_end_lsb") for end in ("low", "high")] for pot in ("row", "column")]
    assert any(abs(low + high - 1024) > 1 for low, high in ends)  # this unit's are not mirror images
    assert sum(stored, []) == pytest.approx(sum(ends, []), abs=1 / 16)


def test_a_true_screen_leaves_only_the_converters_rounding(tmp_path):
    record = calibrated(tmp_path, "--board", "sketchpad", "--seed", 0, env=NO_PLOTS)
    count_px = math.hypot(16 / 482, 16 / 607)  # of both axes
    assert value(record, "fit_residual_rms_px") == pytest.approx(count_px / math.sqrt(12), rel=0.3)
    assert count_px / math.sqrt(12) < value(record, "fit_residual_max_px") < count_px / 2
