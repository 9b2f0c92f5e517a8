"""Rig files, what a rig cannot do, and the probe's values against the shroud rig's and against the trace."""

import math
import re
import statistics
from pathlib import Path

import pytest
from mishaps import HUNG_LIGHT_OFF_S, LIGHT_OFF_S, disagreements, light_spans
from rigs import disagreeing, repeats, rig_file
from support import (PROGRAM, ROOT, calibrated, compile_firmware, edges, measurements, outcomes, pixelrig,
                     read_record, read_vcd, run, value, write_suite)

CLASSIC = ("--profile", "classic")
STORED = Path(__file__).parent / "data/rig-format-1/rig.yaml"
DIAGONAL = "\n".join("    " + "." * row + "#" + "." * (7 - row) for row in range(8))
EXPECT_DIAGONAL = f"- expect picture: |\n{DIAGONAL}\n"


def test_a_stored_rig_file_opens_whole(tmp_path):
    """A GRBL machine with the board turned, an FT232H that also flashes, and an emitter of half the strength."""
    suite = write_suite(tmp_path, "- measure settle: {light: $light, points: 2}", "sweep: {light: [2 uA, 8 uA]}")
    record = run(tmp_path / "out", suite, *CLASSIC, "--rig", STORED, "--flash", expect=3)
    assert record["conditions"]["Rig"] == "bench 2" and "gives 25 nA to 6 uA" in record["tests"][0]["message"]
    assert disagreeing(record, run(tmp_path / "shroud", suite, *CLASSIC)) == []


@pytest.mark.parametrize("text, words", [
    ("format: 2\ntype: probe", "format"),
    ("format: 1\ntype: prob", 'did you mean "probe"'),
    ("format: 1\ntype: probe\ninstruments: [emitter, lamp]", "rig.yaml:3: the probe cannot have a room lamp"),
    ("format: 1\ntype: probe\nadapter: FT232H\ninstruments: [emitter, serial]", "an FT232H cannot have a serial port"),
    ("format: 1\ntype: shroud\nadapter: ft232h", "needs an FT2232H"),
    ("format: 1\ntype: probe\nsupply: 3.3 V", "move the probe's jumper"),
    ("format: 1\ntype: probe\nmatrix: {first_mm: [1, 2, 3]}", "stage"),
    ("format: 1\ntype: probe\nmatrix: {first_mm: [1,5, 2, 3]}\nstage: {}", "a list of 3 numbers"),
    ("format: 1\ntype: probe\nmatrix: {first_mm: [30, 90, 5], down_mm: [7, 0]}\nstage: {}", "right angles"),
    ("format: 1\ntype: probe\nmatrix: {first_mm: [30, 90, 5]}\nstage: {x_mm: [0, 80], y_mm: [0, 99], z_mm: [0, 9]}",
     "X89.8 is outside the rig file's travel"),
])
def test_a_bad_rig_file_is_refused(tmp_path, text, words):
    (tmp_path / "rig.yaml").write_text(text + "\n")
    assert words in pixelrig("run", "--rig", tmp_path / "rig.yaml", "--out", tmp_path / "out", expect=2).stderr


@pytest.mark.parametrize("arguments, words", [
    (["run", "--rig", "prob"], 'did you mean "probe"'),
    (["run", "--stage", "manual"], "add --rig probe"),
    (["run", "--fault", "head-slip:1s"], "add --rig probe"),
    (["run", "--rig", "probe", "--stage", "manuel"], "no such port"),
    (["sweep", "settle", "--rig", "probe", "--light", "2uA,20uA"], "needs 20 uA of light"),
    (["calibrate", "--rig", "probe", "--stage", "manual"], "needs a stage"),
    (["calibrate", "--rig", "probe", "--board", "pen"], "needs the pen stand-in"),
    (["play", "--rig", "probe"], "within one scan"),
])
def test_what_a_rig_cannot_do_is_refused(tmp_path, arguments, words):
    assert words in pixelrig(*arguments, cwd=tmp_path, expect=2).stderr


