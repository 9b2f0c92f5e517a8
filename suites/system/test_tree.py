"""Rules about the tree itself: which way its folders depend, and what its manual points at."""

import graphlib
import re
import subprocess

import pytest
from support import ROOT, pixelrig

# As docs/internals/architecture.md gives them, from the top.
LAYERS = [{"cli"}, {"calibrate", "doctor", "play", "inspect"}, {"suite"}, {"measure"}, {"stimulus", "observe"},
          {"step"}, {"report"}, {"instruments", "model"}, {"scope", "logic"}, {"flicker"}, {"waveform"},
          {"ftdi", "record", "sketch", "stage"}, {"statistics"}, {"faults", "bench_api"}, {"board"}, {"wiring"},
          {"base"}]
SHARED_WITH_THE_BENCH = set().union(*LAYERS[-4:])
OF_THE_BENCH = {"bench": SHARED_WITH_THE_BENCH, "parts": SHARED_WITH_THE_BENCH | {"bench"}}
SOURCES = sorted((ROOT / "rig").rglob("*.[ch]"))
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def folder_of(path):
    return path.relative_to(ROOT / "rig").parts[0]


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def compiler_errors(source):
    flags = subprocess.check_output(["pkg-config", "--cflags", "glib-2.0", "libftdi1"], text=True).split()
    return subprocess.run(["cc", "-std=c11", "-D_GNU_SOURCE", "-fsyntax-only", "-Irig", "-Idut-firmware", *flags,
                           "-xc", "-"], input=source, cwd=ROOT, capture_output=True, text=True).stderr


def test_each_folder_includes_only_from_those_below_it():
    depth = {name: index for index, layer in enumerate(LAYERS) for name in layer}
    for path in SOURCES:
        own = folder_of(path)  # core/ and sensing/ are the firmware's, and hold the link's formats
        for used in set(re.findall(r'#include "(\w+)/', path.read_text())) - {own, "core", "sensing"}:
            allowed = used in OF_THE_BENCH[own] if own in OF_THE_BENCH else depth.get(used, -1) > depth[own]
            assert allowed, f"{path} includes from {used}"


def test_no_source_files_call_each_other_in_a_circle():
    """By the symbols of the built objects. A callback, which its caller hands down, is no such call."""
    objects = [ROOT / "build/obj" / path.relative_to(ROOT).with_suffix(".o") for path in SOURCES if path.suffix == ".c"]
    listing = subprocess.run(["nm", "-gAP", *objects], check=True, capture_output=True, text=True).stdout
    symbols = [line.split()[:3] for line in listing.splitlines()]
    owners = {name: file for file, name, kind in symbols if kind != "U"}
    calls = graphlib.TopologicalSorter()
    for file, name, kind in symbols:
        if kind == "U" and name in owners:
            calls.add(file, owners[name])
    assert len(list(calls.static_order())) > len(objects) / 2  # a circle raises an error that names its files


@pytest.mark.parametrize("side", ["program", "bench"])
def test_the_headers_can_be_included_together(side):
    """So no two types share a name."""
    own = [path for path in SOURCES if path.suffix == ".h" and
           (folder_of(path) in SHARED_WITH_THE_BENCH or (folder_of(path) == "bench") == (side == "bench"))]
    assert compiler_errors("".join(f'#include "{path}"\n' for path in own)) == ""


def test_the_part_the_step_and_the_finding_of_the_architecture_page_compile():
    blocks = re.findall(r"```c\n(/\*.*?)```", (ROOT / "docs/internals/architecture.md").read_text(), re.S)
    assert [compiler_errors(block) for block in blocks] == [""] * 3


def test_only_the_benchs_mcu_includes_simavr():
    assert {path.parent.name for path in SOURCES if "<simavr/" in path.read_text()} == {"mcu"}


def test_only_the_readers_and_writers_of_json_know_jansson():
    users = {str(path.relative_to(ROOT / "rig")) for path in SOURCES
             if re.search(r"jansson|\bjson_\w+|entry_json\.h", path.read_text())}
    assert users == {
        "record/entry.h", "record/entry.c", "record/entry_json.h", "record/entry_json.c", "record/load.c",
        "record/save.c", "instruments/rig_calibration.c", "board/memory_file.c", "bench_api/bench_setup.c",
        "cli/flicker_output.c",  # for --json
        "base/process.c",  # gives it an allocator
    }


def test_no_source_of_the_rig_or_the_bench_names_a_board():
    # A light pen is also a kind of input, so its board's name is looked for only as a string.
    names = [path.parent.name for path in ROOT.glob("fixtures/*/board.yaml")]
    pattern = "|".join(rf"\b{name}\b" for name in names if name != "pen") + "|--board pen|fixtures/pen"
    assert len(names) >= 5
    assert [str(path) for path in SOURCES if re.search(pattern, path.read_text(), re.I)] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_in_the_manual_leads_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists(), target
        assert not anchor or anchor in anchors(path), f"{target}#{anchor}"


def test_the_index_lists_every_page():
    index = (ROOT / "docs/README.md").read_text()
    names = [str(page.relative_to(ROOT / "docs")) for page in PAGES if page.name != "README.md"]
    assert [name for name in names if f"]({name})" not in index] == []


def test_the_suite_that_the_manual_shows_passes(tmp_path):
    text = re.search(r"```yaml\n(.*?)```", (ROOT / "docs/reference/suites.md").read_text(), re.S)[1]
    (tmp_path / "spot.yaml").write_text(text)
    pixelrig("run", tmp_path / "spot.yaml", "--set", "hold=400ms", "--out", tmp_path / "out")
