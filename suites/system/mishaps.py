"""One run with a USB fault, a signal, a pause or a full disk at a seeded moment, judged against one without."""

import binascii
import functools
import json
import math
import os
import random
import re
import resource
import signal
import subprocess
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

from support import PROGRAM, read_record

LIGHTS = (b"emitter", b"laser", b"room_lamp")
LIGHT_OFF_S = 0.050
HUNG_LIGHT_OFF_S = 0.150
HANG_CPU_S, HANG_S = 120, 900
UNITS = 10
SIGNALS = {"sigint": signal.SIGINT, "sigterm": signal.SIGTERM, "sighup": signal.SIGHUP,
           "sigkill": signal.SIGKILL}
KINDS = ("unplug", "short-stall", "long-stall", "short-pause", "long-pause", *SIGNALS, "full-disk")
DELAYS = ("stall", "pause")
SCENES = tuple((command, rig) for command in ("run", "calibrate", "flash") for rig in ("shroud", "probe"))
# The probe's calibration takes ten times as long as the others, so it has a third as many turns.
ROUND = SCENES + 2 * tuple(scene for scene in SCENES if scene != ("calibrate", "probe"))
QUICKEST_TO_CALIBRATE = {"shroud": "marquee", "probe": "doodler"}
BACKGROUNDS = ([], ["short-reads"], ["empty-reads"], ["stale-bytes"], ["gpio-time:50ns"],
               ["gpio-time:6us"])
FLASH_S = 2.5  # about how long avrdude's longest session takes on the bench

# Every light, the link and the detector have their turn, and a light is on for much of the time.
SUITES = {"shroud": """\
format: 1
tests:
  - name: emitter
    steps:
      - light: {at: [3, 3], level: 2 uA}
      - wait: 50 ms
      - clear  # light that comes on in the middle of a read may draw a stray pixel
      - wait: 250 ms
      - expect frame: |
          ........
          ........
          ........
          ...G....
          ........
          ........
          ........
          ........
  - name: laser
    steps:
      - laser: {at: [5, 2], level: 2 uA}
      - measure refresh
  - name: lamp
    steps:
      - room light: 1 nA
      - measure duty
""", "probe": """\
format: 1
view: detector
tests:
  - name: emitter
    steps:
      - light: {at: [3, 3], level: 2 uA}
      - wait: 300 ms
      - dark
      - measure refresh: {at: [3, 3]}
  - name: duty
    steps:
      - measure duty
"""}


@dataclass
class Mishap:
    command: str
    rig: str
    kind: str = "none"
    unit: int = 1
    faults: list[str] = field(default_factory=list)
    at_s: float = 0
    room: int | None = None  # bytes that a file may grow to, which refuses writes as a full disk does


@dataclass
class Verdict:
    mishap: Mishap
    code: int
    complaints: list[str]
    light_off_s: float | None = None  # None if no light was on, or the stall was too short to tell
    repeated: bool = False


def start(mishap: Mishap, folder: Path, *arguments: object) -> subprocess.CompletedProcess:
    """A hang ends by SIGXCPU, or in a timeout. Without gnuplot on the path, no time goes on plots."""
    def confine() -> None:
        resource.setrlimit(resource.RLIMIT_CPU, (HANG_CPU_S, HANG_CPU_S + 1))
        if mishap.room is not None:
            resource.setrlimit(resource.RLIMIT_FSIZE, (mishap.room, mishap.room))

    words = [PROGRAM, mishap.command, "--rig", mishap.rig, "--seed", mishap.unit, *arguments,
             *(f"--fault={fault}" for fault in mishap.faults)]
    path = os.environ["PATH"] if mishap.command == "flash" else ""
    return subprocess.run(list(map(str, words)), capture_output=True, text=True, timeout=HANG_S, preexec_fn=confine,
                          env={**os.environ, "PATH": path, "TMPDIR": str(folder)})


def judge_exit(mishap: Mishap, done: subprocess.CompletedProcess) -> list[str]:
    kind = mishap.kind
    allowed = {"unplug": {3}, "sigkill": {-signal.SIGKILL}, "full-disk": {0, 3}}.get(
        kind, {128 + SIGNALS[kind]} if kind in SIGNALS else {0})
    if mishap.command == "flash":  # the fault may strike avrdude, or come after the end
        allowed = allowed | {0, 3}
    if done.returncode not in allowed:
        return [f"exit code {done.returncode}: {done.stderr[-200:]}"]
    return ["it failed in silence"] * (done.returncode == 3 and not done.stdout + done.stderr)


def times_of(trace: bytes, line: bytes) -> list[int]:
    """When a VCD has that line. Reading every signal would cost more than the run did."""
    return [int(trace[trace.rindex(b"\n#", 0, found.start()) + 2:found.end()].split(b"\n", 1)[0])
            for found in re.finditer(b"\n" + line + b"\n", trace)]


