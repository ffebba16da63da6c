import numpy as np
import pytest

import pooltest as pt
from pooltest.paper.authors import COLUMNS, read_authors

BUDGETS = {3: 2, 5: 3}


@pytest.fixture(scope="module")
def theirs(reference):
    return {n: read_authors(reference, n) for n in BUDGETS}


def ours(theirs, name, n, budget=None):
    plans = (pt.METHODS[name](people, budget or BUDGETS[n], n) for people in theirs[n][0])
    return np.array([plan.expected_welfare() for plan in plans])


@pytest.mark.parametrize("n", BUDGETS)
@pytest.mark.parametrize("name", [c for c in COLUMNS if c not in ("greedy_dynamic", "supervised")])
def test_deterministic_columns_agree_row_by_row(theirs, name, n):
    method, _, everyone = name.partition(",")
    found = ours(theirs, method, n, n if everyone else None)
    assert len(found) == 1000
    assert abs(found - theirs[n][1][name]).max() <= (1e-4 if name == "greedy_disjoint" else 1e-12)


@pytest.mark.parametrize(("n", "greedy", "network"), [(3, 0.67936, 0.66301), (5, 1.13070, 0.81034)])
def test_greedy_and_supervised_means(theirs, n, greedy, network):
    assert ours(theirs, "greedy_dynamic", n).mean() == pytest.approx(greedy, abs=1e-5)
    assert ours(theirs, "supervised", n).mean() >= network


def test_lookahead_is_nearly_optimal(theirs):
    assert ours(theirs, "lookahead", 5).mean() >= 0.997 * theirs[5][1]["optimal_dynamic"].mean()


@pytest.mark.parametrize(("budget", "their_milp"), [(2, 461.239), (4, 886.080), (6, 1292.036)])
def test_refined_disjoint_meets_the_published_milp(pilot, budget, their_milp):
    scaled = pt.Population(np.round(50 * pilot.utility / pilot.utility.max()), pilot.p_healthy)
    assert pt.refined_disjoint(scaled, budget, 5).expected_welfare() >= their_milp


def test_the_pilot_at_pools_of_ten(pilot):
    best = pilot.pool_value(pt.best_pool(pilot, 10))
    assert best >= pilot.pool_value(pt.best_pool(pilot, 10, "conic")) > best * (1 - 1e-5)
    greedy = pt.greedy_dynamic(pilot, 6, 10).expected_welfare()
    assert 5 * best < greedy <= pt.lookahead(pilot, 6, 10).expected_welfare() + 1e-9
    assert greedy <= pt.upper_bound(pilot, 6, 10) < 1.01 * greedy


def test_refined_overlapping_is_nearly_their_optimum(theirs):
    best = theirs[5][1]["optimal_overlapping"]
    found = ours(theirs, "refined_overlapping", 5)
    assert (found <= best + 1e-9).all() and found.mean() >= 0.999 * best.mean()
