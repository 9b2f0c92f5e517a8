"""Whether the stated uncertainties are true: each measurement on 50 virtual rigs, each with noise of its own.

The steps are in coverage/. The truth is the model view's value where that has one, and else the mean.
Every value is kept in build/coverage, and a run replaces only what it repeats:

    bench_coverage.py etch --test duty    one test again
    bench_coverage.py classic             the steps on the classic firmware, in place of the tuned
    bench_coverage.py --judge             no run; the verdicts on all that is kept
"""

import argparse
import json
import math
import re
import statistics
import sys
import tempfile
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from os import cpu_count
from pathlib import Path

from boards import ROOT, shipped_boards
from led_truths import calibration_truths
from resolutions import resolution
from support import BUILD, pixelrig, read_record, run, value, write_suite

REPEATS = 50
LEAST_COVERED = 0.9
MOST_OVERSTATED = 5
SUITES = Path(__file__).parent / "coverage"
KEPT = BUILD / "coverage"
NO_PLOTS = {"PATH": ""}
PROFILES = ["tuned", "classic"]
PARTS = ["steps", "calibration", "settle", "pstlm"]
RATE_AS_LEFT = "unit/rate_error_percent as-left"
SQUARE_SCREEN = {"screen_shift_right_px": 0, "screen_shift_down_px": 0, "screen_rotation_deg": 0,
                 "screen_scale_percent": 100}


def applies(board, profile, part):
    return part == "steps" or (profile == "tuned" and (part != "settle" or board == "doodler"))


def kept_path(board, profile, part):
    return KEPT / f"{board}-{profile}-{part}.json"


def load(path):
    return json.loads(path.read_text()) if path.exists() else {}


def by_label(record):
    """Each measurement, under "TEST/NAME" and whatever tells it from others of that name."""
    return {" ".join([f"{test['name']}/{found['name']}", *map(str, (found["at"] or {}).values())]): found
            for test in record["tests"] for found in test["measurements"]}


def measure(folder, board, profile, part, *options):
    """A test may fail its limits, but a command that is refused ends the benchmark."""
    suites = [SUITES / f"{name}.yaml" for name in (["display", board] if part == "steps" else [part])]
    command = (["calibrate", "--memory", folder.with_suffix(".json")] if part == "calibration"
               else ["run", "-j", 1, *suites])
    done = pixelrig(*command, "--out", folder, "--board", board, "--profile", profile, *options, expect=None,
                    env=NO_PLOTS)
    if not (folder / "record.json").exists():
        sys.exit(done.stderr)
    return by_label(read_record(folder))


def rate_error_as_left(folder, board, found):
    """Each calibration stores a clock error of its own, and so leaves the unit with a true rate of its own."""
    hz, percent = (found[f"unit/{label}"]["value"] for label in ("refresh_hz", "rate_error_percent as-found"))
    wanted_hz = round(hz / (1 + percent / 100))
    record = run(folder / "left", write_suite(folder, "- measure refresh: {for: 100 ms}"), "--board", board,
                 "--memory", folder.with_suffix(".json"), "--view", "model", env=NO_PLOTS)
    return 100 * (value(record, "refresh_hz") / wanted_hz - 1)


def common_truths(folder, board, profile, part, tests):
    if part == "calibration":
        truths = {**calibration_truths(folder, "--board", board), **SQUARE_SCREEN}
        return {f"unit/{label}": truth for label, truth in truths.items()}
    if part == "settle":
        return {}
    modelled = measure(folder / "model", board, profile, part, *tests, "--view", "model")
    # Both views time a blink to the same frame or so, which makes the model's just one more repeat.
    return {label: one["value"] for label, one in modelled.items()
            if one["source"] == "model" and one["name"] != "blink_hz"}


def repeat(folder, board, profile, part, options):
    """Gives each label's repeats, as a value, its uncertainty, and the truth or None."""
    tests = [f"--test={name}" for name in options.test]
    truths = common_truths(folder, board, profile, part, tests)
    (shroud,) = ROOT.glob("fixtures/*/shroud.yaml")

    def on_rig(number):
        rig = folder / f"rig-{number}.yaml"  # the bench draws a rig's tolerances from its name
        rig.write_text(shroud.read_text().replace("name: shroud", f"name: {rig.stem}"))
        found = measure(folder / rig.stem, board, profile, part, *tests, "--view", "detector", "--rig", rig,
                        "--noise-seed", number + 1)
        own = {RATE_AS_LEFT: rate_error_as_left(folder / rig.stem, board, found)} if RATE_AS_LEFT in found else {}
        return {label: (one["value"], one["uncertainty"], {**truths, **own}.get(label)) for label, one in found.items()}

    repeats = defaultdict(list)
    with ThreadPoolExecutor(options.jobs) as pool:
        for found in pool.map(on_rig, range(options.repeats)):
            for label, one in found.items():
                repeats[label].append(one)
    return repeats


