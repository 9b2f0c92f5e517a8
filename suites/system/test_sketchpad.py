"""The sketchpad: both profiles, firmware broken on purpose, and its screen's calibration."""

import math

import pytest

from support import (broken_firmware, calibrated, failed, measurements, pixelrig, read_record, run,
                     staged, value, write_suite)

BOARD = ("--board", "sketchpad")
TUNED = "boards/sketchpad/tuned.c"
TRACKER = "sensing/touch_track.c"


def askew(right=0, down=0, degrees=0, scale=1):
    settings = {"shift_right": right, "shift_down": down, "rotation": f"{degrees} deg",
                "scale": scale}
    return [word for name, setting in settings.items()
            for word in ("--set", f"parts.TS1.{name}={setting}")]


def test_tuned_meets_every_target(tmp_path):
    record = run(tmp_path, *BOARD)
    assert value(record, "refresh_hz") == pytest.approx(16e6 / (16 * 329), rel=2e-4)
    assert value(record, "right_cells") == 256
    assert record["bench_time_s"] < 25


def test_classic_shows_the_articles_weaknesses(tmp_path):
    record = run(tmp_path, *BOARD, "--profile", "classic")
    # 16 rows of 1 ms, and six conversions of 13 or 14 clocks at 125 kHz.
    assert 1000 / value(record, "refresh_hz") == pytest.approx(16 + 6 * 0.112, abs=0.1)
    assert value(record, "missed_pixels", "right edge") == 1
    assert value(record, "stray_pixels", "light touch") == 0
    assert value(record, "frame_stretch_percent", "steadiness with the readout") > 15


def test_an_image_that_averages_an_unsettled_conversion_strays_under_a_light_touch(tmp_path):
    edit = ("sensing/four_wire.c", "    screen_convert(wire);\n    return screen_convert(wire);",
            "    uint16_t first = screen_convert(wire);\n    return (first + screen_convert(wire)) / 2;")
    image = broken_firmware(tmp_path, "sketchpad", "classic", [edit])
    record = run(tmp_path / "out", "drawing", *BOARD, "--profile", "classic", "--firmware", image, expect=1)
    assert failed(record) >= {"light touch", "landing and lifting"}


BROKEN = {
    "swapped columns": (
        "drawing", {"write and erase", "glitches do nothing"},
        [("display/decoded_rows.h", "byte(loaded[1] = bits[1]);\n    columns_shift_byte(loaded[0] = bits[0]);",
          "byte(loaded[0] = bits[0]);\n    columns_shift_byte(loaded[1] = bits[1]);")]),
    "no debounce": (
        "drawing", {"glitches do nothing"},
        [(TUNED, "DEBOUNCE_POLLS 8", "DEBOUNCE_POLLS 1")]),
    "no hysteresis": (
        "drawing", {"finger on a boundary"},
        [(TRACKER, "HYSTERESIS (TOUCH_PIXEL_PARTS / 8)", "HYSTERESIS (-TOUCH_PIXEL_PARTS / 8)")]),
    "a skipped row": (
        "display", {"uniformity", "tearing"},  # which watches a pixel of that row
        [(TUNED, "decoded_rows_show(row);",
          "if (row == 13) decoded_rows_blank(); else decoded_rows_show(row);")]),
    "one page": (
        "display", {"tearing"},
        [(TUNED, "shown = pages_flip(&pages);", "shown = pattern_or(&sketchpad.drawing);")]),
    "a readout that stops the scan": (
        "display", {"steadiness with the readout"},
        [(TUNED, "lcd_start_line(line);",
          "{ cli(); lcd_start_line(line); __builtin_avr_delay_cycles(3200); sei(); }")]),
}


@pytest.mark.parametrize("mistake", BROKEN)
def test_broken_firmware_fails_the_right_test(tmp_path, mistake):
    suite, tests, edits = BROKEN[mistake]
    image = broken_firmware(tmp_path, "sketchpad", "tuned", edits)
    assert failed(run(tmp_path / "out", suite, *BOARD, "--firmware", image, expect=1)) == tests


def test_firmware_that_trusts_every_reading_strays_under_chatter(tmp_path):
    # Any tap that happens to land in the middle of a reading may fail its test as well.
    edit = (TRACKER, "AGREEMENT (TOUCH_PIXEL_PARTS * 3 / 4)", "AGREEMENT (TOUCH_PIXEL_PARTS * 16)")
    image = broken_firmware(tmp_path, "sketchpad", "tuned", [edit])
    record = run(tmp_path / "out", "drawing", *BOARD, "--firmware", image, expect=1)
    assert "chattering contact" in failed(record)


