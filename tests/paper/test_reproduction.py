import pandas as pd
import pytest

from pooltest import paper
from pooltest.paper.claims import OURS, beside_paper
from pooltest.paper.instances import TABLE_2
from pooltest.paper.reproduction import agreements, summary

MEANS = {"optimal_disjoint": 20.6, "greedy_dynamic": 21.2, "ppo:authors-4": 18.9, "ppo:4": 20.3}


def table_2(means, se=0.08):
    rows = {"n": 50, "budget": 5, "max_pool": 5, "method": list(means), "se": se}
    return beside_paper(pd.DataFrame(rows | {"mean": list(means.values()), "population": TABLE_2}))


@pytest.mark.parametrize(
    ("changes", "count", "plain"),
    [({}, 3, 2), ({"ppo:authors-4": 19.4}, 2, 2), ({"greedy_dynamic": 20}, 2, 1)],
)
def test_each_of_the_papers_rows_counts_once_and_by_the_authors_code(changes, count, plain):
    text = summary([table_2(MEANS | changes)])
    assert f"**{count} of the 3 rows**" in text
    assert f"{plain} of the 2 static" in text


def test_both_kinds_of_learned_row_stand_beside_the_papers():
    line = "| PPO 4, N=50, B=5, G=5 | 18.85 | 18.90 (+0.3%) | 20.30 (+7.7%) † |"
    assert line in summary([table_2(MEANS)])


def test_a_small_sample_is_not_taken_for_agreement():
    assert "shows little" in summary([table_2(MEANS, se=1)])
    assert "shows little" not in summary([table_2(MEANS)])


def test_other_people_get_no_verdict_on_the_paper():
    assert summary([]) == ""
    assert summary([table_2({"lookahead": 22})]) == ""


def test_the_papers_claim_is_judged_on_the_authors_code():
    plain, coded, described = agreements("4.2", "Table 2", "plain", table_2(MEANS))
    assert (plain.section, plain.holds) == ("4.2", True)
    assert (coded.section, coded.holds) == ("4.2", True)
    assert (described.section, described.holds) == (OURS, False)
    assert "20.30 against the paper's 18.85" in described.measured
    assert "luck of training" in described.measured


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
    assert page.index("rows**") < page.index("| C |") < page.index("| B |") < page.index("| A |")


def test_every_shipped_row_beside_the_papers_falls_under_a_claim(root):
    tables = {path.stem: pd.read_csv(path) for path in root.glob("figures/*.csv")}
    beside = {
        name: table.dropna(subset="paper_mean")
        for name, table in tables.items()
        if "paper_mean" in table
    }
    assert all(table.ses_apart.notna().all() for table in beside.values())
    key = ["n", "budget", "max_pool", "method", "instances"]
    rows = pd.concat(beside.values())
    claims = tables["claims"].query("claim.str.contains('combined standard errors')")
    counted = claims.measured.str.extract(r"of (\d+) do")[0].astype(int).sum()
    assert counted == len(rows.drop_duplicates(key))


def test_a_table_that_was_saved_in_another_layout_is_not_passed_over(tmp_path):
    write_table_1(tmp_path)
    path = tmp_path / "figures" / "table1.csv"
    pd.read_csv(path).to_csv(path, sep=";")
    with pytest.raises(ValueError, match="table2.csv in .* is damaged"):
        paper.Run("mine", {"out_dir": tmp_path}).finish([])
