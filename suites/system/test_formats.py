"""What users stored in format 1 still opens whole. The files in data/format-1 never change."""

import shutil
from pathlib import Path

import pytest
from support import BUILD, calibrated, measurements, pixelrig, run

STORED = Path(__file__).parent / "data/format-1"


def test_a_suite_a_fixture_a_rig_calibration_and_firmware_with_its_link(tmp_path):
    memory = shutil.copy(STORED / "doodler.json", tmp_path)
    record = run(tmp_path / "out", STORED / "suite.yaml", "--board", STORED / "board.yaml", "--memory", memory,
                 "--rig-calibration", STORED / "rig-calibration.json")
    assert record["board"] == "brighter"
    assert [(m["at"], m["min"]) for m in measurements(record, "refresh_hz")] == [
        ({"light_ua": 2}, 1250), ({"light_ua": 8}, 1250)]


# Without its calibration, each of these units is found outside the limit.
UNITS = {
    "doodler": (["--set=spread=2"], "worst_margin"),
    "pen": ([], "pen_margin"),
    "sketchpad": (["--set=parts.TS1.shift_right=1.3", "--set=parts.TS1.rotation=4deg"], "wrong_cells"),
    "etch": (["--seed=0", "--set=parts.RV1.end_resistance=5%"], "row_edge_error_lsb"),
}


@pytest.mark.parametrize("board", UNITS)
def test_todays_firmware_uses_a_stored_calibration(tmp_path, board):
    unit, name = UNITS[board]
    memory = shutil.copy(STORED / f"{board}.json", tmp_path)
    image = BUILD / f"share/pixelrig/firmware/{board}-tuned.elf"

    def found_within_limits(*options):
        record = calibrated(tmp_path / "out", "--board", board, *unit, *options)
        return measurements(record, name)[0]["outcome"] == "pass"

    assert found_within_limits("--memory", memory, "--profile", "tuned", "--firmware", image)
    assert not found_within_limits()


def test_the_message_for_a_damaged_record_quotes_no_half_character(tmp_path):
    (tmp_path / "record.json").write_text('{"board": "a\\\u00e9"}', encoding="utf-8")
    assert "record.json:1: damaged record: invalid escape" in pixelrig("report", tmp_path, expect=2).stderr
