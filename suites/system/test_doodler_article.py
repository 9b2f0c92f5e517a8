"""What the doodler's article and its comments report, tried on the bench. docs/boards/doodler.md has the results."""

import re
import subprocess

import pytest
from support import broken_firmware, compile_firmware, edges, measurements, pixelrig, read_vcd, run

NO_PLOTS = {"PATH": ""}
ROW = {(3, column) for column in range(8)}
COLUMN = {(row, 3) for row in range(8)}


def drawn(out, *settings):
    """The pixels that a laser on [3, 3] draws, by where the idle rows start and by the delay in us."""
    record = run(out, "delay", "--profile", "classic", "--seed", 0, *(f"--set={one}" for one in settings), env=NO_PLOTS)
    points = [(m["at"]["rows"], m["at"]["delay_us"]) for m in measurements(record, "bloom_pixels")]
    maps = [plot["values"] for plot in record["tests"][0]["plots"] if plot["kind"] == "map"]
    assert len(points) == len(maps) == 4
    return {point: {(row, column) for row in range(8) for column in range(8) if lit[row][column]}
            for point, lit in zip(points, maps)}


def test_a_strong_laser_lights_a_whole_row_until_the_delay_is_added(tmp_path):
    assert drawn(tmp_path, "rig.emitters.laser_gain=10") == {
        ("low", 0): ROW, ("low", 2000): {(3, 3)}, ("high", 0): {(3, 3)}, ("high", 2000): {(3, 3)}}


def test_under_a_milliampere_the_reads_own_instructions_are_delay_enough(tmp_path):
    assert list(drawn(tmp_path, "rig.emitters.laser_gain=100").values()) == [{(3, 3)}] * 4


def test_it_is_the_red_die_that_works_during_the_delay(tmp_path):
    pixels = drawn(tmp_path, "parts.DS1_red.sensitivity=0")
    assert pixels["low", 2000] == ROW
    assert (pixels["high", 0], pixels["high", 2000]) == (COLUMN, {(3, 3)})


def test_a_flashlight_gains_nothing_from_the_delay_in_the_listings_order(tmp_path):
    pixels = drawn(tmp_path, "rig.emitters.laser_spot=4", "light=0.45uA")
    assert (3, 3) in pixels["low", 0] and pixels["low", 0] <= pixels["low", 2000] and len(pixels["low", 2000]) <= 5
    assert pixels["high", 0] >= COLUMN


def traced(folder, image, length_s, light):
    """The pins' levels and the nets' voltages at the end of a trace, once ngspice has agreed with them."""
    pixelrig("trace", "--firmware", image, "--seed", 0, "--for", f"{length_s}s", "--light", light,
             "--vcd", folder / "t.vcd", "--spice", folder / "t.cir")
    ends = {name: changes[-1][1] for name, changes in read_vcd(folder / "t.vcd").items()}
    output = subprocess.run(["ngspice", "-b", folder / "t.cir"], capture_output=True, text=True, check=True).stdout
    theirs = {name: float(volts) for name, volts in re.findall(r"^end_(\w+) *= *(\S+)", output, re.M)}
    ours = {name[2:].lower(): volts for name, volts in ends.items() if name.startswith("v_")}
    assert len(theirs) == 24 and {name: ours[name] for name in theirs} == pytest.approx(theirs, abs=0.1)
    return ends


def test_ngspice_agrees_that_a_lit_pixel_lifts_the_dark_columns(tmp_path):
    image = broken_firmware(tmp_path, "doodler", "classic", [
        ("boards/doodler/doodler.c", ".settle_us = 2000", ".settle_us = 0, .idle_rows_low = 1")])
    pixelrig("trace", "--firmware", image, "--seed", 0, "--for", "2ms", "--vcd", tmp_path / "t.vcd")
    first_read_s = edges(read_vcd(tmp_path / "t.vcd")["output_PB0"], 0)[0]
    ends = traced(tmp_path, image, first_read_s + 30e-6, "0,3=20uA")
    assert 1.5 < ends["v_green0"] < 2.6 < ends["v_green3"]  # on its way to the threshold, with no light on it


# Row 0 shows red, and then either the green anodes or the other rows float.
RED_WHILE_SENSING = """
#include <avr/io.h>
int main(void) {
    PORTD = 0xff; DDRD = 0xff; DDRB = 0xbf; PORTC = 1; DDRC = 7;
    PORTB = %(red)d & 0xbf; PORTC = %(red)d & 0x40 ? 7 : 3; PORTC &= ~2;
    PORTB = 0; PORTC = 0; PORTD = 0xfe;
    __builtin_avr_delay_cycles(800);
    %(float)s
    for (;;) {}
}
"""


def sense_under_red(folder, red, float_lines):
    image = compile_firmware(folder, RED_WHILE_SENSING % {"red": red, "float": float_lines}, "atmega48a", 8_000_000)
    ends = traced(folder, image, 1e-3, "4,2=5uA")
    assert ends["v_red0"] - ends["v_PD0"] > 1.8  # the red pixel is lit
    return ends


@pytest.mark.parametrize("red, volts", [(0x01, 1.78), (0xff, 2.51)])
def test_a_column_cannot_sense_while_a_row_shows_red(tmp_path, red, volts):
    ends = sense_under_red(tmp_path, red, "DDRB = 0; DDRC = 3;")
    assert ends["v_green2"] == pytest.approx(volts, abs=0.02) and ends["PB2"] == 0


@pytest.mark.parametrize("red, volts", [(0x01, 0.53), (0xff, 1.35)])
def test_a_row_can_sense_while_another_shows_red(tmp_path, red, volts):
    ends = sense_under_red(tmp_path, red, "DDRD = 1; PORTD = 0;")
    assert ends["v_PD4"] == pytest.approx(volts, abs=0.02)
    assert [ends[f"PD{row}"] for row in range(1, 8)] == [1, 1, 1, 0, 1, 1, 1]
