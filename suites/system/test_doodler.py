"""The rig on the doodler: the article's complaints, the tuned targets, and boards that must fail."""

import re
import subprocess

import pytest
from support import (PROGRAM, ROOT, broken_firmware, compile_firmware, edges, measurements,
                     outcomes, pixelrig, read_record, read_vcd, run, value, write_suite)


def test_classic_shows_the_articles_three_complaints(tmp_path):
    record = run(tmp_path, "--profile", "classic", "--seed", 0)
    assert value(record, "refresh_hz") == pytest.approx(1 / 0.028, rel=0.015)
    assert value(record, "response_p95_ms", "response") == pytest.approx(224, rel=0.1)
    assert value(record, "missed_pixels", "fast stroke") >= 5
    assert value(record, "missed_pixels", "careful stroke") == 0
    assert value(record, "bloom_pixels", "short settle blooms") == 7
    assert [m["value"] for m in measurements(record, "bloom_pixels", "no blooming")] == [0, 0]
    assert all(m["uncertainty"] is not None for t in record["tests"] for m in t["measurements"])


def test_tuned_meets_its_targets(tmp_path):
    tuned = run(tmp_path / "tuned", "--seed", 2)
    classic = run(tmp_path / "classic", write_suite(tmp_path, "- measure duty"), "--profile", "classic")
    assert value(tuned, "refresh_hz") >= 1250
    assert value(tuned, "duty") >= 1.5 * value(classic, "duty")
    assert value(tuned, "response_p95_ms") <= 10


def test_the_response_time_is_that_of_the_pins(tmp_path):
    suite = write_suite(tmp_path, "- measure response: {at: [2, 5], phases: 5}")
    record = run(tmp_path / "out", suite, "--vcd", "--set", "boot=5ms")
    (vcd,) = (tmp_path / "out").glob("*.vcd")
    pins = read_vcd(vcd)

    def lit(moment):
        return all([v for t, v in pins[name] if t <= moment][-1] for name in ("PB5", "output_PD2"))

    starts = edges(pins["emitter"], 1)
    true_ms = sorted(1e3 * (next(t for t in edges(pins["PD2"], 0) if t > start and lit(t)) - start)
                     for start in starts)
    assert len(true_ms) == 5
    assert value(record, "response_p50_ms") == pytest.approx(true_ms[2], abs=0.006)
    assert value(record, "response_max_ms") == pytest.approx(true_ms[4], abs=0.006)


SCANNER = """
#include <avr/interrupt.h>
#include <avr/io.h>
ISR(TIMER1_COMPA_vect) {
    static uint8_t row = 1;
    PORTD = 0xff;
    PORTB = row == 0x20 ? 0x02 : 0;   /* one pixel, and not a middle one */
    PORTD = ~row;
    row = row << 1 | row >> 7;
}
int main(void) {
    PORTC = 1; DDRC = 7; DDRB = 0xff; DDRD = 0xff;
    OCR1A = %d; TIMSK1 = 1 << OCIE1A; TCCR1B = 1 << WGM12 | 1 << CS10;
    sei();
    for (;;) {}
}
"""


@pytest.mark.parametrize("hz", [30, 100, 487, 1300, 3000])
def test_display_measures_firmware_that_has_no_link(tmp_path, hz):
    ticks = round(8e6 / 8 / hz)
    image = compile_firmware(tmp_path, SCANNER % (ticks - 1), "atmega48a", 8_000_000)
    record = run(tmp_path / "out", "display", "--firmware", image, "--seed", 1,
                 "--set", "mcu.clock_error=0", expect=0 if hz >= 1250 else 1)
    assert value(record, "refresh_hz") == pytest.approx(1e6 / ticks, rel=0.001)
    assert value(record, "duty") == pytest.approx((1 - 11 / ticks) / 8, rel=0.015)  # 11 cycles are dark
    skipped = [test for test in record["tests"] if test["outcome"] == "skipped"]
    assert {test["name"] for test in skipped} == {"uniformity", "colours"}
    assert all("needs the link" in test["message"] for test in skipped)
    assert outcomes(record)["refresh"] == ("pass" if hz >= 1250 else "fail")


