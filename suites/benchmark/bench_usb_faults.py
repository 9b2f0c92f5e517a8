"""Seeded runs of `run`, `calibrate` and `flash` on both rigs, each with a mishap at a random moment.

Usage: bench_usb_faults.py [RUNS [FIRST_SEED]]
"""

import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "system"))
from mishaps import KINDS, SCENES, Verdict, try_mishap  # noqa: E402


def print_row(name: str, verdicts: list[Verdict]) -> None:
    times = [verdict.light_off_s for verdict in verdicts if verdict.light_off_s is not None]
    latest = f"{max(times) * 1e3:.1f} ms" if times else "-"
    print(f"{name:17} {len(verdicts):5} {sum(v.code == 0 for v in verdicts):7} {len(times) or '-':>11} {latest:>17} "
          f"{sum(v.repeated for v in verdicts):9} {sum(bool(v.complaints) for v in verdicts):4}")


def main() -> None:
    runs = int(sys.argv[1]) if len(sys.argv) > 1 else 480
    first = int(sys.argv[2]) if len(sys.argv) > 2 else 0
    verdicts = []
    with ProcessPoolExecutor() as pool:
        for seed, verdict in enumerate(pool.map(try_mishap, range(first, first + runs), chunksize=len(KINDS)), first):
            verdicts.append(verdict)
            if verdict.complaints:
                print(f"seed {seed}, {verdict.mishap}: {'; '.join(verdict.complaints)}", flush=True)
            if len(verdicts) % 1000 == 0:
                print(f"{len(verdicts)} of {runs} runs are done", file=sys.stderr)
    print(f"{'simulated':17} {'runs':>5} {'exit 0':>7} {'with light':>11} {'latest light-off':>17} "
          f"{'repeated':>9} {'bad':>4}")
    for kind in KINDS:
        print_row(kind, [verdict for verdict in verdicts if verdict.mishap.kind == kind])
    for scene in SCENES:
        print_row(", ".join(scene), [v for v in verdicts if (v.mishap.command, v.mishap.rig) == scene])
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    print(f"{(usage.ru_utime + usage.ru_stime) / runs:.2f} s of CPU a run")
    sys.exit(any(verdict.complaints for verdict in verdicts))


if __name__ == "__main__":
    main()
