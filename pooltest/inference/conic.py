"""The best single test as the paper poses it, a mixed-integer conic programme in CVXPY:

    maximise log(u . x) + sum of x_i log p_i   over binary x with 1 <= sum(x) <= G.

No free solver handles the integer exponential cone reliably, so we use outer approximation. The
logarithm is replaced by its tangents, HiGHS solves that, and a tangent is added at the answer. When
the answer already has its tangent, the approximation is exact there and the answer is optimal.
"""

import numpy as np

from pooltest.inference.ranking import TIE
from pooltest.model.history import Pool
from pooltest.model.population import Floats


def conic_pool(utility: Floats, p_healthy: Floats, max_pool: int) -> Pool:
    """The best pool, to the solver's tolerance of about 1e-6."""
    import cvxpy as cp

    people = np.flatnonzero(utility * p_healthy > 0)
    if not people.size:
        return ()
    p = p_healthy[people]
    u = utility[people] / (utility * p_healthy).max()  # now the best pool's utility is at least 1
    chosen, log_utility = cp.Variable(len(people), boolean=True), cp.Variable()
    objective = cp.Maximize(log_utility + np.log(p) @ chosen)
    size = [cp.sum(chosen) >= 1, cp.sum(chosen) <= max_pool]
    points = [1.0, float(np.sort(u)[-max_pool:].sum())]
    while True:
        tangents = [log_utility <= np.log(at) + (u @ chosen) / at - 1 for at in points]
        problem = cp.Problem(objective, size + tangents)
        problem.solve(solver=cp.HIGHS, mip_rel_gap=0, mip_abs_gap=1e-9)
        if chosen.value is None:
            raise ValueError(f"HiGHS ended as {problem.status}; use the exact single test instead")
        members = np.flatnonzero(chosen.value > 0.5).tolist()
        if np.isclose(u[members].sum(), points, rtol=1e-7).any():
            break
        points.append(float(u[members].sum()))
    for member in reversed(members.copy()):  # ties go to the smaller pool
        if len(members) > 1 and u[member] <= u[members].sum() * (1 - p[member] + TIE):
            members.remove(member)
    return tuple(people[members].tolist())