@pytest.mark.parametrize("board, steps, words", [
    ("doodler", "- laser: {at: [1, 1]}", "a steered laser"),
    ("doodler", "- room light: 1 nA", "a room lamp"),
    ("doodler", "- supply: 4 V", "a variable supply"),
    ("doodler", "- tap: {at: [1, 1], light: 13 uA}", "the emitter of rig probe gives 50 nA to 12 uA"),
    ("doodler", "- stroke: {path: [[0, 0], [0, 3]], speed: 5 px/s}", "the stage of rig probe makes 1.6"),
    ("doodler", "- light: {at: [1, 1]}\n- measure response", "dazzles"),
    ("pen", "- tap: {at: [1, 1]}", "the pen stand-in"),
    ("marquee", "- measure tearing: {at: [[0, 5], [8, 5]]}", "within one scan"),
])
def test_a_test_that_the_rig_cannot_run_is_skipped_before_the_adapter_is_opened(tmp_path, board, steps, words):
    suite = write_suite(tmp_path, steps)
    (test,) = run(tmp_path / "out", suite, "--board", board, "--rig", "probe", "--fault=no-adapter", expect=3)["tests"]
    assert test["outcome"] == "skipped" and words in test["message"]


def test_the_probes_wiring_is_listed_by_the_pins_of_its_build_guide(tmp_path):
    """`make hardware` holds the guide's table to the schematics."""
    rows = re.findall(r"^\| (J\d+), `\w+` \| (.*) \|$", (ROOT / "docs/guides/build-the-probe.md").read_text(), re.M)
    guide = {(f"{connector}.{number}", signal) for connector, signals in rows
             for number, signal in enumerate(re.findall(r"`(\w+)`", signals), 1)}
    listed = set(re.findall(r"(J\d+\.\d) +(\w+)", pixelrig("list", "wiring", "--rig", "probe").stdout))
    assert listed < guide and {pin for pin, _ in guide - listed} == {"J6.1", "J6.2", "J7.2", "J7.6", "J202.3"}
    rig = rig_file(tmp_path, adapter="ft232h", instruments=["emitter"])
    bare = pixelrig("list", "wiring", "--board", "etch", "--rig", rig).stdout
    assert "WIPER" not in bare and "RXD" not in bare and "lacks the pot" in bare


def test_an_emitter_too_weak_to_calibrate_with_is_refused(tmp_path):
    rig = rig_file(tmp_path, emitter_scale=0.3)
    assert "needs 4 uA" in pixelrig("calibrate", "--rig", rig, cwd=tmp_path, expect=2).stderr


def test_a_shroud_rig_may_lack_instruments_too(tmp_path):
    (tmp_path / "rig.yaml").write_text("format: 1\ntype: shroud\ninstruments: [emitter]\n")
    record = run(tmp_path / "out", "drawing", "--rig", tmp_path / "rig.yaml")
    skipped = [test for test in record["tests"] if test["outcome"] != "pass"]
    assert len(skipped) >= 2 and all("a steered laser" in test["message"] for test in skipped)


@pytest.mark.parametrize("wired, asked, words", [
    ("probe", "shroud", "add --rig probe"), ("shroud", "probe", "leave out")])
def test_the_wrong_type_of_rig_is_found_out(tmp_path, wired, asked, words):
    pixelrig("exec", "--rig", wired, "--", PROGRAM, "run", "display", "--device", "VIRTUAL1", "--rig", asked,
             "--out", tmp_path, expect=3)
    assert words in read_record(tmp_path)["tests"][0]["message"]


@pytest.mark.parametrize("board, suites, seed", [("doodler", ["display", "drawing"], 5), ("pen", ["display"], 1)])
def test_a_boards_suites_agree_on_both_rigs_and_on_a_slow_host(tmp_path, board, suites, seed):
    arguments = [*suites, "--board", board, *CLASSIC, "--seed", seed]
    probe = run(tmp_path / "probe", *arguments, "--rig", rig_file(tmp_path), "--fault=host-time:4")
    assert not any(test.get("attempts") or test.get("warnings") for test in probe["tests"])
    differing = disagreeing(probe, run(tmp_path / "shroud", *arguments))
    assert [line for line in differing if "stray_pixels" not in line] == []  # classic draws those by luck


