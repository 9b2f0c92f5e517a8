"""The probe against the shroud rig, both on a slow host.

Each seed is another unit, another probe and another place in the holder. Every run's record is kept in
build/benchmark/rigs. With --reuse, only those that are missing are run, so delete the ones that a change outdates.
"""

import argparse
import json
import random
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import boards
from rigs import pairs, repeats, rig_file
from support import BUILD, pixelrig

RECORDS = BUILD / "benchmark/rigs"
SIDES = {"doodler": 8, "etch": 16, "sketchpad": 16}

# With normal errors 0.3% of the values would lie past three standard uncertainties.
MOST_SHARE_PAST_THREE = 0.01
MOST_DEVIATIONS = 5
MOST_SHARE_TAKEN_AGAIN = 0.02

Record = dict[str, Any]


@dataclass
class Comparison:
    scratch: Path
    reuse: bool
    tally: Counter[str] = field(default_factory=Counter)

    def record(self, name: str, rig: str, *arguments: object) -> Record:
        """With no gnuplot on the path, since nobody looks at these plots."""
        kept = RECORDS / f"{name}-{rig}.json"
        if not (self.reuse and kept.exists()):
            written = self.scratch / "out/record.json"
            written.unlink(missing_ok=True)
            done = pixelrig(*arguments, *([] if arguments[0] == "calibrate" else ["-j", 1]), "--fault=host-time:4",
                            "--rig", rig_file(self.scratch) if rig == "probe" else rig,
                            "--out", written.parent, "--force", expect=None, env={"PATH": str(self.scratch)})
            if not written.exists():
                sys.exit(f"{name} on the {rig} left no record: {done.stderr}")
            kept.write_bytes(written.read_bytes())
        record: Record = json.loads(kept.read_text())
        return record

    def steady_record(self, name: str, rig: str, *arguments: object) -> Record:
        """A virtual machine may count its own stalls as the program's CPU time. The program's come back every time."""
        record = self.record(name, rig, *arguments)
        self.tally["runs"] += 1
        if not repeats(record):
            return record
        self.tally["runs taken again"] += 1
        self.complain(name, f"taken again on the {rig}: {repeats(record)}", bad=False)
        return self.record(f"{name}-again", rig, *arguments)

    def complain(self, name: str, complaint: str, bad: bool = True) -> None:
        self.tally["bad"] += bad
        print(f"{name}: {complaint}", flush=True)

    def judge_tests(self, name: str, rig: str, record: Record) -> None:
        for test in record["tests"]:
            self.tally[f"{test['outcome']} on the {rig}"] += 1
            if test["outcome"] not in ("pass", "skipped"):
                self.complain(name, f"{test['name']} on the {rig}: {test['outcome']} {test.get('message') or ''}")
        for reason in repeats(record):
            self.complain(name, f"repeated on the {rig}: {reason}")

    def compare(self, command: str, board: str, profile: str, seed: int, *options: str) -> None:
        name = "-".join([*command.split(), board, profile, str(seed)])
        arguments = [*command.split(), "--board", board, "--profile", profile, "--seed", seed, *options]
        records = {rig: self.steady_record(name, rig, *arguments) for rig in ("probe", "shroud")}
        for rig, record in records.items():
            self.judge_tests(name, rig, record)
        # A test that did not pass on the shroud rig has been complained of, and may lack its values.
        failed = {(t["suite"], t["name"]) for t in records["shroud"]["tests"] if t["outcome"] != "pass"}
        tests = [t for t in records["probe"]["tests"] if (t["suite"], t["name"]) not in failed]
        for pair in pairs({"tests": tests}, records["shroud"]):
            # What classic misses or adds in a drawing goes by the luck of its timing, and has limits of its own.
            if profile == "classic" and pair.name in ("missed_pixels", "stray_pixels"):
                continue
            kind = "values" if pair.probe["uncertainty"] or pair.shroud["uncertainty"] else "counts"
            self.tally.update({kind: 1, f"{kind} past 2": pair.deviations > 2, f"{kind} past 3": pair.deviations > 3})
            if pair.deviations > 3:
                self.complain(name, f"{pair} ({pair.deviations:.1f})", pair.deviations > MOST_DEVIATIONS)

    def plant(self, board: str, seed: int) -> None:
        chance = random.Random(seed)
        dead = sorted({(chance.randrange(SIDES[board]), chance.randrange(SIDES[board])) for _ in range(2)})
        name = f"dead-leds-{board}-{seed}"
        record = self.record(name, "probe", "calibrate", "--board", board, "--profile", "classic", "--seed", seed,
                             *(f"--fault=dead-led:{row},{column}" for row, column in dead))
        found = sorted((f["row"], f["column"]) for f in record["findings"] if f["kind"] == "dead-led")
        self.tally.update({"planted": len(dead), "found": len(set(dead) & set(found))})
        if found != dead or len(record["findings"]) != len(dead):
            self.complain(name, f"planted {dead}, and found {record['findings']}")


def try_classic(comparison: Comparison, seed: int) -> None:
    for board in SIDES:
        comparison.compare("run", board, "classic", seed)
        comparison.compare("calibrate", board, "tuned" if board == "doodler" else "classic", seed)
    comparison.compare("sweep settle", "doodler", "classic", seed, "--set", "settle=[100us]")
    comparison.plant(list(SIDES)[seed % len(SIDES)], seed)


def try_displays(comparison: Comparison, seed: int) -> None:
    """The boards that try_classic() leaves out."""
    for board in sorted(set(boards.shipped_boards()) - set(SIDES)):
        comparison.compare("run display", board, "classic", seed)


def try_the_rest(comparison: Comparison, seed: int) -> None:
    """One board for each seed, since a scan at 3 kHz costs the bench several times as much."""
    board = boards.shipped_boards()[seed % len(boards.shipped_boards())]
    comparison.compare("run", board, "tuned", seed)
    if board not in SIDES:
        comparison.compare("run", board, "classic", seed)
    elif board != "doodler":
        comparison.compare("calibrate", board, "tuned", seed)


def main() -> None:
    parts = {"classic": try_classic, "display": try_displays, "rest": try_the_rest}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=list(parts), help="all, if left out")
    parser.add_argument("first", nargs="?", type=int, default=1, help="the first seed")
    parser.add_argument("last", nargs="?", type=int, default=20, help="the last seed")
    parser.add_argument("--reuse", action="store_true", help="judge the records that are there, and run the rest")
    options = parser.parse_args()
    RECORDS.mkdir(parents=True, exist_ok=True)
    print("simulated")
    with tempfile.TemporaryDirectory() as scratch:
        comparison = Comparison(Path(scratch), options.reuse)
        tally = comparison.tally
        for part in [options.part] if options.part else parts:
            for seed in range(options.first, options.last + 1):
                parts[part](comparison, seed)
                print(f"up to {part}, seed {seed}:", ", ".join(f"{n} {what}" for what, n in tally.items()), flush=True)
    sys.exit(bool(tally["bad"] or tally["values past 3"] > MOST_SHARE_PAST_THREE * tally["values"]
                  or tally["runs taken again"] > MOST_SHARE_TAKEN_AGAIN * tally["runs"] + 1))


if __name__ == "__main__":
    main()
