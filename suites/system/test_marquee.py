"""The rig on the marquee: classic's weaknesses, tuned's targets, and broken firmware."""

import pytest
from support import BUILD, broken_firmware, calibrated, failed, measurements, run, value, write_suite

BOARD = ("--board", "marquee")
TUNED = "boards/marquee/tuned.c"


def test_tuned_cures_what_classic_shows(tmp_path):
    classic = run(tmp_path / "classic", *BOARD, "--profile", "classic", "--seed", 0)
    tuned = run(tmp_path / "tuned", *BOARD, "--seed", 2)
    assert value(classic, "refresh_hz") == pytest.approx(8e6 / 8 / 0x12D / 16, rel=1e-4)
    assert value(classic, "ghost_ratio") > 0.01 > value(tuned, "ghost_ratio")
    assert value(classic, "torn_frames") == 0 == value(tuned, "torn_frames")
    assert value(tuned, "picture_changes") >= 16


def test_an_image_with_one_page_tears(tmp_path):
    image = BUILD / "test-firmware/marquee-one-page.elf"
    record = run(tmp_path, "display", *BOARD, "--profile", "classic", "--firmware", image, expect=1)
    assert failed(record) == {"tearing"} and value(record, "torn_frames") >= 5


def test_classics_ghost_comes_from_the_darlingtons(tmp_path):
    suite = write_suite(tmp_path, "- measure row overlap")

    def overlap_us(turn_off_us):
        settings = [f"--set=parts.{part}.turn_off={turn_off_us}us" for part in ("U3", "U4")]
        return value(run(tmp_path / str(turn_off_us), suite, *BOARD, "--profile", "classic",
                         "--seed", 0, *settings), "row_overlap_us")

    # Two rows then share one column's current, a little more than half each.
    assert (overlap_us(15) - overlap_us(5)) / 10 == pytest.approx(0.55, abs=0.05)
    assert overlap_us(0) < 0.5


def test_a_ghost_is_not_taken_for_a_response(tmp_path):
    """The spiral starts along row 0, whose ghost flashes in row 15. It gets there only later."""
    suite = write_suite(tmp_path, """
        - set: {paused: 1, animation: spiral}
        - measure button response: {button: pause, undo: pause, at: [15, 3], phases: 1, timeout: 0.1 s}""")
    settings = [f"--set=parts.{part}.turn_off=15us" for part in ("U3", "U4")]
    record = run(tmp_path / "out", suite, *BOARD, "--profile", "classic", *settings, expect=1)
    assert value(record, "response_max_ms") is None


BROKEN = {
    "skipped row": (
        "display", (TUNED, "row_change(row,", "row_change(row == 12 ? 13 : row,"),
        {"uniformity", "wiring", "ghosting"}),
    "swapped columns": (
        "display", ("boards/marquee/pins.h", "0x04, 0x10, 0x08}", "0x08, 0x10, 0x04}"),
        {"wiring", "ghosting"}),
    "torn frame": (
        "display", (TUNED, "pages_flip(&pages)->bits[0][0];\n    }\n    next_row",
                    "pages.frames[pages.front].bits[0][0];\n    }\n"
                    "    if (row == 4)\n        next_columns = pages_flip(&pages)->bits[0][row];\n    next_row"),
        {"tearing"}),
    "the row changes as the dark ends": (
        "display", ("boards/marquee/pins.h",
                    "    row_select(row);\n    __builtin_avr_delay_cycles(SPI_CHAIN_BYTE_CYCLES - 2);\n"
                    "    SPDR = second;\n    __builtin_avr_delay_cycles(SPI_CHAIN_BYTE_CYCLES - 1);\n    SPDR = third;",
                    "__builtin_avr_delay_cycles(17); SPDR = second; __builtin_avr_delay_cycles(17); SPDR = third;"
                    "row_select(row);"),
        {"ghosting", "row overlap"}),
    "no debounce": (
        "drawing", (TUNED, "DEBOUNCE_POLLS 5", "DEBOUNCE_POLLS 1"),
        {"bouncing button counts once", "glitch is no press"}),
    "slow debounce": (
        "response", (TUNED, "DEBOUNCE_POLLS 5", "DEBOUNCE_POLLS 12"),
        {"button to picture", "button to text"}),
}


@pytest.mark.parametrize("name", BROKEN)
def test_broken_firmware_fails_the_right_tests(tmp_path, name):
    suite, edit, failing = BROKEN[name]
    image = broken_firmware(tmp_path, "marquee", "tuned", [edit])
    record = run(tmp_path / "out", suite, *BOARD, "--profile", "tuned", "--firmware", image,
                 expect=None)
    assert failed(record) == failing


@pytest.mark.parametrize("steps, name", [
    ("measure tearing: {at: [[0, 1], [8, 1]], for: 50 ms}", "torn_frames"),  # nothing moves
    ("measure tearing: {at: [[0, 5], [8, 5]], for: 50 ms}", "torn_frames"),  # nothing is lit
    ("measure tearing: {at: [[0, 1], [1, 1]], for: 50 ms}", "torn_frames"),  # no time to hop
    ("measure button response: {button: next, at: [5, 1]}", "response_p95_ms"),  # lit already
])
def test_what_could_not_be_seen_never_passes(tmp_path, steps, name):
    suite = write_suite(tmp_path, f"- set: {{paused: 1, animation: shift}}\n- {steps}",
                        f"limits: {{{name}: {{max: 10}}}}")
    assert value(run(tmp_path / "out", suite, *BOARD, expect=1), name) is None


def test_calibration_measures_the_rc_clock(tmp_path):
    record = calibrated(tmp_path, *BOARD, "--serial", "M-1", "--set", "mcu.clock_error=-4%")
    assert value(record, "clock_error_percent") == pytest.approx(-4, abs=0.02)
    assert not measurements(record, "row_noise_lsb")
    assert record["bench_time_s"] <= 20
