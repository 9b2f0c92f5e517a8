"""The detector and the model view on firmware that moves, pauses, dims and ghosts, against its pins."""

import json
import math

import pytest
import yaml
from large_matrix import scanned_matrix
from scanners import Scanner, read_truth, try_scanner
from support import compile_firmware, measurements, outcomes, pixelrig, read_record, run, value, write_suite

VIEWS = ["detector", "model"]
LETTER = {(row, 0): 1 for row in range(7)} | {(0, column): 1 for column in range(5)} | {(3, 2): 1}
DIAGONAL = {(row, row): 1 for row in range(8)}


def shifted(picture, by):
    return {(row, (column + by) % 8): level for (row, column), level in picture.items()}


def run_tests(folder, scanner, tests, *options, expect=0, resistor="1 kohm", **more):
    """`tests` are lists of steps, by name."""
    suite = folder / "suite.yaml"
    suite.write_text(yaml.safe_dump({"format": 1, "tests": [{"name": n, "steps": s} for n, s in tests.items()]}))
    return run(folder / "out", suite, "--board", scanner.build(folder, resistor), "--force", *options, expect=expect,
               **more)


def truth_of(scanner, folder):
    pixelrig("trace", "--board", folder / "board.yaml", "--for", "0.5s", "--vcd", folder / "pins.vcd")
    return read_truth(scanner, folder / "pins.vcd")


def the(record, name, test=None):
    (only,) = measurements(record, name, test)
    return only


def notes(record):
    return "\n".join(note for test in record["tests"] for note in test.get("notes", []))


@pytest.mark.parametrize("seed", range(1, 9))
def test_a_random_scanner_gets_no_wrong_answer(tmp_path, seed):
    tally, remarks = try_scanner(seed, tmp_path)
    assert remarks == [] and tally["auto", "right"] >= 5


@pytest.mark.parametrize("view", VIEWS)
def test_a_scrolling_picture_has_the_duty_of_its_scan(tmp_path, view):
    scanner = Scanner.plain([shifted(LETTER, by) for by in range(8)], hold=12)
    record = run_tests(tmp_path, scanner, {"only": ["measure duty", "measure refresh"]}, "--view", view)
    truth = truth_of(scanner, tmp_path)
    assert value(record, "duty") == pytest.approx(truth.duties[0], rel=0.005)
    assert value(record, "refresh_hz") == pytest.approx(truth.refresh_hz, rel=0.001)
    assert the(record, "duty")["source"] == view


def test_a_step_at_half_the_height_of_a_pulse_widens_the_duty(tmp_path):
    """The classic marquee's rows overlap for about 4 us at each end, and share their current then."""
    suite = write_suite(tmp_path, "- pattern: all\n- measure duty: {at: centre}")
    seen, true = (the(run(tmp_path / view, suite, "--board", "marquee", "--profile", "classic", "--view", view), "duty")
                  for view in VIEWS)
    assert 1.5e-6 < true["uncertainty"] / 207 < 5e-6
    assert seen["value"] == pytest.approx(true["value"], abs=2 * true["uncertainty"])


def test_the_detector_finds_a_pixel_of_a_large_slow_display_at_any_phase(tmp_path):
    suite = write_suite(tmp_path, "- wait: 5 s\n- measure refresh")
    record = run(tmp_path / "out", suite, *scanned_matrix(tmp_path, 32), "--view", "detector", "--repeat", 2)
    assert 1000 / 32 / 1.04 < value(record, "refresh_hz") < 1000 / 32


