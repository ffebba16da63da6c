import pandas as pd
import pytest
from sweeps import invented

from pooltest.paper.summaries import difference, paired_table


def test_a_paired_difference_by_hand():
    gain = difference(pd.Series([3.0, 2, 1, 6]), pd.Series([1.0, 2, 2, 3, 100]))
    assert (gain.mean, gain.percent, gain.instances) == (1, 50, 4)
    assert gain.se == pytest.approx((10 / 3 / 4) ** 0.5)
    assert (gain.wins, gain.ties, gain.losses, gain.positive) == (0.5, 0.25, 0.25, None)


def test_a_paired_table_shows_labels():
    results = invented({"ppo:5+": 3, "ideas.py:discount": 3}, max_pools=[5])
    table = paired_table(results, [("ideas.py:discount", "ppo:5+")])
    assert list(table.index.unique("comparison")) == ["discount (ideas.py) over PPO 5+"]
