from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pooltest as pt
from pooltest import paper
from pooltest.model.population import are_alike
from pooltest.paper.stored_plans import fingerprint

HEAD = "import numpy as np, pooltest as pt\ndef f(rng, n_people):\n    "


@pytest.fixture
def drawn(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def drawn(population, **parameters):
        given = {"population": population, "n_instances": 4, "n_people": 6} | parameters
        (instances,) = paper.Run("04_budget_sweep", given).populations()
        return instances

    return drawn


@pytest.mark.parametrize("spec", ["", "realistic", "three_risk_tiers", "people.py:f", "people:f"])
def test_instance_k_depends_on_the_seed_and_k_alone(drawn, spec):
    Path("people.py").write_text(
        HEAD + "return pt.Population(rng.random(n_people), rng.random(n_people))"
    )
    few, more, other = (
        [fingerprint(one.population) for one in drawn(spec, **p)]
        for p in ({}, {"n_instances": 9}, {"seed": 1})
    )
    assert few == more[:4] and len({*more, *other}) == 13 and len(drawn(spec)[0].population) == 6


@pytest.mark.parametrize(("given", "mean"), [(None, 0.05), ("1%", 0.01), (0.2, 0.2), (0, 0)])
def test_the_realistic_family_has_its_prevalence_and_real_utilities(drawn, given, mean):
    people = drawn("realistic", n_people=10_000, prevalence=given)[0].population
    assert 1 - people.p_healthy.mean() == pytest.approx(mean, rel=0.03)
    assert np.log(people.utility).std() == pytest.approx(0.5, rel=0.03)


def test_a_function_gets_the_prevalence_if_it_asks_and_else_that_is_said(drawn, capsys):
    def asks(rng, n_people, prevalence=0.5):
        return pt.Population([1] * n_people, [1 - prevalence] * n_people)

    instance = drawn(asks, prevalence=0.25)[0]
    assert (
        instance.source == "notebook:asks, prevalence 25%"
        and instance.population.p_healthy[0] == 0.75
    )
    drawn(lambda rng, n: asks(rng, n), prevalence=0.25)
    assert "no prevalence applies" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("spec", "text", "cause"),
    [
        ("realistc", "", "Did you mean 'realistic'"),
        ("gone.csv", "", "there is no file gone.csv"),
        ("p.py", HEAD + "pass", "name a function in that file"),
        ("p.py:g", HEAD + "pass", "unknown function of p.py 'g'"),
        ("p.py:f", "def f(n): pass", r"must be a function of \(rng, n_people\)"),
        (
            "p.py:f",
            HEAD + "return [1]",
            "must return a Population, not list\n  returned by p.py, line 2",
        ),
        (
            "p.py:f",
            HEAD + "return pt.Population([1], [2])",
            r"instance 0.\n.*p_healthy.*\n  at p.py, line 3",
        ),
        (
            "p.py:f",
            HEAD + "return pt.Population([1], np.random.rand(1))",
            "from its first argument, `rng`",
        ),
        ("p.csv", "instance,name,risk\n1,A,0.1\n2,A,x\n", "row 3, column 'risk'"),
        (
            "p.csv",
            "instance,name,risk\n1,A,0.1\n,B,0.1\n",
            "row 3, column 'instance': the cell is empty",
        ),
        ("p.csv", "instance,name,risk\n1,A,0.1\n2,A,0.1\n1,A,0.2\n", "row 4.*duplicate of row 2"),
        ("p.csv", "instance,risk\n" + "1,0.1\n" * 50_001, "50,000"),
    ],
    ids=range(12),
)
def test_a_bad_population_is_refused_before_any_work(cli, spec, text, cause):
    if text:
        Path(spec.partition(":")[0]).write_text(text)
    with pytest.raises(ValueError, match=cause):
        paper.reproduce(["04"], parameters={"population": spec})
    assert cli("reproduce", "13", "--population", spec).status == 1 and not Path("build").exists()


def test_a_file_of_many_is_read_as_a_roster_is(drawn, capsys):
    Path("days.csv").write_text(
        "Invented\nInstance;Name;Value;Risk %;Room\n7;Ana;1,5;2;a\n9;Ana;2;5;b\n7;Ben;3;10;c\n"
    )
    first, second = drawn("days.csv", n_instances=0)
    assert are_alike(first.population, pt.Population([1.5, 3], [0.98, 0.9]))
    assert (first.number, second.number, second.population.names) == (7, 9, ("Ana",))
    assert "Not used: 'Room'" in capsys.readouterr().out


def test_a_frame_goes_there_and_back_and_a_roster_is_met_with_many_draws(drawn):
    people = paper.small_instances(12, 1)[0].population
    people.to_frame().to_csv("one.csv", index=False)
    instances = drawn("one.csv", n_instances=5)
    assert all(are_alike(instance.population, people) for instance in instances)
    assert pd.DataFrame([instance.healthy for instance in instances]).duplicated().sum() == 0


def test_two_spellings_of_an_instances_number_are_one(drawn):
    Path("p.csv").write_text("instance,name,risk\n1,A,0.1\n1.0,B,0.1\n07,A,0.2\n")
    assert [(one.number, len(one.population)) for one in drawn("p.csv", n_instances=0)] == [
        (1, 2),
        (7, 1),
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("instance,risk\n1,0.1\n1,0.2\nTotal,0.3", "row 4, column 'instance': 'Total'"),
        ("instance,risk\nmon,0.1\nNaN,0.3", "row 3, column 'instance': 'NaN'"),
        ("instance,risk\n1,0.1\nSum,0.3", "row 3, column 'instance': 'Sum'"),
        ("Instance No.,name,risk\n1,Ana,0.1\n2,Bo,0.2", "'Instance No.' may sort people"),
    ],
)
def test_a_doubtful_instance_is_refused(tmp_path, text, cause):
    (tmp_path / "people.csv").write_text(text)
    with pytest.raises(ValueError, match=cause):
        paper.Run("03_large_instances", {"population": tmp_path / "people.csv"}).populations()
