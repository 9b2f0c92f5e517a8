"""The ready-made boards as a user meets them, with sigrok's decoders as the referee of their buses."""

import re
import subprocess
from pathlib import Path

import pytest
import yaml
from display_firmware import BOARDS, COMMON, LETTER, MAX7219, ON_SPI, build, picture
from support import compile_firmware, pixelrig, run, value, write_suite


def expect(folder: Path, rows: list[str], *arguments: object, code: int = 0) -> dict:
    """Runs a suite that expects that picture."""
    step = {"expect picture": {"picture": "\n".join(rows), "within": "100 ms"}}
    suite = folder / "picture.yaml"
    suite.write_text(yaml.safe_dump({"format": 1, "tests": [{"name": "picture", "steps": [step]}]}))
    return run(folder / "out", suite, "--force", "--view", "model", *arguments, expect=code)


def settings(*texts: str) -> list[str]:
    return [word for text in texts for word in ("--set", text)]


def decode(folder: Path, board: str, decoder: str, annotation: str) -> list[str]:
    """What sigrok reads in the first 5 ms of the board's trace."""
    trace = folder / "trace.vcd"
    pixelrig("trace", "--board", board, "--firmware", folder / f"{board}.elf", "--for", "5ms", "--vcd", trace)
    done = subprocess.run(["sigrok-cli", "-i", trace, "-I", "vcd:downsample=25", "-P", decoder, "-A", annotation],
                          capture_output=True, text=True, check=True)
    return [line.split(": ", 1)[1] for line in done.stdout.splitlines()]


def bits(byte: int) -> str:
    return f"{byte:08b}".replace("0", ".").replace("1", "#")


@pytest.mark.parametrize("board", BOARDS)
def test_each_board_shows_what_its_firmware_draws(tmp_path: Path, board: str) -> None:
    record = expect(tmp_path, picture(board), "--board", board, "--firmware", build(tmp_path, board))
    assert not record.get("warnings")


@pytest.mark.parametrize("board, refresh_hz, duty", [
    ("max7219-fc16", 800, 15 / 32 / 8),
    ("ht16k33-backpack", 1e6 / 9504, 1024 / 9504),
    ("ws2812-matrix", 400, 0x60 / 255),
])
def test_the_general_suite_gives_the_datasheets_figures(tmp_path: Path, board: str, refresh_hz: float,
                                                        duty: float) -> None:
    """The firmware sends its picture once, and that is no hang."""
    image = build(tmp_path, board, pause_ms=6000)
    record = run(tmp_path / "out", "display", "--board", board, "--firmware", image, "--seed", 0)
    assert value(record, "refresh_hz") == pytest.approx(refresh_hz, rel=0.002)
    assert value(record, "duty") == pytest.approx(duty, rel=0.01)
    assert value(record, "lit_pixels") == "".join(LETTER).count("#")
    assert value(record, "ghost_ratio") < 0.005
    assert "hang" not in str(record.get("warnings"))


@pytest.mark.parametrize("seed, spread", [(1, 1), (2, 5)])
def test_the_detector_reads_modules_whose_clocks_differ(tmp_path: Path, seed: int, spread: int) -> None:
    """Each MAX7219 scans by its own oscillator, so no one dwell is whole frames of them all."""
    source = ON_SPI + "#define DIGITS_ARE_ROWS 1\n" + MAX7219.replace("digit(number), 0)", "digit(number), 0x66)")
    image = compile_firmware(tmp_path, "#define ROWS 8\n#define COLUMNS 32\n#define PAUSE_MS 6000\n" + COMMON + source,
                             "atmega328p", 16_000_000, "strip")
    suite = write_suite(tmp_path, "- wait: 20 ms\n- measure brightness")
    board = tmp_path / "dim.yaml"
    board.write_text("format: 1\nname: dim\nextends: max7219-fc16\nparts:\n  U1: {rset: 68k}\n")
    seen, true = (
        run(tmp_path / view, suite, "--board", board, "--firmware", image, "--view", view, "--seed", seed,
            *settings(f"spread={spread}")) for view in ("detector", "model"))
    assert value(seen, "lit_pixels") == value(true, "lit_pixels") == "".join(LETTER).count("#") + 3 * 32
    assert value(seen, "dimmest_percent") == pytest.approx(value(true, "dimmest_percent"), abs=2)


def test_an_rgb_display_has_a_map_of_each_colour(tmp_path: Path) -> None:
    record = run(tmp_path / "out", write_suite(tmp_path, "- measure brightness"), "--seed", 0,
                 "--board", "ws2812-matrix", "--firmware", build(tmp_path, "ws2812-matrix"))
    maps = {plot["name"]: plot["values"] for plot in record["tests"][0]["plots"] if plot["kind"] == "map"}
    for colour, letters in {"red": "RYMW", "green": "GYCW", "blue": "BMCW"}.items():
        expected = [float(letter in letters) for letter in "".join(picture("ws2812-matrix"))]
        assert sum(maps[colour], []) == pytest.approx(expected, abs=0.01)


