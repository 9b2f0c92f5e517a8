"""Follows every page of the manual, and runs each of its commands. Usage: bench_manual.py [PART_OF_A_PAGES_NAME...]"""

import resource
import sys
import tempfile
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "system"))
from manual import PAGES, complaints, follow, mentioned_commands, refused  # noqa: E402


def cpu_s() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def main() -> None:
    ways: Counter[str] = Counter()
    failures = 0
    for page in (page for page in PAGES if any(part in page for part in sys.argv[1:] or [""])):
        before_s = cpu_s()
        with tempfile.TemporaryDirectory() as scratch:
            commands = follow(page, Path(scratch))
        ways.update(command.way for command in commands)
        problems = complaints(commands)
        failures += len(problems)
        if commands:
            print(f"{page:36} {len(commands):3} commands, {len(problems)} failed, {cpu_s() - before_s:5.1f} s of CPU",
                  *problems, sep="\n", flush=True)
    mentions = mentioned_commands()
    wrong = refused(mentions)
    for way, count in ways.most_common():
        print(f"{count:4} {way}")
    print(f"{len(mentions):4} only mentioned in the text, and given to the option parser or looked up in the Makefile")
    print(f"{failures + len(wrong):4} failed", *wrong, sep="\n")
    sys.exit(bool(failures or wrong))


if __name__ == "__main__":
    main()
