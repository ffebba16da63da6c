import json
import re
import shlex
import sys
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest
from processes import POOLTEST, run

import pooltest as pt
from pooltest import paper
from pooltest.paper.populations import families

REALISTIC = families(3, 0, 40)["realistic"]
PEOPLE = REALISTIC[0].population


@pytest.mark.parametrize(
    ("given", "rows"),
    [
        (PEOPLE, 1),
        ([PEOPLE] * 2, 2),
        (REALISTIC, 3),
        (list(REALISTIC), 3),
        ({"a": PEOPLE, "b": REALISTIC}, 4),
    ],
)
def test_it_takes_people_in_any_form(given, rows):
    found = paper.compare(given, ["greedy_dynamic"], 2, 3)
    assert (
        len(found) == rows
        and found.expected[0] == pt.greedy_dynamic(PEOPLE, 2, 3).expected_welfare()
    )
    assert found.population.nunique() == (2 if isinstance(given, dict) else 1)


def test_it_adapts_for_each_population_and_says_how(capsys):
    groups = {"real": REALISTIC, "whole": paper.large_instances(3, n=40)}
    rows = paper.compare(groups, ["optimal_disjoint", "ppo:5"], [2, 5], [4, 5])
    played = rows.groupby(["population", "method"]).max_pool.agg(set).to_dict()
    assert played == {
        ("real", "refined_disjoint"): {4, 5},
        ("whole", "optimal_disjoint"): {4, 5},
        ("whole", "ppo:5"): {5},
    }
    said = capsys.readouterr().out
    assert "real, N=40: refined_disjoint, a local search, stands in" in said
    assert (
        "real, N=40: PPO 5 is left out: " in said and "whole, N=40: PPO 5 is left out at B=" in said
    )
    assert list(paper.gain_table(rows).baseline.unique()) == [
        "refined_disjoint",
        "optimal_disjoint",
    ]


def test_a_refusal_on_a_late_instance_drops_no_instance():
    easy = paper.large_instances(1, n=40)[0].population
    rows = paper.compare([easy, easy, PEOPLE], ["optimal_disjoint"], 5, 5)
    assert list(rows.method) == ["refined_disjoint"] * 3


def test_past_ten_tests_welfare_is_sampled_on_shared_draws(capsys):
    people = paper.large_instances(1, n=14, prevalence=0.3)[0].population
    methods = {"a": "refined_disjoint", "b": pt.refined_disjoint, "greedy": "greedy_dynamic"}
    rows = paper.compare(people, methods, [10, 11], 3).set_index(["budget", "method"])
    assert (
        set(rows.draws[10]) == {0}
        and set(rows.draws[11]) == {2000}
        and "sampled" in capsys.readouterr().out
    )
    assert rows.expected[11, "a"] == rows.expected[11, "b"]
    for name, method in ("a", pt.refined_disjoint), ("greedy", pt.greedy_dynamic):
        error = rows.expected[11, name] - method(people, 11, 3).expected_welfare()
        assert 0 < abs(error) < 4 * rows.expected_se[11, name]


def test_a_policy_cannot_foresee_the_shared_draws_from_its_seed():
    def peeking(people, budget, max_pool, rng):
        healthy = people.draw_health(np.random.default_rng(rng))
        return pt.Plan.static(people, budget, max_pool, [[*healthy.nonzero()[0][:max_pool]] or [0]])

    coins = [pt.Population([1] * 8, [0.5] * 8)] * 2000  # one draw each
    assert paper.compare(coins, [peeking], 11, 2).expected.mean() < 0.6


def test_a_notebook_sums_up_instances_of_different_sizes_as_one_population():
    run = paper.Run("mine", {})
    given = {"days": [pt.Population([1] * n, [0.9] * n) for n in (3, 6, 9)]}
    (row,) = run.study("s", run.experiment(given, ["optimal_disjoint"], 2, 2)).itertuples()
    assert (row.population, row.n, row.instances) == ("days (3 to 9 people)", 9, 3)


