"""Every row of an experiment is scored in one model, and says which."""

import json
import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from processes import POOLTEST, run

import pooltest as pt
from pooltest import paper, scenarios

INSTANCES = paper.large_instances(5, n=8)
METHODS = ["optimal_disjoint", "greedy_dynamic", "scenario:replan"]


def costing(cost):
    return lambda people: scenarios.Scenario(people, pt.Assay(0.93, 0.99), cost)


def one_home(people):
    return scenarios.Scenario(people, health=scenarios.Households([0] * len(people), 1))


def test_every_plan_is_scored_in_the_scenario():
    rows = paper.compare(INSTANCES, METHODS, 2, 4, scenario=costing(10)).set_index("method")
    day = costing(10)(INSTANCES[0].population)
    plans = pt.optimal_disjoint(day.people, 2, 4), pt.greedy_dynamic(day.people, 2, 4)
    for method, plan in zip(METHODS, [*plans, scenarios.replan(day, 2, 4)], strict=True):
        assert tuple(rows.loc[method, ["welfare", "missed", "expected"]].iloc[0]) == day.score(plan)
    assert set(rows.scenario) == {"sensitivity 93%, specificity 99%, a miss costs 10"}
    assert "realized" not in rows


def test_a_notebook_and_a_script_make_the_same_call():
    given = {"scenario": costing(10), "extra_methods": ["lookahead"]}
    in_script = paper.compare(INSTANCES, METHODS, 2, 4, **given)
    in_notebook = paper.Run("mine", {}).experiment(INSTANCES, METHODS, 2, 4, **given)
    assert list(in_script.method.unique()) == [*METHODS, "lookahead"]
    same = in_script.columns.drop("seconds")
    assert in_notebook[same].equals(in_script[same])


@pytest.mark.parametrize("planner", [scenarios.disjoint, scenarios.replan])
def test_a_plan_for_households_is_scored_in_the_papers_model_by_default(planner):
    def homes(people, budget, max_pool):
        return planner(one_home(people), budget, max_pool)

    rows = paper.compare(INSTANCES, ["optimal_disjoint", "upper_bound", homes], 2, 4)
    welfare = rows.groupby("method").expected.mean()
    scores = [scenarios.Scenario(one[0]).score(homes(one[0], 2, 4)).net for one in INSTANCES]
    assert welfare["homes"] == pytest.approx(np.mean(scores))
    assert welfare["homes"] < welfare["optimal_disjoint"] < welfare["upper_bound"]
    if planner is scenarios.disjoint:
        assert welfare[["homes", "optimal_disjoint"]].round(2).tolist() == [3.47, 4.40]


