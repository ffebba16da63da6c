import json

import pytest

import pooltest as pt
from pooltest import paper
from pooltest.paper import stored_plans


def test_the_shipped_milp_plans_keep_their_guarantee():
    plans = paper.shipped_plans("milp")
    assert len(plans.instances) >= 100 and "pooltest solve milp" in str(plans)
    for people, *_ in plans.instances:
        for size in 5, 3:
            plan, best = plans(people, 5, size), pt.optimal_disjoint(people, 5, size)
            shortfall = best.expected_welfare() - plan.expected_welfare()
            assert -1e-9 <= shortfall <= plan.report["guarantee"] + 1e-6
    with pytest.raises(ValueError, match="no milp plan is shipped"):
        plans(paper.large_instances(1, seed=1)[0].population, 5, 5)


@pytest.mark.parametrize("method", ["greedy_disjoint", "greedy_dynamic"])
def test_solving_saves_whole_plans_and_resumes(method, cli, monkeypatch, tmp_path):
    monkeypatch.setitem(stored_plans.SHIPPED, method, stored_plans.Scope(2, 3, (4,)))
    command = "solve", method, "-j", 1, "--out"
    assert "1 plans" in cli(*command, "p.json", "--instances", 1).out
    assert "2 plans" in cli(*command, "p.json").out
    plans = stored_plans.Solved(json.loads((tmp_path / "p.json").read_bytes()))
    for people, *_ in plans.instances:
        fresh = pt.METHODS[method](people, 3, 4)
        assert plans(people, 3, 4).expected_welfare() == pytest.approx(fresh.expected_welfare())
    (tmp_path / "mine.txt").write_text("keep")
    assert "holds something else" in cli(*command, "mine.txt").err


def test_the_shipped_optimal_trees_are_never_beaten_by_lookahead():
    plans = paper.shipped_plans("optimal_dynamic")
    assert len(plans.instances) >= 20
    for people, *_ in plans.instances:
        assert (
            plans(people, 3, 5).expected_welfare()
            >= pt.lookahead(people, 3, 5).expected_welfare() - 1e-9
        )


@pytest.mark.parametrize(
    ("seed", "count", "fresh", "solves"),
    [(0, 10_000, None, 2), (0, 3, None, 0), (0, 3, 1, 1), (1, 3, None, 2), (1, 3, 0, 0)],
)
def test_only_a_full_run_checks_the_shipped_plans_unasked(seed, count, fresh, solves, monkeypatch):
    run, solved = paper.Run("03_large_instances", {"n_jobs": 1, "seed": seed}), set()

    def quick_solver(people, budget, max_pool):
        solved.add(people.p_healthy.tobytes())
        return pt.optimal_disjoint(people, budget, max_pool)

    monkeypatch.setitem(pt.METHODS, "milp", quick_solver)
    paper.milp_baseline(run, paper.large_instances(count, seed), [3], fresh)
    assert len(solved) == solves
