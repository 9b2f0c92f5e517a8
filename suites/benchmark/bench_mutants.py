"""Plants each bug of mutants.py in a copy of the built tree, and runs the part of `make test` that is named with it.

Arguments narrow it to the bugs whose descriptions hold those words.
"""

import os
import re
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

from boards import ROOT
from mutants import MUTANTS, stale

LEAST_CAUGHT = 0.95
ENVIRONMENT = {**os.environ, "MAKEFLAGS": ""}


def build(tree, test):
    """A tree that does not build is an error, and no catch."""
    name = test.partition(":")[0]
    if name.startswith("unit-"):
        targets = [f"build/sanitized/bin/test_{name[5:]}", "test-firmware"]
    else:
        sanitized = "sanitized" in (tree / f"suites/system/test_{name}.py").read_text()
        targets = ["all", "test-firmware"] + ["all-sanitized"] * sanitized
    done = subprocess.run(["make", f"-j{os.cpu_count()}", *targets], cwd=tree, env=ENVIRONMENT, text=True,
                          capture_output=True)
    if done.returncode:
        sys.exit(f"the tree does not build for {test}:\n{done.stderr}")


def unit_failure(tree, name):
    """Check has no way to stop at a failure, but its TAP log gives each result as it comes."""
    with subprocess.Popen(["make", name], cwd=tree, env={**ENVIRONMENT, "CK_TAP_LOG_FILE_NAME": "-"}, text=True,
                          stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, start_new_session=True) as running:
        for line in running.stdout:
            if line.startswith("not ok"):
                os.killpg(running.pid, signal.SIGKILL)
                return line.split(":")[2]
    if running.returncode:
        sys.exit(f"{name} did not run")
    return None


def system_failure(tree, name, words):
    done = subprocess.run([sys.executable, "-Bm", "pytest", "-xq", "--tb=no", f"suites/system/test_{name}.py",
                           "-k", words], cwd=tree, env={**ENVIRONMENT, "COLUMNS": "200"}, text=True,
                          capture_output=True)
    failure = re.search(r"^FAILED \S+::(\w+)", done.stdout, re.M)
    if done.returncode and not failure:
        sys.exit(f"{name}:{words} did not run:\n{done.stdout}{done.stderr}")
    return failure and failure[1]


def first_failure(tree, tests):
    """The name of the first test that fails, or None."""
    for test in tests.split():
        build(tree, test)
        name, _, words = test.partition(":")
        failure = unit_failure(tree, name) if name.startswith("unit-") else system_failure(tree, name, words)
        if failure:
            return failure
    return None


def catcher(tree, mutant):
    path = tree / mutant.path
    source = path.read_text()
    path.write_text(source.replace(mutant.right, mutant.wrong))
    failure = first_failure(tree, mutant.tests)
    path.write_text(source)
    return failure


def main():
    chosen = [mutant for mutant in MUTANTS if not sys.argv[1:] or any(word in mutant.what for word in sys.argv[1:])]
    if not chosen or stale(chosen):
        sys.exit(f"these no longer fit the source: {stale(chosen)}" if chosen else "no bug has those words")
    tests = sorted({test for mutant in chosen for test in mutant.tests.split()})
    for test in tests:
        build(ROOT, test)
    caught = 0
    with tempfile.TemporaryDirectory() as name:
        tree = Path(name) / "tree"
        subprocess.run(["cp", "-a", ROOT, tree], check=True)  # with its times, so that make rebuilds only the bug
        failure = first_failure(tree, " ".join(tests))
        if failure:
            sys.exit(f"{failure} fails with no bug planted")
        for mutant in chosen:
            failure = catcher(tree, mutant)
            caught += bool(failure)
            print(f"  {mutant.what:55} {failure or 'MISSED'}", flush=True)
    print(f"The tests catch {caught} of {len(chosen)} planted bugs")
    return int(caught < LEAST_CAUGHT * len(chosen))


if __name__ == "__main__":
    sys.exit(main())
