"""The virtual bench's speed and memory, as ratios from one run."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from boards import ROOT, shipped_boards
from large_matrix import scanned_matrix
from support import BUILD, PROGRAM, read_record, write_suite

ROUNDS = 3  # the quickest counts
HERE = Path(__file__).parent
AVR8JS = BUILD / "avr8js/node_modules/avr8js"

# Each sketch's board, and its settings.
SKETCHES = {"pixel_scan": ["uno-direct"], "row_scan": ["uno-direct"], "shift_out": ["74hc595-pair"],
            "spi_scan": ["74hc595-pair", "clk=13"], "spi_scroll": ["max7219-fc16"]}
misses: list[str] = []


def judge(met: bool, target: str) -> str:
    if not met:
        misses.append(target)
    return "" if met else f"  MISSED: {target}"


def rows_of(program: str, *arguments: str) -> list[list[str]]:
    done = subprocess.run([BUILD / "benchmark" / program, *arguments], capture_output=True, text=True, check=True)
    return [line.split() for line in done.stdout.splitlines()]


def cost_of(*arguments: object, cores: int = 1) -> tuple[float, float, float]:
    """Wall seconds, CPU seconds and the largest process's peak MB of a command on so many cores."""
    allowed = sorted(os.sched_getaffinity(0))[:cores]
    start = time.monotonic()
    process = subprocess.Popen([PROGRAM, *map(str, arguments)], stdout=subprocess.DEVNULL,
                               stderr=subprocess.DEVNULL, preexec_fn=lambda: os.sched_setaffinity(0, allowed))
    _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        sys.exit(f"pixelrig {arguments} failed")
    return time.monotonic() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def against_simavr() -> None:
    print("Speed of the whole bench while the rig samples, on one core")
    for board in shipped_boards():
        for profile in ("classic", "tuned"):
            ((bare, bench),) = [map(float, row) for row in rows_of("sampling_time", board, profile, "0.5")]
            least = 1.2 if (board, profile) == ("marquee", "tuned") else 1
            print(f"  {board:10} {profile:8} {bare / bench:5.1f} x bare simavr  {1 / bench:6.1f} x real time"
                  + judge(bare / bench >= least, f"{board} {profile} at {least} x simavr's speed"))


def time_avr8js(image: Path) -> float:
    flash = image.with_suffix(".bin")
    subprocess.run(["avr-objcopy", "-O", "binary", "-R", ".eeprom", image, flash], check=True)
    return float(subprocess.check_output(["node", HERE / "avr8js_time.js", AVR8JS, flash, "0.1"]))


def against_avr8js(folder: Path) -> None:
    print("Speed of the whole bench on Arduino sketches, against avr8js with nothing on its pins")
    if not AVR8JS.exists():
        print(judge(False, "avr8js, which `make avr8js` fetches"))
        return
    for name, (board, *settings) in SKETCHES.items():
        image = folder / f"{name}.elf"
        subprocess.run([BUILD / "bin/pixelrig-sketch", HERE / f"sketches/{name}.ino", image], check=True,
                       stdout=subprocess.DEVNULL)
        ours = ["sampling_time", str(ROOT / "fixtures" / board / "board.yaml"), str(image), "0.1", *settings]
        turns = [(time_avr8js(image), *map(float, rows_of(*ours)[0])) for _ in range(ROUNDS)]
        peer, bare, bench = map(min, zip(*turns))
        print(f"  {name:12} {peer / bench:5.1f} x avr8js  {bare / bench:5.1f} x bare simavr"
              f"  {1 / bench:6.1f} x real time" + judge(peer / bench >= 4, f"{name} at 4 x avr8js's speed"))


def against_ngspice() -> None:
    ours, theirs, differences = zip(*[map(float, row) for row in rows_of("solver_time")])
    ratio = sum(theirs) / sum(ours)
    print(f"The solver on {len(ours)} pixel reads, with nothing remembered\n"
          f"  {ratio:.0f} x ngspice's speed{judge(ratio >= 200, '200 x ngspice')}\n"
          f"  {100 * max(differences):.2f}% from its answers at worst"
          + judge(all(difference <= 0.01 for difference in differences), "within 1% of ngspice"))


def bench_time() -> None:
    print("Bench time of the tuned suites, against what their stimulus and samples need")
    for board in shipped_boards():
        rows = [(name, float(taken), float(needed)) for name, taken, needed in rows_of("suite_time", board)]
        total = sum(taken for _, taken, _ in rows)
        each = ", ".join(f"{name} {taken / needed:.2f} x" for name, taken, needed in rows)
        print(f"  {board:10} {total:5.1f} s: {each}" + judge(total <= 30, f"{board} within 30 s"))


def scaling(folder: Path) -> None:
    def capture(seconds: float, *options: object) -> tuple[float, float]:
        suite = write_suite(folder, f"- measure refresh: {{for: {seconds} s}}")
        costs = [cost_of("run", suite, "--out", folder / "out", "--force", *options) for _ in range(ROUNDS)]
        return min(cpu for _, cpu, _ in costs), costs[0][2]

    short, long = capture(6), capture(60)
    print(f"Ten times the capture (60 s against 6 s)\n  {long[0] / short[0]:.1f} x the time, "
          f"{long[1]:.0f} MB against {short[1]:.0f} MB"
          + judge(long[0] <= 11 * short[0], "11 x the time") + judge(long[1] < 100, "100 MB"))

    costs = {side: capture(6, *scanned_matrix(folder, side)) for side in (8, 32)}
    print(f"A 32x32 matrix against an 8x8 one\n  {costs[32][0] / costs[8][0]:.1f} x the time, "
          f"{costs[32][1]:.0f} MB against {costs[8][1]:.0f} MB" + judge(costs[32][1] < 100, "100 MB"))


def two_cores(folder: Path) -> None:
    walls, peak, same = {1: 0.0, 2: 0.0}, 0.0, True
    for board in shipped_boards():
        for profile in ("classic", "tuned"):
            for cores in walls:
                costs = [cost_of("run", "--board", board, "--profile", profile, "--out", folder / f"j{cores}",
                                 "--force", cores=cores) for _ in range(ROUNDS)]
                walls[cores] += min(wall for wall, _, _ in costs)
                peak = max(peak, *(megabytes for _, _, megabytes in costs))
            same = same and read_record(folder / "j1")["tests"] == read_record(folder / "j2")["tests"]
    print(f"Every board's suites in both profiles, with their reports\n  two cores give {walls[1] / walls[2]:.2f} x one"
          + judge(walls[1] >= 1.7 * walls[2], "1.7 x on two cores")
          + f"\n  the measurements are {'identical' if same else 'different'}" + judge(same, "identical measurements")
          + f"\n  {peak:.0f} MB at most" + judge(peak < 100, "100 MB"))


def main() -> int:
    against_simavr()
    with tempfile.TemporaryDirectory() as name:
        against_avr8js(Path(name))
        against_ngspice()
        bench_time()
        scaling(Path(name))
        two_cores(Path(name))
    return bool(misses)


if __name__ == "__main__":
    sys.exit(main())
