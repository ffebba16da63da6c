"""A student's copy of the lesson, with no solutions, and the instructor's key to it."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import nbformat

from pooltest.checks import listed, whole_number
from pooltest.files import PathLike, as_path, shipped, write_atomically
from pooltest.lesson.quiz import Quiz
from pooltest.model.population import Population

WITHHELD = {"solution", "instructor"}  # tags of the cells that a student does not get
LOCAL_LINK = re.compile(r"\[([^]]+)\]\((?!https?:)[^)]+\)")  # [its words](a target not on the web)


def write_handouts(seeds: int | Sequence[int], out: PathLike) -> list[Path]:
    """Write the lesson for students, and its key, for each seed. This is `pooltest handout`.

    Parameters
    ----------
    seeds : int or sequence of int
        Each seed has its own people and answers.
    out : path
        The folder for them.

    Returns
    -------
    list of Path
        `handout_S.ipynb` and `key_S.md`, for each seed S.

    Raises
    ------
    ValueError
        If a seed is not valid, or one of the files is already there with other contents. That may
        be someone's work, so nothing is written.
    """
    seeds = [whole_number("seed", seed, 0, 2**63) for seed in listed(seeds)]
    files = {}
    for seed in seeds:
        files[as_path(out) / f"handout_{seed}.ipynb"] = nbformat.writes(handout(seed)) + "\n"
        files[as_path(out) / f"key_{seed}.md"] = key(seed)
    for path, text in files.items():
        if path.exists() and path.read_bytes() != text.encode():
            raise ValueError(
                f"{path} differs, so nothing was written. Move it, or choose another --out"
            )
    for path, text in files.items():
        write_atomically(path, text)
    return list(files)


def handout(seed: int) -> Any:
    """The lesson for one seed, without its solutions or outputs."""
    notebook = _lesson()
    notebook.cells = [cell for cell in notebook.cells if WITHHELD.isdisjoint(_tags(cell))]
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs = []
            cell.execution_count = None
        if "parameters" in _tags(cell):
            cell.source = re.sub(r"^seed = \d+", f"seed = {seed}", cell.source)
        elif cell.cell_type == "markdown":  # it travels without the other notebooks
            cell.source = LOCAL_LINK.sub(r"\1", cell.source)
    return notebook


def key(seed: int) -> str:
    """The answers for one seed, each with its working, in Markdown."""
    quiz = Quiz(seed)
    answers = quiz.answers()
    paragraphs = [
        f"# Key to handout {seed}",
        "These people are invented.",
        _table_of(quiz.people),
        f"In exercise 6, P and Q are healthy with chance {quiz.trio.p_healthy[0]:g}.",
    ]
    solutions = [cell.source for cell in _lesson().cells if "solution" in _tags(cell)]
    for number, solution in enumerate(solutions, 1):
        paragraphs.append(f"## Exercise {number}")
        if number in answers:
            paragraphs.append(f"Answer: **{answers[number]:.4g}**")
        else:
            paragraphs.append("Answer: any method that passes, such as:")
        paragraphs.append(f"```python\n{_working(solution)}\n```")
    return "\n\n".join(paragraphs) + "\n"


def _table_of(people: Population) -> str:
    rows = ["| Person | Utility `u` | Chance of being healthy `p` |", "|---|---|---|"]
    for name, utility, chance in zip(people.names, people.utility, people.p_healthy, strict=True):
        rows.append(f"| {name} | {utility:g} | {chance:g} |")
    return "\n".join(rows)


def _working(solution: str) -> str:
    """A solution's code, without its first line, which is a title, or the asserts at its end."""
    _title, _, code = solution.partition("\n")
    working, _, _asserts = code.partition("\nassert")
    return working.strip()


def _lesson() -> Any:
    text = (shipped("notebooks") / "08_lesson.ipynb").read_text(encoding="utf-8")
    return nbformat.reads(text, as_version=4)


def _tags(cell: Any) -> list[str]:
    return list(cell.metadata.get("tags", []))
