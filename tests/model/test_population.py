import numpy as np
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
