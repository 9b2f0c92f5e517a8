"""Writes the JSON Schemas, and the part reference in docs/reference/fixtures.md, from the program's tables.

Usage: generate.py TABLES_PROGRAM ROOT (`make reference` runs it)

The schemas serve editors, so they hold the usual spelling of each name and know nothing of nets or
units. `pixelrig check` has the last word.
"""

import json
import subprocess
import sys
from pathlib import Path
from typing import Any

Json = dict[str, Any]

DRAFT = "http://json-schema.org/draft-07/schema#"
PARTS_MARK = "<!-- `make reference` writes the rest of this page. -->\n"
PROFILES = ["classic", "tuned"]
SCALAR = ["string", "number", "boolean"]
NONE = {"const": "none"}


def record(properties: Json, description: str = "", **more: Any) -> Json:
    about = {"description": description} if description else {}
    return {**about, "type": "object", "properties": properties, "additionalProperties": False, **more}


def table_of(entry: Json, description: str) -> Json:
    return {"description": description, "type": "object", "additionalProperties": entry}


def scalar(description: str) -> Json:
    return {"description": description, "type": SCALAR}


def choice(choices: list[Any], description: str) -> Json:
    return {"description": description, "enum": choices}


def ref(name: str) -> Json:
    return {"$ref": f"#/definitions/{name}"}


def describe(entry: Json) -> str:
    words = [entry["help"]]
    if entry.get("range"):
        words.append(f"From {entry['range']}.")
    if entry["fallback"]:
        words.append(f"Default: {entry['fallback']}.")
    return " ".join(words)


def part_schema(part: Json) -> Json:
    properties: Json = {} if part["attachment"] else {"type": {}}
    for pin in part["pins"]:
        properties[pin["name"]] = {"description": describe(pin), "type": ["string", "integer", "array"]}
    for value in part["parameters"]:
        numbers = [int(word, 0) for word in value["choices"] if word[0].isdigit()]  # as YAML reads them
        properties[value["name"]] = (choice([*value["choices"], *numbers, "none"], describe(value))
                                     if value["choices"] else scalar(describe(value)))
    return record(properties, part["summary"])


def removable(schema: Json) -> Json:
    return {"description": schema.get("description", ""), "if": NONE, "else": schema}


def fixture_schema(tables: Json) -> Json:
    parts = [part for part in tables["parts"] if not part["attachment"]]
    any_part = {
        "type": "object",
        "properties": {"type": {"enum": [part["name"] for part in parts]}},
        "allOf": [{"if": {"properties": {"type": {"const": part["name"]}}, "required": ["type"]},
                   "then": part_schema(part)} for part in parts],
    }
    parameter = record({
        "id": {"description": "Its number on the link.", "type": "integer", "minimum": 0, "maximum": 255},
        "help": scalar("What it does."),
        "choices": {"description": "Names for the counts 0, 1, 2 and so on.", "type": "array"},
        "step": scalar("What one count stands for, such as 1 us."),
        "min": scalar("The least value."),
        "max": scalar("The greatest value."),
    })
    keys = {
        "format": choice([1], "The version of this file's format."),
        "extends": scalar("A shipped board or a fixture file, which this one changes."),
        "name": scalar("The board's name in records and reports."),
        "title": scalar("A longer name."),
        "mcu": record({
            "type": {**scalar("The chip."), "examples": tables["chips"]},
            "clock": scalar("From 1 MHz to 20 MHz."),
            "oscillator": choice(["crystal", "rc"], "An RC clock differs more from unit to unit."),
            "clock_error": scalar("The virtual unit's, in place of the seed's."),
            "pins": choice(["port", "arduino"], "With arduino, 13, D13 and A0 name pins too."),
            "fuses": record({name: scalar("One byte, such as 0xe2.") for name in ("low", "high", "extended")}),
        }, "The microcontroller. A fixture for logic captures alone needs none."),
        "supply": removable(record({"voltage": scalar("From 2.7 V to 5.5 V."),
                                    "resistance": scalar("In series with it."),
                                    "max_current": scalar("The most that it gives, for `inspect`.")},
                                   "The board's supply.")),
        "spread": scalar("Scales how much virtual units differ."),
        "firmware": {"description": "An ELF or HEX image, or one for each profile.",
                     "anyOf": [{"type": "string"}, record({name: {"type": "string"} for name in PROFILES})]},
        "boot": scalar("From power-on until the firmware is ready."),
        "suites": scalar("The folder of this board's own suites."),
        "parameters": removable(table_of(removable(parameter), "What the link can set in the firmware.")),
        "settings": removable(table_of({"type": ["string", "array", "object"]},
                                       "Short names for --set: a path, a list of paths, or a map of choices.")),
        "parts": table_of(removable(any_part), "The circuit, by each part's name."),
        "rig": removable(record({part["name"]: removable(part_schema(part)) for part in tables["parts"]
                                 if part["attachment"]}, "What the rig attaches to the board.")),
    }
    if set(keys) != set(tables["fixture_keys"]):
        sys.exit(f"{__file__} and the program differ in {set(keys) ^ set(tables['fixture_keys'])}")
    return {"$schema": DRAFT, "title": "pixelrig fixture", **record(keys, required=["format"]),
            "if": {"required": ["extends"]}, "else": {"required": ["name", "parts"]}}