@pytest.mark.parametrize("profile", ["classic", "tuned"])
@pytest.mark.parametrize("error", ["-10%", "10%"])
def test_the_link_works_with_the_clock_10_percent_off(tmp_path, profile, error):
    suite = write_suite(tmp_path, """
        - set: {margin: 3}
        - light: {at: [7, 6], for: 300 ms}
        - expect frame: "........\\n........\\n........\\n........\\n........\\n........\\n........\\n......G."
        - measure refresh""")
    record = run(tmp_path / "out", suite, "--profile", profile, "--set", f"mcu.clock_error={error}")
    nominal = {"classic": 35.4, "tuned": 1400}[profile]
    assert value(record, "refresh_hz") / nominal - 1 == pytest.approx(float(error[:-1]) / 100, abs=0.01)


def test_a_seed_gives_the_same_measurements_alone_or_under_load(tmp_path):
    def tests(name, jobs, seed):
        pixelrig("run", "display", "response", "--seed", seed, f"-j{jobs}", "--out", tmp_path / name)
        return read_record(tmp_path / name)["tests"]

    alone = tests("alone", 1, 4)
    load = [subprocess.Popen(["sha256sum", "/dev/zero"]) for _ in range(2)]
    try:
        assert tests("loaded", 4, 4) == alone
    finally:
        for process in load:
            process.kill()
            process.wait()
    assert tests("other", 1, 5) != alone


TUNED = "boards/doodler/tuned.c"
BROKEN = {
    "slow frames": ("display", {"refresh"}, [("boards/doodler/board_config.h", "RATE_HZ 1400", "RATE_HZ 1200")]),
    "short rows": ("display", {"duty"}, [(TUNED, "length / (2 * BOARD_ROWS)", "length / (4 * BOARD_ROWS)")]),
    "no blanking": ("display", {"ghosting"}, [
        ("display/latch_matrix.h", "    rows_write(0xff);\n    bus_write(red);", "    bus_write(red);")]),
    "a short row": ("display", {"uniformity"}, [
        (TUNED, "at += scan_row_time", "at += (row == 6 ? -50U : 0) + scan_row_time")]),
    "rare windows": ("response", {"response"}, [(TUNED, "spot_track(&tracker, &window);",
                     "static uint8_t turns;\nif (!(turns++ & 0x1c))\nspot_track(&tracker, &window);")]),
    "a wide brush": ("blooming", {"no blooming"}, [("core/frame.c", "(1U << column % 8)", "(3U << column % 8)")]),
    "no room-light test": ("blooming", {"room light"},
                           [("sensing/spot.c", "row_leads && column_leads ? SEEN : DARK", "SEEN")]),
    "no debounce": ("drawing", {"glitch does not clear"}, [(TUNED, "DEBOUNCE_FRAMES 8", "DEBOUNCE_FRAMES 1")]),
}


@pytest.mark.parametrize("name", BROKEN)
def test_broken_firmware_fails_the_right_test(tmp_path, name):
    suite, failing, edits = BROKEN[name]
    image = broken_firmware(tmp_path, "doodler", "tuned", edits)
    record = run(tmp_path / "out", suite, "--firmware", image, expect=1)
    assert failing <= {test for test, outcome in outcomes(record).items() if outcome == "fail"}


def test_room_light_that_rises_after_power_on_fools_classic(tmp_path):
    suite = write_suite(tmp_path, """
        - room light: 400 nA
        - wait: 300 ms
        - expect frame: blank""")
    assert value(run(tmp_path / "classic", suite, "--profile", "classic", expect=1), "stray_pixels") > 8
    run(tmp_path / "tuned", suite)


def test_the_laser_lights_both_pixels_that_its_spot_falls_between(tmp_path):
    suite = write_suite(tmp_path, """
        - laser: {at: [0, 2.5], level: 10 uA, for: 300 ms}
        - expect frame: "..GG....\\n........\\n........\\n........\\n........\\n........\\n........\\n........"
        """)
    run(tmp_path / "wide", suite, "--profile", "classic", "--set", "rig.emitters.laser_spot=1")
    narrow = run(tmp_path / "narrow", suite, "--profile", "classic", "--set", "rig.emitters.laser_spot=0.1", expect=1)
    assert value(narrow, "missed_pixels") == 2


NGSPICE_SETTLE_US = {0.5: 281, 1: 152, 2: 82, 5: 36, 10: 19}


def test_the_shortest_settle_delay_is_that_of_ngspice(tmp_path):
    pixelrig("sweep", "settle", "--seed", 0, "--pixel", "3,3", "-j", 1, "--out", tmp_path)
    record = read_record(tmp_path)
    found = {m["at"]["light_ua"]: m["value"] for m in measurements(record, "min_settle_us")}
    assert found == pytest.approx(NGSPICE_SETTLE_US, rel=0.1)
    assert value(record, "recommended_settle_us") == pytest.approx(1.5 * found[0.5], abs=1)
    assert {m["value"] for m in measurements(record, "spill_pixels")} == {0}


