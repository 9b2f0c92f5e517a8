"""Random spots on 20 doodlers, half of them calibrated, with clocks up to 10% off."""

import os
import sys
import tempfile
from collections import Counter
from pathlib import Path

import boards  # noqa: F401 (it makes the system tests' modules importable)
from spot_trials import JUMP_AND_REST, KINDS, run_trials
from support import measurements

UNITS = int(os.environ.get("SEEDS", 20))
TRIALS = 50
ALL_KINDS = (*KINDS, JUMP_AND_REST)
CLOCKS_PERCENT = (-10, 10, -5, 0, 5)


def main() -> int:
    counts: Counter[tuple[str, str]] = Counter()
    rates_hz: list[float] = []
    failures = 0
    for seed in range(1, UNITS + 1):
        calibrate = seed % 2 == 0
        # Calibration fails a clock that it measures just beyond 10%.
        clock_percent = CLOCKS_PERCENT[seed % len(CLOCKS_PERCENT)] * (0.995 if calibrate else 1)
        with tempfile.TemporaryDirectory() as name:
            record = run_trials(Path(name), seed, clock_percent, calibrate, TRIALS, 100 if seed % 4 < 2 else 0,
                                kinds=ALL_KINDS)
        for kind in ALL_KINDS:
            for figure in ("missed_pixels", "stray_pixels"):
                counts[kind, figure] += sum(found["value"] for found in measurements(record, figure, kind))
        rates_hz += [found["value"] for found in measurements(record, "refresh_hz")]
        for test in record["tests"]:
            if test["outcome"] != "pass" and test["name"] != JUMP_AND_REST:  # which is only counted
                failures += 1
                print(f"seed {seed} fails: {test['name']}")
    for kind in ALL_KINDS:
        print(f"{kind:28} {UNITS * TRIALS} trials: {counts[kind, 'missed_pixels']} missed, "
              f"{counts[kind, 'stray_pixels']} stray (simulated)")
    print(f"refresh: {min(rates_hz):.0f} to {max(rates_hz):.0f} Hz")
    return bool(failures)


if __name__ == "__main__":
    sys.exit(main())
