"""Rig files for tests, and comparing what two rigs measured."""

import math
from dataclasses import dataclass
from pathlib import Path

import yaml
from support import ROOT

# Moves cost the bench as much as any other time, and no value depends on how long they take.
INSTANT = {"speed_mm_s": 1e4, "acceleration_mm_s2": 1e7, "z_speed_mm_s": 1e4, "z_acceleration_mm_s2": 1e7,
           "baud": 2000000}


def rig_file(folder, stage=None, matrix=None, **keys):
    """The shipped probe on a stage that moves at once, with these changes."""
    rig = yaml.safe_load((ROOT / "fixtures/rigs/probe.yaml").read_text())
    rig["stage"].update({**INSTANT, **(stage or {})})
    rig["matrix"].update(matrix or {})
    path = Path(folder) / "rig.yaml"
    path.write_text(yaml.safe_dump({**rig, **keys}))
    return path


def repeats(record):
    """Why the run, or a test of it, was begun again."""
    return [attempt["message"] for part in (record, *record["tests"]) for attempt in part.get("attempts", [])]


@dataclass
class Pair:
    test: str
    name: str
    probe: dict
    shroud: dict

    @property
    def deviations(self):
        """How far apart the values are, in combined standard uncertainties."""
        if self.probe["value"] == self.shroud["value"]:
            return 0
        uncertainty = math.hypot(self.probe["uncertainty"] or 0, self.shroud["uncertainty"] or 0)
        if None in (self.probe["value"], self.shroud["value"]) or not uncertainty:
            return math.inf
        return abs(self.probe["value"] - self.shroud["value"]) / uncertainty

    def __str__(self):
        return (f"{self.test}: {self.name} {self.probe['at'] or ''} is {self.probe['value']} +- "
                f"{self.probe['uncertainty']}, and {self.shroud['value']} +- {self.shroud['uncertainty']}")


def pairs(probe, shroud):
    """Each of the probe's measurements with the shroud rig's of the same test, name and sweep point."""
    theirs = {(test["suite"], test["name"]): list(test["measurements"]) for test in shroud["tests"]}
    for test in probe["tests"]:
        for own in test["measurements"]:
            left = theirs[test["suite"], test["name"]]
            other = next(m for m in left if (m["name"], m["at"]) == (own["name"], own["at"]))
            left.remove(other)
            yield Pair(test["name"], own["name"], own, other)


def disagreeing(probe, shroud):
    found = list(pairs(probe, shroud))
    assert found
    return [str(pair) for pair in found if pair.deviations > 3]