def test_a_picture_that_moves_is_never_read_as_two_halves(tmp_path):
    scanner = Scanner.plain([LETTER, DIAGONAL], hold=5)
    halves = {pixel for pixel in LETTER if pixel[0] < 4} | {pixel for pixel in DIAGONAL if pixel[0] >= 4}
    tests = {"halves": [{"expect picture": {"picture": scanner.text(halves), "within": "0.5 s"}}],
             "whole": [{"expect picture": {"picture": scanner.text(DIAGONAL), "within": "0.5 s"}}]}
    record = run_tests(tmp_path, scanner, tests, "--view", "detector", expect=3)
    assert outcomes(record) == {"halves": "error", "whole": "error"}
    assert value(record, "missed_pixels", "whole") is None and "--view model" in record["tests"][1]["message"]

    record = run_tests(tmp_path, scanner, tests, expect=1, sanitized=True)
    assert outcomes(record) == {"halves": "fail", "whole": "pass"}
    assert the(record, "missed_pixels", "whole")["source"] == "model"


def test_pictures_must_come_in_order_and_in_time(tmp_path):
    pictures = [shifted(LETTER, by) for by in range(4)]
    scanner = Scanner.plain(pictures)  # each for half a second, of which the boot takes the first 0.1 s
    first, second, third, fourth = map(scanner.text, pictures)
    tests = {"now": [{"expect picture": first}],
             "not yet": [{"expect picture": second}],
             "in time": [{"expect picture": {"picture": third, "within": "0.907 s"}}],
             "too late": [{"expect picture": {"picture": third, "within": "0.897 s"}}],
             "in order": [{"expect pictures": {"pictures": [first, second, fourth], "within": "1.6 s"}}],
             "out of order": [{"expect pictures": {"pictures": [third, second, fourth], "within": "1.6 s"}}],
             "in two steps": [{"expect picture": {"picture": second, "within": "1 s"}},
                              {"expect picture": {"picture": third, "within": "0.6 s"}}]}
    record = run_tests(tmp_path, scanner, tests, expect=1)
    assert {name for name, outcome in outcomes(record).items() if outcome == "fail"} == \
        {"not yet", "too late", "out of order"}
    assert value(record, "missed_pictures", "out of order") == 2
    assert "Picture 2 of 3 did not appear within 1.6 s. The nearest was seen" in notes(record)


@pytest.mark.parametrize("shown, expect", [(True, 0), (False, 1)])
def test_a_picture_that_is_shown_for_one_scan_is_found_and_a_torn_frame_is_not(tmp_path, shown, expect):
    brief, last = LETTER | {(2, 6): 1}, LETTER | {(2, 6): 1, (2, 7) if shown else (5, 7): 1}
    scanner = Scanner.plain([LETTER] * 12 + [brief] * shown + [last] * 12, hold=1)
    pictures = [scanner.text(picture) for picture in (LETTER, brief, last)]
    run_tests(tmp_path, scanner, {"only": [{"expect pictures": {"pictures": pictures, "within": "0.45 s"}}]},
              expect=expect, sanitized=True)


def test_a_scroll_in_one_buffer_is_followed_though_a_line_catches_it_half_drawn(tmp_path):
    bar = {(row, 0): 1 for row in range(8)}

    def picture_in(slot):
        """Each lasts for 13 slots, and every other one is half drawn in the first of them."""
        step, age = divmod(slot - 83, 13)
        return {} if age == 0 and step in (0, 2, 4, 6) else shifted(bar, min(max(step + 1, 0), 7))

    frames = [{pixel: 1 for row in range(8) for pixel in picture_in(8 * frame + row) if pixel[0] == row}
              for frame in range(36)]
    scanner = Scanner.plain(frames, hold=1)
    pictures = [scanner.text(shifted(bar, by)) for by in range(8)]
    run_tests(tmp_path, scanner, {"only": [{"expect pictures": {"pictures": pictures, "within": "0.6 s"}}]})


@pytest.mark.parametrize("frozen", [False, True])
def test_a_pause_of_the_scan_loses_no_pixel(tmp_path, frozen):
    scanner = Scanner.plain([LETTER], pause_every=10, frozen=frozen)
    tests = {f"at {wait}": [{"wait": f"{wait} ms"}, {"expect picture": scanner.text(LETTER)}] for wait in (1, 60, 120)}
    assert set(outcomes(run_tests(tmp_path, scanner, tests)).values()) == {"pass"}
    assert "fail" not in outcomes(run_tests(tmp_path, scanner, tests, "--view", "detector", expect=None)).values()


