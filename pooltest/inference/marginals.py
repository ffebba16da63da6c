"""Exact posteriors under a perfect test: a backward pass over the sweep of `pooltest.model.chance`."""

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
    # Going backwards, each pattern's chance is replaced by the chance that the people after it
    # explain every pool that is still unexplained.
    table[-1], scale = 1.0, 1.0
    for row in range(len(sweep) - 1, -1, -1):
        person, joins, closes = sweep[row, PERSON], sweep[row, JOINS], sweep[row, CLOSES]
        before, start = sweep[row - 1, START] if row else 0, sweep[row, START]
        p, healthy, total = p_healthy[person], 0.0, 0.0
        for pattern in range(start - before):
            weight = table[before + pattern]
            if weight > 0:
                if_healthy = 0.0
                if pattern & closes == closes:
                    if_healthy = scale * p * table[start + (pattern ^ closes)]
                rest = if_healthy + scale * (1 - p) * table[start + ((pattern | joins) ^ closes)]
                healthy += weight * if_healthy
                total += weight * rest
                table[before + pattern] = rest
        result[person], scale = healthy / total, 1 / total
    return result
