"""The block Gibbs sampler: a chain of guesses at who is infected, under any assay.

Gibbs sampling moves one person at a time, so it can shift the blame for a pool only through a state
with a needless infection or none, and in a healthy population it hardly moves. Here a step redraws a
whole block of people, the members of a few neighbouring pools, given everyone else:

1. Choose the block, without a look at who is infected.
2. A pool is *open* if nobody outside the block infects it. Only open pools bear on the block.
3. An open pool that is negative, or has one member in the block, goes into its members' own odds.
4. The other open pools are few, so list their patterns and draw the block exactly.
5. Step 3 charged a negative pool once for each infection in it, where the truth is once in all.
   Accept the draw with the Metropolis-Hastings chance that corrects this.

A perfect test is the case with no negative pools and infinite weights. Every draw is then accepted.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from pooltest.compiled import compiled, compiled_inline, exp
from pooltest.inference.clues import Clue
from pooltest.model.history import Pool
from pooltest.model.population import Flags, Floats, Ints


class Web(NamedTuple):
    """Who is in which pool, as lists laid end to end, with where each list starts."""

    members: Ints
    members_start: Ints  # by pool
    pools: Ints
    pools_start: Ints  # by person
    log_odds: Floats  # of each person being infected, before any result
    weight: Floats  # of each pool's results, as in `Clue`


def web_of(prior: Floats, people: list[int], clues: list[Clue]) -> Web:
    """The clues in the form that the chain takes, with their suspects numbered as in `people`."""
    weight_of: dict[Pool, float] = defaultdict(float)
    for clue in clues:
        weight_of[clue.suspects] += clue.weight  # tests of the same suspects become one pool
    pools = sorted(weight_of)

    holds = np.zeros((len(pools), len(people)), np.bool_)
    for row, pool in enumerate(pools):
        holds[row, np.searchsorted(people, pool)] = True
    members, members_start = _as_lists(holds)
    their_pools, pools_start = _as_lists(holds.T)
    return Web(
        members=members,
        members_start=members_start,
        pools=their_pools,
        pools_start=pools_start,
        log_odds=np.log1p(-prior[people]) - np.log(prior[people]),
        weight=np.array([weight_of[pool] for pool in pools]),
    )


def _as_lists(table: Flags) -> tuple[Ints, Ints]:
    """The true columns of each row, one row after another, and where each row starts."""
    _, columns = np.nonzero(table)
    starts = np.append(0, np.cumsum(table.sum(axis=1)))
    return columns.copy(), starts  # a copy is contiguous, so the chain compiles for one layout


@compiled
def run_chain(
    web: Web, infected: Flags, steps: int, rng: np.random.Generator, draws: Flags
) -> Floats:
    """Move `infected`, which must fit the results, on in place. Fill a row of `draws` every `steps` blocks.

    Returns each person's chance of being healthy given everyone else, summed over the draws. Unlike a
    count, that sees risks too small ever to be drawn.
    """
    infections = np.zeros(len(web.weight), np.int64)  # in each pool
    _count(web, np.arange(len(infected)), infected, 1, infections)
    health = np.zeros(len(infected))
    for draw in range(len(draws)):
        for _ in range(steps):
            block = _choose_block(web, rng)
            _count(web, block, infected, -1, infections)
            _redraw(web, block, infections, infected, rng)
            _count(web, block, infected, 1, infections)
        for person in range(len(infected)):
            draws[draw, person] = infected[person]
            log_odds = web.log_odds[person]
            for pool in _pools_of(web, person):
                if infections[pool] == infected[person]:  # nobody else infects it
                    log_odds += web.weight[pool]
            health[person] += 1 / (1 + exp(log_odds))
    return health


MOST_POOLS = 4  # that a block is taken from. More move more blame, but pass MOST_LISTED more often
# One block in this many takes only a random share of its pools' members. Whole pools move more blame,
# but smaller blocks get through a tangle.
PARTIAL_ONE_IN = 3


@compiled
def _choose_block(web: Web, rng: np.random.Generator) -> Ints:
    """Step 1: some or all of the members of a few pools that lie near one another."""
    chosen = np.zeros(len(web.log_odds), np.bool_)
    block = np.empty(len(chosen), np.int64)
    size = 0
    share = PARTIAL_ONE_IN * rng.random()  # from 1 up, it takes everyone
    pool = _below(len(web.weight), rng)
    for _ in range(1 + _below(MOST_POOLS, rng)):
        for person in _members_of(web, pool):
            if not chosen[person] and rng.random() < share:
                chosen[person] = True
                block[size] = person
                size += 1
        for _ in range(1 + _below(2, rng)):  # on to a pool one or two people away
            members = _members_of(web, pool)
            pools = _pools_of(web, members[_below(len(members), rng)])
            pool = pools[_below(len(pools), rng)]
    return block[:size]


MOST_LISTED = 10  # pools in step 4. Each doubles a step's cost, and lets blame jump further


@compiled
def _redraw(
    web: Web, block: Ints, outside: Ints, infected: Flags, rng: np.random.Generator
) -> None:
    """Steps 2 to 5. `outside` counts each pool's infections outside the block."""
    inside = np.zeros(len(outside), np.int64)
    for person in block:
        for pool in _pools_of(web, person):
            inside[pool] += 1

    # Steps 2 and 3: each open pool goes into its members' odds, or is listed.
    bit = np.zeros(len(outside), np.int64)  # each listed pool's bit in a pattern
    if_clean = np.empty(MOST_LISTED)  # how likely a listed pool's result is with no infection
    listed = 0
    joins = np.zeros(len(block), np.int64)  # the bits of each member's listed pools
    risk = np.empty(len(block))  # of infection, before the listed pools' results
    for at, person in enumerate(block):
        log_odds = web.log_odds[person]
        for pool in _pools_of(web, person):
            if outside[pool] > 0:
                continue
            if inside[pool] == 1 or web.weight[pool] <= 0:
                log_odds += web.weight[pool]
                continue
            if bit[pool] == 0:
                if listed == MOST_LISTED:  # too tangled, so the block stays as it is
                    return
                bit[pool] = 1 << listed
                if_clean[listed] = exp(-web.weight[pool])
                listed += 1
            joins[at] |= bit[pool]
        risk[at] = 1 / (1 + exp(-log_odds))

    # Step 4: draw each member in turn, given those before.
    chance = _pattern_chances(risk, joins, if_clean[:listed])
    pattern = (1 << listed) - 1  # the listed pools that nobody infects so far
    if chance[0, pattern] == 0:  # too small for a float
        return
    before = np.empty(len(block), np.bool_)
    after = np.empty(len(block), np.bool_)
    for at, person in enumerate(block):
        before[at] = infected[person]
        if_infected = risk[at] * chance[at + 1, pattern & ~joins[at]]
        after[at] = rng.random() * chance[at, pattern] < if_infected
        if after[at]:
            pattern &= ~joins[at]

    # Step 5: accept the draw, or keep the old state.
    gain = _overcharge(web, block, after, outside) - _overcharge(web, block, before, outside)
    if rng.random() < exp(gain):
        for at, person in enumerate(block):
            infected[person] = after[at]


