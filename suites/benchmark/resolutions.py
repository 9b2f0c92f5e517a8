"""The step in which a measurement's value moves, for those that are counted or searched for.

Repeats that all land on one step show less error than there is. So bench_coverage.py lets such an uncertainty be
over 5 times the error that it sees, but never more than the step.
"""

import math


def finger_step_percent(percent):
    """A contact goes from 100 kohm at 0% to 300 ohm at 100% by equal ratios, in steps of 100 kohm / 512."""
    span = 100e3 / 300
    return 100 * span ** (percent / 100) / 512 / math.log(span)


# By name: the step at a value, and what sets it.
STEPS = {
    "percent_flicker": (lambda percent: 2 * percent / 4096, "the ADC's step at full scale"),
    "picture_changes": (lambda count: 1, "one change"),
    "fastest_stroke_px_s": (lambda speed: speed * (2 ** (1 / 8) - 1), "the search's last step"),
    "lit_margin": (lambda ratio: ratio * (16 ** (1 / 64) - 1), "the search's last step"),
    "dark_margin": (lambda ratio: ratio * (16 ** (1 / 64) - 1), "the search's last step"),
    "worst_margin": (lambda ratio: ratio * (16 ** (1 / 64) - 1), "the search's last step"),
    "lightest_touch_percent": (lambda percent: 60 / 64, "the search's last step"),
    "firmest_touch_percent": (finger_step_percent, "one step of the finger's stand-in"),
    "pen_margin": (lambda ratio: ratio * 0.048, "the search's last step"),
    "pen_lag_us": (lambda us: 1, "the firmware's count of 1 us"),
    "pen_recovery_us": (lambda us: 1, "the firmware's count of 1 us"),
    "quickest_dark_ms": (lambda ms: 1e-3, "the firmware's count of 1 us"),
    "raw_reading": (lambda count: 1, "one count"),
}


def resolution(name, value, refresh_hz):
    """The step, or 0 where the value is continuous, and its cause."""
    if name == "blink_hz":
        return value * value / refresh_hz, "one frame in a blink"
    step, cause = STEPS.get(name, (lambda value: 0, ""))
    return step(value), cause
