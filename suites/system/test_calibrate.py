"""pixelrig calibrate, board faults and --memory."""

import binascii
import json
import subprocess
import xml.etree.ElementTree as xml
from functools import partial

import pytest

import support
from fault_trials import BOARDS, KINDS, Fault, Unit, calibrate, draw_unit, score
from pages import Page, table
from support import PROGRAM, ROOT, broken_firmware, measurements, pixelrig, read_record, value

NO_PLOTS = {"PATH": ""}
PROFILES = ["classic", "tuned"]
calibrated = partial(support.calibrated, env=NO_PLOTS)


def margins(record):
    return [m["value"] for m in measurements(record, "worst_margin")]


def eeprom(memory):
    return bytes.fromhex(json.loads(memory.read_text())["eeprom"])


def set_eeprom(memory, content):
    memory.write_text(json.dumps({**json.loads(memory.read_text()), "eeprom": content.hex()}))


@pytest.mark.parametrize("profile", PROFILES)
@pytest.mark.parametrize("board", BOARDS)
def test_a_good_unit_passes_within_20_s(tmp_path, board, profile):
    code, record = calibrate(Unit(board, profile, 2), tmp_path)
    assert code == 0 and record["calibration"]["stored"] and record["bench_time_s"] <= 20
    assert ("classic firmware does not use it" in record["calibration"]["note"]) == (profile == "classic")


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("board", BOARDS)
def test_each_fault_is_one_finding(tmp_path, board, kind):
    fault = Fault(kind, 2 if kind.endswith(("led", "row")) else None, None if kind == "open-row" else 5)
    unit = Unit(board, PROFILES[KINDS.index(kind) % 2], 3, (fault,))
    code, record = calibrate(unit, tmp_path)
    result = score(unit, record)
    assert (code, result.missed, result.extra) == (1, [], [])
    assert bool(result.either) == (board == "pen" and kind in ("dead-led", "shorted-led"))
    assert not record["calibration"]["stored"] and not (tmp_path / "calibration.eep").exists()


@pytest.mark.parametrize("seed", range(15))
def test_two_random_faults_are_both_found(tmp_path, seed):
    unit = draw_unit(BOARDS[seed % len(BOARDS)], PROFILES[seed % 2], 500 + seed, 2)
    result = score(unit, calibrate(unit, tmp_path)[1])
    assert (result.missed, result.extra) == ([], [])


@pytest.mark.parametrize("board, fault, inspect", [
    ("doodler", "open-column:6", "DS1_green pin columns[6], resistor RN1[6], the MCU's PC2 (DIP pin 25)"),
    ("doodler", "open-column:1,red", "DS1_red pin columns[1], resistor RN2[1], U2 pin Q[1]"),
    ("doodler", "shorted-led:5,3,red", "the LED of DS1_red between pins rows[5] and columns[3]"),
    ("doodler", "leaky-led:4,1,10Mohm", "the LED of DS1_green between pins rows[4] and columns[1]"),
    ("marquee", "open-row:9", "DS1 pin rows[9], U4 pin OUT[1]"),
    ("etch", "dead-led:9,10", "the LED of DS4 between pins rows[1] and columns[2]"),
])
def test_a_finding_names_the_part_and_pin(tmp_path, board, fault, inspect):
    record = calibrated(tmp_path, "--board", board, "--fault", fault, expect=1, sanitized=True)
    assert [finding["inspect"] for finding in record["findings"]] == [inspect]
    assert inspect in Page(tmp_path).text


def test_a_silent_board_is_named_and_not_measured(tmp_path):
    record = calibrated(tmp_path, "--fault", "silent-dut", expect=3)
    assert [finding["kind"] for finding in record["findings"]] == ["silent-dut"]


@pytest.mark.parametrize("spec, says", [
    ("dead-led:8,0", "from 0 to 7"), ("dead-led:1", "write it as dead-led:ROW,COL"),
    ("bridged-columns:7", "from 0 to 6"), ("open-row:1,2", "write it as"),
    ("silent-dut:1", "write it as"), ("leaky-led:1,1,3V", "ohm"),
])
def test_a_bad_fault_is_refused(tmp_path, spec, says):
    assert says in pixelrig("calibrate", "--fault", spec, expect=2, sanitized=True, cwd=tmp_path).stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("board, percent, code", [("marquee", -4, 0), ("etch", 0.02, 0), ("etch", 0.6, 1)])
def test_the_clock_error_is_the_units(tmp_path, board, percent, code):
    record = calibrated(tmp_path, "--board", board, "--set", f"mcu.clock_error={percent}%", expect=code)
    (clock,) = measurements(record, "clock_error_percent")
    assert abs(clock["value"] - percent) <= 3 * clock["uncertainty"] < 0.02


