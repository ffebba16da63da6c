import numpy as np
import pandas as pd
import pytest
from sweeps import invented

import pooltest as pt
from pooltest import paper
from pooltest.experiments.paired import above, difference
from pooltest.experiments.populations import named_by
from pooltest.report.tables import paired_table
from pooltest.scenarios import Scenario


def test_a_paired_difference_by_hand():
    gain = difference(pd.Series([3.0, 2, 1, 6]), pd.Series([1.0, 2, 2, 3]))
    assert (gain.mean, gain.percent, gain.instances) == (1, 50, 4)
    assert gain.se == pytest.approx((10 / 3 / 4) ** 0.5)
    assert (gain.wins, gain.ties, gain.losses, gain.positive) == (0.5, 0.25, 0.25, None)


def test_a_paired_table_shows_labels():
    results = invented({"ppo:5+": 3, "ideas.py:discount": 3}, max_pools=[5])
    table = paired_table(results, [("ideas.py:discount", "ppo:5+")])
    assert list(table.index.unique("comparison")) == ["discount (ideas.py) over PPO 5+"]


def test_intervals_use_students_t():
    gain = difference(pd.Series(range(11, 21), dtype=float), pd.Series([10.0] * 10))
    assert gain.margin == pytest.approx(100 * 2.262157 * gain.se / 10)
    assert above(pt.Estimate(2.1, 1, 1000)) and above(pt.Estimate(2.1, 1, 10)) is None


def test_one_instance_has_no_interval():
    run = paper.Run("mine", {})
    rows = run.experiment(paper.large_instances(1), ["optimal_disjoint", "greedy_dynamic"], 5, 5)
    pairs = [("greedy_dynamic", "optimal_disjoint")]
    shown = [
        paired_table(rows, pairs),
        run.gains("g", rows, pairs, ""),
        run.table("t", run.summary(rows), ""),
    ]
    figure = paper.gain_bars(rows, ["greedy_dynamic"], "optimal_disjoint")
    words = "".join(table.to_string() for table in shown) + figure.axes[0].texts[0].get_text()
    assert (
        "nan" not in words and "±" not in words and paper.paired(rows, *pairs[0]).positive is None
    )


def test_populations_are_never_merged_nor_set_beside_the_papers_numbers():
    run, methods = paper.Run("mine", {}), ["optimal_disjoint", "greedy_dynamic:gibbs"]
    theirs, healthier = (
        run.experiment(paper.large_instances(10, prevalence=share), methods, 5, 5)
        for share in (0.5, 0.05)
    )
    both = pd.concat([theirs, healthier])
    table = run.summary(both, "realized")
    assert list(table.paper_mean.fillna(0)) == [20.58, 21.15, 0, 0]
    assert table["mean"][3] == healthier.realized[10:].mean() > 50
    assert list(paper.gain_table(both).population) == list(table.population)
    assert run.table("t", table, "").index.is_unique and "prevalence 5" in paper.latex(table)
    assert paper.verdicts.large_instances(healthier, run.summary(healthier, "realized")) == []
    with pytest.raises(ValueError, match="of one population"):
        paper.paired(both, *methods)


def test_the_papers_first_table_is_not_matched_by_its_other_kind_of_people():
    run = paper.Run("mine", {})
    rows = run.experiment(paper.large_instances(2, n=5), ["individual"], 3, 5)
    assert run.summary(rows).paper_mean.isna().all()


def test_a_sample_too_small_to_disagree_settles_no_claim_of_agreement():
    run = paper.Run("mine", {})
    rows = run.experiment(
        paper.large_instances(10, 1), ["optimal_disjoint", "greedy_dynamic:gibbs"], 5, 5
    )
    recurs, _, about, *_ = paper.verdicts.large_instances(rows, run.summary(rows, "realized"))
    assert "about 2.76%" in about.claim and about.measured.startswith("9.41%")
    assert about.verdict == recurs.verdict == "unclear"


def coverage(values, baseline, size):
    """How often the margin of a sample from these rows holds the gain of all of them."""
    values, baseline = pd.Series(values.to_numpy()), pd.Series(baseline.to_numpy())
    truth = 100 * (values.mean() / baseline.mean() - 1)
    hits = []
    for places in np.random.default_rng(0).integers(len(values), size=(2000, size)):
        gain = difference(*(pd.Series(one.array[places]) for one in (values, baseline)))
        hits.append(abs(gain.percent - truth) <= gain.margin)
    return np.mean(hits)