@pytest.fixture
def page(root, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, saved in ("own-policy", "ideas.py"), ("own-people", "people.py"):
        text = (root / "docs" / f"{name}.md").read_text(encoding="utf-8")
        Path(saved).write_text(re.search(r"```python\n(.*?)```", text, re.S)[1])
    return text


@pytest.mark.slow
def test_the_manuals_example_runs(page):
    figure, study = (shlex.split(line)[1:] for line in re.findall(r"```sh\n(.*?)```", page, re.S))
    said = run(*POOLTEST, *figure).stdout
    assert re.search(r"^At N=30.*", page, re.M)[0] in said and "stands in" in said
    for name in "table2", "budget_sweep":
        table = pd.read_csv(f"mine/figures/{name}.csv")
        assert set(table.population) == {"people.py:campus"} and table.paper_mean.isna().all()
        assert "people.py:campus" in Path(f"mine/figures/{name}.tex").read_text()
    assert pd.read_csv("mine/figures/claims.csv").empty
    manifest = json.loads(Path("mine/figures/manifest.json").read_bytes())
    assert manifest["figure2.png"]["populations"] == ["people.py:campus"]

    assert "discount (ideas.py) " in run(*POOLTEST, *study, "--method", "ideas.py:discount").stdout
    table, rows = pd.read_csv("study/figures/study.csv"), pd.read_csv("study/build/study_rows.csv")
    means = rows.groupby(["population", "budget", "method"]).expected.mean()
    assert len(table) == 2 * 3 * 4 and len(rows) == 40 * len(table)
    assert np.allclose(table.set_index(means.index.names)["mean"].sort_index(), means)
    assert Path("study/figures/study.png").exists() and not list(Path("study").rglob("*.sqlite"))


@pytest.mark.slow
def test_the_pilot_with_thirty_tests_in_pools_of_ten_under_plain_papermill(root, reference, page):
    given = {
        "population": reference / "pilotdata.csv",
        "budgets": 30,
        "max_pools": 10,
        "n_instances": 20,
    }
    given |= {"out_dir": "mine", "n_jobs": 2}
    flags = [word for item in given.items() for word in ("-p", *item)]
    run(
        sys.executable,
        "-m",
        "papermill",
        root / "notebooks" / "03_large_instances.ipynb",
        "o.ipynb",
        *flags,
    )
    (gain,) = pd.read_csv("mine/figures/table2_added.csv").itertuples()
    assert (gain.n, gain.baseline, gain.draws) == (130, "refined_disjoint", 100) and gain.gain > 0
    assert str(reference) not in Path("mine/figures/manifest.json").read_text()


@pytest.mark.slow
def test_a_readers_population_and_policy_run_on_dask(page):
    distributed = pytest.importorskip("distributed")
    command = (
        *POOLTEST,
        "reproduce",
        "04",
        "--population",
        "people.py:campus",
        "--method",
        "ideas.py:discount",
    )
    command += (
        "--set",
        "n_people=12",
        "--set",
        "budgets=2,3",
        "--set",
        "n_instances=6",
        "--set",
        "variants=",
    )
    options = {"n_workers": 1, "threads_per_worker": 1, "dashboard_address": None}
    with distributed.LocalCluster(host="127.0.0.1", **options) as cluster:
        run(*command, "--out", "there", "--scheduler", cluster.scheduler_address)
    run(*command, "--out", "here", "--jobs", 1)
    here, there = (
        Path(out, "figures", "budget_sweep.csv").read_text() for out in ("here", "there")
    )
    assert here == there and "ideas.py:discount" in here


@pytest.mark.slow
def test_a_readers_own_notebook_runs_with_parameters_of_its_own(page):
    cell = nbformat.v4.new_code_cell
    cells = [
        cell('budget = [1]\nsize = 3\nwho = "x"\nout_dir = ""', metadata={"tags": ["parameters"]}),
        cell('from pooltest import paper\nrun = paper.Run("my study", globals())'),
        cell(
            'rows = run.experiment(paper.small_instances(size, 3), ["optimal_disjoint"], budget, 2)'
        ),
        cell('run.study("s", rows)\nrun.finish([])'),
    ]
    language = {"kernelspec": {"name": "python3", "language": "python", "display_name": "Python"}}
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=language), "mine.ipynb")
    (table, _) = paper.reproduce(
        ["mine.ipynb"], "o", {"budget": "1,2", "size": "4", "who": "7"}
    ).values()
    assert list(table.budget) == [1, 2] and set(table.n) == {4}
    entry = json.loads(Path("o/figures/manifest.json").read_bytes())["s.csv"]
    assert entry["parameters"] == {"seed": 0, "budget": [1, 2], "size": 4, "who": "7"}


def test_exact_pools_that_would_take_minutes_for_many_instances_give_way():
    people = families(1, 0, 17)["realistic"][0].population
    one, many = (paper.compare([people] * count, ["optimal_disjoint"], 3, 5) for count in (1, 200))
    assert (one.method[0], many.method[0]) == ("optimal_disjoint", "refined_disjoint")