def name_in(label):
    return label.split("/")[1].split()[0]


def rms(values):
    return math.sqrt(statistics.fmean(one ** 2 for one in values))


def judge(label, repeats, refresh_hz):
    """Gives whether both targets are met, and the figures in words."""
    repeats = [one for one in repeats if None not in one[:2]]
    if not repeats:
        return False, "no repeat has a value"
    values, uncertainties, truths = zip(*repeats)
    known = None not in truths
    truths = truths if known else [statistics.fmean(values)] * len(values)
    errors = [abs(found - truth) for found, truth in zip(values, truths)]
    centre, stated = statistics.fmean(truths), rms(uncertainties)
    rounding = 1e-9 * abs(centre)
    covered = statistics.fmean(error <= 2 * one + rounding for error, one in zip(errors, uncertainties))
    step, cause = resolution(name_in(label), centre, refresh_hz)
    overstated = stated > MOST_OVERSTATED * rms(errors)
    size = ("exact" if stated == 0 else f"{stated / step:.2f} of {cause}" if overstated and step
            else f"{stated / max(rms(errors), 1e-12):.3g} x the error")
    within_step = stated <= 1.001 * step  # the record keeps four digits of an uncertainty
    met = len(repeats) >= REPEATS and covered >= LEAST_COVERED and (not overstated or within_step)
    return met, (f"{'truth' if known else 'mean':5} {centre:10.5g} +- {stated:<8.2g} "
                 f"{100 * covered:4.0f}% of {len(repeats)} covered, {size}")


def measuring_steps():
    """The names of the measurements of each step of `pixelrig list`."""
    steps = re.split(r"^(?=\S)", pixelrig("list", "steps").stdout, flags=re.M)
    return {text.split(":")[0]: set(re.findall(r"^  -> (\w+)", text, re.M)) for text in steps if "\n  -> " in text}


def left_out(reached):
    """What no board has repeated, and the steps that give values on a board whose suite lacks them."""
    steps = measuring_steps()
    missing = sorted(set().union(*steps.values()) - set().union(*reached.values()))
    for board, names in reached.items():
        for step in (step for step, own in steps.items() if not own & names):
            with tempfile.TemporaryDirectory() as folder:
                out = Path(folder) / "out"
                pixelrig("run", write_suite(folder, f"- {step}"), "--board", board, "--out", out, expect=None)
                if (out / "record.json").exists() and by_label(read_record(out)):
                    missing.append(f"{step} on the {board}")
    return missing


def read_options():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("only", nargs="*", choices=[[], *shipped_boards(), *PROFILES, *PARTS], metavar="WORD",
                        help=f"boards, profiles, or parts ({', '.join(PARTS)})")
    parser.add_argument("--test", action="append", default=[], help="of the steps, only the tests of this name")
    parser.add_argument("--judge", action="store_true", help="judge what is kept, and run nothing")
    parser.add_argument("--repeats", type=int, default=REPEATS, help="fewer, for a trial that cannot pass")
    parser.add_argument("--jobs", type=int, default=cpu_count())
    return parser.parse_args()


def main():
    options = read_options()
    boards, parts = ([word for word in words if word in options.only] or words
                     for words in (shipped_boards(), ["steps"] if options.test else PARTS))
    profiles = [word for word in PROFILES if word in options.only] or ["tuned"]
    KEPT.mkdir(exist_ok=True)
    verdicts, reached = [], defaultdict(set)
    for case in [(board, profile, part) for board in boards for profile in profiles for part in parts
                 if applies(board, profile, part)]:
        print(", ".join(case), flush=True)
        kept = load(kept_path(*case))
        if not options.judge:
            with tempfile.TemporaryDirectory() as folder:
                kept = {**(kept if options.test else {}), **repeat(Path(folder), *case, options)}
            kept_path(*case).write_text(json.dumps(kept))
        if not kept:
            verdicts.append(False)
            print("  nothing is kept  MISSED")
        refresh_hz = kept.get("refresh/refresh_hz", [[math.inf]])[0][0]
        for label, repeats in kept.items():
            met, figures = judge(label, repeats, refresh_hz)
            verdicts.append(met)
            reached[case[0]].add(name_in(label))
            print(f"  {label:52} {figures}{'' if met else '  MISSED'}", flush=True)
    missing = [] if options.only or options.test else left_out(reached)
    print(f"{sum(verdicts)} of {len(verdicts)} meet both targets" + (f"; never repeated: {missing}" if missing else ""))
    return int(bool(missing) or not all(verdicts))


if __name__ == "__main__":
    sys.exit(main())