def settle_delay(folder, light, *options):
    suite = write_suite(folder, f"- measure settle: {{light: {light}, to: 500 us, points: 2}}")
    return measurements(run(folder / "out", suite, *CLASSIC, "--force", *options), "min_settle_us")[0]


def test_the_settle_delays_uncertainty_spans_the_step_where_blooming_sets_in(tmp_path):
    """This probe gives 10% less light than is asked, so nothing blooms where the shroud rig needs 290 us."""
    probe = settle_delay(tmp_path, "0.5 uA", "--seed", 2, "--rig", rig_file(tmp_path))
    error = settle_delay(tmp_path, "0.5 uA", "--seed", 2)["value"] - probe["value"]
    assert error > 250 and error / 3 < probe["uncertainty"] < 1.2 * error
    assert "blooming sets in near this level" in probe["note"]


def test_away_from_that_step_it_follows_the_delays_slope(tmp_path):
    """By ngspice the delay is 152, 82 and 36 us at 1, 2 and 5 uA. The probe's light is good to 7.5%."""
    slope = math.log(152 / 36) / math.log(5)
    for options, share in (([], 0.02 * slope), (["--rig", rig_file(tmp_path)], math.hypot(0.075 * slope, 0.029))):
        found = settle_delay(tmp_path, "2 uA", "--seed", 0, *options)
        assert found["uncertainty"] == pytest.approx(share * 82, rel=0.25) and "sets in" not in found["note"]


def test_calibration_finds_the_pixel_that_needs_the_longest_settle_delay(tmp_path):
    """On this unit the two weakest pixels charge almost alike, and one needs a third more delay than the other."""
    suite = write_suite(tmp_path, "- measure settle: {at: [[4, 0], [3, 6]], from: 50 us, to: 200 us, points: 2}")
    longest_us = value(run(tmp_path / "run", suite, "--seed", 12), "min_settle_us")
    record = calibrated(tmp_path / "out", "--seed", 12, "--rig", rig_file(tmp_path))
    (found,) = measurements(record, "min_settle_us")
    assert found["value"] == pytest.approx(longest_us, abs=2 * found["uncertainty"])


def touch_cells(folder, *options):
    suite = write_suite(folder, "- measure touch cells: {for: 20 ms, then: 1 ms}")
    record = run(folder / "out", suite, "--board", "sketchpad", *CLASSIC, "--force", *options, expect=None)
    return measurements(record, "wrong_cells")[0]


@pytest.mark.parametrize("seed", [5, 11, 14])
def test_the_first_tap_does_not_land_in_the_reading_that_follows_the_link(tmp_path, seed):
    found = touch_cells(tmp_path, "--seed", seed)
    assert (found["value"], found["uncertainty"]) == (0, 0)


def test_cells_that_noise_decides_give_the_count_its_scatter_as_an_uncertainty(tmp_path):
    """The screen is shifted by half a cell, so that many taps fall on an edge."""
    found = [touch_cells(tmp_path, "--set=parts.TS1.shift_right=0.5", "--noise-seed", seed) for seed in range(1, 9)]
    scatter = statistics.stdev(count["value"] for count in found)
    assert 0.7 * scatter < statistics.mean(count["uncertainty"] for count in found) < 3 * scatter


