"""The paper's static baseline: the mixed-integer linear programme of Finster et al., in PuLP.

For each pool, indicator variables pick its whole-number utility, and so that utility's logarithm.
Adding the members' log p gives log welfare. A piecewise-linear curve just above exp, whose segments
all have the same error, turns that back into welfare.
"""

import math
from itertools import pairwise
from typing import Any

import numpy as np

from pooltest.checks import real_number, whole_number
from pooltest.inference.best_pool import best_pool
from pooltest.methods.static.shortcuts import best_first, disjoint_shortlist
from pooltest.model.history import Pool
from pooltest.model.plan import Plan
from pooltest.model.population import Floats, Population, check_setting

MAX_VARIABLES = 100_000
HEADROOM = 1e-3  # above the best pool's log welfare; HiGHS fails if this is near its tolerance


def milp(
    population: Population,
    budget: int,
    max_pool: int,
    *,
    segments: int = 20,
    gap: float = 0.01,
    time_limit: float | None = None,
) -> Plan:
    """Nearly optimal non-overlapping pools, for whole-number utilities, solved by HiGHS.

    `plan.report` holds `upper_bound` on any non-overlapping plan, `guarantee` (the most welfare
    that this plan can be short of the best) and `timed_out` (whether `time_limit`, in seconds, cut
    the solver off). A plan that timed out before any solution has no pools.
    """
    budget, max_pool = check_setting(population, budget, max_pool)
    segments, gap = whole_number("segments", segments, 1, 1000), real_number("gap", gap, 0, 1)
    seconds = None if time_limit is None else real_number("time_limit", time_limit)
    if (population.utility % 1).any():
        raise ValueError(
            "milp needs whole-number utilities: scale and round them, or use optimal_disjoint or "
            "refined_disjoint instead"
        )
    pools: list[Pool] = []
    bound, timed_out = 0.0, False
    if tests := min(budget, len(population.worth_testing())):
        pools, bound, timed_out = _solve(population, tests, max_pool, segments, gap, seconds)
    welfare = sum(map(population.pool_value, pools))
    bound = max(bound, welfare)
    report = {"upper_bound": bound, "guarantee": bound - welfare, "timed_out": timed_out}
    return Plan.static(population, budget, max_pool, best_first(population, pools), "milp", report)


def exp_breakpoints(low: float, segments: int) -> Floats:
    """Points from `low` to 0 whose chords all lie the same greatest height above exp."""
    from scipy.optimize import brentq

    def height(start: float, end: float) -> float:
        slope = math.exp(end) * -math.expm1(start - end) / (end - start)
        return math.exp(end) + slope * (math.log(slope) - end - 1)

    def points(error: float) -> list[float]:
        """Walk down from 0 in chords of this height, for as many segments as there are."""
        found = [0.0]
        while len(found) <= segments and found[-1] > low - 1:
            end = found[-1]
            if height(low - 1, end) <= error:
                return [*found, low - 1]
            found.append(brentq(lambda at, end: height(at, end) - error, low - 1, end - 1e-9, end))
        return found

    error = brentq(lambda error: points(error)[-1] - low, 1e-10, 1.0, xtol=1e-13)
    return np.array([low, *reversed(points(error)[:-1])])


def _solve(
    population: Population,
    tests: int,
    max_pool: int,
    segments: int,
    gap: float,
    seconds: float | None,
) -> tuple[list[Pool], float, bool]:
    import highspy
    import pulp

    # Presolve. No pool beats the best single test, which becomes the unit of welfare.
    people, least = disjoint_shortlist(population, tests, max_pool)
    u, p = population.utility[people], population.p_healthy[people]
    unit = population.pool_value(best_pool(population, max_pool))
    most = int(np.sort(u)[-max_pool:].sum())
    if tests * (len(people) + most + 2 * segments) > MAX_VARIABLES:
        raise ValueError(
            f"milp would need more than {MAX_VARIABLES:,} variables; scale the utilities down, or "
            "use refined_disjoint instead"
        )
    breaks = exp_breakpoints(min(math.log(least / unit), 0) - 0.1, segments) + HEADROOM

    problem = pulp.LpProblem("disjoint_pools", pulp.LpMaximize)

    def binaries(name: str, count: int) -> list[Any]:
        return [problem.add_variable(f"{name}_{at}", 0, 1, pulp.LpInteger) for at in range(count)]

    def dot(weights: Any, variables: list[Any]) -> Any:
        # Logarithms differ in the last bit between processors, which would change the solver's path.
        terms = zip(weights, variables, strict=True)
        return pulp.lpSum(round(float(weight), 9) * variable for weight, variable in terms)

    members, welfare, sums = [], [], np.arange(1, most + 1)
    for test in range(tests):
        member, has_sum = binaries(f"member{test}", len(people)), binaries(f"sum{test}", most)
        on_segment = binaries(f"segment{test}", len(breaks) - 1)
        along = [problem.add_variable(f"along{test}_{at}", 0, 1) for at in range(len(breaks) - 1)]
        problem += pulp.lpSum(member) <= max_pool
        problem += pulp.lpSum(has_sum) == 1
        problem += dot(sums, has_sum) == dot(u, member)
        problem += pulp.lpSum(on_segment) == 1
        for share, chosen in zip(along, on_segment, strict=True):
            problem += share <= chosen
        log_welfare = dot(np.log(sums / unit), has_sum) + dot(np.log(p), member)
        problem += dot(breaks[:-1], on_segment) + dot(np.diff(breaks), along) == log_welfare
        heights = np.exp(breaks)
        members.append(member)
        welfare.append(dot(heights[:-1], on_segment) + dot(np.diff(heights), along))
    for row in zip(*members, strict=True):
        problem += pulp.lpSum(row) <= 1
    for better, worse in pairwise(welfare):  # pools are interchangeable, so fix their order
        problem += better >= worse
    problem += pulp.lpSum(welfare)

    problem.solve(pulp.HiGHS(msg=False, gapRel=gap, timeLimit=seconds))
    status, info = problem.solverModel.getModelStatus(), problem.solverModel.getInfo()
    timed_out = status == highspy.HighsModelStatus.kTimeLimit
    if not timed_out and status != highspy.HighsModelStatus.kOptimal:
        raise ValueError(f"HiGHS ended as {status.name}; use optimal_disjoint instead")
    pools = []
    if info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible:
        pools = [tuple(people[[x.value() > 0.5 for x in member]].tolist()) for member in members]
    return pools, unit * min(abs(info.mip_dual_bound), tests), timed_out
