"""The pen board, its other sensor and its window comparator."""

import math

import pytest
from support import (ROOT, broken_firmware, calibrated, measurements, outcomes, pixelrig, run,
                     staged, value, write_suite)

DOT = '"........\\n........\\n........\\n....#...\\n........\\n........\\n........\\n........"'
TAP = f"- pen: {{at: [3, 4], for: 150 ms}}\n- expect frame: {DOT}"


def test_both_profiles_pass_and_tuned_beats_classic_by_its_targets(tmp_path):
    classic, tuned = (run(tmp_path / profile, "--board", "pen", "--profile", profile, "--seed", 3)
                      for profile in ("classic", "tuned"))
    assert 50 < value(classic, "refresh_hz") <= 1e6 / (64 * 300)
    assert value(tuned, "refresh_hz") >= 4 * value(classic, "refresh_hz")
    assert value(tuned, "fastest_stroke_px_s") >= 2 * value(classic, "fastest_stroke_px_s")
    assert value(classic, "missed_pixels", "fast stroke") >= 3
    # A lockout of 25 ms ends in the second frame after a pixel, so each pixel takes two.
    assert value(classic, "fastest_stroke_px_s") == pytest.approx(value(classic, "refresh_hz") / 2, rel=0.15)
    assert value(tuned, "missed_pixels", "fast stroke") == 0


# The nominal unit by hand: a pixel's current, the tip's time constant, and the comparator's level.
PIXEL_A = (5 - 0.08 - 0.15 - 1.885) / (2 + 10 + 330 + 25)
LAG_US = 22e3 * 1.8e-9 * 1e6
THRESHOLD_A = 5 * (1 - 0.667) / 22e3
COMPARATOR_US = 12


def test_the_pens_recovery_is_that_of_its_time_constant(tmp_path):
    record = run(tmp_path / "out", write_suite(tmp_path, "- measure pen"), "--board", "pen", "--seed", 0)
    recovery_us = LAG_US * math.log(PIXEL_A / THRESHOLD_A) + COMPARATOR_US
    assert value(record, "pen_recovery_us") == pytest.approx(recovery_us, rel=0.02)
    (lag,) = measurements(record, "pen_lag_us")
    assert lag["value"] == pytest.approx(COMPARATOR_US + LAG_US * THRESHOLD_A / PIXEL_A, abs=2 * lag["uncertainty"])


def test_a_slow_sensor_fails_the_pens_test(tmp_path):
    record = run(tmp_path, "response", "--board", "pen", "--set", "parts.Q2.capacitance=4nF", expect=1)
    assert outcomes(record)["pen"] == "fail"


def test_a_photoresistor_is_too_slow_to_draw_with(tmp_path):
    record = run(tmp_path / "out", write_suite(tmp_path, "- measure pen\n" + TAP), "--profile", "classic",
                 "--board", ROOT / "fixtures/pen/photoresistor.yaml", expect=1)
    assert value(record, "pen_recovery_us") > 10_000 and value(record, "missed_pixels") == 1


def test_a_window_draws_but_does_not_keep_a_flickering_lamp_out(tmp_path):
    options = ("--board", ROOT / "fixtures/pen/window.yaml", "--profile", "classic")
    run(tmp_path / "dark", write_suite(tmp_path, TAP), *options)
    lamp = write_suite(tmp_path, "- stray light: {level: 1 mA, ripple: 100%}\n" + TAP)
    assert value(run(tmp_path / "lamp", lamp, *options, expect=1), "stray_pixels") >= 3


BROKEN = {
    "the next pixel takes the credit": ("blooming", "beside a highlight", [
        ("boards/pen/tuned.c", "pen_touch(row, column)", "pen_touch(row, column + 1)")]),
    "a row changed while it is lit": ("display", "ghosting", [
        ("boards/pen/tuned.c", "        columns_flash(on);\n        wait_steps(slot - on);",
         "        columns_light(bits & 1);\n        wait_steps(slot);")]),
}


@pytest.mark.parametrize("name", BROKEN)
def test_broken_firmware_fails_the_right_test(tmp_path, name):
    suite, failing, edits = BROKEN[name]
    image = broken_firmware(tmp_path, "pen", "tuned", edits)
    assert outcomes(run(tmp_path / "out", suite, "--board", "pen", "--firmware", image, expect=1))[failing] == "fail"


def test_calibration_finds_the_true_margin_and_restores_a_weak_pens(tmp_path):
    record = calibrated(tmp_path, "--board", "pen", "--serial", "weak", "--seed", 0, "--set", "parts.Q2.gain=0.4")
    margins = staged(record, "pen_margin")
    # A flash of 1 us must keep the tip past the threshold for the comparator's delay.
    peak_a = 0.4 * PIXEL_A * (1 - math.exp(-1 / LAG_US))
    assert margins["as-found"] == pytest.approx(peak_a / (THRESHOLD_A * math.exp(COMPARATOR_US / LAG_US)), rel=0.06)
    # A weaker pen takes longer than the comparator alone, but it must trip it within the flash.
    assert COMPARATOR_US <= staged(record, "pen_lag_us")["as-left"] <= COMPARATOR_US + 3 + 1
    assert margins["as-found"] < 1 and margins["as-left"] >= 2
    assert record["bench_time_s"] <= 20


def test_a_blind_pen_fails_calibration(tmp_path):
    pixelrig("calibrate", "--board", "pen", "--serial", "blind", "--set", "parts.Q2.gain=0.01",
             "--out", tmp_path, expect=1)


def test_the_least_coupling_is_what_just_trips_the_pens_comparator(tmp_path):
    suite = write_suite(tmp_path, "- measure sensitivity: {for: 15 ms}")
    needed = THRESHOLD_A * math.exp(COMPARATOR_US / LAG_US) / (PIXEL_A * (1 - math.exp(-1 / LAG_US)))
    pen = ("--board", "pen", "--seed", 0)
    assert value(run(tmp_path / "good", suite, *pen), "least_coupling_percent") == pytest.approx(100 * needed, rel=0.06)
    blind = run(tmp_path / "blind", suite, *pen, "--set", "parts.Q2.gain=0.1", expect=1)
    assert value(blind, "least_coupling_percent") is None
