"""Our families of random populations: the paper's, and some that are unlike it."""

from typing import Any

import numpy as np

from pooltest.model.population import Population

# What each changes in the paper's Table 2, as arguments of `draw_people`.
FAMILIES: dict[str, dict[str, Any]] = {
    "paper": {},
    "realistic": {"realistic": True, "prevalence": 0.05},
    "three risk tiers": {"tiers": (0.25, 0.5, 0.75)},
    "nearly all healthy": {"prevalence": 0.02},
    "equal utilities": {"equal": True},
}


def draw_people(
    rng: np.random.Generator,
    n: int,
    whole_utilities: bool = True,
    prevalence: float = 0.5,
    tiers: tuple[float, ...] = (),
    equal: bool = False,
    realistic: bool = False,
) -> Population:
    """`n` random people. The fields of `paper.instances.Instances` explain the other arguments.

    Tiers and equal utilities replace what was drawn, so the other half stays the paper's.
    """
    utility = rng.integers(1, 4, n) if whole_utilities else rng.random(n)
    p_healthy = 1 - 2 * prevalence * (1 - rng.random(n))
    if realistic:
        utility = rng.lognormal(0, 0.5, n)
        p_healthy = rng.beta(2 / max(prevalence, 1e-300) - 2, 2, n)
    if tiers:
        p_healthy = rng.choice(tiers, n)
    if equal:
        utility = np.ones(n)
    return Population(utility, p_healthy)
