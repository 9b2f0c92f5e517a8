"""`pixelrig doctor`: each check against a broken rig, and the calibration that it leaves."""

import json
import re
import statistics

import pytest
from support import PROGRAM, ROOT, outcomes, pixelrig, read_record, run, write_suite

# What is broken: the one check that must fail, and what its message must name.
BREAKAGES = {
    "sck": ("converter", "BD0"),
    "mosi": ("converter", "BD1"),
    "miso": ("converter", "BD2"),
    "stream": ("converter", "BD3"),
    "arm": ("converter", "BD5"),
    "timebase": ("converter", "X1"),
    "reference": ("converter", "U39"),
    "timebase-rate": ("timebase", "X1"),
    "light-dac": ("light-dac", "U42"),
    "galvo-dac": ("galvo-dac", "U43"),
    "room-dac": ("room-dac", "U44"),
    "pot-dac": ("pot-dac", "U51"),
    "contacts": ("switches", "U11"),
    "link": ("link-driver", "U54"),
    "cut-off": ("cut-off", "does not lapse; check the monostable U18"),
    "cut-off-time": ("cut-off", "too soon"),
    "light-gate": ("cut-off", "U19"),
    "gain": ("amplifier", "U33"),
    "shroud,3,1": ("detectors", "3,1: light gets in"),
    "detector,0,2": ("detectors", "0,2: check that cell's photodiode"),
    "emitter,2,5": ("emitters", "2,5: check that cell's emitter"),
    "detector-address": ("emitters", "DETECTOR_A5"),
    "isp": ("programmer", "ISP cable"),
    "touch-x": ("touch", "U70"),
    "touch-y": ("touch", "U71"),
    "touch-contact": ("touch", "U72"),
    "pen-word": ("pen", "U80"),
    "pen-dac": ("pen", "U85"),
}
BOARD_WITH = {"touch": "sketchpad", "pen": "pen"}


def doctor(out, *arguments, **options):
    done = pixelrig("doctor", "--out", out, *arguments, **options)
    record = read_record(out)
    failed = [name for name, outcome in outcomes(record).items() if outcome in ("fail", "error")]
    return failed, done.stdout


@pytest.fixture(scope="module")
def healthy(tmp_path_factory):
    out = tmp_path_factory.mktemp("doctor") / "out"
    doctor(out)
    return out


def test_a_sound_rig_passes_every_check(healthy):
    assert set(outcomes(read_record(healthy)).values()) == {"pass"}


@pytest.mark.parametrize("arguments", [
    ["--seed", 0], ["--fault", "gpio-time:6us"], ["--fault", "usb-stall:150ms"],
    ["--set", "supply.voltage=3.3V"]])
def test_a_sound_rig_passes_under_other_conditions(tmp_path, arguments):
    assert doctor(tmp_path / "out", *arguments)[0] == []


@pytest.mark.parametrize("part", BREAKAGES)
def test_a_broken_part_fails_one_check_which_names_it(tmp_path, part):
    check, words = BREAKAGES[part]
    failed, said = doctor(tmp_path / "out", "--board", BOARD_WITH.get(check, "doodler"),
                          "--fault", f"broken-rig:{part}", expect=None)
    assert failed == [check] and words in said
    assert (tmp_path / "out/rig-calibration.json").exists() == (check in ("programmer", *BOARD_WITH))


@pytest.mark.parametrize("profile", ["classic", "tuned"])
@pytest.mark.parametrize("check", BOARD_WITH)
def test_a_sound_stand_in_passes(tmp_path, check, profile):
    doctor(tmp_path, "--board", BOARD_WITH[check], "--profile", profile)
    assert outcomes(read_record(tmp_path))[check] == "pass"


def test_every_part_that_can_break_is_tried_above():
    known = re.findall(r'\] = "([a-z-]+)"', (ROOT / "rig/faults/broken_parts.c").read_text())
    assert sorted(known) == sorted(part.split(",")[0] for part in BREAKAGES)


@pytest.mark.parametrize("arguments, check, words", [
    (["--fault", "forbidden-adapter"], "adapter", "udev rule"),
    (["--fault", "busy-adapter"], "adapter", "in use"),
    (["--set", "rig.link.reply=PC4"], "link", "the two link wires"),
])
def test_the_adapter_and_the_link_are_checked(tmp_path, arguments, check, words):
    failed, said = doctor(tmp_path / "out", *arguments, expect=3)
    assert failed == [check] and words in said


