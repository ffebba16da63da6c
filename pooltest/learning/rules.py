"""The rules by which the authors' code plays another game than their text describes.

The lines are those of `PPO_bucket_gymnasium_B5_use.py` in github.com/nrlopez03/pooled-testing, at
commit 4d5de40. docs/training.md says what else differs between their code and ours.
"""

from collections.abc import Sequence
from typing import NamedTuple

from pooltest.checks import listed, one_of
from pooltest.compiled import compiled
from pooltest.inference.marginals import marginals
from pooltest.model.chance import after_negative
from pooltest.model.population import Floats, Ints


class Rules(NamedTuple):
    """Which of the authors' rules are in force. With none, the game is that of the paper's text."""

    # After a negative test, only that pool counts as cleared (line 487).
    memory: bool = False
    # The first pool must end with the stop action, within G actions, or nothing is paid (238 to 254).
    pay: bool = False
    # A pick from an empty bucket wastes an action, and an empty pool wastes a test (242 and 252).
    empty_picks: bool = False
    # A policy draws its action by its probabilities, and does not take the likeliest (308 and 526).
    sampling: bool = False
    # The cleared count as utility 2 in the sickest band. They and the infected stay in the buckets,
    # and are passed over when drawn (212 to 215, and 243 to 250).
    counts: bool = False
    # With under five tests, some training episodes start with a few people cleared (189 and 444).
    starts: bool = False


def rules_named(names: Sequence[str]) -> Rules:
    """The game with these rules in force, and no others."""
    return Rules(**{one_of("rule", name, Rules._fields): True for name in listed(names)})


# A policy's knowledge: the utility and p_healthy of a State, its positives, whether the last test was
# negative, and that test's pool.
Knowledge = tuple[Floats, Floats, Ints, bool, Ints]


@compiled
def as_remembered(
    start: tuple[Floats, Floats], known: Knowledge, rules: Rules
) -> tuple[Floats, Floats]:
    """Everyone's utility and marginal chance of being healthy, as a policy is shown them.

    `start` holds the utilities and priors from before the first test. Under the rule of memory, a
    negative test gives these back to everyone who was cleared before it, and is not in its pool.
    """
    utility, p_healthy, positives, last_negative, last_pool = known
    health = marginals(p_healthy, positives)
    if rules.memory and last_negative:
        utility, prior = after_negative(start[0], start[1], last_pool)
        for person in range(len(health)):
            if p_healthy[person] == 1:
                health[person] = prior[person]
    return utility, health
