import re

import pandas as pd
import pytest

from pooltest import paper
from pooltest.experiments.instances import TABLE_2
from pooltest.paper.verdicts.large import agreements
from pooltest.report.published import beside_paper
from pooltest.report.reproduction import in_brief
from pooltest.report.reproduction import what_is_reproduced as summary

MEANS = {"optimal_disjoint": 20.6, "greedy_dynamic": 21.2, "ppo:4": 20.3, "ppo:authors-4": 18.9}


def table_2(means, se=0.08):
    rows = {"n": 50, "budget": 5, "max_pool": 5, "method": list(means), "se": se}
    rows |= {"measure": "realized", "mean": list(means.values()), "population": TABLE_2}
    return beside_paper(pd.DataFrame(rows))


@pytest.mark.parametrize(
    ("changes", "count", "all_plain"),
    [({}, 3, True), ({"ppo:authors-4": 19.4}, 2, True), ({"greedy_dynamic": 20}, 2, False)],
)
def test_each_of_the_papers_rows_counts_once_and_by_the_authors_code(changes, count, all_plain):
    table = table_2(MEANS | changes)
    assert table.ses_apart.notna().tolist() == [True, True, False, True]
    text = summary([table])
    assert f"**{count} of the 3 rows" in text and ("includes every static" in text) == all_plain


def test_each_learned_row_stands_beside_the_papers():
    assert "| PPO 4, N=50, B=5, G=5 | 18.85 | 18.90 (+0.3%) |  |" in summary([table_2(MEANS)])
    assert "| 20.30 (+7.7%) | † |" in summary([table_2({"ppo:4": 20.3})])


def test_a_small_sample_is_not_taken_for_agreement():
    assert "shows little" in summary([table_2(MEANS, se=1)])
    assert "shows little" not in summary([table_2(MEANS)])
    assert "shows little" in next(in_brief([table_2(MEANS, se=1)]))
    assert "shows little" not in next(in_brief([table_2(MEANS)]))


def test_two_instances_do_not_settle_who_wins_most():
    rows = paper.compare(
        paper.large_instances(2), ["optimal_disjoint", "greedy_dynamic:gibbs"], 5, 5
    )
    claims = paper.verdicts.large_instances(rows, paper.summary(rows, "realized"))
    (claim,) = (claim for claim in claims if "wins on most" in claim.claim)
    assert claim.measured.startswith("wins 0%") and claim.holds is None


def test_other_people_get_no_verdict_on_the_paper():
    assert summary([]) == ""
    assert summary([table_2({"lookahead": 22})]) == ""


def test_the_papers_claim_is_judged_on_the_authors_code():
    plain, learned = agreements("4.2", "Table 2", "plain", table_2(MEANS))
    assert plain.holds and learned.holds
    assert "18.90 against the paper's 18.85" in learned.measured
    assert "luck of training" in learned.measured


def write_table_1(folder, notebook="02_small_instances"):
    run = paper.Run(notebook, {"out_dir": folder})
    rows = run.experiment(paper.small_instances(3, 20), ["individual"], 2, 3)
    run.table("table1", run.summary(rows), "")
    run.finish([])


def test_a_readers_own_table_1_is_not_taken_for_the_papers(tmp_path):
    write_table_1(tmp_path, "mine")
    assert "reproduced" not in (tmp_path / "figures" / "claims.md").read_text(encoding="utf-8")


def test_the_summary_follows_the_tables_whichever_notebook_finishes_last(tmp_path):
    write_table_1(tmp_path)
    claims = [
        paper.Claim("4", name, "", holds) for name, holds in [("A", 1), ("B", None), ("C", 0)]
    ]
    paper.Run("other", {"out_dir": tmp_path}).finish(claims)
    page = (tmp_path / "figures" / "claims.md").read_text(encoding="utf-8")
    assert "of the 1 rows" in page
    assert (
        page.index("reproduced:**")
        < page.index("| C |")
        < page.index("| B |")
        < page.index("| A |")
    )


def test_the_count_is_of_the_rows_that_a_reader_sees_beside_the_papers(root):
    texts = [(root / f"figures/table{number}.tex").read_text(encoding="utf-8") for number in (1, 2)]
    rows = [
        line
        for text in texts
        for line in text.splitlines()
        if re.search(r"\(0\.0\d{3,4}\) &.*\d \\\\", line)
    ]
    agreeing = sum("dagger" not in row for row in rows)
    assert f"**{agreeing} of the {len(rows)} rows" in (root / "figures/claims.md").read_text(
        "utf-8"
    )


def test_a_table_that_was_saved_in_another_layout_is_not_passed_over(tmp_path):
    write_table_1(tmp_path)
    path = tmp_path / "figures" / "table1.csv"
    pd.read_csv(path).to_csv(path, sep=";")
    with pytest.raises(ValueError, match="table2.csv in .* is damaged"):
        paper.Run("mine", {"out_dir": tmp_path}).finish([])