@pytest.mark.parametrize("method", ["greedy_dynamic", "individual"])
@pytest.mark.parametrize("sizes", [[50], [5, 20, 80]])
def test_margins_cover_on_the_papers_instances_and_on_mixed_sizes(method, sizes):
    groups = [paper.large_instances(600 // len(sizes), seed=n, n=n) for n in sizes]
    instances = [instance.population for group in groups for instance in group]
    rows = paper.compare({"all": instances}, [method, "optimal_disjoint"], 5, 5, ["expected"])
    pair = (paper.values_of(rows, name, "expected") for name in (method, "optimal_disjoint"))
    assert 0.93 <= coverage(*pair, size=100) <= 0.97


def test_margins_cover_on_infected_people_cleared():
    methods = ["greedy_dynamic", "optimal_disjoint"]
    assay = pt.Assay([0.99, 0.975, 0.96, 0.945, 0.93], 0.99)
    instances = paper.large_instances(400)
    rows = paper.compare(instances, methods, 5, 5, scenario=lambda people: Scenario(people, assay))
    pair = (paper.values_of(rows, name, "missed") for name in methods)
    assert 0.93 <= coverage(*pair, size=100) <= 0.97


def test_a_constant_ratio_has_no_margin():
    baseline = pd.Series([1.0, 5.0, 20.0])
    gain = difference(1.5 * baseline, baseline)
    assert gain.percent == pytest.approx(50)
    assert gain.margin == pytest.approx(0)


def test_a_gain_over_a_negative_baseline_is_positive():
    gain = difference(pd.Series([-1.0, -2.0]), pd.Series([-2.0, -4.5]))
    assert gain.percent > 0
    assert gain.margin > 0


@pytest.mark.parametrize(("risk", "least", "most"), [(0.2, 0.88, 0.99), (0.0005, 0.95, 1)])
def test_one_rosters_sampled_gain_has_a_margin_that_covers(risk, least, most):
    people = pt.Population([1, 2, 3] * 5, [1 - risk] * 15)

    def pairs(people, budget, max_pool):
        return pt.Plan.static(people, budget, max_pool, [(2 * k, 2 * k + 1) for k in range(7)])

    fixed = {"pairs": pairs(people, 11, 2), "best": pt.optimal_disjoint(people, 11, 2)}
    truth = 100 * (fixed["pairs"].expected_welfare() / fixed["best"].expected_welfare() - 1)
    methods = {"pairs": pairs, "optimal_disjoint": "optimal_disjoint"}
    gains = [
        paper.paired(paper.compare(people, methods, 11, 2, seed=seed, draws=200), *methods)
        for seed in range(60)
    ]
    assert min(gain.margin for gain in gains) > 0
    assert least <= np.mean([abs(gain.percent - truth) <= gain.margin for gain in gains]) <= most


def test_a_grid_refuses_two_gains_for_one_cell():
    rows = paper.compare(paper.small_instances(3, 4), ["optimal_disjoint"], [1, 2], [2, 3])
    with pytest.raises(ValueError, match="several gains"):
        paper.gain_grid(paper.gain_table(rows), columns="budget")


def test_two_settings_are_never_paired():
    instances = paper.large_instances(5)
    rows = [
        paper.compare(instances, [name], budget, 5)
        for name, budget in (("greedy_dynamic", 4), ("optimal_disjoint", 2))
    ]
    with pytest.raises(ValueError, match="different instances or settings"):
        paper.paired(pd.concat(rows), "greedy_dynamic", "optimal_disjoint")


def test_draws_that_show_no_spread_give_no_interval_of_zero():
    people = pt.Population([1] * 10, [0.9999] * 10)
    rows = paper.compare([people] * 8, ["optimal_disjoint", "greedy_dynamic"], 2, 5)
    assert rows.realized.nunique() == 1
    gain = paper.paired(rows, "greedy_dynamic", "optimal_disjoint", "realized")
    assert gain.margin > 10 and gain.positive is None
    assert paper.summary(rows, "realized").se.isna().all()


def with_seeds(instances_of_seed, seeds=(0, 1, 2)):
    methods = ["optimal_disjoint", "greedy_dynamic"]
    return pd.concat(
        paper.compare(instances_of_seed(seed), methods, 3, 5, by_size=False) for seed in seeds
    )


def test_the_same_people_count_once_however_many_seeds_play_them(root):
    def groups(seed):
        given = {"population": str(root / "tests/batch/groups.csv"), "seed": seed}
        return named_by(given)[0][0]

    once, thrice = (
        paper.gain_table(with_seeds(groups, seeds)).iloc[-1] for seeds in ([0], [0, 1, 2])
    )
    assert thrice.instances == once.instances == 12
    assert (
        thrice.margin_percent
        == pytest.approx(once.margin_percent)
        == pytest.approx(1.41, abs=0.005)
    )
    table = paper.summary(with_seeds(groups))
    assert set(table.instances) == {12} and "Seeds 0, 1, 2." in paper.latex(table)


def test_other_people_from_other_seeds_all_count():
    rows = with_seeds(lambda seed: paper.large_instances(5, seed))
    assert set(paper.summary(rows).instances) == set(paper.gain_table(rows).instances) == {15}
    assert "Seeds 0, 1, 2" in paper.welfare_by_budget(rows).get_suptitle()


def test_rows_that_lack_a_seed_are_named_and_pair_once_they_have_it():
    rows = paper.compare(paper.large_instances(4), ["individual", "greedy_dynamic"], 2, 3)
    newer = ["seed", "label", "algorithm", "people_fingerprint"]
    saved, new = rows[:4].drop(columns=newer), rows[4:]
    with pytest.raises(ValueError, match="individual have no seed"):
        paper.paired(pd.concat([saved, new]), "greedy_dynamic", "individual")
    joined = pd.concat([saved.assign(seed=0), new])
    gains = [paper.paired(some, "greedy_dynamic", "individual") for some in (joined, rows)]
    assert gains[0] == gains[1]
