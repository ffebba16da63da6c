import json
import re

import pandas as pd

from pooltest.batch.outcome import sum_up
from pooltest.batch.parameters import NOTEBOOKS, PARTS


def test_every_table_figure_and_failed_claim_is_named(root, capsys):
    claims = sum_up(list(NOTEBOOKS), root)["claims.csv"]
    said = capsys.readouterr().out
    for name in json.loads((root / "figures" / "manifest.json").read_bytes()):
        assert name.partition("#")[0].replace(".tex", ".csv").replace(".pdf", ".png") in said
    ours, verdict = said.split("THE VERDICT ON THE PAPER")
    for text, part in (ours, claims.section == "ours"), (verdict, claims.section != "ours"):
        failed = claims.loc[part & (claims["verdict"] == "does not hold"), "claim"]
        assert f"does not hold: {len(failed)}," in text
        assert re.findall("^  does not hold: (.*)", text, re.M) == failed.tolist()
    assert "make all" not in said


def test_the_paper_ends_with_one_count_of_its_rows_and_the_way_to_the_rest(root, capsys):
    tables = sum_up(PARTS["paper"], root)
    said = capsys.readouterr().out
    apart = pd.concat([tables["table1.csv"], tables["table2.csv"]]).ses_apart.dropna().abs()
    assert re.findall(r"\d+ of (?:the )?\d+ rows", said) == [f"{(apart <= 3).sum()} of the 28 rows"]
    assert said.count("not reproduced: ") == (apart > 3).sum()
    assert "Its main claim (holds): At G=5, greedy beats the static plan, by +" in said
    assert "make all" in said.splitlines()[-1]


def test_it_leaves_out_other_notebooks(root, capsys):
    sum_up(["02_small_instances"], root)
    said = capsys.readouterr().out
    assert "table1.csv" in said and "table2.csv" not in said
