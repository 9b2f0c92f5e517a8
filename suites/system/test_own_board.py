"""Boards and firmware that the project did not design."""

import shutil
import statistics
import subprocess

import pytest
from manual import blocks, shell
from support import ROOT, compile_firmware, edges, outcomes, pixelrig, read_record, read_vcd, run, value, write_suite


def test_the_stock_arduino_sketch_is_measured_and_its_dot_is_found(tmp_path):
    shell(next(text for _, _, text in blocks("reference/displays.md") if "RowColumnScanning" in text), tmp_path)
    (results,) = (tmp_path / "reports/out").iterdir()
    record = read_record(results)
    assert [test["outcome"] for test in record["tests"] if test["suite"] == "drawing"] == ["pass"] * 3

    # With the pots at rest the dot is in column 0, on Arduino pin 6.
    board = ["--board", "uno-direct", "--firmware", "RowColumnScanning"]
    pixelrig("trace", *board, "--for", "200ms", "--vcd", tmp_path / "pins.vcd")
    column = read_vcd(tmp_path / "pins.vcd")["PD6"]
    starts = [time for time in edges(column, 0) if time > 0.01]
    ends = [time for time in edges(column, 1) if time > starts[0]]
    assert statistics.median(end - start for start, end in zip(starts, ends)) < 10e-6
    assert value(record, "refresh_hz") == pytest.approx((len(starts) - 1) / (starts[-1] - starts[0]), rel=0.01)

    # The pointer allows for the sketch's uneven cells. Only ideal pots reach the last one.
    board += ["--seed", 0, "--set", "parts.RV1.end_resistance=0.01%", "--set", "parts.RV2.end_resistance=0.01%"]
    for keys, row, column in ("jjjjlllll", 4, 5), ("lllllll", 0, 7), ("jjjjjjjlll", 7, 3):
        assert pixelrig("play", *board, input=keys).stdout.replace("\n", "").index("#") == 8 * row + column


def test_a_board_with_no_firmware_says_how_to_get_some(tmp_path):
    message = pixelrig("run", "--board", "uno-direct", "--out", tmp_path / "out", expect=2).stderr
    assert "--firmware" in message and "pixelrig-sketch" in message


def test_the_guide_to_your_own_board_works(tmp_path):
    said = []
    for name, language, text in blocks("guides/own-board.md"):
        if language == "sh":
            said.append(shell(text, tmp_path))
        elif language == "text":
            assert set(text.splitlines()) <= set(said[-1].splitlines())
        else:
            (tmp_path / name).write_text(text)
    assert "40 mA" in said[0] and "mA" not in said[1] and "It exits with 1." in said[2]
    assert [finding["code"] for finding in read_record(tmp_path / "ghost")["findings"]] == [
        {"file": "letter.ino", "line": 12}]
    assert read_record(tmp_path / "clean")["findings"] == []
    record = read_record(tmp_path / "results")
    assert outcomes(record)["the same pictures"] == "pass"
    assert outcomes(record)["shows a P"] == "pass" and outcomes(record)["ghosting"] == "pass"
    assert "<svg" in (tmp_path / "results/report.html").read_text()

    done = pixelrig("run", "tests.yaml", "--board", "letter.yaml", "--set", "parts.DS1.rows=[4, 9, 7, 2, 8, 3, 12]",
                    cwd=tmp_path, expect=1)
    assert ["0", "####.", "#...#", ".---+"] in [line.split() for line in done.stdout.splitlines()]


def test_the_links_example_gives_raw_scans_and_is_calibrated(tmp_path):
    folder = shutil.copytree(ROOT / "dut-firmware/examples/link", tmp_path / "knob")
    (commands,) = (text for _, language, text in blocks("reference/link.md") if language == "sh")
    shell(commands, folder, SOURCES=str(ROOT / "dut-firmware"))
    assert value(read_record(folder / "scan"), "raw_reading") == pytest.approx(256, abs=3)

    def refresh_error(name, *options):
        suite = write_suite(tmp_path, "- measure refresh")
        return abs(value(run(tmp_path / name, suite, "--board", folder / "knob.yaml", *options), "refresh_hz") - 1000)

    assert refresh_error("calibrated", "--memory", folder / "unit.json") < 2 < refresh_error("as built")


LARGE_BOARD = """
format: 1
name: large
mcu: {type: atmega1284p, clock: 16 MHz}
boot: 5 ms
parts:
  DS1: {type: led-matrix, common: %s, rows: row0..row31, columns: col0..col31}
  RN1: {type: resistor, value: 1 kohm, A: q0..q31, B: col0..col31}
""" + "".join(f"""
  U{i}: {{type: 74hc164, A: {f"q{8 * i - 1}" if i else "PB0"}, CLK: PB1, Q: q{8 * i}..q{8 * i + 7}}}
  V{i}: {{type: 74hc595, SER: {f"next{i}" if i else "PB2"}, SRCLK: PB3, RCLK: PB4, OE: PB5,
         Q: row{8 * i}..row{8 * i + 7}, QS: {f"next{i + 1}" if i < 3 else "nc"}}}""" for i in range(4))

DIAGONAL = """
#include <avr/io.h>
#include <util/delay.h>
#define PULSE(bit) (PORTB |= 1 << (bit), PORTB &= ~(1 << (bit)))
static void shift(char first) {
    PORTB = 1 << 5 | (first ^ %d ? 1 << 0 : 1 << 2);
    PULSE(1); PULSE(3); PULSE(4);
}
int main(void) {
    PORTB = 1 << 5; DDRB = 0x3f;
    for (char i = 0; i < 32; i++) shift(0);
    for (;;) for (char row = 0; row < 32; row++) { shift(row == 0); PORTB &= ~(1 << 5); _delay_us(25); }
}
"""


