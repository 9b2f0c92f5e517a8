"""Each measurement has a test against a truth that is known another way, and one in which a bad board fails it."""

import re

from support import ROOT, pixelrig

NO_LIMIT = None  # `calibrate` only records it, so no board can fail it
BAD_STEP, BAD_UNIT = "bad_boards:a_bad_board", "bad_boards:a_bad_unit"

# Names, then the two tests as FILE:WORDS, for test_FILE.py or test_FILE.c.
STEPS = [
    ("refresh_hz duty", "measurements:refresh_duty_and_flicker", "doodler:broken_firmware"),
    ("percent_flicker", "measurements:refresh_duty_and_flicker", "truths:never_scanned"),
    ("flicker_index", "uncertainty:flicker_index_holds", BAD_STEP),
    ("ieee1789_class", "flicker_rig:low_risk", "flicker_rig:fails_ieee_1789"),
    ("svm", "flicker_rig:svm_of_its_timer", BAD_STEP),
    ("pst_lm", "flicker_rig:fails_the_pstlm_suite", "flicker_rig:fails_the_pstlm_suite"),
    ("longest_frame_ms", "truths:longest_frame", BAD_STEP),
    ("frame_stretch_percent", "truths:longest_frame", "sketchpad:broken_firmware"),
    ("blink_hz", "truths:blink_rate", "etch:broken_firmware"),
    ("ghost_ratio", "uncertainty:ghost_ratio", "etch:broken_firmware"),
    ("row_overlap_us", "scan_measurements:row_overlap", "etch:broken_firmware"),
    ("row_spread_percent", "measurements:row_spread", "doodler:broken_firmware"),
    ("lit_pixels grey_levels dimmest_percent", "views:grey_level_is_no_ghost", BAD_STEP),
    ("grey_error_percent", "grey_levels:each_level", "grey:no_gamma"),
    ("grey_reversals", "grey:swapped_levels", "grey:swapped_levels"),
    ("grey_refresh_hz", "truths:grey_refresh", BAD_STEP),
    ("torn_frames", "scan_measurements:torn_frames", "marquee:one_page_tears"),
    ("picture_changes", "scan_measurements:torn_frames", BAD_STEP),
    ("missed_pixels", "views:blank_display", "views:blank_display"),
    ("stray_pixels", "etch:tuned_cures", "sketchpad:strays_under_chatter"),
    ("missed_pictures", "views:in_order", "views:in_order"),
    ("missed_texts", "serial_steps:within_is_kept", "serial_steps:silent_board"),
    ("bloom_pixels", "doodler:three_complaints", "doodler:broken_firmware"),
    ("response_p50_ms response_max_ms", "doodler:response_time", BAD_STEP),
    ("response_p95_ms", "uncertainty:response_quantiles", "marquee:broken_firmware"),
    ("fastest_stroke_px_s", "truths:fastest_stroke", BAD_STEP),
    ("least_light_ua", "spots:least_light", BAD_STEP),
    ("least_coupling_percent", "pen:least_coupling", "pen:least_coupling"),
    ("pen_lag_us", "pen:time_constant", BAD_STEP),
    ("pen_recovery_us", "pen:time_constant", "pen:slow_sensor"),
    ("min_settle_us recommended_settle_us", "doodler:shortest_settle", BAD_STEP),
    ("spill_pixels", "doodler:optical_spill", BAD_STEP),
    ("right_cells wrong_cells", "sketchpad:that_geometry_gives", "sketchpad:that_geometry_gives"),
    ("lightest_touch_percent firmest_touch_percent", "sketchpad:lightest_touch", BAD_STEP),
    ("raw_reading", "truths:several_scans", BAD_STEP),
]

# Its touch cells and pressures are measured by the steps' own code.
CALIBRATION = [
    ("refresh_hz dimmest_led_percent brightest_led_percent", "calibration_truths:brightness_figures", BAD_UNIT),
    ("led_spread_percent row_spread_percent", "calibration_truths:brightness_figures", NO_LIMIT),
    ("worst_row_percent", "calibration_truths:brightness_figures", "scan_timing:ignores_its_constants"),
    ("brightness_mv", "calibration_truths:mean_brightness", NO_LIMIT),
    ("clock_error_percent", "calibrate:clock_error", "calibrate:clock_error"),
    ("rate_error_percent", "scan_timing:out_of_the_rate", "scan_timing:ignores_its_constants"),
    ("quickest_dark_ms", "calibration_truths:a_leak_charges", NO_LIMIT),
    ("slowest_lit_us", "calibration_truths:those_of_ngspice", BAD_UNIT),
    ("min_settle_us", "calibration_truths:those_of_ngspice", NO_LIMIT),
    ("lit_margin dark_margin worst_margin", "calibration_truths:the_margins", BAD_UNIT),
    ("pen_margin pen_lag_us", "pen:true_margin", BAD_UNIT),
    ("_low_end_lsb _high_end_lsb _edge_error_lsb _hysteresis_lsb", "etch:end_stops", BAD_UNIT),
    ("_noise_lsb", "calibration_truths:pots_noise", BAD_UNIT),
    ("fit_residual_max_px", "calibration_truths:a_true_screen", "sketchpad:bad_screen"),
    ("fit_residual_rms_px", "calibration_truths:a_true_screen", NO_LIMIT),
    ("screen_shift_right_px screen_shift_down_px screen_rotation_deg screen_scale_percent",
     "sketchpad:shifted_and_rotated", NO_LIMIT),
]


def names_in(table):
    return {name for names, _, _ in table for name in names.split()}


def test_every_measurement_of_a_step_is_listed():
    assert set(re.findall(r"^  -> (\w+)", pixelrig("list", "steps").stdout, re.M)) == names_in(STEPS)


def test_every_measurement_of_calibrate_is_listed():
    sources = "".join(path.read_text() for path in ROOT.glob("rig/calibrate/*.c"))
    names = set(re.findall(r'(?:quantity_type[^;{(]*\{|\{name )"(\w+)"', sources))
    assert names_in(CALIBRATION) <= names <= names_in(CALIBRATION + STEPS)


def test_the_listed_tests_exist():
    for test in {test for _, *tests in STEPS + CALIBRATION for test in tests if test}:
        name, words = test.split(":")
        (path,) = ROOT.glob(f"suites/*/test_{name}.[cp]*")
        assert re.search(rf"^(def test_|START_TEST\()\w*{words}", path.read_text(), re.M), test
