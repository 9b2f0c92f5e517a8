"""What goes wrong for people who run such rigs, each from the command line to the record."""

import math
import resource
import signal
import xml.etree.ElementTree as xml
from concurrent.futures import ThreadPoolExecutor

import pytest
from mishaps import KINDS, LIGHT_OFF_S, SCENES, disagreements, light_spans, try_mishap
from support import (PROGRAM, ROOT, compile_firmware, measurements, outcomes, pixelrig, read_record,
                     read_vcd, run, write_suite)

THREE_TESTS = """\
format: 1
tests:
  - {name: first, steps: [measure refresh]}
  - {name: second, steps: [laser: {at: [1, 1]}, wait: 2 s, measure refresh]}
  - {name: third, steps: [measure duty]}
"""
IN_SECOND = "2s"
IDLE = "int main(void) { for (;;) {} }"


@pytest.fixture
def three(tmp_path):
    (tmp_path / "three.yaml").write_text(THREE_TESTS)
    return [tmp_path / "three.yaml", "--profile", "classic"]


@pytest.fixture
def quick(tmp_path):
    return [write_suite(tmp_path, "- measure refresh"), "--profile", "classic"]


def on_adapter(out, device, *arguments, faults=(), expect=0):
    pixelrig("exec", "--profile", "classic", *(f"--fault={fault}" for fault in faults), "--",
             PROGRAM, "run", "--device", device, "--out", out, *arguments, expect=expect)
    return read_record(out)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_releases_every_output_without_waiting_for_the_cut_off(tmp_path, number):
    suite = write_suite(tmp_path, "- laser: {at: [1, 1]}\n- press: {button: red, for: 5 s}")
    run(tmp_path / "out", suite, "--profile", "classic", "--vcd",
        f"--fault=signal:1s,{number.value}", expect=128 + number)
    ((start_s, end_s),) = light_spans(tmp_path / "out")
    assert start_s < 1 < end_s < 1.015
    (trace,) = (tmp_path / "out").glob("*.vcd")
    assert [level for _, level in read_vcd(trace)["contact_red"]] == [0, 1, 0]


def test_an_error_puts_the_light_out(tmp_path):
    suite = write_suite(tmp_path, "- laser: {at: [1, 1]}\n- wait: 1 ms\n- pattern: all")
    idle = compile_firmware(tmp_path, IDLE, "atmega48a", 8000000)
    run(tmp_path / "out", suite, "--firmware", idle, "--vcd", expect=3)
    ((_, end_s),) = light_spans(tmp_path / "out")
    assert math.isfinite(end_s)


def test_nothing_starts_after_an_abort_during_start_up(tmp_path, three):
    record = run(tmp_path / "out", *three, "--vcd", "--fault=signal:0s,2", expect=130)
    assert set(outcomes(record).values()) == {"aborted"}
    assert not list((tmp_path / "out").glob("*.vcd"))


def test_what_is_not_a_number_never_passes(tmp_path):
    suite = write_suite(tmp_path, "- measure response: {at: [1, 1], phases: 1}",
                        "limits: {response_max_ms: {min: 0, max: 10000}}")
    record = run(tmp_path / "out", suite, "--profile", "classic", "--fault=dead-led:1,1", expect=1)
    assert [(m["value"], m["outcome"]) for m in measurements(record, "response_max_ms")] == [
        (None, "fail")]


def test_a_silent_board_is_an_error_with_its_likely_cause(tmp_path, three):
    idle = compile_firmware(tmp_path, IDLE, "atmega48a", 8000000)
    pixelrig("exec", "--firmware", idle, "--", PROGRAM, "run", *three, "--device", "VIRTUAL1",
             "--out", tmp_path / "out", expect=3)
    record = read_record(tmp_path / "out")
    assert outcomes(record) == {"first": "error", "second": "skipped", "third": "skipped"}
    assert "that it has been flashed" in record["tests"][0]["message"]


@pytest.mark.parametrize("number, code", [(signal.SIGTERM, 143), (signal.SIGKILL, -9)])
def test_after_a_timeout_finished_tests_are_kept_and_the_rest_stay_aborted(tmp_path, three, number,
                                                                           code):
    record = run(tmp_path / "out", *three, f"--fault=signal:{IN_SECOND},{number.value}", expect=code)
    assert outcomes(record) == {"first": "pass", "second": "aborted", "third": "aborted"}
    assert record["outcome"] == "aborted" and measurements(record, "refresh_hz")
    if number == signal.SIGTERM:
        assert len(xml.parse(tmp_path / "out/junit.xml").findall(".//testcase")) == 3


def test_a_stall_is_repeated_and_every_attempt_is_recorded(tmp_path, three):
    record = run(tmp_path / "once", *three, f"--fault=usb-stall:{IN_SECOND},12ms")
    (attempt,) = record["tests"][1]["attempts"]
    assert attempt["outcome"] == "error" and "timebase counter" in attempt["message"]
    stalls = [f"--fault=usb-stall:{time}s" for time in (2, 3, 4)]
    second = run(tmp_path / "always", *three, *stalls, expect=3)["tests"][1]
    assert (second["outcome"], len(second["attempts"])) == ("error", 2)


def test_a_pause_that_puts_the_light_out_is_repeated(tmp_path):
    """The link waits for each reply, so a stall there falls between two runs of frames."""
    suite = write_suite(tmp_path, "- light: {at: [1, 1]}\n" + "- pattern: all\n" * 5 +
                        "- dark\n- measure refresh")
    run(tmp_path / "clean", suite, "--profile", "classic", "--vcd")
    ((start_s, end_s),) = light_spans(tmp_path / "clean")
    tests = [run(tmp_path / str(i), suite, "--profile", "classic",
                 f"--fault=usb-stall:{start_s + (end_s - start_s) * i / 8}s")["tests"][0]
             for i in range(1, 7)]
    reasons = [attempt["message"] for test in tests for attempt in test["attempts"]]
    assert len(reasons) == len(tests) and any("cut-off put the light out" in r for r in reasons)