def test_a_wide_spread_gains_margin_and_keeps_it(tmp_path):
    memory, out = tmp_path / "unit.json", tmp_path / "out"
    unit = ["--set", "spread=2", "--memory", memory]
    found, left = margins(calibrated(out, *unit))
    assert found < 1.05 and left > 1.3 * found

    lines = (out / "calibration.eep").read_text().split()
    image = b"".join(bytes.fromhex(line[9:-2]) for line in lines if line[7:9] == "00")
    end = 3 + image[2]
    assert len(image) == 256 and image[end:end + 2] == binascii.crc_hqx(image[:end], 0xFFFF).to_bytes(2, "little")
    stored = eeprom(memory)
    assert image[3:end] == stored[3:end]

    calibrated(out, *unit, "--fault", "open-row:3", expect=1)
    assert eeprom(memory) == stored and "keeps its earlier" in Page(out).text

    set_eeprom(memory, image)
    assert margins(calibrated(out, *unit))[0] == pytest.approx(left, rel=0.05)
    set_eeprom(memory, image[:20] + bytes([image[20] ^ 1]) + image[21:])
    assert margins(calibrated(out, *unit))[0] == pytest.approx(found, rel=0.05)


def test_a_calibration_that_fails_its_check_is_taken_back(tmp_path):
    memory, out = tmp_path / "unit.json", tmp_path / "out"
    calibrated(out, "--seed", 5, "--memory", memory)
    earlier = eeprom(memory)
    deaf = broken_firmware(tmp_path, "doodler", "tuned", [
        ("boards/doodler/tuned.c", "calibration_load(CALIBRATION_LIGHT", "calibration_load(CALIBRATION_PEN")])
    record = calibrated(out, "--set", "spread=2.4", "--memory", memory, "--firmware", deaf, expect=1)
    assert "the earlier one was put back" in record["calibration"]["note"]
    now, end = eeprom(memory), 3 + earlier[2]
    assert now[2:end] == earlier[2:end] and (now[1] - now[129]) % 256 == 1


def test_the_memorys_flash_runs_until_firmware_is_given(tmp_path):
    unit = ["--board", "marquee", "--memory", tmp_path / "unit.json"]
    first = calibrated(tmp_path / "out", *unit, "--profile", "classic")
    again = calibrated(tmp_path / "out", *unit, sanitized=True)
    assert value(again, "refresh_hz") < 250
    assert (again["profile"], again["firmware_sha256"]) == ("classic", first["firmware_sha256"])
    tuned = ROOT / "build/share/pixelrig/firmware/marquee-tuned.hex"
    assert value(calibrated(tmp_path / "out", *unit, "--firmware", tuned), "refresh_hz") > 1250


@pytest.mark.parametrize("text, says", [
    ("notes", "not a memory file"), ('{"format": 2, "mcu": "atmega48a"}', "format 2"),
    ('{"format": 1, "mcu": "atmega168"}', "its own file"),
    ('{"format": 1, "mcu": "atmega48a", "fuses": "e2d"}', "hexadecimal"),
])
def test_a_bad_memory_file_is_refused_and_left_alone(tmp_path, text, says):
    (memory := tmp_path / "unit.json").write_text(text)
    assert says in pixelrig("calibrate", "--memory", memory, expect=2, sanitized=True, cwd=tmp_path).stderr
    assert memory.read_text() == text


def test_hostile_serials_stay_text(tmp_path):
    serials = ["<b>\"x'; rm", "=1+1", "../x", "`touch made`"]
    for serial in serials:
        pixelrig("calibrate", "--board", "marquee", "--serial", serial, cwd=tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["reports"]
    folders = list((tmp_path / "reports/out").iterdir())
    assert sorted(read_record(folder)["serial"] for folder in folders) == sorted(serials)
    for folder in folders:
        serial = read_record(folder)["serial"]
        assert serial in Page(folder).text and '<b>"x' not in Page(folder).source
        assert xml.parse(folder / "junit.xml").find(".//b") is None
    pixelrig("report", *folders, "--out", "lot", cwd=tmp_path)
    assert {row["serial"] for row in table(tmp_path / "lot/lot.csv")} == {*serials, "'=1+1"} - {"=1+1"}
    assert not list(tmp_path.rglob("made"))


def test_the_manuals_parallel_line(tmp_path):
    (line,) = [line for line in (ROOT / "docs/reference/calibration.md").read_text().splitlines()
               if line.startswith("seq -w 8 | parallel --joblog")]
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin/pixelrig").symlink_to(PROGRAM)
    subprocess.run(line.replace("seq -w 8", "seq -f %03g 8 10"), shell=True, check=True, cwd=tmp_path,
                   capture_output=True, env={"PATH": f"{tmp_path}/bin:/usr/bin:/bin", "HOME": str(tmp_path)})
    assert "3 of 3 units passed" in pixelrig("report", "lot", "--out", "summary", cwd=tmp_path).stdout
