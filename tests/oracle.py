"""The slow, obvious twin of every fast routine. It lists all 2^N states of health, and all plans.

It shares no code with the library: a population is read only for its two columns.
"""

from functools import cache
from itertools import combinations, product
from math import prod

TIE = 1e-12


def worlds(people, history=()):
    """Each state of health that fits `history`, with its chance given that history."""
    p, found = people.p_healthy.tolist(), []
    for healthy in product((True, False), repeat=len(p)):
        chance = prod(q if well else 1 - q for q, well in zip(p, healthy, strict=True))
        if chance > 0 and all(is_positive(pool, healthy) == result for pool, result in history):
            found.append((healthy, chance))
    total = sum(chance for _, chance in found)
    return [(healthy, chance / total) for healthy, chance in found]


def is_positive(pool, healthy):
    return not all(healthy[person] for person in pool)


def pools(size, max_pool):
    """Every pool, in the order that settles ties."""
    return [pool for n in range(1, max_pool + 1) for pool in combinations(range(size), n)]


def cleared(history):
    return {person for pool, positive in history if not positive for person in pool}


def worth(people, members):
    return sum(people.utility.item(person) for person in members)


def p_negative(people, history, pool):
    return sum(c for healthy, c in worlds(people, history) if not is_positive(pool, healthy))


def posterior(people, history):
    return [p_negative(people, history, (person,)) for person in range(len(people))]


def first_best(candidates, value):
    """The first candidate of the highest value, or () if none has any."""
    values = [value(candidate) for candidate in candidates]
    top = max(values, default=0)
    return (
        next(c for c, v in zip(candidates, values, strict=True) if v >= top * (1 - TIE))
        if top
        else ()
    )


def greedy_pool(people, history, max_pool, joint=False):
    health, done = posterior(people, history), cleared(history)

    def value(pool):
        chance = p_negative(people, history, pool) if joint else prod(health[i] for i in pool)
        return worth(people, set(pool) - done) * chance

    return first_best(pools(len(people), max_pool), value)


def realized(people, next_pool, budget, healthy):
    history = []
    while len(history) < budget and (pool := next_pool(history)):
        history.append((pool, is_positive(pool, healthy)))
    return worth(people, cleared(history))


def expected(people, next_pool, budget):
    return sum(c * realized(people, next_pool, budget, healthy) for healthy, c in worlds(people))


def static_value(people, chosen):
    return expected(people, lambda history: chosen[len(history)], len(chosen))


def greedy_disjoint(people, budget, max_pool):
    chosen = []
    for _ in range(budget):
        used = {person for pool in chosen for person in pool}
        free = [pool for pool in pools(len(people), max_pool) if used.isdisjoint(pool)]
        if pool := first_best(free, lambda pool: static_value(people, [pool])):
            chosen.append(pool)
    return chosen


def best_disjoint(people, budget, max_pool):
    @cache
    def best(left, tests):
        options = [pool for size in range(1, max_pool + 1) for pool in combinations(left, size)]
        return max(
            (
                worth(people, pool) * prod(people.p_healthy[list(pool)])
                + best(tuple(i for i in left if i not in pool), tests - 1)
                for pool in (options if tests else [])
            ),
            default=0,
        )

    return best(tuple(range(len(people))), budget)


def best_overlapping(people, budget, max_pool):
    options = pools(len(people), max_pool)
    return max(
        static_value(people, plan) for plan in combinations(options, min(budget, len(options)))
    )


def best_dynamic(people, budget, max_pool):
    """Try every pool after every result. What is known is the set of states still possible."""
    options = pools(len(people), max_pool)

    @cache
    def best(possible, done, tests):
        if not tests or not possible:
            return worth(people, done) * sum(chance for _, chance in possible)
        return max(
            best(
                tuple(w for w in possible if not is_positive(pool, w[0])),
                done | set(pool),
                tests - 1,
            )
            + best(tuple(w for w in possible if is_positive(pool, w[0])), done, tests - 1)
            for pool in options
        )

    return best(tuple(worlds(people)), frozenset(), budget)


def reading_chance(pool, positive, healthy, sensitivity, specificity):
    """The chance of one reading. Each rate is a list by pool size."""
    se, sp = (rates[min(len(pool), len(rates)) - 1] for rates in (sensitivity, specificity))
    reads_positive = se if is_positive(pool, healthy) else 1 - sp
    return reads_positive if positive else 1 - reads_positive


def noisy_worlds(people, history, *rates):
    """Each state of health, with its chance of occurring and giving these readings."""
    return [
        (healthy, chance * prod(reading_chance(*test, healthy, *rates) for test in history))
        for healthy, chance in worlds(people)
    ]


def all_healthy(people, history, pool, rates):
    """The chance that everyone in `pool` is healthy, given these readings."""
    found = noisy_worlds(people, history, *rates)
    clean = sum(chance for healthy, chance in found if not is_positive(pool, healthy))
    return clean / sum(chance for _, chance in found)


def p_wrong(people, history, pool, rates):
    """The chance that `pool` holds an infection if it now reads negative; 1 if it cannot."""
    found = noisy_worlds(people, [*history, (pool, False)], *rates)
    total = sum(chance for _, chance in found)
    missed = sum(chance for healthy, chance in found if is_positive(pool, healthy))
    return missed / total if total else 1


def adds(people, history, pool, others, rates):
    """Whether in some possible state of health `pool` rightly clears someone whom no other does."""
    for healthy, chance in noisy_worlds(people, history, *rates):
        if chance > 0 and not is_positive(pool, healthy):
            anyway = cleared(
                [*history, *((other, is_positive(other, healthy)) for other in others)]
            )
            if worth(people, set(pool) - anyway) > 0:
                return True
    return False


def audit(people, next_pool, rates, readings=(), believed=()):
    """Healthy utility and infected people cleared. The plan disbelieves what it thinks impossible."""
    pool = next_pool(believed)
    if not pool:
        done, found = cleared(readings), noisy_worlds(people, readings, *rates)
        welfare = sum(c * worth(people, [i for i in done if healthy[i]]) for healthy, c in found)
        return welfare, sum(c * sum(not healthy[i] for i in done) for healthy, c in found)
    possible = {is_positive(pool, healthy) for healthy, _ in worlds(people, believed)}
    one, two = (
        audit(
            people,
            next_pool,
            rates,
            [*readings, (pool, read)],
            [*believed, (pool, read if read in possible else not read)],
        )
        for read in (False, True)
    )
    return one[0] + two[0], one[1] + two[1]
