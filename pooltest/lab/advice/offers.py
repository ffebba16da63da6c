"""Asking a method for pools. Methods were made for perfect tests, so the results are recast."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress

import numpy as np

from pooltest.inference.beliefs import beliefs_after
from pooltest.lab.advice.gate import Gate
from pooltest.lab.advice.request import Request
from pooltest.methods.dynamic.in_rounds import best_round
from pooltest.methods.static.seating import MOST_USES
from pooltest.model.chance import TangleError, sweep_cost
from pooltest.model.history import History, Pool, State
from pooltest.model.population import Population
from pooltest.registry import abilities_of

# Steps for one exact chance, of which a method needs thousands. Higher plans exactly on more tangled
# results, and takes longer.
MOST_STEPS_FOR_A_CHANCE = 300_000
AS_IF_INDEPENDENT = (
    "With so many overlapping positive pools, the pool was planned as if people were independent "
    "at their present chances, and then trimmed on its joint chance."
)

Planner = Callable[[Population, State], Sequence[Pool]]


def offers_of(
    planner: Planner, people: Population, history: History, gate: Gate, notes: list[str]
) -> Iterable[Pool]:
    """The pools that a planner for perfect tests proposes, best first. None has passed the gate yet.

    Those who cannot be pooled must have no utility, and `history` only the conclusive tests. `notes`
    gains a line if they were too tangled to plan with.
    """
    if gate.assay.perfect:
        planned = people
        state = State.of(people, history)
    else:
        planned, story = _as_if_perfect(people, history, gate)
        state = State.of(planned, story)
    with suppress(TangleError):  # a result that the method imagines may be one too many
        if sweep_cost(state.p_healthy, state.positives) <= MOST_STEPS_FOR_A_CHANCE:
            offers = planner(planned, state)
            return [_without_phantoms(pool, people) for pool in offers]
    if AS_IF_INDEPENDENT not in notes:
        notes.append(AS_IF_INDEPENDENT)
    afresh = Population(state.utility[: len(people)], gate.beliefs.health)
    offers = planner(afresh, State.of(afresh))
    return (_borne_out(offer, afresh, gate.beliefs.all_healthy) for offer in offers)


def by_rounds(asked: Request, gate: Gate, people: Population, state: State) -> list[Pool]:
    """A `Planner` that chooses a whole round, to add most to the pools that are out."""
    now = asked.rest_of_round or asked.size
    room = np.pad(gate.room, (0, len(people) - len(gate.room)))  # phantoms have none
    out = _lightened(gate.out)
    return best_round(state, now, asked.tests_left - now, asked.max_pool, room, out).pools


def by_plan(asked: Request, history: History, people: Population, state: State) -> list[Pool]:
    """A `Planner` that asks the method for a plan: its next pool, or all still to run if static."""
    budget = len(state.history) + asked.tests_left
    if abilities_of(asked.method).fixed_setting:
        budget = asked.budget
    plan = asked.method(people, budget, asked.max_pool)
    if plan.pools is not None:
        return [pool for pool in plan.pools if (pool, True) not in history]
    if asked.pools > 1:
        raise ValueError(
            f"{plan.name} chooses one pool at a time. For several, use lookahead or a static method"
        )
    return [plan.decide(state) or ()]


def as_read(people: Population, history: History) -> State:
    """The state if every reading is taken at its word, even where they contradict one another."""
    state = State.of(people)
    for pool, positive in history:
        state = state.after(pool, positive)
    return state


# Keeps a phantom from being certainly healthy, so that a positive pool can always be explained.
# Higher would blame phantoms for more than the assay's errors.
LEAST_PHANTOM_RISK = 1e-12


def _as_if_perfect(people: Population, history: History, gate: Gate) -> tuple[Population, History]:
    """Negative results go into the priors, and each positive pool gains a phantom who may explain it."""
    negatives = [(pool, positive) for pool, positive in history if not positive]
    p_healthy = beliefs_after(people, negatives, gate.assay).health.tolist()
    utility = np.minimum(people.utility, gate.utility).tolist()
    story = []
    for pool, positive in history:
        if positive:
            if_clean, if_infected = gate.assay.chances(len(pool), positive=True)
            phantom = len(p_healthy)
            story.append(((*pool, phantom), True))
            utility.append(0)
            p_healthy.append(1 - max(if_clean / if_infected, LEAST_PHANTOM_RISK))
    return Population(utility, p_healthy), story


def _without_phantoms(pool: Pool, people: Population) -> Pool:
    return tuple(person for person in pool if person < len(people))


def _lightened(out: Sequence[Pool]) -> list[Pool]:
    """Pending pools as the search can take them: nobody counts in more than `MOST_USES`."""
    uses = Counter[int]()
    kept = []
    for pool in out:
        uses.update(pool)
        kept.append(tuple(person for person in pool if uses[person] <= MOST_USES))
    return kept


BORNE_OUT = 0.9  # of a pool's planned value. Higher trims more pools that had their reasons
HOPELESS = 0.001  # a chance below which samples cannot tell pools apart. Higher trims too far


def _borne_out(offer: Pool, people: Population, all_healthy: Callable[[Pool], float]) -> Pool:
    """`offer` without the members who cost more than they bring, by the pool's joint chance."""

    def value(pool: Pool) -> float:
        return all_healthy(pool) * sum(map(people.utility.item, pool))

    pool = tuple(person for person in offer if people.pool_value([person]) > 0)
    # If the joint chance bears the method out, it had its reasons for the whole pool.
    while len(pool) > 1 and (now := value(pool)) < BORNE_OUT * people.pool_value(pool):
        fewer = max((pool[:at] + pool[at + 1 :] for at in range(len(pool))), key=value)
        if value(fewer) <= now and all_healthy(pool) > HOPELESS:
            break
        pool = fewer
    return pool