def test_optical_spill_is_told_from_electrical_blooming(tmp_path):
    suite = write_suite(tmp_path, "- measure settle: {light: 10 uA, points: 2}")
    record = run(tmp_path / "out", suite, "--set", "rig.emitters.spill=6%")
    assert value(record, "spill_pixels") == 8  # the ring that the spill falls on
    assert value(record, "min_settle_us") < 100  # waiting still cures the rest of the column


def test_a_range_with_no_safe_delay_says_so_and_fails(tmp_path):
    done = pixelrig("sweep", "settle", "--light", "1uA", "--from", "10us", "--to", "50us",
                    "--out", tmp_path, expect=1)
    assert "no safe delay" in done.stdout
    assert value(read_record(tmp_path), "min_settle_us") is None


@pytest.mark.parametrize("options, cause", [
    (["--from", "1ms", "--to", "1ms"], "empty"), (["--from", "1ms", "--to", "10us"], "reversed"),
    (["--to", "500ms"], "20 ms at most"), (["--to", "1e9s"], "out of range"),
    (["--light", ""], "list"), (["--light", "2,5uA"], "no unit"), (["--pixel", "8,0"], "out of range")])
def test_a_bad_range_exits_2(tmp_path, options, cause):
    done = pixelrig("sweep", "settle", *options, "--out", tmp_path / "out", expect=2, sanitized=True)
    assert cause in done.stderr
    assert not (tmp_path / "out").exists()


def test_the_firmwares_settle_delay_is_the_one_that_was_set(tmp_path):
    pixelrig("trace", "--profile", "classic", "--seed", 0, "--for", "6ms", "--vcd", tmp_path / "t.vcd")
    pins = read_vcd(tmp_path / "t.vcd")
    delays = [anodes - rows for rows, anodes in zip(edges(pins["output_PD1"], 0), edges(pins["output_PB0"], 0))]
    assert delays == pytest.approx([2e-3, 2e-3], abs=1e-6)


@pytest.mark.parametrize("profile", ["classic", "tuned"])
def test_ngspice_runs_the_traced_netlist_and_agrees(tmp_path, profile):
    # It ends 150 us into the second read, while the lit column is on its way up.
    pixelrig("trace", "--profile", profile, "--for", "10ms", "--vcd", tmp_path / "t.vcd")
    length = f"{edges(read_vcd(tmp_path / 't.vcd')['output_PB0'], 0)[1] + 150e-6}s"
    pixelrig("trace", "--profile", profile, "--for", length, "--light", "1,4=0.7uA",
             "--vcd", tmp_path / "t.vcd", "--spice", tmp_path / "t.cir", sanitized=True)
    output = subprocess.run(["ngspice", "-b", tmp_path / "t.cir"], capture_output=True, text=True, check=True)
    theirs = {name: float(volts) for name, volts in re.findall(r"^end_(\w+) *= *(\S+)", output.stdout, re.M)}
    ours = {name[2:].lower(): changes[-1][1] for name, changes in read_vcd(tmp_path / "t.vcd").items()}
    assert len(theirs) == 24
    assert any(0.3 < volts < 4.7 for volts in theirs.values())  # caught while a line floats
    assert {name: ours[name] for name in theirs} == pytest.approx(theirs, abs=0.05)


def test_no_short_settle_delay_misses_its_alarm(tmp_path):
    suite = write_suite(tmp_path, "- set: {settle: $settle}\n- measure steadiness",
                        "sweep: {settle: {from: 0 us, to: 12 us, points: 13}}\nlimits: {longest_frame_ms: {max: 13}}")
    assert len(measurements(run(tmp_path / "out", suite, "--profile", "classic"), "longest_frame_ms")) == 13


def test_the_demo_ends_with_a_comparison(tmp_path):
    done = subprocess.run(["make", "-s", "-C", ROOT, "run-demo", f"DEMO={tmp_path}"], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert done.stdout.endswith(f"Report: {tmp_path}/compared/report.html\n")


def test_the_program_links_libftdi_and_nothing_of_the_bench():
    libraries = subprocess.run(["ldd", PROGRAM], capture_output=True, text=True, check=True).stdout
    symbols = subprocess.run(["nm", PROGRAM], capture_output=True, text=True, check=True).stdout
    assert "libftdi1" in libraries and "simavr" not in libraries
    assert " ftdi_write_data" in symbols and not re.search(r" [TU] (avr|circuit|dut|mcu)_", symbols)