def or_deferred(schema: Json) -> Json:
    """A suite may put a variable, or one value for each profile, in any value's place."""
    return {"description": schema.get("description", ""), "if": ref("deferred"), "else": schema}


def argument_schema(argument: Json) -> Json:
    if argument["choices"]:
        # YAML 1.1 readers take "off" and "on" for flags.
        flags = [word == "on" for word in argument["choices"] if word in ("on", "off")]
        return or_deferred(choice(argument["choices"] + flags, describe(argument)))
    return {"description": describe(argument)}


def step_schema(step: Json) -> Json:
    arguments = step["arguments"]
    if arguments and arguments[0]["settings"]:
        return {"description": step["summary"], "type": ["object", "string"]}
    named = record({argument["name"]: argument_schema(argument) for argument in arguments},
                   required=[argument["name"] for argument in arguments if argument["fallback"] is None])
    bare = argument_schema(arguments[0]) if arguments else {"type": "null"}
    return or_deferred({"description": step["summary"], "if": {"type": "object"}, "then": named,
                        "else": {"anyOf": [{"type": "null"}, bare]}})


def suite_schema(tables: Json) -> Json:
    steps = tables["steps"]
    bounds = record({"min": {}, "max": {}})
    definitions = {
        "deferred": {"anyOf": [{"type": "string", "pattern": "^\\$"},
                               record({name: {} for name in PROFILES}, minProperties=1)]},
        "limit": {"anyOf": [bounds, {"type": "string", "pattern": "^\\$"},
                            record({name: ref("limit") for name in PROFILES})]},
        "step": or_deferred({
            "if": {"type": "string"},
            "then": {"enum": [step["name"] for step in steps
                              if all(argument["fallback"] is not None for argument in step["arguments"])]},
            "else": record({step["name"]: step_schema(step) for step in steps},
                           minProperties=1, maxProperties=1)}),
    }
    test = record({
        "name": scalar("Unique in the suite."),
        "description": scalar("For the report."),
        "profile": choice(PROFILES, "The one profile that it runs for."),
        "sweep": table_of({}, "Variables with a list or a range each. The test runs at every combination."),
        "steps": {"type": "array", "minItems": 1, "items": ref("step")},
        "limits": record({value["name"]: {"description": value["help"], "allOf": [ref("limit")]}
                          for step in steps for value in step["yields"]}, "By measurement."),
    }, required=["name", "steps"])
    return {"$schema": DRAFT, "title": "pixelrig suite", **record({
        "format": choice([1], "The version of this file's format."),
        "name": scalar("By default the file's name."),
        "description": scalar("For the report."),
        "optional": {"description": "It runs only when it is named.", "type": "boolean"},
        "view": choice(["detector", "auto", "model"], "What stands for --view auto."),
        "variables": table_of({}, "Values that steps use as $name, and --set can change."),
        "tests": {"type": "array", "minItems": 1, "items": test},
    }, required=["format", "tests"]), "definitions": definitions}


def table_row(entry: Json, takes: str) -> str:
    default = f"`{entry['fallback']}`" if entry["fallback"] else "required"
    return f"| `{entry['name']}` | {takes} | {default} | {entry['help']} |\n"


def part_section(part: Json) -> str:
    text = f"\n### `{part['name']}`\n\n{part['summary']}"
    if part["limit_a"]:
        text += f" One output may carry {part['limit_a'] * 1000:g} mA."
    for pin in part["pins"]:
        if pin["limit_a"] and not part["limit_a"]:
            text += f" One `{pin['name']}` pin may carry {pin['limit_a'] * 1000:g} mA."
    if part["package_a"]:
        text += f" The whole package may carry {part['package_a'] * 1000:g} mA."
    text += "\n\n| Key | Takes | Default | Meaning |\n|---|---|---|---|\n"
    for pin in part["pins"]:
        least, most = pin["least"], pin["most"]
        text += table_row(pin, "a net" if most == 1 else f"{most} nets" if least == most
                          else f"{least} to {most} nets")
    for value in part["parameters"]:
        text += table_row(value, ", ".join(f"`{word}`" for word in value["choices"]) or value["range"] or "text")
    return text


def part_reference(tables: Json) -> str:
    headings = {False: "\n## Parts\n", True: "\n## The rig's attachments\n"}
    return "".join(heading + "".join(part_section(part) for part in tables["parts"] if part["attachment"] == kind)
                   for kind, heading in headings.items())


def schema_text(schema: Json) -> str:
    return json.dumps(schema, indent=1) + "\n"


def generate(program: Path, root: Path) -> dict[Path, str]:
    """What each generated file should hold."""
    tables = json.loads(subprocess.run([program], check=True, capture_output=True).stdout)
    page = root / "docs/reference/fixtures.md"
    return {root / "fixtures/fixture.schema.json": schema_text(fixture_schema(tables)),
            root / "suites/suite.schema.json": schema_text(suite_schema(tables)),
            page: page.read_text().split(PARTS_MARK)[0] + PARTS_MARK + part_reference(tables)}


if __name__ == "__main__":
    for path, text in generate(Path(sys.argv[1]), Path(sys.argv[2])).items():
        path.write_text(text)
