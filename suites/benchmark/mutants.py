"""Plausible bugs, each as (what, file, right text, wrong text, the tests that should notice).

Tests are "unit-NAME" for a Check program, or "FILE" or "FILE:WORDS" for suites/system/test_FILE.py.
"""

from collections import namedtuple

from boards import ROOT

Mutant = namedtuple("Mutant", "what path right wrong tests")

MEASURING = [
    ("p95 computed as p90", "measure/response.c", '"response_p95_ms", 0.95', '"response_p95_ms", 0.9',
     "unit-uncertainty"),
    ("ghost_ratio times 1.3", "measure/ghosting.c", "(struct estimate){ratios[worst],",
     "(struct estimate){1.3 * ratios[worst],", "unit-uncertainty"),
    ("a test pattern's ghost times 1.3", "measure/ghosting.c", "(levels_v[i] - leak_v) / typical_v",
     "1.3 * (levels_v[i] - leak_v) / typical_v", "unit-uncertainty"),
    ("the speed of the slowest failing stroke", "measure/stroke_speed.c", "{good, bad - good, NULL}",
     "{bad, bad - good, NULL}", "truths:fastest_stroke"),
    ("the response's uncertainty without its scatter", "measure/response.c", "hypot(ms.uncertainty, 1e3",
     "hypot(0, 1e3", "unit-uncertainty"),
    ("the response's uncertainty tripled", "statistics/estimate.c", "fmax(near, ranks * step)",
     "3 * fmax(near, ranks * step)", "unit-uncertainty"),
    ("the filter's delay added to the response", "measure/first_light.c",
     "timeline_rate_hz(timeline) - FILTER_DELAY_S",
     "timeline_rate_hz(timeline) + 4 * FILTER_DELAY_S", "doodler:response_time"),
    ("a standard error without its root", "statistics/estimate.c", "deviation / sqrt((double)count)",
     "deviation / (double)count", "unit-uncertainty"),
    ("refresh by a wrong frame rate", "measure/refresh.c", "    double share =",
     "    refresh.value *= 1.002;\n    double share =", "unit-measurements"),
    ("duty at a tenth of the height", "measure/duty.c", "double level_v = plateau_v(waveform) / 2",
     "double level_v = plateau_v(waveform) / 10", "unit-measurements"),
    ("the flicker index with the filter left in", "measure/flicker.c", "(float)sampling_unfiltered(seen, i)",
     "seen->samples[i]", "unit-uncertainty"),
    ("percent flicker over the maximum", "flicker/flicker.c", "100 * (high - low) / (high + low)",
     "100 * (high - low) / high", "unit-flicker"),
    ("SVM summed in squares", "flicker/svm.h", "SVM_EXPONENT 3.7", "SVM_EXPONENT 2.0",
     "unit-flicker_standards"),
    ("a slip in SVM's threshold", "flicker/svm.c", "306.6", "360.6", "unit-flicker_standards"),
    ("a slip in PstLM's weights", "flicker/pstlm.c", "{0.28, 5,", "{0.18, 5,", "unit-flicker_standards"),
    ("IEEE 1789's low-risk slope doubled", "flicker/ieee1789.c", "{0.025, 0.08, 1250}", "{0.025, 0.16, 1250}",
     "unit-flicker_standards unit-flicker"),
    ("row spread against the first row", "measure/uniformity.c",
     "percent = 100 * fabs(sums[row] / counts[row] / (sum / count) - 1",
     "percent = 100 * fabs(sums[row] / counts[row] / (sums[0] / counts[0]) - 1", "unit-measurements"),
    ("row overlap in half frames", "measure/row_overlap.c", "1e6 * picture.period_s / picture.height",
     "5e5 * picture.period_s / picture.height", "views:ghost_is_measured"),
    ("the median frame for the longest", "measure/steadiness.c", "frames_ms[frames - 1];", "frames_ms[frames / 2];",
     "truths:longest_frame"),
    ("blinks counted by their rises", "measure/blink.c", "double hz = (rises - 1) /", "double hz = rises /",
     "truths:blink"),
    ("a spot's own pixel counted as bloom", "measure/blooming.c", "seen[i] != '.' && i != own", "seen[i] != '.'",
     "doodler:tuned_meets"),
    ("missed pixels counted as stray", "step/picture_text.c", "difference.missed += judge(expected[i], seen[i]) == '-'",
     "difference.missed += judge(expected[i], seen[i]) == '+'", "views:blank_display"),
    ("pictures found in any time", "observe/picture_search.c", "if (picture->from_s > end_s)",
     "if (picture->from_s > end_s + 1)", "views:in_order"),
    ("the dimmest pixel over the median", "measure/brightness.c", "100 * lit_levels[0] / brightest",
     "100 * lit_levels[lit / 2 + 1] / brightest", "views:grey_level"),
    ("the settle delay that still blooms", "measure/settle_need.c", "1e6 * safe_s,", "0.8e6 * safe_s,",
     "doodler:shortest_settle"),
    ("a guard band of one uncertainty", "record/measurement.c", "MARGINAL_COVERAGE *", "1 *",
     "daily:marginal"),
    ("a gate that fails what is better", "suite/baseline.c", "pair->change != CHANGE_WORSE",
     "pair->change != CHANGE_BETTER", "daily:baseline"),
    ("the rigs' variance over the wrong count", "statistics/anova.c", "/ (units * repeats)", "/ (rigs * repeats)",
     "gauge"),
]