def light_spans(folder: Path) -> list[tuple[float, float]]:
    """When any light was on, in the bench time that faults use. One left on lasts for ever."""
    spans = []
    for path in folder.glob("*.vcd"):
        trace = path.read_bytes()
        start_ns = int(re.findall(rb"starts at bench time (\d+) ns", trace[:100])[0])
        for code in re.findall(rb"wire 1 (\w+) (?:%s) \$end" % b"|".join(LIGHTS), trace[:20000]):
            offs = [*times_of(trace, b"0" + code), math.inf]
            spans += [((start_ns + on) / 1e9, (start_ns + min(t for t in offs if t >= on)) / 1e9)
                      for on in times_of(trace, b"1" + code)]
    return sorted(spans)


def disagreements(test: dict, reference: dict, sigmas: float = 3) -> list[str]:
    """Values more than so many combined standard uncertainties apart."""
    if len(test["measurements"]) != len(reference["measurements"]):
        return [f"{test['name']} lacks measurements"]
    return [f"{got['name']} is {got['value']}, not {want['value']}"
            for got, want in zip(test["measurements"], reference["measurements"])
            if not abs(got["value"] - want["value"])
            <= sigmas * math.hypot(got["uncertainty"] or 0, want["uncertainty"] or 0)]


def judge_record(mishap: Mishap, code: int, folder: Path, reference: dict) -> tuple[dict, list[str]]:
    """Only a full disk excuses a missing record, and nothing excuses a damaged one."""
    if not (folder / "record.json").exists():
        return {"tests": []}, ["there is no record"] * (mishap.room is None or code == 0)
    record, complaints = read_record(folder), []
    if record["outcome"] != "pass" and code == 0:
        complaints.append(f"exit code 0 with the outcome {record['outcome']}")
    wanted = {test["name"]: test for test in reference["tests"]}
    if (mishap.command == "run" or code == 0) and [test["name"] for test in record["tests"]] != list(wanted):
        complaints.append("tests vanished")
    for test in record["tests"]:
        if test["outcome"] == "pass" and test["name"] in wanted:
            # Among 10,000 runs, honest values stray by three sigma many times, and by five not once.
            complaints += disagreements(test, wanted[test["name"]], 5)
        elif test["outcome"] == "fail":
            complaints.append(f"{test['name']} blames the board")
    return record, complaints + [f"a finding of {finding['kind']}" for finding in record["findings"]]


def run_suite(mishap: Mishap, folder: Path) -> subprocess.CompletedProcess:
    (folder / "suite.yaml").write_text(SUITES[mishap.rig])
    return start(mishap, folder, folder / "suite.yaml", "--profile", "classic", "-j", 1, "--out", folder / "out",
                 *["--vcd"] * (mishap.room is None))


@functools.cache
def undisturbed_run(rig: str, unit: int) -> tuple[dict, list[tuple[float, float]]]:
    with tempfile.TemporaryDirectory() as name:
        done = run_suite(Mishap("run", rig, unit=unit), Path(name))
        assert done.returncode == 0, done.stdout + done.stderr
        return read_record(Path(name) / "out"), light_spans(Path(name) / "out")


def try_run(mishap: Mishap, folder: Path) -> Verdict:
    done, kind, at_s = run_suite(mishap, folder), mishap.kind, mishap.at_s
    record, complaints = judge_record(mishap, done.returncode, folder / "out",
                                      undisturbed_run(mishap.rig, mishap.unit)[0])
    started = len({path.name[:2] for path in (folder / "out").glob("*.vcd")})
    if any(test["outcome"] != "pass" for test in record["tests"][:max(started - 1, 0)]):
        complaints.append("a finished test is not on disk")
    # After a stall the run goes on, and may light up again.
    late = [end - at_s for begin, end in light_spans(folder / "out")
            if end > at_s and (begin <= at_s or not kind.endswith(DELAYS))]
    light_off_s = max(late) if late and not kind.startswith("short") else None
    if light_off_s and light_off_s > (HUNG_LIGHT_OFF_S if kind == "long-pause" else LIGHT_OFF_S):
        complaints.append(f"light for {light_off_s * 1e3:.1f} ms more")
    repeated = any("attempts" in part for part in (record, *record["tests"]))
    return Verdict(mishap, done.returncode, judge_exit(mishap, done) + complaints, light_off_s, repeated)


def stored_calibration(memory: Path) -> bytes | None:
    """The contents of the later of the EEPROM's two slots that is whole."""
    eeprom = bytes.fromhex(json.loads(memory.read_text())["eeprom"]).ljust(256, b"\xff")
    whole = [slot for slot in (eeprom[:128], eeprom[128:256]) for end in [3 + slot[2]]
             if slot[end:end + 2] == binascii.crc_hqx(slot[:end], 0xFFFF).to_bytes(2, "little")]
    later = max(whole, key=lambda slot: slot[1], default=None)
    return later and later[3:3 + later[2]]


