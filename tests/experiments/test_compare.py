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
from pooltest.experiments.instances import families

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


def test_expected_welfare_is_exact_where_that_is_cheap(capsys):
    def draws(count, budget, **options):
        instances = paper.large_instances(count, n=40)
        return set(paper.compare(instances, ["individual"], budget, 3, **options).draws)

    assert draws(400, 10) == draws(20, 12) == draws(400, 30, draws=0) == {0}
    assert not capsys.readouterr().out
    assert (draws(40, 12), draws(1, 17), draws(3, 2, draws=5)) == ({50}, {2000}, {5})
    assert "Set `draws`" in capsys.readouterr().out


def test_sampled_welfare_is_on_shared_draws_and_gives_no_shares():
    people = paper.large_instances(1, n=14, prevalence=0.3)[0].population
    methods = {"a": "refined_disjoint", "b": pt.refined_disjoint, "greedy": "greedy_dynamic"}
    found = paper.compare(people, methods, 11, 3, draws=2000)
    rows = found.set_index("method")
    assert rows.expected["a"] == rows.expected["b"]
    for name, method in ("a", pt.refined_disjoint), ("greedy", pt.greedy_dynamic):
        error = rows.expected[name] - method(people, 11, 3).expected_welfare()
        assert 0 < abs(error) < 4 * rows.expected_se[name]
    gains = paper.gain_table(found, [("greedy", "a")])
    assert gains.margin_percent[0] > 0 and gains[["wins", "ties", "losses"]].isna().all(axis=None)
    assert "%" not in paper.paired_table(found, [("greedy", "a")])["wins / ties / losses"].iloc[0]


def test_the_advice_on_ppo_is_not_to_train_one_that_could_not_play(capsys):
    paper.compare(REALISTIC, ["individual", "ppo"], 12, 10)
    said = capsys.readouterr().out
    assert "buckets only for utilities" in said and "Train one" not in said


def left_out(plan):
    return (plan.p_cleared() == 0).mean()


def test_a_measure_of_ones_own_gets_a_column_and_a_table():
    methods = {"Static": "optimal_disjoint", "Greedy": "greedy_dynamic"}
    instances = paper.large_instances(4, n=12)
    rows = paper.compare(instances, methods, 2, 3, ["expected", left_out])
    by_hand = [left_out(pt.greedy_dynamic(one.population, 2, 3)) for one in instances]
    assert list(paper.values_of(rows, "Greedy", "left_out")) == by_hand
    gain = paper.gain_table(rows, measure="left_out").iloc[1]
    assert (gain.baseline, gain["mean"]) == ("Static", pytest.approx(np.mean(by_hand)))
    table = paper.summary(rows, "left_out")
    assert table.paper_mean.isna().all() and f"{np.mean(by_hand):.2f}" in paper.latex(table)
    assert paper.welfare_by_budget(rows, "left_out").axes[0].get_ylabel() == "mean left_out ± SE"


@pytest.mark.parametrize(
    ("name", "measure", "cause"),
    [
        ("mine", lambda plan: int("x"), "the measure mine failed on instance 0"),
        ("mine", lambda plan: plan.p_cleared(), "the measure mine failed"),
        ("expected", lambda plan: 1, "two columns would be called 'expected'"),
        ("budget", lambda plan: 1, "two columns would be called 'budget'"),
    ],
)
def test_a_faulty_measure_is_named_and_is_no_refusal(name, measure, cause):
    measure.__name__ = name
    with pytest.raises(ValueError, match=cause):
        paper.compare(PEOPLE, ["individual"], 2, 3, ["expected", measure])


def test_some_methods_can_be_spared_their_expected_welfare():
    methods = ["individual", "greedy_dynamic", "ppo"]
    rows = paper.compare(
        paper.large_instances(2), methods, 2, 3, realized_only=methods[1:], extra_methods=["ppo"]
    )
    assert rows.groupby("method").expected.count().to_dict() == {
        "individual": 2,
        "greedy_dynamic": 0,
        "ppo": 2,
    }
    assert rows.realized.notna().all()


def test_there_are_no_rows_when_every_method_is_left_out():
    with pytest.raises(ValueError, match="no method plays"):
        paper.compare(pt.Population([0.5, 7], [0.9, 0.9]), ["ppo"], 2, 3)


def test_disjoint_pools_under_a_name_of_ones_own_are_the_baseline_and_can_give_way():
    for instances in paper.large_instances(2), REALISTIC:
        rows = paper.compare(instances, {"Mine": "individual", "Static": "optimal_disjoint"}, 5, 5)
        assert set(paper.gain_table(rows).baseline) == {"Static"}
    assert rows.algorithm.iloc[-1] == "refined_disjoint"


def test_a_policy_cannot_foresee_the_shared_draws_from_its_seed():
    def peeking(people, budget, max_pool, rng):
        healthy = people.draw_health(np.random.default_rng(rng))
        return pt.Plan.static(people, budget, max_pool, [[*healthy.nonzero()[0][:max_pool]] or [0]])

    coins = [pt.Population([1] * 8, [0.5] * 8)] * 2000  # one draw each
    assert paper.compare(coins, [peeking], 11, 2, draws=1).expected.mean() < 0.6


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
@pytest.mark.long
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