@compiled
def _pattern_chances(risk: Floats, joins: Ints, if_clean: Floats) -> Floats:
    """At [at, pattern]: how likely those pools' results are, if only members from `at` on infect."""
    patterns = 1 << len(if_clean)
    chance = np.empty((len(risk) + 1, patterns))
    chance[-1, 0] = 1.0
    for place in range(len(if_clean)):
        for pattern in range(1 << place):
            chance[-1, pattern | (1 << place)] = chance[-1, pattern] * if_clean[place]
    for at in range(len(risk) - 1, -1, -1):
        for pattern in range(patterns):
            if_infected = risk[at] * chance[at + 1, pattern & ~joins[at]]
            chance[at, pattern] = if_infected + (1 - risk[at]) * chance[at + 1, pattern]
    return chance


@compiled
def _overcharge(web: Web, block: Ints, state: Flags, outside: Ints) -> float:
    """The log of how much step 3 understates the chance of this state of the block."""
    charged = np.zeros(len(outside), np.bool_)
    total = 0.0
    for at, person in enumerate(block):
        if state[at]:
            for pool in _pools_of(web, person):
                if charged[pool]:
                    total -= web.weight[pool]
                charged[pool] = outside[pool] == 0 and web.weight[pool] < 0
    return total


@compiled
def _count(web: Web, people: Ints, infected: Flags, change: int, infections: Ints) -> None:
    """Add `change` to the count of each pool, for each of these people who infects it."""
    for person in people:
        if infected[person]:
            for pool in _pools_of(web, person):
                infections[pool] += change


@compiled_inline
def _members_of(web: Web, pool: int) -> Ints:
    return web.members[web.members_start[pool] : web.members_start[pool + 1]]


@compiled_inline
def _pools_of(web: Web, person: int) -> Ints:
    return web.pools[web.pools_start[person] : web.pools_start[person + 1]]


@compiled
def _below(count: int, rng: np.random.Generator) -> int:
    """A random whole number from 0 to `count - 1`."""
    return int(rng.random() * count)
