"""`make copies`: a copy of a released notebook still runs, and still makes the tables that it made.

`released/COMMIT/NOTEBOOK/` has the tables of a quick run at that release, by its own code.
"""

import json
import subprocess
from pathlib import Path
from typing import NamedTuple

import nbformat
import pandas as pd
import pytest
from processes import POOLTEST, run

from pooltest.paper.runner.check import differences

pytestmark = [pytest.mark.copies, pytest.mark.slow]
RELEASED = Path(__file__).with_name("released")
RELEASES = "9375ec0", "ccbde2e", "a005ede", "a74627c"  # oldest first
COPIES = [
    (release, name)
    for release in RELEASES
    for name in json.loads((RELEASED / f"{release}.json").read_bytes())["notebooks"]
]


class Correction(NamedTuple):
    """Some cells that have changed on purpose, since the last release that had them."""

    release: str
    methods: str  # a pattern for the rows
    columns: str
    why: str


CORRECTIONS = [
    Correction(
        "9375ec0",
        "greedy_dynamic:gibbs",
        "mean se expected_mean zero_share",
        "Gibbs sampling keeps the 949 sweeps that made the paper's tables",
    ),
    Correction("9375ec0", "lookahead", "mean se", "it finds better plans"),
    Correction("ccbde2e", "lookahead", "label", "its plans are no longer shipped"),
    Correction(
        "a005ede",
        "Count, negative pools only",
        "gain gain_se gain_percent",
        "ties are broken by the same rule as with yes-or-no tests",
    ),
    Correction("a74627c", "supervised|ppo:.*", "label", "it says which recipe was followed"),
    Correction("a74627c", ".*", "margin_percent", "it is the margin of a ratio of paired means"),
]


def code_of(notebook):
    return [cell.source for cell in notebook.cells if cell.cell_type == "code"]


def released_notebook(release, name, root):
    shown = subprocess.run(
        ["git", "show", f"{release}:notebooks/{name}.ipynb"], cwd=root, capture_output=True
    )
    if shown.returncode:
        pytest.skip(f"this copy of the project has no commit {release}")
    return nbformat.reads(shown.stdout.decode(), 4)


def corrected(then, now, release):
    """A released table, with today's values in the cells that are listed above."""
    if "method" not in then or len(then) != len(now):
        return then
    for change in CORRECTIONS:
        if RELEASES.index(release) <= RELEASES.index(change.release):
            rows = then.method.str.fullmatch(change.methods)
            columns = then.columns.intersection(change.columns.split())
            then.loc[rows, columns] = now.loc[rows, columns]
    return then


def test_every_release_is_listed():
    assert set(RELEASES) == {path.stem for path in RELEASED.glob("*.json")}


@pytest.mark.parametrize(("release", "name"), COPIES)
def test_a_copy_runs_unchanged_and_makes_the_released_tables(release, name, root, tmp_path):
    released = released_notebook(release, name, root)
    alike = [
        other
        for other, its_name in COPIES
        if its_name == name and code_of(released_notebook(other, name, root)) == code_of(released)
    ]
    if release != alike[0]:
        pytest.skip(f"it has the code of {alike[0]}'s, whose run is compared with both")
    nbformat.write(released, tmp_path / f"{name}.ipynb")
    run(*POOLTEST, "reproduce", f"{name}.ipynb", "--quick", "--jobs", 1, cwd=tmp_path)
    ran = nbformat.read(tmp_path / "build" / f"{name}.ipynb", 4)
    assert {cell.source for cell in released.cells} <= {cell.source for cell in ran.cells}

    faults = []
    for other in alike:
        for table in sorted(RELEASED.glob(f"{other}/{name}/*.csv")):
            then = pd.read_csv(table)
            now = pd.read_csv(tmp_path / "figures" / table.name)[then.columns]
            then = corrected(then, now, other)
            faults += [f"{other} {table.name}: {fault}" for fault in differences(now, then)]
    assert faults == []