def test_response_time_is_that_of_the_trace_while_the_emitter_saturates_the_detector(tmp_path):
    suite = write_suite(tmp_path, "- measure response: {at: [2, 5], phases: 1, light: 10 uA}")
    record = run(tmp_path / "out", suite, *CLASSIC, "--rig", rig_file(tmp_path), "--vcd")
    (path,) = (tmp_path / "out").glob("*.vcd")
    trace = read_vcd(path)
    spans = zip(edges(trace["emitter"], 1), edges(trace["emitter"], 0))
    start_s, end_s = max(spans, key=lambda span: span[1] - span[0])
    # Its column is high while its row is low, and that lasts for a millisecond only on the display.
    row_low = [time for time, level in trace["PD2"] if level == 0 and time > start_s]
    first_s = next(time for time in row_low if all(
        [level for at, level in trace[pin] if at <= time + delay][-1] == wanted
        for pin, wanted in (("PD2", 0), ("PB5", 1)) for delay in (1e-4, 9e-4)))
    assert value(record, "response_max_ms") == pytest.approx(1e3 * (first_s - start_s), abs=0.03)


def test_a_dead_pixel_fails_its_response_and_its_picture(tmp_path):
    arguments = [*CLASSIC, "--rig", rig_file(tmp_path), "--fault", "dead-led:2,2", "--view", "detector", "--force"]
    suite = write_suite(tmp_path, "- measure response: {at: [2, 2], phases: 1, timeout: 400 ms}")
    assert value(run(tmp_path / "out", suite, *arguments, expect=None), "response_max_ms") is None
    suite = write_suite(tmp_path, "- pattern: diagonal\n" + EXPECT_DIAGONAL)
    record = run(tmp_path / "out", suite, *arguments, expect=1)
    assert (value(record, "missed_pixels"), value(record, "stray_pixels")) == (1, 0)


def test_a_slow_stroke_draws_each_pixel_on_its_way(tmp_path):
    suite = write_suite(tmp_path, "- stroke: {path: [[0, 0], [7, 7]], speed: 1.5 px/s}\n"
                        + EXPECT_DIAGONAL.replace("picture", "frame"), "limits: {stray_pixels: {max: 2}}")
    assert value(run(tmp_path / "out", suite, *CLASSIC, "--rig", "probe"), "missed_pixels") == 0


# A diagonal on the doodler's wiring, with no link. It moves on by a column after MOVES_AFTER frames of 8 ms.
SCANNER = """
#include <avr/io.h>
#include <util/delay.h>
int main(void) {
    DDRD = 0xff; DDRB = 0xbf; DDRC = 0x05; PORTC = 1;
    for (long frame = 0;; frame++)
        for (char row = 0; row < 8; row++) {
            unsigned char columns = 1 << (row + (frame > MOVES_AFTER)) %% 8;
            PORTD = 0xff; PORTB = columns; PORTC = 1 | (columns >> 4 & 4); PORTD = ~(1 << row);
            _delay_ms(1);
        }
}
""".replace("MOVES_AFTER", "%d")


@pytest.mark.parametrize("frames, code", [(10 ** 8, 0), (500, 3)])
def test_with_no_link_a_picture_is_right_or_none(tmp_path, frames, code):
    image = compile_firmware(tmp_path, SCANNER % frames, "atmega48a", 8000000)
    suite = write_suite(tmp_path, EXPECT_DIAGONAL + "- measure refresh")
    record = run(tmp_path / "out", suite, "--firmware", image, "--rig", rig_file(tmp_path), "--view", "detector",
                 expect=code)
    assert value(record, "missed_pixels") == (None if code else 0)
    assert "changed while" in record["tests"][0]["message"] if code else 115 < value(record, "refresh_hz") < 135


def test_an_8x8_calibration_takes_three_minutes_at_most_and_agrees(tmp_path):
    probe = calibrated(tmp_path / "probe", "--rig", "probe")
    assert 2 * 64 * 0.6 < probe["bench_time_s"] <= 180 and probe["calibration"]["stored"]
    assert disagreeing(probe, calibrated(tmp_path / "shroud")) == []