def on_unit(mishap: Mishap, folder: Path, *arguments: object) -> subprocess.CompletedProcess:
    out = ["--out", folder / "out", "--force"] * (mishap.command == "calibrate")
    return start(mishap, folder, "--board", QUICKEST_TO_CALIBRATE[mishap.rig], "--memory", folder / "unit.json",
                 *out, *arguments)


@functools.cache
def calibrated_unit(rig: str, unit: int) -> tuple[str, dict]:
    """The memory of a unit that was calibrated once, and the record of a second calibration."""
    with tempfile.TemporaryDirectory() as name:
        assert on_unit(Mishap("calibrate", rig, unit=unit), Path(name)).returncode == 0
        memory = (Path(name) / "unit.json").read_text()
        assert on_unit(Mishap("calibrate", rig, unit=unit), Path(name)).returncode == 0
        return memory, read_record(Path(name) / "out")


def try_on_unit(mishap: Mishap, folder: Path) -> Verdict:
    memory = folder / "unit.json"
    text, reference = calibrated_unit(mishap.rig, mishap.unit)
    memory.write_text(text)
    earlier = stored_calibration(memory)
    assert earlier
    flashing = mishap.command == "flash"
    done = on_unit(mishap, folder, *["--profile", "classic"] * flashing)
    verdict = Verdict(mishap, done.returncode, judge_exit(mishap, done))
    now = stored_calibration(memory)
    if flashing:
        written = json.loads(memory.read_text())["flash"] == classic_flash(mishap.rig)
        verdict.complaints += ["it verified what is not there"] * (done.returncode == 0 and not written)
        verdict.complaints += ["the calibration is lost"] * (now != earlier)
        return verdict
    record, complaints = judge_record(mishap, done.returncode, folder / "out", reference)
    verdict.complaints += complaints + ["the calibration is lost"] * (now is None)
    if now != earlier and "keeps its earlier" in record.get("calibration", {}).get("note", ""):
        verdict.complaints.append("the calibration changed, and the record denies it")
    verdict.repeated = any("attempts" in part for part in (record, *record["tests"]))
    return verdict


@functools.cache
def classic_flash(rig: str) -> str:
    with tempfile.TemporaryDirectory() as name:
        assert on_unit(Mishap("flash", rig), Path(name), "--profile", "classic").returncode == 0
        return json.loads((Path(name) / "unit.json").read_text())["flash"]


def choose_moment(mishap: Mishap, chance: random.Random) -> float:
    """Half strike anywhere, and half where it matters most: with a light on, or near the writing."""
    first_s, last_s = 0.0, FLASH_S
    if mishap.command == "run":
        lit = undisturbed_run(mishap.rig, mishap.unit)[1]
        first_s, last_s = chance.choice([chance.choice(lit), (0, max(end for _, end in lit))])
    elif mishap.command == "calibrate":
        last_s = calibrated_unit(mishap.rig, mishap.unit)[1]["bench_time_s"] - 0.05
        first_s = chance.choice([0, last_s / 2])
    return round(chance.uniform(first_s, last_s - 0.005), 6)


def draw_mishap(seed: int) -> Mishap:
    """The first 60 seeds of every 160 have each kind in each scene."""
    chance = random.Random(seed)
    turn, kind = divmod(seed, len(KINDS))
    mishap = Mishap(*ROUND[turn % len(ROUND)], KINDS[kind], 1 + turn // len(ROUND) % UNITS)
    at_s = mishap.at_s = choose_moment(mishap, chance)
    lengths_ms = {"short-stall": (1, 60), "long-stall": (60, 500), "short-pause": (1, 100), "long-pause": (150, 500)}
    if mishap.kind in lengths_ms:
        name = "usb-stall" if mishap.kind.endswith("stall") else "host-pause"
        mishap.faults = [f"{name}:{at_s}s,{chance.uniform(*lengths_ms[mishap.kind]):.2f}ms"]
    elif mishap.kind == "full-disk":
        mishap.room = int(10 ** chance.uniform(2, 4.7))
    elif mishap.kind in SIGNALS:
        mishap.faults = [f"signal:{at_s}s,{SIGNALS[mishap.kind].value}"]
    else:
        mishap.faults = [f"unplug:{at_s}s"]
    mishap.faults += chance.choice(BACKGROUNDS)
    return mishap


def try_mishap(seed: int) -> Verdict:
    mishap = draw_mishap(seed)
    with tempfile.TemporaryDirectory() as name:
        try:
            return (try_run if mishap.command == "run" else try_on_unit)(mishap, Path(name))
        except subprocess.TimeoutExpired:
            return Verdict(mishap, 0, ["it hangs"])
