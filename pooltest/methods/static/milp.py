"""The paper's static baseline: the mixed-integer linear programme of Finster et al., in PuLP.

For each pool, indicator variables pick its whole-number utility, and so that utility's logarithm.
Adding the members' log p gives log welfare. A piecewise-linear curve just above exp, whose segments
all have the same error, turns that back into welfare.
"""

import math
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from pooltest.checks import real_number, whole_number
from pooltest.inference.best_pool import best_pool
from pooltest.methods.static.shortcuts import best_first, disjoint_shortlist
from pooltest.model.history import Pool
from pooltest.model.plan import Plan
from pooltest.model.population import Floats, Ints, Population, check_setting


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

    Parameters
    ----------
    population
        The people.
    budget
        The number of tests (B).
    max_pool
        The most people in one pool (G).
    segments
        The pieces of the curve that stands for exp, from 1 to 1,000. More are closer, and slower.
    gap
        The solver stops once it is within this share of the programme's optimum.
    time_limit
        The most seconds that the solver may take, or None for no limit.

    Returns
    -------
    Plan
        A static plan. Its `report` holds `upper_bound` on any non-overlapping plan, `guarantee` (the
        most welfare that this plan can be short of the best) and `timed_out` (whether `time_limit` cut
        the solver off). A plan that timed out before any solution has no pools.

    Raises
    ------
    ValueError
        If a utility is not whole, the programme would have over 100,000 variables, the solver fails,
        or an argument is of the wrong kind or out of range.

    Examples
    --------
    >>> import pooltest as pt
    >>> people = pt.Population(utility=[3, 2, 2, 1], p_healthy=[0.95, 0.8, 0.7, 0.9])
    >>> plan = pt.milp(people, budget=2, max_pool=3)
    >>> best = pt.optimal_disjoint(people, budget=2, max_pool=3)
    >>> plan.expected_welfare() <= best.expected_welfare() <= plan.report["upper_bound"]
    True
    """
    budget, max_pool = check_setting(population, budget, max_pool)
    segments = whole_number("segments", segments, 1, 1000)
    gap = real_number("gap", gap, 0, 1)
    if time_limit is not None:
        time_limit = real_number("time_limit", time_limit)
    if (population.utility % 1).any():
        raise ValueError(
            "milp needs whole-number utilities: scale and round them, or use optimal_disjoint or "
            "refined_disjoint instead"
        )
    tests = min(budget, len(population.worth_testing()))
    if tests > 0:
        found = _solve(_presolve(population, tests, max_pool, segments), gap, time_limit)
    else:
        found = _Solution(pools=[], bound=0.0, timed_out=False)
    welfare = sum(map(population.pool_value, found.pools))
    bound = max(found.bound, welfare)
    report = {"upper_bound": bound, "guarantee": bound - welfare, "timed_out": found.timed_out}
    pools = best_first(population, found.pools)
    return Plan.static(population, budget, max_pool, pools, "milp", report)


class _Inputs(NamedTuple):
    """The numbers that the programme is written from."""

    people: Ints  # those whom the best pools may need
    utility: Floats  # of each of them
    p_healthy: Floats
    tests: int
    max_pool: int
    most_utility: int  # that one pool can hold
    unit: float  # of welfare: the value of the best single test, which no pool beats
    breaks: Floats  # the log welfares at which the curve's segments meet


class _Solution(NamedTuple):
    pools: list[Pool]
    bound: float  # on the welfare of any non-overlapping plan
    timed_out: bool


# This trades reach against memory and waiting: a larger programme is refused at once.
MAX_VARIABLES = 100_000
# How far the curve goes past the log welfares that a pool can have. A longer curve has a larger error.
FOOTROOM = 0.1  # below the least
HEADROOM = 1e-3  # above the best; HiGHS fails if this is near its tolerance


def _presolve(population: Population, tests: int, max_pool: int, segments: int) -> _Inputs:
    """Leave out the people, and the part of the curve, that the best pools cannot need."""
    people, least_welfare = disjoint_shortlist(population, tests, max_pool)
    utility = population.utility[people]
    p_healthy = population.p_healthy[people]
    unit = population.pool_value(best_pool(population, max_pool))
    most_utility = int(np.sort(utility)[-max_pool:].sum())
    if tests * (len(people) + most_utility + 2 * segments) > MAX_VARIABLES:
        raise ValueError(
            f"milp would need more than {MAX_VARIABLES:,} variables; scale the utilities down, or "
            "use refined_disjoint instead"
        )
    low = min(math.log(least_welfare / unit), 0) - FOOTROOM
    breaks = exp_breakpoints(low, segments) + HEADROOM
    return _Inputs(people, utility, p_healthy, tests, max_pool, most_utility, unit, breaks)


def exp_breakpoints(low: float, segments: int) -> Floats:
    """Points from `low` to 0 whose chords all lie the same greatest height above exp.

    Given that height, each point fixes the next one down. So this looks for the height at which the last
    segment ends on `low`.
    """
    from scipy.optimize import brentq

    too_far = low - 1  # a walk that gets here has overshot, and need go no further

    def height(start: float, end: float) -> float:
        """A chord is highest above exp where their slopes are equal, at log(slope)."""
        slope = math.exp(end) * -math.expm1(start - end) / (end - start)
        return math.exp(end) + slope * (math.log(slope) - end - 1)

    def start_of_chord(end: float, error: float) -> float:
        if height(too_far, end) <= error:
            return too_far
        return float(brentq(lambda start: height(start, end) - error, too_far, end - 1e-9))

    def walk_down(error: float) -> list[float]:
        """From 0, in chords of this height, for as many segments as there are."""
        points = [0.0]
        while len(points) <= segments and points[-1] > too_far:
            points.append(start_of_chord(points[-1], error))
        return points

    error = brentq(lambda error: walk_down(error)[-1] - low, 1e-10, 1.0, xtol=1e-13)
    return np.array([low, *reversed(walk_down(error)[:-1])])


def _solve(inputs: _Inputs, gap: float, time_limit: float | None) -> _Solution:
    import highspy
    import pulp

    problem, members = _programme(inputs)
    problem.solve(pulp.HiGHS(msg=False, gapRel=gap, timeLimit=time_limit))
    status = problem.solverModel.getModelStatus()
    info = problem.solverModel.getInfo()
    timed_out = status == highspy.HighsModelStatus.kTimeLimit
    if not timed_out and status != highspy.HighsModelStatus.kOptimal:
        raise ValueError(f"HiGHS ended as {status.name}; use optimal_disjoint instead")
    pools = []
    if info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible:
        for is_member in members:
            chosen = [variable.value() > 0.5 for variable in is_member]
            pools.append(tuple(inputs.people[chosen].tolist()))
    bound = min(abs(info.mip_dual_bound), inputs.tests)  # no pool is worth more than one unit
    return _Solution(pools, inputs.unit * bound, timed_out)


def _programme(inputs: _Inputs) -> tuple[Any, list[list[Any]]]:
    """The PuLP problem, and for each test the variables that say who is in its pool."""
    import pulp

    problem = pulp.LpProblem("disjoint_pools", pulp.LpMaximize)
    members = []
    welfares = []
    for test in range(inputs.tests):
        is_member, welfare = _add_pool(problem, inputs, test)
        members.append(is_member)
        welfares.append(welfare)
    for one_persons_places in zip(*members, strict=True):
        problem += pulp.lpSum(one_persons_places) <= 1
    for better, worse in pairwise(welfares):  # pools are interchangeable, so fix their order
        problem += better >= worse
    problem += pulp.lpSum(welfares)
    return problem, members


def _add_pool(problem: Any, inputs: _Inputs, test: int) -> tuple[list[Any], Any]:
    """Add one pool's variables and constraints. Returns who is in it, and its welfare."""
    import pulp

    def variables(name: str, count: int, kind: str) -> list[Any]:
        return [problem.add_variable(f"{name}{test}_{at}", 0, 1, kind) for at in range(count)]

    def dot(weights: Any, unknowns: list[Any]) -> Any:
        # Logarithms differ in the last bit between processors, which would change the solver's path.
        terms = zip(weights, unknowns, strict=True)
        return pulp.lpSum(round(float(weight), 9) * unknown for weight, unknown in terms)

    is_member = variables("member", len(inputs.people), pulp.LpInteger)
    problem += pulp.lpSum(is_member) <= inputs.max_pool

    # One indicator picks the pool's total utility, which makes the logarithm of that linear.
    totals = np.arange(1, inputs.most_utility + 1)
    has_total = variables("sum", len(totals), pulp.LpInteger)
    problem += pulp.lpSum(has_total) == 1
    problem += dot(totals, has_total) == dot(inputs.utility, is_member)
    log_utility = dot(np.log(totals / inputs.unit), has_total)
    log_welfare = log_utility + dot(np.log(inputs.p_healthy), is_member)

    # A point on the curve is one segment, and a share of the way along it.
    breaks = inputs.breaks
    on_segment = variables("segment", len(breaks) - 1, pulp.LpInteger)
    along = variables("along", len(breaks) - 1, pulp.LpContinuous)
    problem += pulp.lpSum(on_segment) == 1
    for share, chosen in zip(along, on_segment, strict=True):
        problem += share <= chosen
    problem += dot(breaks[:-1], on_segment) + dot(np.diff(breaks), along) == log_welfare
    heights = np.exp(breaks)
    return is_member, dot(heights[:-1], on_segment) + dot(np.diff(heights), along)