def in_pairs(shift):
    homes = scenarios.Households((np.arange(8) + shift) // 2, 0.5)
    return lambda people: scenarios.Scenario(people, health=homes)


@pytest.mark.parametrize(
    ("one", "other"), [(None, one_home), (costing(1), costing(2)), (in_pairs(0), in_pairs(1))]
)
def test_rows_of_two_models_are_never_paired(one, other):
    static = paper.compare(INSTANCES, ["optimal_disjoint"], 2, 4, scenario=one)
    rows = pd.concat([static, paper.compare(INSTANCES, ["individual"], 2, 4, scenario=other)])
    with pytest.raises(ValueError, match="scenario"):
        paper.paired(rows, "individual", "optimal_disjoint")
    with pytest.raises(ValueError, match="scenario"):
        paper.gain_table(rows, [("individual", "optimal_disjoint")])


def test_the_papers_values_and_its_bound_do_not_stand_beside_a_scenario():
    notebook = paper.Run("mine", {})
    methods = ["greedy_dynamic", "upper_bound"]
    rows = notebook.experiment(paper.large_instances(2), methods, 5, 3, scenario=costing(0))
    assert set(rows.method) == {"greedy_dynamic"}
    assert notebook.summary(rows).paper_mean.isna().all()


def test_a_policy_that_plans_on_wrong_chances_is_scored_on_the_true_ones():
    people = pt.Population([1, 2, 3, 1], [0.9] * 4)

    def sure(people, budget, max_pool):
        return pt.greedy_dynamic(pt.Population(people.utility, [1] * 4), budget, max_pool)

    (welfare,) = paper.compare(people, [sure], 2, 2).expected
    assert welfare == pytest.approx(0.81 * 7)
    assert welfare == pytest.approx(scenarios.Scenario(people).score(sure(people, 2, 2)).net)


def test_a_policy_that_reorders_named_people_is_refused():
    def swapped(people, budget, max_pool):
        return pt.individual(pt.Population([2, 7], [0.5, 0.5], "BA"), budget, max_pool)

    with pytest.raises(ValueError, match="has 'B' for 'A'"):
        paper.compare(pt.Population([1, 5], [0.9, 0.5], "AB"), [swapped], 1, 1)


@pytest.mark.parametrize(
    ("sizes", "budget", "scenario", "cause"),
    [
        ([3], [2, 11], costing(1), "number of tests"),
        ([3, 1001], 2, costing(1), "number of people"),
        ([3], 2, lambda people: None, "must return a Scenario"),
        ([3], 2, "households", "file.py:function"),
    ],
)
def test_a_refusal_comes_before_any_work(sizes, budget, scenario, cause):
    played = []
    groups = {str(n): pt.Population([1] * n, [0.9] * n) for n in sizes}
    with pytest.raises(ValueError, match=cause):
        paper.compare(groups, [lambda *given: played.append(given)], budget, 2, scenario=scenario)
    assert not played


def by_name(people):
    homes = scenarios.Households([name[0] for name in people.names], 1)
    return scenarios.Scenario(people, health=homes)


def test_renamed_people_do_not_get_the_cached_result(tmp_path):
    def welfare(names):
        people = pt.Population([1, 1], [0.8, 0.8], names)
        rows = paper.compare(people, METHODS[:1], 1, 2, scenario=by_name, cache=tmp_path)
        return rows.expected[0]

    assert welfare(["a1", "a2"]) == pytest.approx(1.6)
    assert welfare(["a1", "b2"]) == pytest.approx(1.28)


@pytest.fixture
def manual(root, tmp_path, monkeypatch):
    """The manual's command, beside its files."""
    monkeypatch.chdir(tmp_path)
    for page, name in ("scenarios", "people.py"), ("own-policy", "ideas.py"):
        text = (root / "docs" / f"{page}.md").read_text(encoding="utf-8")
        Path(name).write_text(re.search(rf"```python\n(# {name}.*?)```", text, re.S)[1])
    text = (root / "docs" / "scenarios.md").read_text(encoding="utf-8")
    return shlex.split(re.search(r"```sh\npooltest (.*?) --out mine", text)[1])


def test_the_command_refuses_too_many_tests_at_once(manual, cli):
    outcome = cli(*manual, "--set", "budgets=5,15")
    assert "a scenario's number of tests" in outcome.err
    assert not Path("build").exists()


@pytest.mark.slow
@pytest.mark.long
def test_the_manuals_study_runs_with_a_method_in_workers_and_on_dask(manual):
    distributed = pytest.importorskip("distributed")
    command = *POOLTEST, *manual, "--method", "ideas.py:discount", "--quick", "--set", "n_people=9"
    said = run(*command, "--out", "here", "--jobs", 2).stdout
    options = {"n_workers": 1, "threads_per_worker": 1, "dashboard_address": None}
    with distributed.LocalCluster(host="127.0.0.1", **options) as cluster:
        run(*command, "--out", "there", "--scheduler", cluster.scheduler_address)

    words = "sensitivity 93%, specificity 99%, a miss costs 10, households at correlation 0.4"
    rows = pd.read_csv("here/build/study_rows.csv")
    assert rows.equals(pd.read_csv("there/build/study_rows.csv"))
    assert set(rows.scenario) == {words}
    assert {"scenario:replan", "ideas.py:discount"} < set(rows.method)
    assert np.allclose(rows.expected, rows.welfare - 10 * rows.missed)
    assert words in said
    assert "a miss costs 10" in Path("here/figures/study.tex").read_text()
    entry = json.loads(Path("here/figures/manifest.json").read_bytes())["study.png"]
    assert entry["scenarios"] == [words]
    assert entry["parameters"]["scenario"] == "people.py:day"