@pytest.mark.parametrize("view", VIEWS)
def test_a_blank_display_is_a_picture(tmp_path, view):
    scanner = Scanner.plain([{}])
    tests = {"blank": [{"expect picture": "blank"}], "lit": [{"expect picture": scanner.text(LETTER)}]}
    record = run_tests(tmp_path, scanner, tests, "--view", view, expect=1)
    assert outcomes(record) == {"blank": "pass", "lit": "fail"}
    assert value(record, "missed_pixels", "lit") == len(LETTER)


def test_the_rigs_own_light_is_no_pixel(tmp_path):
    suite = tmp_path / "suite.yaml"
    suite.write_text("format: 1\ntests:\n- name: only\n  steps:\n  - light: {at: [3, 3], level: 5 uA}\n"
                     "  - expect picture: blank\n")
    idle = compile_firmware(tmp_path, "int main(void) { for (volatile char c;; c++) {} }", "atmega48a", 8000000)
    assert value(run(tmp_path / "out", suite, "--board", "doodler", "--firmware", idle, "--view", "detector"),
                 "stray_pixels") == 0


def test_an_led_with_no_resistor_still_gives_its_timing(tmp_path):
    scanner = Scanner.plain([DIAGONAL])
    record = run_tests(tmp_path, scanner, {"only": ["measure refresh", "measure duty"]}, "--view", "detector",
                       resistor="0.1 ohm")
    truth = truth_of(scanner, tmp_path)
    assert value(record, "refresh_hz") == pytest.approx(truth.refresh_hz, rel=1e-4)
    assert value(record, "duty") == pytest.approx(truth.duties[0], rel=0.02)


@pytest.mark.parametrize("view", VIEWS)
@pytest.mark.parametrize("ghost_us", [0, 40, 150])
def test_a_ghost_is_measured_with_no_link(tmp_path, view, ghost_us):
    scanner = Scanner.plain([DIAGONAL], ghost_us=ghost_us, on_us=1000)
    steps = ["measure ghosting", "measure row overlap", {"expect picture": scanner.text(DIAGONAL)}]
    record = run_tests(tmp_path, scanner, {"only": steps}, "--view", view, "--seed", 0)
    assert value(record, "ghost_ratio") == pytest.approx(ghost_us / 1000, rel=0.04, abs=0.003)
    assert value(record, "row_overlap_us") == pytest.approx(ghost_us, rel=0.04, abs=3)


BRIGHT = {(row, row): 7 for row in range(8)} | {(0, 5): 3}
LIKE_A_GHOST = BRIGHT | {(row + 1, row): 1 for row in range(7)}


def test_the_detector_does_not_guess_at_a_grey_that_lies_where_a_ghost_would(tmp_path):
    record = run_tests(tmp_path, Scanner.plain([LIKE_A_GHOST], planes=3, on_us=150), {"only": ["measure ghosting"]},
                       "--view", "detector", expect=1)
    assert value(record, "ghost_ratio") is None and "dimmed on purpose" in the(record, "ghost_ratio")["note"]


@pytest.mark.parametrize("view, picture", [("model", LIKE_A_GHOST), ("detector", LIKE_A_GHOST | {(1, 6): 1})])
def test_a_grey_level_is_no_ghost(tmp_path, view, picture):
    scanner = Scanner.plain([picture], planes=3, on_us=150)
    record = run_tests(tmp_path, scanner, {"only": ["measure brightness", "measure ghosting"]}, "--view", view,
                       "--seed", 0, "--set", "parts.RN1.value=4.7 kohm")
    assert (value(record, "lit_pixels"), value(record, "grey_levels")) == (len(picture), 3)
    assert value(record, "dimmest_percent") == pytest.approx(100 / 7, rel=0.04)
    assert value(record, "ghost_ratio") < 0.002
    assert scanner.text(picture).split()[1] in notes(record)


