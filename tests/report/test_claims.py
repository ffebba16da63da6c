import numpy as np
import pandas as pd

from pooltest import Estimate, paper
from pooltest.experiments.instances import TABLE_2
from pooltest.experiments.paired import above
from pooltest.report.claims import agreement, all_hold


def test_verdicts_can_go_all_three_ways():
    assert [above(Estimate(mean, 1, 1000)) for mean in (3, 1, -3)] == [True, None, False]
    assert [all_hold([True, other]) for other in (True, None, np.False_)] == [True, None, False]
    rows = {"n": 50, "budget": 5, "max_pool": 5, "method": "optimal_disjoint", "instance": [0, 1]}
    rows["population"] = TABLE_2
    for realized, verdict in ([20.5, 20.7], "holds"), ([21.5, 21.7], "does not hold"):
        table = paper.summary(pd.DataFrame(rows | {"realized": realized}), "realized")
        assert table.paper_row[0] == "MILP" and agreement("", "", table).verdict == verdict