def test_text_that_moves_every_five_turns_of_four_lines_shows_each_step(tmp_path: Path) -> None:
    """Each picture begins on another scan line."""
    image = compile_firmware(tmp_path, COMMON + """
        int main(void) {
            DDRB = 0x2f; DDRD = 0xc0; SPCR = 0x50;
            for (uint16_t turn = 0;; turn++) {
                uint8_t row = turn % 4, moved = turn < 200 ? 0 : turn < 235 ? (turn - 195) / 5 : 8;
                for (uint8_t byte = 0; byte < 16; byte++)
                    spi(byte == 2 ? ~(letter[row + 4] >> moved) : byte == 3 ? ~(letter[row] >> moved) : 0xff);
                PORTB &= ~2; PINB = 1; PINB = 1; PORTD = row << 6; PORTB |= 2;
                _delay_us(3000);
            }
        }""", "atmega328p", 16_000_000, "marquee")
    pictures = ["\n".join(("." * moved + row)[:8].ljust(32, ".") for row in picture("p10-panel")) for moved in range(5)]
    suite = write_suite(tmp_path, yaml.safe_dump([{"expect pictures": {"pictures": pictures, "within": "1 s"}}]))
    run(tmp_path / "out", suite, "--board", "p10-panel", "--firmware", image)


def test_a_colour_is_refused_on_a_board_of_one_colour(tmp_path: Path) -> None:
    steps = yaml.safe_dump([{"expect picture": "\n".join(picture("ws2812-matrix"))}])
    done = pixelrig("run", write_suite(tmp_path, steps), "--board", "max7219-module", "--out", tmp_path / "out",
                    "--firmware", build(tmp_path, "max7219-module"), expect=2)
    assert '"R" is a colour, and its LEDs are of one colour' in done.stderr


def test_a_strip_of_the_wrong_wiring_shows_another_picture(tmp_path: Path) -> None:
    image = build(tmp_path, "max7219-generic")
    expect(tmp_path, picture("max7219-generic"), "--board", "max7219-fc16", "--firmware", image, code=1)


@pytest.mark.parametrize("board", ["max7219-fc16", "ht16k33-backpack", "hub75-panel"])
def test_rotation_turns_the_picture_clockwise(tmp_path: Path, board: str) -> None:
    turned = ["".join(column) for column in zip(*reversed(picture(board)))]
    expect(tmp_path, turned, "--board", board, "--firmware", build(tmp_path, board), *settings("rotation=90"))


def test_the_largest_panel_shows_its_picture(tmp_path: Path) -> None:
    size = (64, 128)
    expect(tmp_path, picture("hub75-panel", size), "--board", "hub75-panel",
           "--firmware", build(tmp_path, "hub75-panel", size), *settings("rows=64", "columns=128"))


def test_a_few_lit_pixels_of_the_longest_chain_are_measured(tmp_path: Path) -> None:
    record = run(tmp_path / "out", write_suite(tmp_path, "- wait: 500 ms\n- measure duty"), "--board", "ws2812-matrix",
                 "--firmware", build(tmp_path, "ws2812-matrix", (64, 128)), *settings("rows=64", "columns=128"))
    assert value(record, "duty") == pytest.approx(0x60 / 255, rel=0.01)


def test_sigrok_reads_the_words_that_the_max7219s_took(tmp_path: Path) -> None:
    image = build(tmp_path, "max7219-fc16")
    frames = decode(tmp_path, "max7219-fc16", "spi:clk=PB5:mosi=PB3:cs=PB2:wordsize=16", "spi=mosi-transfer")
    words = [[int(word, 16) for word in frame.split()] for frame in frames if frame]
    rows = {frame[0] >> 8: "".join(bits(word & 0xff) for word in frame) for frame in words}
    shown = [rows[digit] for digit in range(1, 9)]
    assert shown == picture("max7219-fc16")
    expect(tmp_path, shown, "--board", "max7219-fc16", "--firmware", image)


def test_sigrok_reads_the_bytes_that_the_ht16k33_took_and_its_acknowledgements(tmp_path: Path) -> None:
    image = build(tmp_path, "ht16k33-backpack")
    lines = decode(tmp_path, "ht16k33-backpack", "i2c:scl=PC5:sda=PC4", "i2c=address-write:data-write:ack:nack")
    data = [int(line[-2:], 16) for line in lines if line.startswith("Data write")]
    assert lines.count("Address write: 70") == 3 and lines.count("ACK") == 3 + len(data) and "NACK" not in lines
    shown = [bits(byte)[0] + bits(byte)[:0:-1] for byte in data[1:17:2]]
    assert shown == LETTER
    expect(tmp_path, shown, "--board", "ht16k33-backpack", "--firmware", image)