@pytest.mark.parametrize("step", ["touch: [1, 1]", "lift", "measure touch cells",
                                  "tap: {at: [1, 1], with: finger}"])
def test_touch_on_a_board_with_no_screen_is_refused(tmp_path, step):
    suite = write_suite(tmp_path, f"- {step}")
    done = pixelrig("run", suite, "--board", "etch", "--out", tmp_path / "out", expect=2)
    assert "needs a touch screen, which board etch does not have" in done.stderr


def test_wrong_cells_are_those_that_geometry_gives(tmp_path):
    # The screen is shrunk about its middle. What falls just off the display counts as its edge.
    felt = [min(max(round(7.5 + (line - 7.5) / 0.91), 0), 15) for line in range(16)]
    kept = sum(line == place for line, place in enumerate(felt))
    suite = write_suite(tmp_path, "- measure touch cells: {for: 4 ms, then: 4 ms}")
    record = run(tmp_path / "out", suite, *BOARD, *askew(scale=0.91), expect=1)
    assert value(record, "right_cells") == kept**2 == 144
    assert value(record, "wrong_cells") == 256 - kept**2


def pressure_percent(contact_ohm):
    return 100 * math.log(100e3 / contact_ohm) / math.log(100e3 / 300)


@pytest.mark.parametrize("profile", ["classic", "tuned"])
def test_the_lightest_touch_is_the_firmwares_threshold(tmp_path, profile):
    # From the middle of pixel [8, 8] to X- and to Y+, with the pins, in plates of 2550 ohm.
    path_ohm = 2550 * ((282 + 8.5 * 482 / 16) + (1024 - 199 - 8.5 * 607 / 16)) / 1024
    contact_ohm = {"classic": path_ohm * (1023 / 150 - 1), "tuned": 8 * 2550}[profile]
    suite = write_suite(tmp_path, "- measure touch pressure", "limits: {stray_pixels: {max: 9}}")
    record = run(tmp_path / "out", suite, *BOARD, "--profile", profile, "--seed", 0)
    (lightest,) = measurements(record, "lightest_touch_percent")
    assert lightest["value"] == pytest.approx(pressure_percent(contact_ohm),
                                              abs=3 * lightest["uncertainty"])
    (firmest,) = measurements(record, "firmest_touch_percent")
    truth = {"classic": pressure_percent(path_ohm * (1023 / 900 - 1)), "tuned": 100}[profile]
    assert abs(firmest["value"] - truth) <= 2 * firmest["uncertainty"] < 6


def test_calibration_puts_a_shifted_and_rotated_screen_right(tmp_path):
    unit = (*BOARD, *askew(1.3, -0.8, 4, 1.03), "--seed", 4, "--memory", tmp_path / "unit")
    record = calibrated(tmp_path / "calibration", *unit)
    right = staged(record, "right_cells")
    assert right["as-found"] <= 1 and right["as-left"] == 256  # noise decides one cell on a boundary
    lightest = staged(record, "lightest_touch_percent")
    assert lightest["as-left"] < lightest["as-found"]
    assert value(record, "fit_residual_max_px") < 0.05
    assert record["bench_time_s"] < 20
    for name, truth in {"screen_shift_right_px": 1.3, "screen_shift_down_px": -0.8,
                        "screen_rotation_deg": 4, "screen_scale_percent": 103}.items():
        (found,) = measurements(record, name)
        assert found["value"] == pytest.approx(truth, abs=3 * found["uncertainty"])
    run(tmp_path / "drawing", "drawing", *unit)


@pytest.mark.parametrize("flaw", [["--set", "parts.TS1.YP=nc"], askew(right=7, scale=0.5)],
                         ids=["an open wire", "a screen that does not cover the display"])
def test_a_bad_screen_is_not_calibrated(tmp_path, flaw):
    done = pixelrig("calibrate", *BOARD, *flaw, "--out", tmp_path, expect=1)
    (residual,) = measurements(read_record(tmp_path), "fit_residual_max_px")
    assert residual["outcome"] == "fail"
    assert "Nothing was written" in done.stdout
