import pandas as pd

from pooltest.batch.check import differences


def test_the_comparison_has_the_stated_tolerance(root):
    table = pd.read_csv(root / "figures" / "table2.csv")
    for column, change, count in (
        ("mean", 0.001, 0),
        ("mean", 0.003, 1),
        ("instances", 1, 1),
        ("label", "!", 1),
    ):
        changed = table.copy()
        changed.loc[0, column] += change
        assert len(list(differences(changed, table))) == count
    assert list(differences(table[1:], table))
