"""Exact posteriors under a perfect test: a backward pass over the sweep of `pooltest.model.chance`.

The forward sweep gives, before each person, the chance of each pattern of open pools that already hold
an infection. Going backwards, we find the chance that the people from there on explain every pool that
the pattern leaves unexplained. The product of the two, summed over patterns, is the chance of the
results. The part of that sum in which the person is healthy gives their posterior.
"""

from pooltest.compiled import compiled
from pooltest.model.chance import CLOSES, JOINS, PERSON, START, plan_sweep, run_sweep
from pooltest.model.population import Floats, Ints


@compiled
def marginals(p_healthy: Floats, positives: Ints) -> Floats:
    """P(healthy | every positive pool holds an infection), for everyone."""
    result = p_healthy.copy()
    if len(positives) == 0:
        return result
    sweep = plan_sweep(p_healthy, positives)
    table, _ = run_sweep(p_healthy, sweep)
    # The backward chances overwrite the forward ones, one person's span of the table at a time.
    table[-1] = 1.0
    scale = 1.0  # keeps long products from underflowing, and cancels in each ratio
    for row in range(len(sweep) - 1, -1, -1):
        person = sweep[row, PERSON]
        joins = sweep[row, JOINS]
        closes = sweep[row, CLOSES]
        before = sweep[row - 1, START] if row else 0  # where the patterns before this person start
        after = sweep[row, START]
        p = p_healthy[person]
        healthy = 0.0
        total = 0.0
        for pattern in range(after - before):
            forward = table[before + pattern]
            if forward > 0:
                if_healthy = 0.0
                if (pattern & closes) == closes:  # the pools that end here are explained already
                    if_healthy = scale * p * table[after + (pattern ^ closes)]
                if_infected = scale * (1 - p) * table[after + ((pattern | joins) ^ closes)]
                backward = if_healthy + if_infected
                healthy += forward * if_healthy
                total += forward * backward
                table[before + pattern] = backward
        result[person] = healthy / total
        scale = 1 / total
    return result
