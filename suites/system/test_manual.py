"""The manual's commands. `make benchmark ONLY=manual` also follows the pages that take long."""

import pytest
import yaml
from manual import PAGES, complaints, follow, mentioned_commands, read_page, refused, shell
from support import outcomes, read_record

QUICK_PAGES = ["guides/check-a-sketch", "guides/captures", "guides/debugging", "reference/fixtures",
               "reference/serial", "reference/sketches"]


@pytest.mark.parametrize("name", QUICK_PAGES)
def test_a_page_can_be_followed(tmp_path, name):
    commands = follow(f"docs/{name}.md", tmp_path)
    assert commands and not complaints(commands), "\n".join(complaints(commands))


def test_the_ci_guide_and_its_job_work(tmp_path):
    problems = complaints(follow("docs/guides/test-in-ci.md", tmp_path))
    assert not problems, "\n".join(problems)
    folder = tmp_path / "docs/examples"
    for path in (folder / "good").iterdir():
        if path.name != "record.json":  # the one file of the baseline that the guide says to commit
            path.unlink()
    job = yaml.safe_load((folder / ".github/workflows/firmware.yml").read_text())["jobs"]["pixelrig"]
    shell(next(step["run"] for step in job["steps"] if step.get("name") == "Test"), folder)
    assert outcomes(read_record(folder / "results"))["shows its word"] == "pass"


def test_every_page_has_whole_commands_and_every_one_that_it_mentions_is_accepted():
    assert sum(len(read_page(page)[0]) for page in PAGES) > 100
    mentions = mentioned_commands()
    assert len(mentions) > 30 and refused(mentions) == []


def test_a_wrong_manual_is_noticed(tmp_path):
    wrong = ["pixelrig lisp", "pixelrig run --colour", "make coffee", "make benchmark ONLY=nothing"]
    assert refused([*wrong, "pixelrig run --seed 2", "make demo"]) == wrong
    page = tmp_path / "page.md"
    page.write_text("```sh\npixelrig run --board none | cat\npixelrig list # exits 1\nfalse # exits 1\necho x y z\n"
                    "```\n\n```text\nx ... z\nz ... y x\n```\n")
    assert [command.problems for command in follow(page, tmp_path)] == [
        ["it exits 2, not 0"], ["it exits 0, not 1"], [], ["it does not print: z ... y x"]]
