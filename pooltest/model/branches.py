"""Walking a plan's tree in compiled code, for rules that are compiled themselves.

The caller pops a branch, chooses its pool, and hands both to `follow`, until no branch is left. It is
`welfare.of_tree` turned inside out, so that no rule has to be passed to compiled code.
"""

from pooltest.compiled import compiled
from pooltest.model.chance import after_negative, after_positive, negative_chance, pool_utility
from pooltest.model.population import Flags, Floats, Ints

# The utility, p_healthy and positives of a State; the chance of reaching it; and the tests left.
Branch = tuple[Floats, Floats, Ints, float, int]


@compiled
def follow(
    branch: Branch, pool: Ints, healthy: Flags, cleared: Floats, branches: list[Branch]
) -> float:
    """What testing `pool` adds to the expected welfare. Its results are appended to `branches`.

    If `healthy` is not empty, it says who is healthy, and only the result that it gives is followed.
    If `cleared` is not empty, the chance that this test gains each person's utility is added to it.
    """
    utility, p_healthy, positives, reach, tests_left = branch
    if len(healthy):
        negative = 1.0  # the chance of a negative result, which is then 1 or 0
        for person in pool:
            negative *= healthy[person]
    else:
        negative = negative_chance(p_healthy, positives, pool)
    if len(cleared):
        for person in pool:
            if utility[person] > 0:
                cleared[person] += reach * negative
    if tests_left > 1 and len(pool):
        if negative > 0:
            unclaimed, health = after_negative(utility, p_healthy, pool)
            branches.append((unclaimed, health, positives, reach * negative, tests_left - 1))
        if negative < 1:
            longer = after_positive(positives, pool)
            branches.append((utility, p_healthy, longer, reach * (1 - negative), tests_left - 1))
    return reach * negative * pool_utility(utility, pool)
