"""A student's copy of the lesson, with no solutions, and the instructor's key to it."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import nbformat

from pooltest.checks import listed, whole_number
from pooltest.files import PathLike, as_path, shipped, write_atomically
from pooltest.lesson.quiz import Quiz

WITHHELD = {"solution", "instructor"}  # tags of the cells that a student does not get


def write_handouts(seeds: int | Sequence[int], out: PathLike) -> list[Path]:
    """`pooltest handout`: write `handout_S.ipynb` and `key_S.md` for each seed S.

    A file that is already there with other contents may hold someone's work, so nothing is written.
    """
    files = {}
    for seed in [whole_number("seed", seed, 0, 2**63) for seed in listed(seeds)]:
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
            cell.outputs, cell.execution_count = [], None
        if "parameters" in _tags(cell):
            cell.source = re.sub(r"^seed = \d+", f"seed = {seed}", cell.source)
        elif cell.cell_type == "markdown":  # it travels without the other notebooks
            cell.source = re.sub(r"\[([^]]+)\]\((?!https?:)[^)]+\)", r"\1", cell.source)
    return notebook


def key(seed: int) -> str:
    """The answers for one seed, each with its working, in Markdown."""
    quiz = Quiz(seed)
    people, answers = quiz.people, quiz.answers()
    rows = zip(people.names, people.utility, people.p_healthy, strict=True)
    lines = [f"# Key to handout {seed}", "", "These people are invented.", ""]
    lines += ["| Person | Utility `u` | Chance of being healthy `p` |", "|---|---|---|"]
    lines += [f"| {name} | {u:g} | {p:g} |" for name, u, p in rows]
    lines += ["", f"In exercise 6, P and Q are healthy with chance {quiz.trio.p_healthy[0]:g}."]
    solutions = [cell.source for cell in _lesson().cells if "solution" in _tags(cell)]
    for number, source in enumerate(solutions, 1):
        answer = (
            f"**{answers[number]:.4g}**"
            if number in answers
            else "any method that passes, such as:"
        )
        working = source.partition("\n")[2].partition("\nassert")[0].strip()
        lines += [
            "",
            f"## Exercise {number}",
            "",
            f"Answer: {answer}",
            "",
            "```python",
            working,
            "```",
        ]
    return "\n".join(lines) + "\n"


def _lesson() -> Any:
    return nbformat.reads((shipped("notebooks") / "08_lesson.ipynb").read_text(encoding="utf-8"), 4)


def _tags(cell: Any) -> list[str]:
    return list(cell.metadata.get("tags", []))
