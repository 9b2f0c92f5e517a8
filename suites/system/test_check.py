"""`pixelrig check`, files as people save them, and the schemas."""

import json
import runpy

import jsonschema
import pytest
import yaml
from manual import blocks
from support import BUILD, ROOT, pixelrig, run

EXAMPLE = ROOT / "dut-firmware/examples/link"
FIXTURES = [*ROOT.glob("fixtures/*/board.yaml"), EXAMPLE / "knob.yaml"]
SUITES = [*ROOT.glob("suites/*/*.yaml"), EXAMPLE / "scan.yaml"]
BOARD = (ROOT / "fixtures/doodler/board.yaml").read_text()
SUITE = """format: 1
tests:
  - name: délai
    steps:
      - light: {at: [1, 1], level: 2 µA}
      - wait: 2 ms
      - measure duty: {for: 20 ms}
"""


def validator(path):
    schema = json.loads((ROOT / path).read_text())
    jsonschema.Draft7Validator.check_schema(schema)
    return jsonschema.Draft7Validator(schema)


def test_the_schemas_and_the_part_reference_are_current():
    generate = runpy.run_path(str(ROOT / "docs/tools/reference/generate.py"))["generate"]
    stale = [path.name for path, text in generate(BUILD / "reference/tables", ROOT).items() if path.read_text() != text]
    assert not stale, "run `make reference`"


@pytest.mark.parametrize("schema, paths", [("fixtures/fixture.schema.json", FIXTURES),
                                           ("suites/suite.schema.json", SUITES)])
def test_every_shipped_file_fits_its_schema(schema, paths):
    checker = validator(schema)
    assert not [f"{path}: {error.json_path}: {error.message[:200]}" for path in paths
                for error in checker.iter_errors(yaml.safe_load(path.read_text()))]


@pytest.mark.parametrize("schema, text, old, new", [
    *[("fixtures/fixture.schema.json", BOARD, *edit) for edit in
      [("74hct573", "74hct537"), ("OE:", "EO:"), ("colour: red", "colour: pink"), ("name: doodler", ""),
       ("reply", "answer")]],
    *[("suites/suite.schema.json", SUITE, *edit) for edit in
      [("wait", "wiat"), ("level", "levle"), ("at: [1, 1], ", ""), ("steps", "limits: {dutty: {min: 1}}\n    steps")]],
], ids=lambda value: value[:12])
def test_the_schema_and_check_refuse_the_same_mistakes(tmp_path, schema, text, old, new):
    assert validator(schema).is_valid(yaml.safe_load(text))
    assert not validator(schema).is_valid(yaml.safe_load(text.replace(old, new)))
    (tmp_path / "bad.yaml").write_text(text.replace(old, new))
    assert "bad.yaml:" in pixelrig("check", tmp_path / "bad.yaml", expect=2, sanitized=True).stderr


def test_every_shipped_board_and_those_of_the_manual_are_good(tmp_path):
    written = [text for _, _, text in blocks("reference/fixtures.md") if text.startswith("format")]
    for number, text in enumerate(written):
        (tmp_path / f"{number}.yaml").write_text(text)
        validator("fixtures/fixture.schema.json").validate(yaml.safe_load(text))
    said = pixelrig("check", *FIXTURES, *tmp_path.iterdir(), EXAMPLE / "knob.yaml", EXAMPLE / "scan.yaml").stdout
    assert said.count("a good fixture") == len(FIXTURES) + 3 and "1 test for board knob" in said and "\x1b" not in said


def typed_loosely(text):
    for old, new in [("2 ms", "2 MS"), ("PB", "pb"), ("470 ohm", "470Ω"), ("8 MHz", "8mhz"), ("type", "Type"),
                     ("wait", "Wait")]:
        text = text.replace(old, new)
    return text.encode()


SAVINGS = {
    "clean": str.encode,
    "BOM and CRLF": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "UTF-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 with no BOM": lambda text: text.encode("utf-16-be"),
    "Windows-1252": lambda text: text.encode("cp1252"),
    "typed loosely": typed_loosely,
}


def test_files_as_people_save_them_give_the_same_measurements(tmp_path):
    results = {}
    for name, save in SAVINGS.items():
        (tmp_path / "board.yaml").write_bytes(save(BOARD))
        (tmp_path / "suite.yaml").write_bytes(save(SUITE))
        (test,) = run(tmp_path / name, tmp_path / "suite.yaml", "--board", tmp_path / "board.yaml")["tests"]
        results[name] = test["name"], test["measurements"]
    assert results["clean"][1] and results == dict.fromkeys(SAVINGS, results["clean"])


ALIAS_BOMB = "a0: &a0 [x, x]\n" + "".join(f"a{i + 1}: &a{i + 1} [{f'*a{i}, ' * 9}]\n" for i in range(30))


@pytest.mark.parametrize("text, cause", [
    ("# padding\n" * 200_000, "larger than the limit"), ("a: " + "[" * 100_000, "levels deep"),
    (ALIAS_BOMB, "counting what aliases repeat"), ("extends: bad.yaml\n", "circle"),
    ("tests:\n\t- name: t\n", "not tabs"),
    ("name:\u00a0x\ntitle: y\n", "bad.yaml:2: not valid YAML: this line has a no-break space"),
], ids=["large", "deep", "aliases", "circle", "tabs", "no-break space"])
def test_a_file_past_the_limits_or_no_yaml_is_refused(tmp_path, text, cause):
    (tmp_path / "bad.yaml").write_text("format: 1\n" + text)
    assert cause in pixelrig("check", tmp_path / "bad.yaml", expect=2).stderr
