"""The rig's flicker ratings, against the Fourier series of the pulses that the firmware times."""

import math

import pytest
from pytest import approx

from support import measurements, pixelrig, read_record, value

TUNED_FRAME_S, TUNED_ROW_S = 1 / 1400, 42e-6
CLASSIC_ROW_S = 1e-3

SUITE = """
format: 1
tests:
  - name: ratings
    steps: [measure refresh, measure flicker, measure svm]
    limits:
      ieee1789_class: {max: 1}
"""
ONE_MINUTE = "format: 1\ntests:\n  - name: pstlm\n    steps:\n      - measure pstlm: {for: 60 s}\n"


def harmonics(hz, pulse_s):
    """(frequency, amplitude over the mean) of ideal pulses, up to 2 kHz."""
    for k in range(1, int(2000 / hz) + 1):
        angle = math.pi * k * hz * pulse_s
        yield k * hz, abs(2 * math.sin(angle) / angle)


def ideal_svm(hz, pulse_s):
    def threshold(f):
        return 1 / (1 + math.exp(-0.00518 * (f - 306.6))) + 20 * math.exp(-f / 10)
    return sum((a / threshold(f)) ** 3.7 for f, a in harmonics(hz, pulse_s)) ** (1 / 3.7)


def ideal_pstlm(hz, pulse_s):
    """Steady pulses give a steady sensation, so every percentile is the same."""
    def gain(f):
        s = 2j * math.pi * f
        eye = ((0.041661 * s**4 + 44.758 * s**3 + 2715.6 * s**2 + 29839 * s)
               / (s**4 + 196.32 * s**3 + 11781 * s**2 + 534820 * s + 3505380))
        return abs(eye) / math.sqrt(1 + (f / 35) ** 12)
    sensation = 1.101603155e6 * sum((a * gain(f)) ** 2 / 2 for f, a in harmonics(hz, pulse_s))
    return math.sqrt((0.0314 + 0.0525 + 0.0657 + 0.28 + 0.08) * sensation)


@pytest.fixture
def run(tmp_path):
    def run_suite(suite, profile, expect, *options):
        if "\n" in suite:
            (tmp_path / "suite.yaml").write_text(suite)
            suite = tmp_path / "suite.yaml"
        pixelrig("run", suite, "--board", "doodler", "--profile", profile, "--seed", 0,
                 "--out", tmp_path / "out", "--force", *options, expect=expect)
        return read_record(tmp_path / "out")
    return run_suite


def test_the_tuned_display_is_low_risk_and_has_the_svm_of_its_timer(run):
    record = run(SUITE, "tuned", 0)
    assert value(record, "ieee1789_class") == 1
    assert value(record, "svm") == approx(ideal_svm(1 / TUNED_FRAME_S, TUNED_ROW_S), rel=0.005)
    assert [plot["name"] for plot in record["tests"][0]["plots"]] == ["waveform", "spectrum", "ieee1789"]


def test_the_classic_display_fails_ieee_1789(run):
    record = run(SUITE, "classic", 1)
    (rating,) = measurements(record, "ieee1789_class")
    assert (rating["value"], rating["outcome"]) == (2, "fail")
    assert value(record, "svm") == approx(ideal_svm(value(record, "refresh_hz"), CLASSIC_ROW_S), rel=0.01)


def test_the_classic_display_fails_the_pstlm_suite_as_its_pulses_predict(run):
    hz = value(run(SUITE, "classic", 1), "refresh_hz")
    assert value(run("pstlm", "classic", 1), "pst_lm") == approx(ideal_pstlm(hz, CLASSIC_ROW_S), rel=0.02)


def test_the_tuned_display_has_no_visible_flicker(run):
    assert value(run(ONE_MINUTE, "tuned", 0), "pst_lm") < 0.5


def test_a_scan_in_step_with_the_samples_gives_only_an_upper_bound(run):
    """The etch's frame of 320 us lasts as long as 60 samples, give or take the crystals."""
    (seen,), (true,) = (measurements(run(ONE_MINUTE, "tuned", 0, "--board", "etch", "--seed", 1, "--view", view),
                                     "pst_lm") for view in ("detector", "auto"))
    assert "upper bound" in seen["note"] and true["source"] == "model"
    assert 2 * true["value"] < seen["value"] < true["value"] + 2 * seen["uncertainty"]


def test_the_pstlm_suite_is_listed_as_optional():
    assert "(pstlm)" in pixelrig("list").stdout


def test_a_stall_during_the_stream_is_never_read_as_flicker(run):
    record = run(ONE_MINUTE, "tuned", None, "--fault", "usb-stall:30s")
    (test,) = record["tests"]
    assert test["attempts"] or test["outcome"] == "error"
    assert all(found["value"] < 0.5 for found in measurements(record, "pst_lm"))


def test_a_capture_too_short_for_its_metric_is_refused_before_the_run(tmp_path):
    path = tmp_path / "short.yaml"
    path.write_text("format: 1\ntests:\n  - name: short\n    steps:\n      - measure svm: {for: 100 ms}\n")
    assert "short.yaml:5:" in pixelrig("run", path, "--board", "doodler", expect=2).stderr