@pytest.mark.parametrize("common", ["cathode", "anode"])
def test_a_32_by_32_matrix_behind_shift_registers_shows_its_picture(tmp_path, common):
    (tmp_path / "board.yaml").write_text(LARGE_BOARD % common)
    image = compile_firmware(tmp_path, DIAGONAL % (common == "anode"), "atmega1284p", 16_000_000)
    picture = "".join(f"    {'.' * row}#{'.' * (31 - row)}\n" for row in range(32))
    suite = write_suite(tmp_path, "- expect picture: |\n" + picture)
    record = run(tmp_path / "out", suite, "--board", tmp_path / "board.yaml", "--firmware", image)
    assert value(record, "missed_pixels") == value(record, "stray_pixels") == 0


SMALL_BOARD = """
format: 1
name: small
mcu: {type: atmega328p, clock: 8 MHz}
parts:
  DS1: {type: led-matrix, common: cathode, rows: PD0..PD2, columns: col0..col5}
  RN1: {type: resistor, value: 220 ohm, A: PB0..PB5, B: col0..col5}
"""
HEADERS = "#include <avr/interrupt.h>\n#include <avr/sleep.h>\n#include <avr/wdt.h>\n"


@pytest.fixture
def small_board(tmp_path):
    (tmp_path / "small.yaml").write_text(SMALL_BOARD)
    return tmp_path / "small.yaml"


def build(folder, body, mcu="atmega328p"):
    return compile_firmware(folder, f"{HEADERS}int main(void) {{ {body} }}", mcu, 8_000_000)


def test_the_current_that_check_warns_of_is_that_of_the_circuit(tmp_path, small_board):
    warning = pixelrig("check", small_board, sanitized=True).stdout
    assert "PD0, PD1, PD2 of atmega328p, with 6 LEDs lit" in warning and "PB0" not in warning
    image = build(tmp_path, "PORTB = DDRB = 0x3f; DDRD = 1; for (;;) {}")
    pixelrig("trace", "--board", small_board, "--firmware", image, "--seed", 0, "--for", "1ms", "--vcd", tmp_path / "v")
    volts = {name: changes[-1][1] for name, changes in read_vcd(tmp_path / "v").items()}
    row_ma = sum(volts[f"v_PB{i}"] - volts[f"v_col{i}"] for i in range(6)) / 220 * 1000
    assert float(warning.split("about ")[1].split()[0]) == pytest.approx(row_ma, rel=0.03)
    assert "warning" not in pixelrig("check", small_board, "--set", "parts.RN1.value=470ohm").stdout


@pytest.mark.parametrize("body, cause", [
    ("*(volatile char *)0x4000 = 1; for (;;) {}", "crashed: it wrote outside RAM"),
    ("((void (*)(void))0x3000)();", "crashed: it ran"),
    ("TIMSK0 = 1; TCCR0B = 3; sei(); for (;;) {}", "vector 16 is enabled and has no handler"),
    ("DDRB = 1; return 0;", "hangs: it is in an empty loop with interrupts off"),
    ("sleep_mode();", "hangs: it sleeps with interrupts off"),
    ("while (!(SPSR & 1 << SPIF)) {}", "may hang: it has changed no pin"),
    ("wdt_enable(WDTO_15MS); for (;;) {}", "the watchdog ran out"),
    ("PORTD = DDRD = 7; DDRB = 0x3f; for (;;) { PORTB ^= 1; __builtin_avr_delay_cycles(8000); }", "other polarity"),
])
@pytest.mark.parametrize("view, longest_s", [("detector", 2), ("auto", 8)])  # the model view waits out a dark start
def test_firmware_that_gives_no_light_ends_soon_with_the_cause(tmp_path, small_board, body, cause, view, longest_s):
    done = pixelrig("run", write_suite(tmp_path, "- measure refresh"), "--board", small_board, "--view", view,
                    "--firmware", build(tmp_path, body), "--out", tmp_path / "out", expect=3)
    assert "no pixel ever gives light" in done.stdout and cause in done.stdout + done.stderr
    assert ("virtual bench:" in done.stderr) == (cause != "other polarity")
    assert read_record(tmp_path / "out")["bench_time_s"] < longest_s


def test_firmware_that_hangs_with_a_pixel_lit_does_not_pass(tmp_path, small_board):
    done = pixelrig("run", write_suite(tmp_path, "- measure refresh"), "--board", small_board,
                    "--out", tmp_path / "out",
                    "--firmware", build(tmp_path, "PORTB = DDRB = 1; DDRD = 1; return 0;"), expect=None)
    assert done.returncode in (1, 3) and "the firmware hangs" in done.stderr


def test_a_bad_image_exits_2_with_the_cause(tmp_path, small_board):
    def to_hex(image):
        subprocess.run(["avr-objcopy", "-O", "ihex", image, tmp_path / "copy.hex"], check=True)
        return (tmp_path / "copy.hex").read_bytes()

    other = build(tmp_path, "for (;;) {}", "atmega168")
    images = {"built for the atmega168": other.read_bytes(), "built for another MCU": to_hex(other)}
    own = build(tmp_path, "for (;;) {}")
    text = to_hex(own)
    images |= {":3: this record is cut short": text[:100], "it has no end record": text[:text.rindex(b":")],
               ":1: this record's checksum is wrong": text.replace(b"0C94", b"0D94", 1),
               "cut short": own.read_bytes()[:200], "neither ELF nor Intel HEX": b"void setup() {}\n"}
    for cause, data in images.items():
        (tmp_path / "bad").write_bytes(data)
        assert cause in pixelrig("run", "--board", small_board, "--firmware", tmp_path / "bad", cwd=tmp_path,
                                 expect=2, sanitized=True).stderr
