"""A host that is slow, late or hung, from the command line to the record and the trace."""

import pytest
from mishaps import HUNG_LIGHT_OFF_S, LIGHT_OFF_S, disagreements, light_spans
from rigs import repeats
from support import ROOT, pixelrig, run, write_suite

BOARDS = sorted(path.parent.name for path in ROOT.glob("fixtures/*/board.yaml")
                if list(ROOT.glob(f"dut-firmware/boards/{path.parent.name}*")))
CAPTURE_S = 2


def test_there_are_boards_to_try():
    assert len(BOARDS) >= 5


@pytest.mark.parametrize("board", BOARDS)
def test_a_host_four_times_slower_repeats_no_test(tmp_path, board):
    record = run(tmp_path, "--board", board, "--profile", "tuned", "--fault=host-time:4")
    assert repeats(record) == []


def test_a_host_that_cannot_keep_up_gives_no_value(tmp_path):
    suite = write_suite(tmp_path, "- laser: {at: [1, 1]}\n- wait: 2 s\n- measure refresh")
    record = run(tmp_path / "out", suite, "--profile", "classic", "--fault=host-time:1000", expect=3)
    assert record["tests"][0]["outcome"] == "error" and record["tests"][0]["measurements"] == []


@pytest.fixture(scope="module")
def capture(tmp_path_factory):
    """A test with one long capture; its undisturbed result; and when that capture begins and ends."""
    folder = tmp_path_factory.mktemp("capture")
    suite = write_suite(folder, f"- room light: 1 nA\n- measure svm: {{for: {CAPTURE_S} s}}")
    arguments = [suite, "--profile", "classic"]
    (test,) = run(folder / "out", *arguments, "--vcd")["tests"]
    end_s = light_spans(folder / "out")[-1][1]
    return arguments, test, end_s - CAPTURE_S, end_s


@pytest.mark.parametrize("share", [0.05, 0.31, 0.62, 0.85])
def test_a_pause_of_100_ms_in_a_capture_changes_nothing(tmp_path, capture, share):
    arguments, clean, start_s, _ = capture
    record = run(tmp_path, *arguments, f"--fault=host-pause:{start_s + share * CAPTURE_S}s,100ms")
    assert repeats(record) == []
    assert record["tests"][0]["measurements"] == clean["measurements"]


# 32.768 ms is one turn of the timebase counter.
@pytest.mark.parametrize("length_ms", [121, 120 + 32.768, 400])
def test_a_longer_pause_is_caught_and_the_test_repeated(tmp_path, capture, length_ms):
    arguments, clean, start_s, _ = capture
    record = run(tmp_path, *arguments, f"--fault=host-pause:{start_s + 1}s,{length_ms}ms")
    (reason,) = repeats(record)
    assert "timebase counter" in reason
    assert disagreements(record["tests"][0], clean) == []


@pytest.mark.parametrize("fault, code, least_s, most_s", [
    ("host-pause:{}s,1s", 0, 0.130, HUNG_LIGHT_OFF_S),
    ("signal:{}s,9", -9, 0.020, LIGHT_OFF_S),
    ("unplug:{}s", 3, -0.001, 0.001),
])
def test_light_goes_off_when_the_host_does(tmp_path, capture, fault, code, least_s, most_s):
    arguments, _, start_s, _ = capture
    at_s = start_s + 1
    run(tmp_path, *arguments, "--vcd", "--fault", fault.format(at_s), expect=code)
    end_s = min(end for _, end in light_spans(tmp_path) if end > at_s - 0.001)
    assert least_s < end_s - at_s < most_s


@pytest.mark.parametrize("fault, complaint", [
    ("host-time", "host-time:FACTOR"), ("host-time:-1", "host-time:-1"), ("host-time:fast", "fast"),
    ("host-pause:1s", "host-pause:TIME,LENGTH"), ("host-pause:0,5s,1s", "a point in any decimal")])
def test_a_wrong_fault_is_refused(tmp_path, fault, complaint):
    assert complaint in pixelrig("run", "--fault", fault, "--out", tmp_path, expect=2).stderr
