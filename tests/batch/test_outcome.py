import json

from pooltest.batch.outcome import sum_up
from pooltest.batch.parameters import NOTEBOOKS


def test_every_table_figure_and_failed_claim_is_named(root, capsys):
    claims = sum_up(list(NOTEBOOKS), root)["claims.csv"]
    said = capsys.readouterr().out
    for name in json.loads((root / "figures" / "manifest.json").read_bytes()):
        assert name.partition("#")[0].replace(".tex", ".csv").replace(".pdf", ".png") in said
    failed = claims.loc[claims["verdict"] == "does not hold", "claim"]
    assert f"does not hold: {len(failed)}," in said and all(claim in said for claim in failed)


def test_it_leaves_out_other_notebooks(root, capsys):
    sum_up(["02_small_instances"], root)
    said = capsys.readouterr().out
    assert "table1.csv" in said and "table2.csv" not in said
