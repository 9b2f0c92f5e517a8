"""Random spots of light on the doodler, one and two at a time, as a suite that judges itself."""

import json
import math
import random
from pathlib import Path
from typing import Any

from support import calibrated, run

Pixel = list[int]
Step = dict[str, Any] | str
NO_PLOTS = {"PATH": ""}

# No firmware that draws two equal spots can pass all such trials: docs/boards/doodler.md has the proof.
JUMP_AND_REST = "two that jump and then rest"


def level(dice: random.Random, least_ua: float, most_ua: float) -> float:
    return math.exp(dice.uniform(math.log(least_ua), math.log(most_ua)))


def near(dice: random.Random, pixel: Pixel) -> Pixel:
    """Another pixel, which often shares a line with this one."""
    while True:
        other = [line if dice.random() < 0.2 else dice.randrange(8) for line in pixel]
        if other != pixel:
            return other


def shine(source: str, pixel: Pixel, level_ua: float) -> Step:
    return {source: {"at": pixel, "level": f"{level_ua:.4f} uA"}}


def wait(dice: random.Random, least_ms: float, most_ms: float) -> Step:
    return {"wait": f"{1000 * dice.uniform(least_ms, most_ms):.0f} us"}


def picture(drawn: list[Pixel], either: list[Pixel]) -> Step:
    def letter(pixel: Pixel) -> str:
        return "G" if pixel in drawn else "?" if pixel in either else "."
    return {"expect frame": "\n".join("".join(letter([row, column]) for column in range(8)) for row in range(8))}


def trial(dice: random.Random, kind: str, room: bool) -> list[Step]:
    first = [dice.randrange(8), dice.randrange(8)]
    second = near(dice, first)
    first_ua = level(dice, 3, 20)
    second_ua = level(dice, 3, 20) if dice.random() < 0.5 else min(max(first_ua * dice.uniform(0.8, 1.25), 3), 20)
    hold = wait(dice, 4, 5)
    if kind == "one spot":
        first_ua = level(dice, 0.5, 40)
        steps = [shine("light", first, first_ua), hold]
        expected = picture([first] if first_ua >= 2 else [], [first])
    elif kind == "two spots":  # the laser's mirrors put 0.6 ms between them
        # Room light ends a window early, so there the first spot needs a whole frame alone.
        steps = [shine("light", first, first_ua), {"wait": f"{int(room)} ms"}, shine("laser", second, second_ua), hold]
        expected = picture([first, second], [])
    elif kind == "two at the same instant":  # a link message makes the firmware forget which came first
        steps = [shine("light", first, first_ua), shine("laser", second, second_ua), "clear", hold]
        clear_lead = max(first_ua, second_ua) > 3 * min(first_ua, second_ua)
        expected = picture([first, second] if clear_lead else [], [first, second])
    else:
        assert kind in ("two that jump", JUMP_AND_REST)
        lit = [first, second]
        steps = [shine("light", first, first_ua), shine("laser", second, level(dice, 0.8, 20))]
        for _ in range(6):
            lit.append(near(dice, dice.choice(lit[-2:])))
            source = dice.choice(["light", "laser"])
            steps += [wait(dice, 0, 2), shine(source, lit[-1], first_ua * dice.uniform(0.8, 1.25))]
        if kind == JUMP_AND_REST:
            steps.append(hold)
        expected = picture([], lit)
    return ["clear", wait(dice, 0, 1.5), *steps, "dark", {"wait": "2 ms"}, expected]


KINDS = ("one spot", "two spots", "two at the same instant", "two that jump")


def write_trials(path: Path, seed: int, trials: int, room_na: int, kinds: tuple[str, ...] = KINDS) -> Path:
    dice = random.Random(seed)
    room: list[Step] = [{"room light": {"level": f"{room_na} nA", "ripple": "100%"}}] if room_na else []
    tests: list[dict[str, Any]] = [
        {"name": kind, "steps": room + [step for _ in range(trials) for step in trial(dice, kind, bool(room))]}
        for kind in kinds]
    # A spot whose lines barely cross keeps the sensing busy for longest.
    steps = [step for level_ua in (level(dice, 0.6, 0.9), level(dice, 0.9, 1.3), level(dice, 1.3, 20))
             for step in (shine("light", [0, dice.randrange(8)], level_ua), {"measure refresh": {"for": "30 ms"}},
                          shine("laser", [7, dice.randrange(8)], level_ua), {"measure steadiness": {"for": "30 ms"}})]
    tests.append({"name": "rate", "steps": steps,
                  "limits": {"refresh_hz": {"min": 1250}, "longest_frame_ms": {"max": 0.8}}})
    path.write_text(json.dumps({"format": 1, "tests": tests}, indent=1))
    return path


def run_trials(folder: Path, seed: int, clock_percent: float, calibrate: bool, trials: int,
               room_na: int = 0, options: tuple[Any, ...] = (), kinds: tuple[str, ...] = KINDS) -> dict[str, Any]:
    unit: list[Any] = ["--seed", seed, "--set", f"mcu.clock_error={clock_percent}%", "--memory", folder / "unit.json"]
    if calibrate:
        calibrated(folder / "calibration", *unit, env=NO_PLOTS)
    suite = write_trials(folder / "spots.yaml", seed, trials, room_na, kinds)
    return run(folder / "out", suite, *unit, *options, "--set", "boot=20ms", expect=None, env=NO_PLOTS)
