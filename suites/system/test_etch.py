"""The rig on the etch: classic's weaknesses, tuned's targets, calibration, and broken firmware."""

import pytest
from support import (broken_firmware, calibrated, failed, measurements, pixelrig, run, staged,
                     value, write_suite)

BOARD = ("--board", "etch")
UNIT = (*BOARD, "--serial", "E-1", "--seed", 0)
TUNED = "boards/etch/tuned.c"


def test_tuned_cures_what_classic_shows(tmp_path):
    classic = run(tmp_path / "classic", *BOARD, "--profile", "classic", "--seed", 2)
    tuned = run(tmp_path / "tuned", *BOARD, "--seed", 2)
    assert value(classic, "refresh_hz") == pytest.approx(16e6 / 8 / 256 / 15 / 8, rel=1e-4)
    assert value(classic, "stray_pixels", "pots on a cell boundary") == 3
    assert value(tuned, "stray_pixels", "pots on a cell boundary") == 0
    (ghost,), (none,) = (measurements(record, "row_overlap_us") for record in (classic, tuned))
    assert ghost["value"] > 5 * ghost["uncertainty"]
    assert none["value"] < 4 * none["uncertainty"]


@pytest.mark.parametrize("gpio_time", ["50ns", "3us", "6us"])
def test_the_flicker_index_of_pulses_in_step_with_the_samples(tmp_path, gpio_time):
    """A frame of tuned is exactly 60 samples, so a late sample can meet the same edge each time."""
    suite = write_suite(tmp_path, "- measure flicker")
    (index,) = measurements(run(tmp_path / "out", suite, *BOARD, "--fault", f"gpio-time:{gpio_time}"), "flicker_index")
    assert abs(index["value"] - (1 - 39.1 / 320)) < 2 * index["uncertainty"] < 0.07


BROKEN = {
    "skipped row": (
        "display", (TUNED, "rows_write(line_bit);", "rows_write(line_bit & 0xdf);"),
        {"uniformity", "wiring"}),
    # Two more tests fail because the pixel that they watch never lights.
    "swapped columns": (
        "display", ("display/spi_chain.h", " | 1 << DORD", ""),
        {"wiring", "ghosting", "row overlap", "tearing"}),
    "torn frame": (
        "display", (TUNED, "        page = pages_flip(&pages);\n    }",
                    "    }\n    if (line == 6)\n        page = pages_flip(&pages);"), {"tearing"}),
    "latch before the row changes": (
        "display", (TUNED, "    rows_write(0);\n    rows_await_dark();\n", ""),
        {"row overlap", "ghosting"}),
    "no debounce": (
        "drawing", ("sensing/shake.c", "JOLT_MS 12", "JOLT_MS 1"),
        {"knock does not clear", "turning it over does not clear"}),
    "no hysteresis": (
        "drawing", ("sensing/knob.c", "knob, knob->hysteresis)", "knob, 0)"),
        {"pots on a cell boundary", "sagging supply"}),
    "no cursor": ("drawing", (TUNED, "BLINK_LIT_MS 350", "BLINK_LIT_MS 600"), {"cursor"}),
}


@pytest.mark.parametrize("name", BROKEN)
def test_broken_firmware_fails_the_right_tests(tmp_path, name):
    suite, edit, failing = BROKEN[name]
    image = broken_firmware(tmp_path, "etch", "tuned", [edit])
    record = run(tmp_path / "out", suite, *BOARD, "--profile", "tuned", "--firmware", image,
                 expect=None)
    assert failed(record) == failing


def test_calibration_finds_the_end_stops_and_moves_the_cells(tmp_path):
    record = calibrated(tmp_path, *UNIT, "--set", "parts.RV1.end_resistance=5%")
    assert value(record, "row_low_end_lsb") == pytest.approx(1024 * 0.05 / 1.1, abs=0.5)
    assert value(record, "row_high_end_lsb") == pytest.approx(1024 * 1.05 / 1.1, abs=0.75)
    errors = staged(record, "row_edge_error_lsb")
    # The first edge is at reading 64, where the travel has come 64 * 1.1 - 51.2 and should have 64.
    assert errors["as-found"] == pytest.approx(64 - (64 * 1.1 - 51.2), abs=1)
    assert errors["as-left"] < 1
    assert staged(record, "column_hysteresis_lsb")["as-left"] == pytest.approx(24, abs=1)
    assert record["bench_time_s"] <= 20


def test_a_worn_out_pot_fails_its_calibration(tmp_path):
    record = calibrated(tmp_path, *UNIT, "--set", "parts.RV2.end_resistance=30%", expect=1)
    assert [m["outcome"] for m in measurements(record, "column_low_end_lsb")] == ["fail"]
    assert [m["outcome"] for m in measurements(record, "row_low_end_lsb")] == ["pass"]


@pytest.mark.parametrize("board, step, says", [
    ("etch", "touch: [3, 4]", "touch screen"),
    ("etch", "press: side", "buttons"),
    ("etch", "turn: {pot: colum, to: 5%}", 'did you mean "column"'),
    ("etch", "turn: {pot: row, to: 120%}", "120"),
    ("etch", "shake: {switch: top}", 'unknown switch "top"'),
    ("etch", "turn to boundary: [15, 3]", "up to [14, 14]"),
    ("etch", "measure tearing: [0, 3]", "in pairs"),
    ("marquee", "shake", "tilt switches"),
    ("marquee", "turn: {pot: row, to: 5%}", "pots"),
    ("marquee", "measure tearing: {at: [[0, 3], [8, 3]], by: shake}", "tilt switches"),
])
def test_a_step_that_cannot_be_done_is_refused_with_its_place(tmp_path, board, step, says):
    suite = write_suite(tmp_path, f"- {step}")
    done = pixelrig("run", suite, "--board", board, "--out", tmp_path / "out", expect=2)
    assert says in done.stderr and "suite.yaml:" in done.stderr
