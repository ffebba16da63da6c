from pathlib import Path

import pytest

from pooltest import paper

IDEAS = """\
import pooltest as pt


def same(people, budget, max_pool):
    return pt.greedy_dynamic(people, budget, max_pool)


def first_few(people, budget, max_pool):
    def rule(state):
        from helpers import how_many  # late, and from beside this file

        return list(state.utility.nonzero()[0][: min(how_many(), max_pool)])

    return pt.Plan(people, budget, max_pool, rule)
"""


@pytest.fixture
def ideas(tmp_path, monkeypatch):
    """A reader's file and its neighbour, in another folder than the one that they work in."""
    folder = tmp_path / "my ideas"
    folder.mkdir()
    (folder / "ideas.py").write_text(IDEAS)
    (folder / "helpers.py").write_text("def how_many():\n    return 1\n")
    monkeypatch.chdir(tmp_path)
    return Path("my ideas", "ideas.py")


@pytest.fixture
def play():
    """Adds some methods to a small sweep, and gives the run and its rows."""

    def play(methods, count=6, **parameters):
        run = paper.Run("04_budget_sweep", {"seed": 0, "n_jobs": 1, "out_dir": ""} | parameters)
        instances = paper.large_instances(count, n=8)
        baselines = ["greedy_dynamic", "optimal_disjoint"]
        return run, run.experiment(instances, baselines, 3, 3, extra_methods=methods)

    return play


@pytest.fixture
def values(play):
    """The expected welfare of each added method, by its name."""

    def values(methods, **options):
        _, rows = play(methods, **options)
        return {name: list(own.expected) for name, own in rows.groupby("method", sort=False)}

    return values
