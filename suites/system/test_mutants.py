"""The bugs that `make benchmark ONLY=mutants` plants must keep up with the source and the tests."""

import re
import sys

from support import ROOT

sys.path.append(str(ROOT / "suites/benchmark"))
from mutants import MUTANTS, stale  # noqa: E402


def test_every_mutant_still_fits_its_source():
    assert len(MUTANTS) >= 40 and stale(MUTANTS) == []


def test_every_mutant_names_tests_that_exist():
    for test in {test for mutant in MUTANTS for test in mutant.tests.split()}:
        name, _, words = test.partition(":")
        if name.startswith("unit-"):
            assert (ROOT / f"suites/unit/test_{name[5:]}.c").exists(), test
        else:
            assert re.search(rf"^def test_\w*{words}", (ROOT / f"suites/system/test_{name}.py").read_text(), re.M), test