@pytest.mark.parametrize("view", VIEWS)
def test_a_row_that_its_load_dims_is_found_with_no_link(tmp_path, view):
    def spread(picture):
        return value(run_tests(tmp_path, Scanner.plain([picture]), {"only": ["measure uniformity"]}, "--view", view,
                               "--seed", 0, resistor="330 ohm"), "row_spread_percent")

    assert spread(DIAGONAL) < 1
    # The row's pin, of about 25 ohm, carries eight LEDs of about 360 ohm each.
    assert 15 < spread(DIAGONAL | {(0, column): 1 for column in range(8)}) < 35


STILL_STEPS = ["measure refresh", "measure duty", "measure flicker", "measure ghosting", "measure row overlap",
               "measure brightness"]


@pytest.mark.parametrize("board", ["doodler", "pen", "marquee", "sketchpad", "etch", "uno-direct"])
def test_the_two_views_agree_on_a_still_picture(tmp_path, board):
    linked = board != "uno-direct"
    steps = [{"pattern": "checker"}, *STILL_STEPS, "measure uniformity"] if linked else STILL_STEPS
    suite = tmp_path / "suite.yaml"
    suite.write_text(yaml.safe_dump({"format": 1, "tests": [{"name": "only", "steps": steps}]}))
    options = ["--board", board] + ([] if linked else ["--firmware", "RowColumnScanning"])
    detector, model = (run(tmp_path / view, suite, *options, "--view", view)["tests"][0]["measurements"]
                       for view in VIEWS)
    assert [found["name"] for found in detector] == [found["name"] for found in model]
    apart = [(one, two) for one, two in zip(detector, model)
             if abs(one["value"] - two["value"]) > 3 * math.hypot(one["uncertainty"], two["uncertainty"])]
    assert apart == []
    assert [{found["source"] for found in each} for each in (detector, model)] == [{"detector"}, {"model"}]


def test_the_model_view_sees_through_fast_pwm_in_each_slot(tmp_path):
    """The classic pen gives each of its 64 pixels 300 us and a little, chopped at 158 kHz."""
    suite = write_suite(tmp_path, "- pattern: diagonal\n- measure refresh\n- measure brightness")
    record = run(tmp_path / "out", suite, "--board", "pen", "--profile", "classic", "--view", "model")
    assert 1 / (64 * 310e-6) < value(record, "refresh_hz") < 1 / (64 * 300e-6)
    assert value(record, "lit_pixels") == 8


@pytest.mark.parametrize("command", [["calibrate", "--board", "etch"], ["doctor", "--board", "etch"],
                                     ["sweep", "settle", "--light", "5uA", "--pixel", "3,3"],
                                     ["run", "--board", "sketchpad", "display"]])
def test_what_must_be_measured_never_comes_from_the_model(tmp_path, command):
    assert "[model]" not in pixelrig(*command, "--out", tmp_path).stdout
    assert {found["source"] for test in read_record(tmp_path)["tests"] for found in test["measurements"]} == \
        {"detector"}


def test_the_general_suite_shows_the_picture_and_labels_the_model(tmp_path):
    scanner = Scanner.plain([shifted(LETTER, by) for by in range(8)], hold=6)
    done = pixelrig("run", "display", "--board", scanner.build(tmp_path), "--out", tmp_path / "out")
    record = read_record(tmp_path / "out")
    (plot,) = (plot for plot in record["tests"][0]["plots"] if plot["kind"] == "picture")
    assert plot["pixels"] in [scanner.text(picture).split() for picture in scanner.pictures]
    assert "[model]" in done.stdout and "The detector says" in json.dumps(record)
    assert "model view" in (tmp_path / "out/report.html").read_text()
