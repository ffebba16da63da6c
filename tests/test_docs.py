"""The manual's code runs, its links lead somewhere, and it covers what there is."""

import re
import shlex
import shutil
from pathlib import Path

import pytest
import typer
from cases import shorten_training

import pooltest as pt
from pooltest.batch.parameters import CHECKS, PARTS
from pooltest.cli.app import app

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
# Tests in `batch/` run these pages' commands, and check what they make.
COMMANDS_RUN_ELSEWHERE = "own-policy.md", "own-people.md", "scenarios.md"


LONG = [pytest.mark.slow, pytest.mark.long]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


def on_a_small_sample(arguments):
    """The same command, made to end in seconds. Where an option is given twice, the later one counts."""
    command, *rest = arguments
    if command == "train" and "--supervised" in rest:
        return arguments  # it has no option for that, so `shorten_training` does it
    if command == "train":
        return [*arguments, "--steps", 1, "--jobs", 1]
    if command == "reproduce" and rest and (rest[0].isdigit() or rest[0] in PARTS):
        return [*arguments, "--quick", "--set", "n_instances=3", "--jobs", 1]
    if (
        command == "reproduce"
    ):  # one notebook for all of them, at full scale so that --check can pass
        return [command, "01", *rest]
    return arguments


def commands(page):
    return [] if page.name in COMMANDS_RUN_ELSEWHERE else "".join(blocks(page, "sh")).splitlines()


def has_commands_that_take_seconds(page):
    return any(re.match("pooltest (reproduce|train)", line) for line in commands(page))


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, marks=LONG if has_commands_that_take_seconds(page) else [])
        for page in PAGES
        if blocks(page, "(?:python|sh)")
    ],
    ids=lambda page: page.name,
)
def test_the_code_runs(page, cli, monkeypatch):
    """Python blocks, and then `pooltest` commands."""
    if page.name in ("own-agent.md", "training.md"):
        shorten_training(monkeypatch)
    shutil.copy(ROOT / "data" / "example_roster.csv", "roster.csv")
    namespace = {}
    for code in blocks(page, "python"):
        exec(code.replace("total_timesteps=20_000", "total_timesteps=1"), namespace)
        if saved_as := re.match(r"# (\w+\.py)\n", code):
            Path(saved_as[1]).write_text(code, encoding="utf-8")
    for line in commands(page):
        program, *arguments = shlex.split(line, comments=True) or [""]
        if program == "pooltest":
            outcome = cli(*on_a_small_sample(arguments))
            assert outcome.status == 0, f"{line}\n{outcome.err}"
        elif program == "python":  # its block has been run
            assert Path(arguments[0]).exists()
        elif program == "make":
            assert f"\n{arguments[0]}:" in (ROOT / "Makefile").read_text()
    if page.name == "own-agent.md":
        assert "my_agent" in Path("mine/figures/table2.csv").read_text("utf-8")


def test_an_agent_reaches_table_2_in_under_twenty_lines():
    code = "".join(blocks(ROOT / "docs" / "own-agent.md", "(?:python|sh)"))
    assert len(code.splitlines()) < 20


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8")):
        assert (page.parent / link).exists(), link


def test_every_method_option_and_parameter_is_documented():
    methods = (ROOT / "docs" / "methods.md").read_text(encoding="utf-8")
    manual = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    options = [
        parameter.opts[0]
        for command in typer.main.get_command(app).commands.values()
        for parameter in command.params
        if parameter.opts[0].startswith("--")
    ]
    assert [name for name in pt.METHODS if f"`{name}`" not in methods] == []
    assert [name for name in options if not re.search(rf"{name}\b", manual)] == []
    assert [name for name in CHECKS if f"`{name}`" not in manual] == []
