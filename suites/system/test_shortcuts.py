"""Whole runs from power-on, with the bench's shortcuts and without, must record the same."""

import pytest
from display_firmware import build
from support import pixelrig, run, write_suite

# suites/unit/test_shortcuts.c covers the remembered solutions, without which these would take minutes.
OFF = {"PIXELRIG_SHORTCUTS_OFF": "decoded-instructions,idle-loops,timer-jumps,direct-pins,whole-bytes,"
                                 "rising-clocks,unread-voltages,whole-frames"}
TAP = "- tap: {at: [2, 5], for: 10 ms}\n- measure refresh: {for: 20 ms}"
CHECKER = "- pattern: checker\n- measure refresh: {for: 10 ms}\n- measure duty: {for: 10 ms}"


@pytest.mark.parametrize("board, steps", [("doodler", TAP), ("marquee", CHECKER),
                                          ("max7219-fc16", "- wait: 5 ms\n- measure duty: {for: 20 ms}")])
def test_no_measurement_changes(tmp_path, board, steps):
    options = [write_suite(tmp_path, steps), "--board", board, "--seed", 2]
    if board == "max7219-fc16":
        options += ["--firmware", build(tmp_path, board, pause_ms=0)]
    usual, plain = run(tmp_path / "usual", *options), run(tmp_path / "plain", *options, env=OFF)
    assert usual["tests"][0]["measurements"][0]["value"] > 0
    assert usual["tests"] == plain["tests"]


def test_a_misspelt_shortcut_is_refused(tmp_path):
    done = pixelrig("run", write_suite(tmp_path, TAP), "--out", tmp_path / "out", expect=2,
                    env={"PIXELRIG_SHORTCUTS_OFF": "idle-loop"})
    assert 'did you mean "idle-loops"' in done.stderr
