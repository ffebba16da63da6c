import os
import sys
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

import matplotlib
import processes
import pytest
from hypothesis import HealthCheck, settings

import pooltest as pt
from pooltest import paper
from pooltest.checks import MissingExtraError
from pooltest.cli.app import main

# `make newest` goes without the `learning` extra.
collect_ignore = []
if not find_spec("torch"):
    needing = (
        "agents",
        "environments",
        "game",
        "ppo_defaults",
        "ppo_people_training",
        "ppo_training",
    )
    collect_ignore = [f"learning/test_{module}.py" for module in needing]

matplotlib.use("Agg")
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=120,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call():
    """Without torch, a test that comes to need it is skipped."""
    try:
        return (yield)
    except MissingExtraError as error:
        if "'learning' extra" in str(error) and not find_spec("torch"):
            pytest.skip("it needs the learning extra")
        raise


@pytest.fixture(scope="session")
def root():
    return Path(__file__).resolve().parents[1]


@pytest.fixture(scope="session")
def reference(root):
    folder = root.parent / "shared" / "reference"
    if not folder.is_dir():
        pytest.skip("the authors' data has no licence, and is not in ../shared/reference")
    return folder


@pytest.fixture(scope="session")
def pilot(reference):
    return pt.read_population(reference / "pilotdata.csv", quiet=True)


@pytest.fixture(scope="session")
def site(root, tmp_path_factory):
    """Built in another process, since Sphinx rewrites the signatures of what it documents."""
    out = tmp_path_factory.mktemp("site")
    env = os.environ | {"GITHUB_REPOSITORY": "example/pooltest"}
    processes.run(sys.executable, root / "website" / "build.py", out, env=env)
    return out


@pytest.fixture
def page():
    """A tab with the network off. An error in a script, or a request to any host, fails the test."""
    with processes.chromium() as browser:
        page, faults = browser.new_context(offline=True).new_page(), []
        page.on("pageerror", lambda error: faults.append(error))
        page.on(
            "request",
            lambda r: r.url.startswith(("file:", "data:", "blob:")) or faults.append(r.url),
        )
        yield page
        assert not faults


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli(monkeypatch, capsys, tmp_path):
    """Runs the command line in this process, in an empty folder. A traceback fails the test."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["pooltest", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        out, err = capsys.readouterr()
        code = stop.value.code or 0
        return Outcome(1, out, err + code) if isinstance(code, str) else Outcome(code, out, err)

    return run


@pytest.fixture
def read(tmp_path):
    """Reads some text or bytes as a roster."""

    def read(content, **options):
        path = tmp_path / "roster.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return pt.read_population(path, **options)

    return read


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
