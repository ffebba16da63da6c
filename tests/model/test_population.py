import numpy as np
import pandas as pd
import pytest

import pooltest as pt


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([1, -1], [0.5, 0.5]), r"utility\[1\]"),
        (([1, np.inf], [0.5, 0.5]), r"utility\[1\]"),
        (([1], [1.2]), r"p_healthy\[0\]"),
        (([1], [np.nan]), r"p_healthy\[0\]"),
        (([1, 2], [0.5]), "2 entries but p_healthy has 1"),
        (([], []), "not empty"),
        ((["a"], [0.5]), "list of numbers"),
        (([1, 1], [0.5, 0.5], "AA"), "'A' appears more than once"),
    ],
)
def test_bad_populations_are_refused(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        pt.Population(*arguments)


def test_a_population_does_not_follow_the_array_it_came_from():
    utility = np.ones(2)
    people = pt.Population(utility, [0.5, 0.5])
    utility[0] = 9
    assert people.utility.tolist() == [1, 1]


def test_series_are_paired_by_their_index():
    utility, chances = pd.Series({"a": 1, "b": 5}), pd.Series({"b": 0.2, "a": 0.9})
    people = pt.Population(utility, chances)
    assert people.p_healthy.tolist() == [0.9, 0.2]
    assert pt.Population(utility, chances, ["b", "a"]).utility.tolist() == [5, 1]
    healthy = pd.Series({"b": True, "a": False})
    assert pt.individual(people, 2, 1).realized_welfare(healthy) == 5
    with pytest.raises(ValueError, match="index of p_healthy"):
        pt.Population(utility, chances.rename({"a": "c"}))
