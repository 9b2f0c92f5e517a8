"""Limits that a good board meets and a bad one misses, for the measurements that no shipped suite tries so."""

import pytest
import yaml
from support import broken_firmware, calibrated, run

NO_PLOTS = {"PATH": ""}
CLASSIC = ["--profile", "classic"]
SENSITIVITY = "--set=parts.DS1_green.sensitivity"
NO_THRESHOLDS = ("boards/doodler/tuned.c", "calibration_load(CALIBRATION_LIGHT", "calibration_load(CALIBRATION_PEN")

# The board, what makes it bad, the steps, and the limits that it must then miss.
STEPS = {
    "a slow scan": (
        "doodler", CLASSIC, ["measure flicker", "measure svm", "measure steadiness"],
        {"flicker_index": {"max": 0.95}, "svm": {"max": 3}, "longest_frame_ms": {"max": 1}}),
    "a slow search": (
        "pen", CLASSIC, [{"measure response": {"at": [3, 3], "rest": "30 ms"}},
                         {"measure stroke speed": {"fastest": "100 px/s", "strokes": 1}}],
        {"response_p50_ms": {"max": 10}, "response_max_ms": {"max": 10}, "fastest_stroke_px_s": {"min": 70}}),
    "a dead and a dim LED": (
        "doodler", ["--fault", "dead-led:1,1", "--fault", "leaky-led:2,2,600ohm"],
        [{"pattern": "diagonal"}, "measure brightness"],
        {"lit_pixels": {"min": 8}, "grey_levels": {"max": 1}, "dimmest_percent": {"min": 80}}),
    "a leaky LED": (
        "doodler", ["--fault", "leaky-led:3,3,1Mohm"], [{"measure scan": {"arguments": [3, 8]}}],
        {"raw_reading": {"min": 400}}),
    "LEDs that sense little": (
        "doodler", [f"{SENSITIVITY}=50%"],
        [{"measure settle": {"points": 2}}], {"min_settle_us": {"max": 120}, "recommended_settle_us": {"max": 180}}),
    "light that spills": (
        "doodler", ["--set", "rig.emitters.spill=6%"], [{"measure settle": {"light": "10 uA", "points": 2}}],
        {"spill_pixels": {"max": 0}}),
    "a short sensing window": (
        "doodler", ["--set", "rate=3100Hz"], [{"measure sensitivity": {"for": "10 ms"}}],
        {"least_light_ua": {"max": 1.5}}),
    "a slow, weak pen": (
        "pen", ["--set", "parts.Q2.gain=0.05", "--set", "parts.Q2.capacitance=10nF"], ["measure pen"],
        {"pen_lag_us": {"max": 30}}),
    "a slow clock": (
        "pen", ["--set", "mcu.clock_error=-5%"], ["measure grey levels"], {"grey_refresh_hz": {"min": 240}}),
    "an animation that stands still": (
        "marquee", ["--set", "paused=1"],
        [{"set": {"animation": "shift"}}, {"measure tearing": {"at": [[0, 1], [8, 1]], "for": "0.3 s"}}],
        {"picture_changes": {"min": 1}}),
    "a narrow window of pressures": (
        "sketchpad", CLASSIC, ["measure touch pressure"],
        {"lightest_touch_percent": {"max": 30}, "firmest_touch_percent": {"min": 100}}),
}


def failing(record):
    return {found["name"] for test in record["tests"] for found in test["measurements"] if found["outcome"] == "fail"}


@pytest.mark.parametrize("flaw", STEPS)
def test_a_bad_board_misses_the_limits_that_a_good_one_meets(tmp_path, flaw):
    board, bad, steps, limits = STEPS[flaw]
    suite = tmp_path / "suite.yaml"
    suite.write_text(yaml.safe_dump({"format": 1, "tests": [{"name": "only", "steps": steps, "limits": limits}]}))
    options = (suite, "--board", board, "--view", "detector")
    run(tmp_path / "good", *options, env=NO_PLOTS)
    assert failing(run(tmp_path / "bad", *options, *bad, env=NO_PLOTS, expect=1)) >= set(limits)


def of_both_pots(*names):
    return {f"{pot}_{name}_lsb" for pot in ("row", "column") for name in names}


# The board, its options, edits of its firmware, and the measurements that must fail.
CALIBRATIONS = {
    "a slow clock": ("doodler", ["--set", "mcu.clock_error=-12%"], [], {"refresh_hz"}),
    "uneven LEDs": ("doodler", ["--set", "spread=10"], [], {"dimmest_led_percent", "brightest_led_percent"}),
    "LEDs that sense little": ("doodler", [f"{SENSITIVITY}=30%"], [], {"slowest_lit_us"}),
    "keen LEDs with no thresholds": ("doodler", [f"{SENSITIVITY}=250%"], [NO_THRESHOLDS], {"dark_margin"}),
    "dull LEDs with no thresholds": (
        "doodler", [f"{SENSITIVITY}=62%"], [NO_THRESHOLDS], {"lit_margin", "worst_margin"}),
    "a blind pen": ("pen", ["--set", "parts.Q2.gain=0.01"], [], {"pen_margin", "pen_lag_us"}),
    "worn pots": (
        "etch", [f"--set=parts.{pot}.end_resistance=30%" for pot in ("RV1", "RV2")] + ["--seed", 0], [],
        of_both_pots("low_end", "high_end")),
    "noisy readings": (
        "etch", [], [("boards/etch/etch.c", "pot_read(axis));", "pot_read(axis) + 16 * (count & 1));")],
        of_both_pots("noise")),
    "pots with no hysteresis and no constants": (
        "etch", [], [("sensing/knob.c", "knob, knob->hysteresis)", "knob, 0)"),
                     ("boards/etch/tuned.c", "calibration_load(CALIBRATION_POTS", "calibration_load(CALIBRATION_PEN")],
        of_both_pots("hysteresis", "edge_error")),
}


@pytest.mark.parametrize("flaw", CALIBRATIONS)
def test_a_bad_unit_fails_its_calibration(tmp_path, flaw):
    board, options, edits, names = CALIBRATIONS[flaw]
    firmware = ["--firmware", broken_firmware(tmp_path, board, "tuned", edits)] if edits else []
    assert failing(calibrated(tmp_path / "out", "--board", board, *options, *firmware, env=NO_PLOTS, expect=1)) >= names
