"""The ready-made boards' speed against bare simavr, and the largest displays' memory."""

import sys
import tempfile
from pathlib import Path

from bench_speed import cost_of, judge, misses, rows_of
from boards import ROOT
from display_firmware import BOARDS, build
from support import write_suite

LARGEST = (64, 128)


def speed(board: str, image: Path, *settings: str) -> float:
    fixture = ROOT / "fixtures" / board / "board.yaml"
    ((bare, bench),) = [map(float, row) for row in rows_of("sampling_time", str(fixture), str(image), "0.3", *settings)]
    return bare / bench


def against_simavr(folder: Path) -> None:
    print("Speed of the whole bench against bare simavr, while the rig samples and the model view's channel flows\n"
          "  (a picture sent every 30 ms, or scanned; in brackets, sent with no pause)")
    for board, (source, _, _) in BOARDS.items():
        least = 0.3 if board == "hub75-panel" else 0.8
        usual = speed(board, build(folder, board))
        busy = speed(board, build(folder, board, pause_ms=0)) if "PAUSE_MS" in source else usual
        print(f"  {board:18} {usual:5.2f} x" + (f" ({busy:.2f} x)" if "PAUSE_MS" in source else "")
              + judge(min(usual, busy) >= least, f"{board} at {least} of simavr's speed"))


def largest(folder: Path) -> None:
    print("A run on 128 by 64 pixels, with its report")
    suite = write_suite(folder, "- wait: 1 s\n- measure duty")
    settings = [f"rows={LARGEST[0]}", f"columns={LARGEST[1]}"]
    for board in ("max7219-fc16", "ws2812-matrix", "p10-panel", "hub75-panel"):
        image = build(folder, board, LARGEST)
        _, _, megabytes = cost_of("run", suite, "--board", board, "--firmware", image, "--out", folder / "out",
                                  "--force", *[word for setting in settings for word in ("--set", setting)])
        print(f"  {board:18} {megabytes:5.0f} MB, at {speed(board, image, *settings):.2f} x bare simavr"
              + judge(megabytes < 300, f"{board} under 300 MB"))


def main() -> int:
    with tempfile.TemporaryDirectory() as name:
        against_simavr(Path(name))
        largest(Path(name))
    return bool(misses)


if __name__ == "__main__":
    sys.exit(main())