CALIBRATING = [
    ("the stored settle delay divided by its reserve", "calibrate/light_thresholds.c",
     "SETTLE_RESERVE * interval.safe_s",
     "interval.safe_s / SETTLE_RESERVE", "truths:stored_settle"),
    ("the clock's error stored with the wrong sign", "calibrate/clock.c", "CLAMP(clock.value / STORED_STEP",
     "CLAMP(-clock.value / STORED_STEP", "truths:stored_settle"),
    ("the clock's ratio inverted", "calibrate/clock.c", "ratio - 1, ratio *", "1 / ratio - 1, ratio *",
     "calibrate:clock_error"),
    ("thresholds at the level that draws", "calibrate/light_thresholds.c", "sqrt(LIGHT_DRAWS_A / LIGHT_STRAY_A)", "1",
     "calibrate:wide_spread"),
    ("the pots' ends swapped", "calibrate/pots.c", "fit_lsb[0] = low.value;", "fit_lsb[0] = 1024 - high.value;",
     "calibration_truths:pots"),
    ("the pen's flash shortened for a weak pen", "calibrate/pen.c", "steps * WANTED_MARGIN / worst->margin",
     "steps * worst->margin / WANTED_MARGIN", "pen:true_margin"),
    ("the pen's best margin for its worst", "calibrate/pen.c", "worst->margin = fmin(worst->margin, margins[i])",
     "worst->margin = i ? fmax(worst->margin, margins[i]) * 1.2 : margins[i]", "pen:true_margin"),
]

FIRMWARE = [
    ("the classic pen's lockout doubled", "boards/pen/classic.c", "LOCKOUT_BEATS 2", "LOCKOUT_BEATS 4",
     "pen:both_profiles"),
    ("the classic etch's prescaler off by one", "boards/etch/classic.c", "++overflows < SOFT_PRESCALER",
     "++overflows <= SOFT_PRESCALER", "etch:tuned_cures"),
    ("the classic etch averages half as many", "boards/etch/classic.c", "AVERAGED_READINGS 8", "AVERAGED_READINGS 4",
     "truths:fastest_stroke"),
    ("one jolt is a shake", "sensing/shake.c", "JOLTS 3", "JOLTS 1", "unit-firmware_controls"),
    ("a touch with no hysteresis", "sensing/touch_track.c", "HYSTERESIS (TOUCH_PIXEL_PARTS / 8)", "HYSTERESIS 0",
     "unit-touch"),
    ("half of the calibration's CRC unchecked", "core/calibration.c", " && get(slot, (uint8_t)(end + 1)) == crc >> 8",
     "", "unit-calibration"),
    ("the older calibration slot preferred", "core/calibration.c", "lead < 0x80 ? FIRST_SLOT : SECOND_SLOT",
     "lead >= 0x80 ? FIRST_SLOT : SECOND_SLOT", "unit-calibration"),
]

MUTANTS = [Mutant(what, f"{folder}/{path}", *rest) for folder, mutants in
           (("rig", MEASURING + CALIBRATING), ("dut-firmware", FIRMWARE)) for what, path, *rest in mutants]


def stale(mutants):
    """Those whose right text does not stand exactly once in its file."""
    return [mutant.what for mutant in mutants
            if not (ROOT / mutant.path).exists() or (ROOT / mutant.path).read_text().count(mutant.right) != 1]