def test_sigrok_reads_the_colours_that_the_ws2812s_took(tmp_path: Path) -> None:
    image = build(tmp_path, "ws2812-matrix")
    colours = [bytes.fromhex(line[1:]) for line in decode(tmp_path, "ws2812-matrix", "rgb_led_ws281x:din=PD6",
                                                          "rgb_led_ws281x=rgb")]
    letters = "".join(".RGYBMCW"[bool(red) + 2 * bool(green) + 4 * bool(blue)] for red, green, blue in colours)
    shown = re.findall(".{8}", letters.ljust(64, "."))  # the decoder holds the last bit back until the next edge
    assert len(colours) >= 63 and shown == picture("ws2812-matrix")
    expect(tmp_path, shown, "--board", "ws2812-matrix", "--firmware", image)


@pytest.mark.parametrize("board, setting, message", [
    ("ht16k33-backpack", "address=0x71", "calls I2C address 0x70, and no part answers to it; U1 is at 0x71"),
    ("max7219-fc16", "columns=16", "the chain is too short: the firmware sends 4 words in a frame, and it holds 2"),
    ("ws2812-matrix", "rows=4", "the chain is too short: the firmware sends 64 pixels in a frame, and it holds 32"),
])
def test_a_board_that_does_not_fit_its_firmware_is_told_why(tmp_path: Path, board: str, setting: str,
                                                            message: str) -> None:
    done = pixelrig("trace", "--board", board, "--firmware", build(tmp_path, board), "--set", setting,
                    "--for", "10ms", "--vcd", tmp_path / "trace.vcd", sanitized=True)
    assert message in done.stderr


@pytest.mark.parametrize("board, arguments, message", [
    ("max7219-fc16", settings("columns=30"), "30 columns by 8 rows, which modules of 8 by 8 do not make"),
    ("max7219-fc16", settings("columns=128", "rotation=90"), "8 columns by 128 rows; the most is 128 by 64"),
    ("max7219-fc16", settings("rotation=45"), "--set rotation: unknown rotation"),
    ("max7219-fc16", settings("colums=64"), 'did you mean "columns"'),
    ("max7219-module", settings("din=99"), "this Arduino has no such pin"),
    ("ws2812-matrix", settings("rows=2.5"), "not a whole number"),
    ("ws2812-matrix", ["--fault", "open-row:1"], "only dead-led can be planted"),
    ("hub75-panel", settings("rows=32", "address=[A0..A2]"), "its 32 rows need 4"),
    ("p10-panel", settings("rows=8"), "panels of 32 by 16 do not make"),
    ("ht16k33-backpack", settings("columns=12"), "--set columns: unknown columns"),
])
def test_a_bad_setting_is_refused_with_its_cause(tmp_path: Path, board: str, arguments: list[str],
                                                 message: str) -> None:
    done = pixelrig("run", "--board", board, "--firmware", build(tmp_path, board), "--out", tmp_path / "out",
                    *arguments, expect=2, sanitized=True)
    assert message in done.stderr


def test_init_writes_files_that_run_and_keeps_those_that_are_there(tmp_path: Path) -> None:
    title = 'a "sign": #1, \\ µ'
    pixelrig("init", "--board", "max7219-module", *settings("din=11", "clk=13", "columns=32", f"title='{title}'"),
             cwd=tmp_path, sanitized=True)
    fixture = yaml.safe_load((tmp_path / "board.yaml").read_text())
    assert fixture["title"] == title
    suite = tmp_path / "suite.yaml"
    blank = "  #           " + "." * 32 + "\n"
    drawn = "".join(f"  #           {row}\n" for row in picture("max7219-fc16"))
    suite.write_text(re.sub(r"(?m)^  # (?=[ -])", "  ", suite.read_text().replace(blank * 8, drawn)))
    record = run(tmp_path / "out", suite, "--board", tmp_path / "board.yaml",
                 "--firmware", build(tmp_path, "max7219-fc16"))
    assert [test["outcome"] for test in record["tests"]] == ["pass", "pass"]

    (tmp_path / "board.yaml").unlink()
    before = suite.read_text()
    assert "is there already" in pixelrig("init", "--board", "p10-panel", cwd=tmp_path, expect=2).stderr
    assert suite.read_text() == before and not (tmp_path / "board.yaml").exists()


def test_doctor_checks_the_corner_of_a_large_display_that_the_shroud_covers(tmp_path: Path) -> None:
    done = pixelrig("doctor", "--board", "ws2812-matrix", "--firmware", build(tmp_path, "ws2812-matrix"),
                    *settings("rows=2", "columns=128"), "--fault", "broken-rig:detector,1,31",
                    "--out", tmp_path / "out", expect=1, sanitized=True)
    assert "at row,column 1,31:" in done.stdout
