"""One and two spots of light on the tuned doodler, and the least light that draws."""

import re

import pytest
from spot_trials import NO_PLOTS, run_trials
from support import broken_firmware, calibrated, failed, measurements, read_vcd, run, value, write_suite

BOTH = "\\n".join(["........", ".....G..", *["........"] * 3, ".G......", *["........"] * 2])


@pytest.mark.parametrize("seed, clock_percent, calibrate, room_na", [
    (1, -10, False, 0), (2, -9.9, True, 100), (3, 10, False, 100), (4, 9.9, True, 0)])
def test_random_spots_draw_themselves_alone_and_never_slow_the_scan(tmp_path, seed, clock_percent, calibrate, room_na):
    record = run_trials(tmp_path, seed, clock_percent, calibrate, 10, room_na)
    assert len(record["tests"]) == 5 and failed(record) == set()


def test_firmware_that_guesses_at_equal_spots_draws_where_no_light_is(tmp_path):
    image = broken_firmware(tmp_path, "doodler", "tuned", [
        ("sensing/spot.c", "if (row_leads && column_leads)\n", "if (two_rows)\n")])
    record = run_trials(tmp_path, 1, 0, False, 40, options=("--firmware", image))
    assert sum(m["value"] for m in measurements(record, "stray_pixels")) > 0


def test_two_spots_of_about_equal_strength_are_both_drawn(tmp_path):
    suite = write_suite(tmp_path, f"""
        - light: {{at: [1, 5], level: 5 uA}}
        - laser: {{at: [5, 1], level: $level, for: 50 ms}}
        - expect frame: "{BOTH}"
        """, "sweep: {level: {from: 4.5 uA, to: 7 uA, points: 11}}")
    assert len(measurements(run(tmp_path / "out", suite), "stray_pixels")) == 11


def test_a_weak_spot_does_not_slow_a_calibrated_unit(tmp_path):
    memory = ("--memory", tmp_path / "unit.json")
    calibrated(tmp_path / "calibration", *memory, env=NO_PLOTS)
    suite = write_suite(tmp_path, "- light: {at: [0, 0], level: 0.95 uA}\n- measure refresh")
    assert value(run(tmp_path / "out", suite, *memory), "refresh_hz") == pytest.approx(1400, rel=0.002)


def test_the_least_light_is_what_just_charges_a_column_in_time(tmp_path):
    """ngspice charges a column of the nominal matrix in 94.4 us at 2 uA, and classic waits 500 us."""
    record = run(tmp_path / "out", write_suite(tmp_path, "- measure sensitivity"), "--profile", "classic", "--seed", 0)
    assert value(record, "least_light_ua") == pytest.approx(2 * 94.4 / 500, rel=0.04)


def test_one_change_and_two_at_once_can_give_every_pin_the_same_trace(tmp_path):
    """The limit that docs/boards/doodler.md proves. The wait puts the changes between two sensing windows."""
    def board_pins(name, laser, light):
        suite = write_suite(tmp_path, f"""
            - light: {{at: [1, 5], level: 5 uA}}
            - wait: 2 ms
            - laser: {{at: {laser}, level: 5 uA}}
            - light: {{at: {light}, level: 5 uA, for: 6 ms}}
            - dark
            - expect frame: "{BOTH}"
            """)
        run(tmp_path / name, suite, "--seed", 0, "--vcd", "--set", "boot=5ms", env=NO_PLOTS)
        (vcd,) = (tmp_path / name).glob("*.vcd")
        return {pin: [time_s for time_s, _ in changes] for pin, changes in read_vcd(vcd).items()
                if re.fullmatch(r"P[BCD]\d", pin)}

    one_change, two_changes = board_pins("one", [5, 1], [1, 5]), board_pins("two", [1, 1], [5, 5])
    assert len(one_change) == len(two_changes) == 22
    for pin, times_s in one_change.items():
        assert two_changes[pin] == pytest.approx(times_s, abs=2e-9), pin  # the trace counts nanoseconds
