"""Choosing the next lab run, with the methods that were made for perfect tests."""

from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from pooltest.inference.beliefs import Beliefs, beliefs_after
from pooltest.inference.single_test import joint_pool
from pooltest.methods.rounds import best_round
from pooltest.methods.seating import MOST_USES
from pooltest.model.assay import Assay
from pooltest.model.chance import TangleError, sweep_cost
from pooltest.model.history import History, Pool, State, cleared
from pooltest.model.plan import Plan
from pooltest.model.population import Floats, Ints, Population
from pooltest.registry import Method

PLANNING_COST = 300_000  # steps for one exact chance, past which a method's thousands take too long
TOGETHER = ("lookahead", "in_rounds")  # methods whose lab runs the search for rounds chooses
AS_IF_INDEPENDENT = (
    "With so many overlapping positive pools, the pool was planned as if people were independent "
    "at their present chances, and then trimmed on its joint chance."
)


@dataclass
class Request:
    """What is asked of the next lab run."""

    method: Method
    pools: int
    tests_left: int
    max_pool: int
    room: Ints  # the further pools that each person may be in
    out: list[Pool]  # pending
    notes: list[str]


def choose(
    people: Population, history: History, assay: Assay, beliefs: Beliefs, asked: Request
) -> list[Pool]:
    """Up to `asked.pools` pools. Those who cannot be in them have no utility in `people`."""
    planned, story = (people, history) if assay.perfect else _as_if_perfect(people, history, assay)
    state = State.of(planned, story)
    with suppress(TangleError):  # a result that the method imagines may be one too many
        if sweep_cost(state.p_healthy, state.positives) <= PLANNING_COST:
            return _pools(planned, state, beliefs.health, asked)
    asked.notes.append(AS_IF_INDEPENDENT)
    afresh = Population(state.utility[: len(people)], beliefs.health)
    offers = _pools(afresh, State.of(afresh), beliefs.health, asked)
    return list(dict.fromkeys(_trimmed(offer, afresh, beliefs.all_healthy) for offer in offers))


def _as_if_perfect(
    people: Population, history: History, assay: Assay
) -> tuple[Population, History]:
    """Negative results go into the priors, and each positive pool gains a phantom who may explain it."""
    negatives = [test for test in history if not test[1]]
    utility, p = people.utility.tolist(), beliefs_after(people, negatives, assay).health.tolist()
    for person in cleared(history):
        utility[person] = 0
    story = []
    for pool in (pool for pool, positive in history if positive):
        if_clean, if_infected = assay.chances(len(pool), positive=True)
        story.append(((*pool, len(p)), True))
        utility.append(0)
        p.append(1 - max(if_clean / if_infected, 1e-12))
    return Population(utility, p), story


def _pools(people: Population, state: State, health: Floats, asked: Request) -> list[Pool]:
    now, phantoms = min(asked.pools, asked.tests_left), len(people) - len(health)
    health, room = np.pad(health, (0, phantoms)), np.pad(asked.room, (0, phantoms))
    name = _name(asked.method)
    if name in TOGETHER and (asked.pools > 1 or asked.out or name == "in_rounds"):
        later, out = asked.tests_left - now, _lightened(asked.out)
        found = best_round(state, now, later, asked.max_pool, room, out).pools
        return _useful(found, state, health, room, now)

    if asked.out:  # this method cannot weigh a pending pool, so its people wait
        utility = people.utility.copy()
        utility[[person for pool in asked.out for person in pool]] = 0
        people = Population(utility, people.p_healthy, people.names)
        state = State.of(people, state.history)
    plan = asked.method(people, len(state.history) + asked.tests_left, asked.max_pool)
    found = _useful(_offers(plan, state, asked.pools), state, health, room, now)
    if not found and (pool := joint_pool(state, asked.max_pool)):
        asked.notes.append("The method has no useful pool left, so this is the best single test.")
        return [pool]
    return found


def _name(method: Method) -> str:
    return str(getattr(getattr(method, "func", method), "__name__", ""))


def _offers(plan: Plan, state: State, count: int) -> Sequence[Pool]:
    if plan.pools is not None:
        return [pool for pool in plan.pools if (pool, True) not in state.history]
    if count > 1:
        raise ValueError(
            f"{plan.name} chooses one pool at a time. For several, use lookahead or a static method"
        )
    return [plan.decide(state) or ()]


def _useful(
    offers: Sequence[Pool], state: State, health: Floats, room: Ints, count: int
) -> list[Pool]:
    """The first `count` offers that can clear someone, without the people whom they cannot help."""
    found: list[Pool] = []
    room = room.copy()
    for offer in offers:
        pool = tuple(i for i in offer if state.utility[i] * health[i] > 0 and room[i] > 0)
        if pool and len(found) < count and pool not in found and state.p_negative(pool) > 0:
            found.append(pool)
            room[list(pool)] -= 1
    return found


def _lightened(out: list[Pool]) -> list[Pool]:
    """Pending pools as the search can take them: nobody counts in more than `MOST_USES`."""
    uses, kept = Counter[int](), []
    for pool in out:
        uses.update(pool)
        kept.append(tuple(person for person in pool if uses[person] <= MOST_USES))
    return kept


def _trimmed(offer: Pool, people: Population, p_negative: Callable[[Pool], float]) -> Pool:
    """`offer` without the members who cost more than they bring, by the pool's joint chance."""

    def value(pool: Pool) -> float:
        return p_negative(pool) * sum(map(people.utility.item, pool))

    pool = tuple(person for person in offer if people.pool_value([person]) > 0)
    # If the joint chance bears the method out, it had its reasons for the whole pool.
    while len(pool) > 1 and (now := value(pool)) < 0.9 * people.pool_value(pool):
        fewer = max((pool[:at] + pool[at + 1 :] for at in range(len(pool))), key=value)
        if now > 0 and value(fewer) <= now:
            break
        pool = fewer
    return pool
