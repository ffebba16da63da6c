import pandas as pd
import pytest
from sweeps import invented

from pooltest import paper
from pooltest.paper.summaries import above, difference, paired_table


def test_a_paired_difference_by_hand():
    gain = difference(pd.Series([3.0, 2, 1, 6]), pd.Series([1.0, 2, 2, 3, 100]))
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
    assert above(2.1, 1) and above(2.1, 1, instances=10) is None


def test_one_instance_has_no_interval():
    run = paper.Run("mine", {})
    rows = run.compare(paper.large_instances(1), ["optimal_disjoint", "greedy_dynamic"], 5, 5)
    pairs = [("greedy_dynamic", "optimal_disjoint")]
    shown = [
        paired_table(rows, pairs),
        run.gains("g", rows, pairs, ""),
        run.table("t", run.summary(rows), ""),
    ]
    figure = paper.gains(rows, ["greedy_dynamic"], "optimal_disjoint")
    words = "".join(table.to_string() for table in shown) + figure.axes[0].texts[0].get_text()
    assert (
        "nan" not in words and "±" not in words and paper.paired(rows, *pairs[0]).positive is None
    )


def test_populations_are_never_merged_nor_set_beside_the_papers_numbers():
    run, methods = paper.Run("mine", {}), ["optimal_disjoint", "greedy_dynamic:gibbs"]
    theirs, healthier = (
        run.compare(paper.large_instances(10, prevalence=share), methods, 5, 5)
        for share in (0.5, 0.05)
    )
    both = pd.concat([theirs, healthier])
    table = run.summary(both, "realized")
    assert list(table.paper_mean.fillna(0)) == [20.58, 21.15, 0, 0]
    assert table["mean"][3] == healthier.realized[10:].mean() > 50
    assert list(paper.gain_table(both).population) == list(table.population)
    assert run.table("t", table, "").index.is_unique and "prevalence 5" in run.files["t.tex"]
    assert paper.verdicts.large_instances(healthier, run.summary(healthier, "realized")) == []
    with pytest.raises(ValueError, match="of one population"):
        paper.paired(both, *methods)


def test_the_papers_first_table_is_not_matched_by_its_other_kind_of_people():
    run = paper.Run("mine", {})
    rows = run.compare(paper.large_instances(2, n=5), ["individual"], 3, 5)
    assert run.summary(rows).paper_mean.isna().all()


def test_a_sample_too_small_to_disagree_settles_no_claim_of_agreement():
    run = paper.Run("mine", {})
    rows = run.compare(
        paper.large_instances(10, 1), ["optimal_disjoint", "greedy_dynamic:gibbs"], 5, 5
    )
    recurs, _, about, *_ = paper.verdicts.large_instances(rows, run.summary(rows, "realized"))
    assert "about 2.76%" in about.claim and about.measured.startswith("9.41%")
    assert about.verdict == recurs.verdict == "unclear"
