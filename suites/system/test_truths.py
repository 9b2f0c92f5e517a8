"""Searches and stored constants, against what can be worked out or tried another way."""

import math

import pytest
from scanners import Scanner
from support import calibrated, measurements, outcomes, run, value, write_suite


def constants(record):
    return {constant["name"]: constant["values"] for constant in record["calibration"]["constants"]}


def test_the_fastest_stroke_is_clean_and_the_next_one_is_not(tmp_path):
    suite = write_suite(tmp_path, "- measure stroke speed: {fastest: 4000 px/s, rest: 10 ms}")
    record = run(tmp_path / "out", suite, "--board", "etch", "--profile", "classic")
    (found,) = measurements(record, "fastest_stroke_px_s")
    (tried,) = record["tests"][0]["plots"][0]["series"]
    slowest_failure = min(speed for speed, missed in zip(tried["x"], tried["y"]) if missed)
    assert found["value"] == pytest.approx(max(speed for speed in tried["x"] if speed < slowest_failure), rel=1e-4)
    assert found["value"] + found["uncertainty"] == pytest.approx(slowest_failure, rel=1e-3)
    # It marks one pixel after 16 conversions, of 14 clocks of 125 kHz with the wait for the next.
    assert found["value"] == pytest.approx(125e3 / 14 / 16, abs=2 * found["uncertainty"])


def test_the_stored_settle_delay_and_clock_error_are_those_that_were_measured(tmp_path):
    record = calibrated(tmp_path, "--set", "mcu.clock_error=2%")
    assert constants(record)["Settle delay"] == [math.ceil(1.25 * value(record, "min_settle_us") - 1e-6)]
    assert constants(record)["Clock error"] == [pytest.approx(20000, abs=120)]


@pytest.mark.parametrize("view", ["detector", "model"])
def test_a_pause_is_the_longest_frame(tmp_path, view):
    scanner = Scanner.plain([{(row, row): 1 for row in range(8)}], pause_every=20, pause_ms=12)
    suite = write_suite(tmp_path, "- measure steadiness", "limits: {frame_stretch_percent: {max: 50}}")
    record = run(tmp_path / "out", suite, "--board", scanner.build(tmp_path), "--view", view, expect=1)
    assert value(record, "longest_frame_ms") == pytest.approx(8 * 1.04 + 12, abs=0.08)
    assert value(record, "frame_stretch_percent") == pytest.approx(100 * 12 / (8 * 1.04), rel=0.01)


@pytest.mark.parametrize("view", ["detector", "model"])
def test_the_blink_rate_is_that_of_the_firmware(tmp_path, view):
    scanner = Scanner.plain([{(2, 2): 1}, {}], hold=24)
    suite = write_suite(tmp_path, "- measure blink: {at: [2, 2]}", "limits: {blink_hz: {max: 2}}")
    record = run(tmp_path / "out", suite, "--board", scanner.build(tmp_path), "--view", view, expect=1)
    assert value(record, "blink_hz") == pytest.approx(1 / (48 * 8 * 1.04e-3), rel=0.015)
    assert outcomes(record) == {"only": "fail"}


def test_light_that_is_never_scanned_has_no_flicker_and_no_refresh(tmp_path):
    one_row = Scanner.plain([{(7, 2): 1}], pause_every=1, pause_ms=60_000, frozen=True)
    suite = write_suite(tmp_path, "- measure flicker\n- measure duty\n- measure refresh")
    record = run(tmp_path / "out", suite, "--board", one_row.build(tmp_path), "--view", "detector", expect=1)
    assert [value(record, name) for name in ("percent_flicker", "flicker_index", "duty")] == [0, 0, 1]
    (refresh,) = measurements(record, "refresh_hz")
    assert refresh["value"] is None and "the scan has stopped or the firmware does not scan" in refresh["note"]

    suite = write_suite(tmp_path, "- measure flicker", "limits: {percent_flicker: {max: 5}}")
    run(tmp_path / "steady", suite, "--board", one_row.build(tmp_path))
    run(tmp_path / "scanned", suite, "--board", "pen", expect=1)


def test_the_grey_refresh_is_that_of_the_led_current(tmp_path):
    suite = write_suite(tmp_path, "- measure grey levels: [3, 4]\n- pattern: {show: pixel, at: [3, 4]}\n"
                                  "- level: {to: 9, at: [3, 4]}\n- measure refresh: {at: [3, 4]}")
    record = run(tmp_path / "out", suite, "--board", "etch", "--view", "model")
    (grey,), (truth,) = (measurements(record, name) for name in ("grey_refresh_hz", "refresh_hz"))
    assert (grey["source"], truth["source"]) == ("detector", "model")
    assert abs(grey["value"] - truth["value"]) < 3 * grey["uncertainty"] < 0.1


def test_the_models_row_overlap_is_that_of_one_scan(tmp_path):
    """A message over the link delays one of classic's scans, and the light then seems to repeat every third."""
    suite = write_suite(tmp_path, "- measure row overlap: [7, 3]")
    record = run(tmp_path / "out", suite, "--board", "etch", "--profile", "classic", "--view", "model")
    assert value(record, "row_overlap_us") == pytest.approx(46 / 16, rel=0.15)  # 46 cycles from latch to rows


def test_several_scans_give_their_mean_and_its_uncertainty_and_one_gives_none(tmp_path):
    suite = write_suite(tmp_path, """
        - turn: {pot: row, to: 50%}
        - pot noise: 3
        - measure scan: {arguments: [0, 1], reading: 1, scans: 64}
        - measure scan: {arguments: [0, 1], reading: 1}""")
    many, one = measurements(run(tmp_path / "out", suite, "--board", "etch", "--seed", 0), "raw_reading")
    assert many["uncertainty"] == pytest.approx(math.hypot(3 / math.sqrt(64), 1 / math.sqrt(12)), rel=0.25)
    assert many["value"] == pytest.approx(511.5, abs=3 * many["uncertainty"])
    assert one["uncertainty"] is None and one["value"] == pytest.approx(511.5, abs=12)
