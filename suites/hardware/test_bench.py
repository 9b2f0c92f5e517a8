"""The constants of the virtual probe, in rig/bench/rig/, against ngspice's nominal circuit. Each is within 5%."""

import math
import re

import pytest
from design import C
from detector import RANGES, overload, response
from emitter import pulse, steady
from support import ROOT

SOURCES = "".join((ROOT / "rig/bench/rig" / name).read_text() for name in ("probe.c", "probe_detector.c"))
BENCH = {name: float(number) for name, number in re.findall(r"^#define (\w+) ([\d.e-]+)\b", SOURCES, re.MULTILINE)}


def agrees(value):
    return pytest.approx(value, rel=0.05, abs=0)


@pytest.mark.parametrize("bright, gain", RANGES)
def test_the_filter_and_the_noise_of_each_range(bright, gain):
    found, pole_s = response("nominal", bright, gain), C["DETECTOR_POLE_S"]
    first_s = pole_s + 4 ** gain / (2 * math.pi * BENCH["AMPLIFIER_BANDWIDTH_HZ"])
    assert first_s + pole_s == agrees(found["delay_s"])
    noise_v = 4 ** gain * BENCH["BRIGHT_NOISE_V" if bright else "AMPLIFIER_NOISE_V"] * math.sqrt(pole_s / first_s)
    adc_v = BENCH["ADC_NOISE_CODES"] * C["ADC_REFERENCE_V"] / C["ADC_CODES"]
    assert math.hypot(noise_v, adc_v) == agrees(math.hypot(found["noise_v"], adc_v))
    assert C["PROBE_DARK_V"] == agrees(found["dark_v"])


@pytest.mark.parametrize("amperes", [10e-6, 60e-6, 450e-6])
def test_the_time_at_the_rail_after_an_overload(amperes):
    held_s = BENCH["RECOVERY_S"] + BENCH["CARRIER_LIFETIME_S"] * math.log(amperes / BENCH["FULL_SCALE_A"])
    assert held_s == agrees(overload("nominal", amperes)["held_s"])


@pytest.mark.parametrize("share", [0.0275, 0.11, 0.3, 1])
def test_the_emitters_drive_and_its_delay(share):
    drive_a = share * C["PROBE_EMITTER_FULL_DRIVE_A"] - C["PROBE_EMITTER_DEAD_DRIVE_A"]
    assert drive_a == agrees(steady("nominal", share)["drive_a"])
    delay_s = BENCH["EMITTER_DELAY_S"] + BENCH["EMITTER_DELAY_AMPERE_S"] / drive_a
    assert delay_s == agrees(pulse("nominal", share)["on_s"])