def test_missing_tools_are_named(tmp_path):
    failed, said = doctor(tmp_path / "out", env={"PATH": str(tmp_path)}, expect=1, sanitized=True)
    assert failed == ["tools"] and "apt install avrdude" in said


@pytest.mark.parametrize("spec, words", [
    ("broken-rig", "write it as"), ("broken-rig:mossi", 'did you mean "mosi"'),
    ("broken-rig:emitter,1", "emitter,ROW,COL"), ("broken-rig:isp,1,1", "no row")])
def test_a_bad_breakage_is_refused(spec, words):
    assert words in pixelrig("doctor", "--fault", spec, expect=2).stderr


def rig_error(record, nominal):
    """How far a brightness map is from that of the same LEDs under a shroud with no spread."""
    seen, true = (sum(r["tests"][0]["plots"][0]["values"], []) for r in (record, nominal))
    return statistics.stdev(a / b for a, b in zip(seen, true))


def test_the_calibration_takes_the_detectors_spread_out_of_a_run(tmp_path, healthy):
    suite = write_suite(tmp_path, "- measure uniformity")
    alike = [suite, "--set", "spread=0"]
    plain = run(tmp_path / "plain", *alike)
    trimmed = run(tmp_path / "trimmed", *alike, "--rig-calibration",
                  healthy / "rig-calibration.json")
    nominal = run(tmp_path / "nominal", *alike, "--seed", 0)
    assert rig_error(trimmed, nominal) < rig_error(plain, nominal) / 3
    assert "SHA-256" in trimmed["conditions"]["Rig calibration"]
    assert "conditions" not in plain


def test_the_calibration_sets_each_emitters_current(tmp_path, healthy):
    """An emitter that is said to give twice the light gets half the current."""
    suite = write_suite(tmp_path, "- light: {at: [3, 3], level: $light}\n"
                                  "- measure scan: {arguments: [3, 8]}")
    suite.write_text(suite.read_text() + "variables: {light: 2 uA}\n")
    sound = json.loads((healthy / "rig-calibration.json").read_text())
    values = []
    for output, light in ((1, "2uA"), (2, "4uA"), (1, "4uA")):
        (tmp_path / "trim.json").write_text(json.dumps({**sound, "emitter": [output] * 64}))
        record = run(tmp_path / "out", suite, "--profile", "classic", "--force", "--set",
                     f"light={light}", "--rig-calibration", tmp_path / "trim.json")
        values.append(record["tests"][0]["measurements"][0]["value"])
    assert values[1] == values[0] and values[2] < 0.7 * values[0]


def test_an_adapter_finds_its_calibration_and_the_virtual_bench_never_does(tmp_path):
    suite = write_suite(tmp_path, "- measure refresh")
    rigs = {"PIXELRIG_RIGS": str(tmp_path / "rigs")}
    home = {"XDG_DATA_HOME": str(tmp_path / "home")}

    def on_adapter(command, *arguments, env):
        pixelrig("exec", "--", PROGRAM, command, "--device", "VIRTUAL1", "--out", tmp_path / "out",
                 "--force", *arguments, env=env)
        return read_record(tmp_path / "out").get("conditions", {}).get("Rig calibration")

    on_adapter("doctor", env=home)
    assert not (tmp_path / "home/pixelrig").exists()
    on_adapter("doctor", env=rigs)
    stored = json.loads((tmp_path / "rigs/VIRTUAL1-doodler.json").read_text())
    assert on_adapter("run", suite, env=rigs).startswith(stored["date"])
    assert on_adapter("run", suite, "--rig-calibration", "none", env=rigs) == "none"
    assert "conditions" not in run(tmp_path / "virtual", suite, env=rigs)


@pytest.mark.parametrize("change, words", [
    ({"format": 2}, "format 1"), ({"rows": 16}, "8 by 8"), ({"bench": "hardware"}, "virtual bench"),
    ({"gain": [1] * 63}, "64 numbers"), ({"emitter": [None] * 64}, 'entry 0 of "emitter"'),
    ({"gain": [0] * 64}, "from 0.5 to 2")])
def test_a_calibration_that_does_not_fit_is_refused(tmp_path, healthy, change, words):
    path = tmp_path / "changed.json"
    sound = json.loads((healthy / "rig-calibration.json").read_text())
    path.write_text(json.dumps({**sound, **change}), encoding="utf-16")
    assert words in pixelrig("run", "--rig-calibration", path, expect=2, sanitized=True).stderr