def test_calibration_finds_dead_leds_and_blames_no_board_for_a_slip(tmp_path):
    arguments = [*CLASSIC, "--rig", rig_file(tmp_path)]
    record = calibrated(tmp_path / "out", *arguments, "--fault=dead-led:0,0", "--fault=dead-led:3,3", expect=1)
    assert [(f["kind"], f["row"], f["column"]) for f in record["findings"]] == [("dead-led", 0, 0), ("dead-led", 3, 3)]
    record = calibrated(tmp_path / "out", *arguments, "--fault=head-slip:20s", expect=3)
    assert record["findings"] == [] and not record["calibration"]["stored"]
    assert measurements(record, "brightness_mv") == []


@pytest.mark.parametrize("step, repeats_by_ms", [
    ("measure svm: {for: 2 s}", {100: 0, 121: 1, 400: 1}),
    ("measure settle: {from: 50 us, to: 200 us, points: 2}", {121: 1}),  # the cut-off puts its light out
])
def test_a_pause_over_100_ms_is_caught_on_the_probe_and_gives_no_wrong_value(tmp_path, step, repeats_by_ms):
    arguments = [write_suite(tmp_path, f"- {step}"), *CLASSIC, "--rig", rig_file(tmp_path), "--view", "detector"]
    clean = run(tmp_path / "clean", *arguments)
    for length_ms, expected in repeats_by_ms.items():
        fault = f"--fault=host-pause:{clean['bench_time_s'] - 1.5}s,{length_ms}ms"
        record = run(tmp_path / str(length_ms), *arguments, fault)
        assert len(repeats(record)) == expected
        assert disagreements(record["tests"][0], clean["tests"][0]) == []


@pytest.fixture(scope="module", params=["ft2232h", "ft232h"])
def shining(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("shining")
    arguments = [write_suite(folder, "- light: {at: [3, 3], for: 1 s}\n- measure refresh"),
                 *CLASSIC, "--vcd", "--rig", rig_file(folder, adapter=request.param, instruments=["emitter"])]
    run(folder / "out", *arguments)
    return arguments, next(start + 0.4 for start, end in light_spans(folder / "out") if end - start > 0.9)


@pytest.mark.parametrize("fault, code, least_s, most_s", [
    ("host-pause:{}s,1s", 0, 0.125, HUNG_LIGHT_OFF_S), ("signal:{}s,9", -9, 0.016, LIGHT_OFF_S),
    ("unplug:{}s", 3, -0.001, 0.001)])
def test_the_probes_light_goes_off_when_the_host_does(tmp_path, shining, fault, code, least_s, most_s):
    arguments, at_s = shining
    run(tmp_path, *arguments, "--fault", fault.format(at_s), expect=code)
    assert least_s < min(end for _, end in light_spans(tmp_path) if end > at_s - 0.001) - at_s < most_s


@pytest.mark.parametrize("part, check, words", [
    (None, None, "The matrix is at"), ("stream", "converter", "PIN_STREAM_N"), ("arm", "converter", "PIN_ARM"),
    ("witness-rate", "timebase", "TICK"), ("light-dac", "lights", "SELECT_LIGHT_DAC"),
    ("pot-dac", "pot-dac", "stand-ins"),
    ("contacts", "switches", "LOOPBACK_SWITCHES"), ("link", "link-driver", "LINK_REQUEST"),
    ("cut-off", "cut-off", "CUT_OFF_RC"), ("light-gate", "cut-off", "LIGHT_ALLOWED"), ("gain", "head", "CELL_GAIN0"),
    ("emitter,0,0", "lights", "the LED"), ("detector,0,0", "head", "PLAIN_V"), ("shroud,0,0", "stage", "not seated"),
])
def test_doctor_names_the_broken_part_of_a_probe(tmp_path, part, check, words):
    done = pixelrig("doctor", "--rig", rig_file(tmp_path), *CLASSIC, "--out", tmp_path / "out",
                    *([f"--fault=broken-rig:{part}"] if part else []), expect=None)
    found = [name for name, outcome in outcomes(read_record(tmp_path / "out")).items() if outcome in ("fail", "error")]
    assert found == ([check] if part else []) and words in done.stdout