@pytest.mark.parametrize("part", ["miso", "mosi", "timebase", "witness"])
def test_a_broken_fixture_is_one_error(tmp_path, three, part):
    record = run(tmp_path / "out", *three, f"--fault=broken-rig:{part}", expect=3)
    assert outcomes(record) == {"first": "error", "second": "skipped", "third": "skipped"}
    assert "could not be reached" in record["tests"][2]["message"]


def test_host_load_changes_nothing(tmp_path, quick):
    with ThreadPoolExecutor() as pool:
        crowd = list(pool.map(lambda i: run(tmp_path / str(i), *quick)["tests"], range(6)))
    assert crowd == [run(tmp_path / "alone", *quick)["tests"]] * 6


def test_listing_claims_no_interface():
    """A busy adapter refuses every claim, and a driver can be detached only to claim."""
    said = pixelrig("exec", "--fault", "busy-adapter", "--", PROGRAM, "list", "adapters").stdout
    assert "serial VIRTUAL1" in said


def test_no_permission_gives_the_shipped_udev_rule(tmp_path, quick):
    record = on_adapter(tmp_path / "out", "1-2", *quick, faults=["forbidden-adapter"], expect=3)
    rule = (ROOT / "fixtures/rig/60-pixelrig.rules").read_text().splitlines()[-1]
    assert record["tests"][0]["message"].endswith(rule)


def test_a_busy_adapter_says_so(tmp_path, quick):
    record = on_adapter(tmp_path / "out", "VIRTUAL1", *quick, faults=["busy-adapter"], expect=3)
    assert "in use by another program" in record["tests"][0]["message"]


def test_twins_are_chosen_by_path_and_never_guessed(tmp_path, quick):
    twin = ["second-adapter:VIRTUAL1"]
    refused = on_adapter(tmp_path / "a", "VIRTUAL1", *quick, faults=twin, expect=3)
    assert "choose one by its USB path" in refused["tests"][0]["message"]
    assert on_adapter(tmp_path / "b", "1-2", *quick, faults=twin)["rig"] == "VIRTUAL1 at 1-2"
    unwired = on_adapter(tmp_path / "c", "1-4.2", *quick, faults=twin, expect=3)
    assert "the rig does not answer" in unwired["tests"][0]["message"]


@pytest.mark.parametrize("fault", ["stale-bytes", "short-reads", "empty-reads"])
def test_late_and_short_replies_change_no_value(tmp_path, quick, fault):
    (test,) = run(tmp_path / "faulty", *quick, "--fault", fault)["tests"]
    assert disagreements(test, run(tmp_path / "clean", *quick)["tests"][0]) == []


def test_unplugging_is_a_clean_error_and_the_next_run_works(tmp_path, three):
    unit = [*three, "--memory", tmp_path / "unit", "--force"]
    record = run(tmp_path / "out", *unit, f"--fault=unplug:{IN_SECOND}", expect=3)
    assert outcomes(record) == {"first": "pass", "second": "error", "third": "skipped"}
    assert "was unplugged" in record["tests"][1]["message"]
    assert run(tmp_path / "out", *unit)["outcome"] == "pass"


def test_a_missing_adapter_never_falls_back_to_the_virtual_bench(tmp_path, quick):
    record = on_adapter(tmp_path / "out", "FT000000", *quick, faults=["no-adapter"], expect=3)
    assert "check its cable" in record["tests"][0]["message"]
    assert record["bench_time_s"] == 0 and record["rig"] is None


@pytest.mark.parametrize("room", [0, 1600])
def test_a_full_disk_is_a_clear_error_and_spoils_no_record(tmp_path, three, room):
    """A limit on file size refuses writes as a full disk does, and needs no mount."""
    def fill_disk():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

    done = pixelrig("run", *three, "-j", 1, "--out", tmp_path / "out", expect=3,
                    preexec_fn=fill_disk, restore_signals=False)
    assert "record.json: cannot write it: File too large" in done.stderr
    assert [path.name for path in (tmp_path / "out").iterdir()] == ["record.json"][:room]
    assert not room or read_record(tmp_path / "out")["outcome"] == "aborted"


@pytest.mark.parametrize("profile, suites", [("classic", ["display"]),
                                             ("tuned", ["display", "response"])])
def test_measurements_agree_across_gpio_times(tmp_path, profile, suites):
    quickest, *others = [
        run(tmp_path / time, *suites, "--profile", profile,
            f"--fault=gpio-time:{time}")["tests"] for time in ("50ns", "1us", "6us")]
    assert [text for tests in others for test, reference in zip(tests, quickest)
            for text in disagreements(test, reference)] == []


@pytest.mark.parametrize("scene", SCENES, ids="-".join)
def test_a_sample_of_random_mishaps(scene):
    first = SCENES.index(scene) * len(KINDS)
    verdicts = [try_mishap(seed) for seed in range(first, first + len(KINDS))]
    assert [verdict for verdict in verdicts if verdict.complaints] == []
    assert any(verdict.code == 3 for verdict in verdicts) and any(verdict.code != 3 for verdict in verdicts)
    if scene == ("run", "shroud"):
        assert 0.015 < max(verdict.light_off_s or 0 for verdict in verdicts
                           if verdict.mishap.kind != "long-pause") < LIGHT_OFF_S
