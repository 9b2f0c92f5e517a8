"""Every board's suites on a slow host, and pauses in a 180 s capture. Usage: bench_real_time.py [PAUSES]"""

import random
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "system"))
from rigs import repeats  # noqa: E402
from support import run  # noqa: E402
from test_real_time import BOARDS  # noqa: E402

CAPTURE_S = 180


def slow_host(folder: Path, factor: int) -> int:
    records = [run(folder, "--board", board, "--profile", profile, "--force", f"--fault=host-time:{factor}",
                   expect=None) for board in BOARDS for profile in ("classic", "tuned")]
    tests = [test for record in records for test in record["tests"]]
    repeated = sum(len(repeats(record)) for record in records)
    bad = sum(test["outcome"] != "pass" for test in tests)
    print(f"host-time:{factor}: {len(tests)} tests, {repeated} repeats, {bad} did not pass")
    return repeated + bad


def long_capture(folder: Path, count: int, rig: str) -> int:
    arguments = ["pstlm", "--rig", rig, "--profile", "classic", "--force"]
    clean = run(folder, *arguments, expect=None)
    end_s = clean["bench_time_s"]
    chance = random.Random(1)
    times_s = [end_s - CAPTURE_S + 1 + (i + chance.uniform(0, 0.7)) * (CAPTURE_S - 1) / count for i in range(count)]
    paused = run(folder, *arguments, "--fault=host-time:4", *(f"--fault=host-pause:{t:.6f}s,100ms" for t in times_s),
                 expect=None)
    values = [record["tests"][0]["measurements"][0]["value"] for record in (clean, paused)]
    print(f"{rig}: {count} pauses of 100 ms in {CAPTURE_S} s, with host-time:4: {len(repeats(paused))} repeats; "
          f"pst_lm {values[1]}, and {values[0]} undisturbed")
    return len(repeats(paused))


def main() -> None:
    print("simulated")
    with tempfile.TemporaryDirectory() as name:
        count = int(sys.argv[1]) if len(sys.argv) > 1 else 200
        bad = sum(long_capture(Path(name), count, rig) for rig in ("shroud", "probe")) + slow_host(Path(name), 4)
    sys.exit(bool(bad))


if __name__ == "__main__":
    main()
