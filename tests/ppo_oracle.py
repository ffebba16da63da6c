"""PPO's game in plain Python, with sets and loops, and with each of the authors' rules as an `if`."""

import numpy as np

import pooltest as pt


def shown(people, history, rules):
    """The utilities and chances that a policy sees. An empty pool in `history` is a negative test."""
    tests = [(pool, positive) for pool, positive in history if pool]
    remembered = pt.cleared(tests)
    forgotten = set()
    if "memory" in rules and history and not history[-1][1]:
        forgotten = remembered - set(history[-1][0])
    utility = people.utility.copy()
    health = pt.posterior(people, tests).copy()
    for person in remembered - forgotten:
        utility[person] = 0
    for person in forgotten:
        health[person] = people.p_healthy[person]
    return utility, health


def buckets_of(utility, health, bands, rules):
    buckets = [[] for _ in range(3 * bands)]
    for person in range(len(utility)):
        if "counts" in rules and utility[person] == 0 and health[person] == 1:
            buckets[1].append(person)  # as if of utility 2, and in the sickest band
        elif utility[person] > 0 and (health[person] > 0 or "counts" in rules):
            band = min(int(health[person] * bands), bands - 1)
            buckets[3 * band + int(utility[person]) - 1].append(person)
    return buckets


def policy_of(weights, rules, action_luck):
    """A trained network, as a function from a turn and an observation to an action."""

    def act(turn, seen):
        scores = weights.outputs(seen)
        if "empty_picks" not in rules:
            legal = np.append(seen[:-2] > 0, seen[-1] > 0)
            if not legal.any():
                return len(scores) - 1
            scores[~legal] = -np.inf
        if "sampling" not in rules:
            return int(scores.argmax())
        chances = np.exp(scores - scores.max())
        return int(np.searchsorted(chances.cumsum() / chances.sum(), action_luck[turn], "right"))

    return act


def build_pool(act, utility, health, bands, rules, draw_luck):
    """A pool, and whether it was ended by stopping."""
    buckets = buckets_of(utility, health, bands, rules)
    pool = []
    chance = np.float32(1)
    for turn, luck in enumerate(draw_luck):
        seen = [len(bucket) / 4 for bucket in buckets] + [chance, utility[pool].sum() / 8]
        action = act(turn, np.array(seen, float))
        if action == len(buckets):
            return pool, True
        while buckets[action]:
            place, luck = divmod(luck * len(buckets[action]), 1)
            person = buckets[action].pop(int(place))
            if utility[person] > 0 and health[person] > 0:
                pool.append(person)
                chance = np.float32(chance * health[person])
                break
        else:
            if "empty_picks" not in rules:
                return pool, True
    return pool, False


def play(people, healthy, budget, max_pool, bands, rules, player):
    """The history, and its welfare. `player(tests_left)` gives a policy, and its luck for drawing people."""
    history = []
    for tests_left in range(budget, 0, -1):
        utility, health = shown(people, history, rules)
        if tests_left == 1:
            pool = pt.best_pool(pt.Population(utility, health), max_pool)
        else:
            act, draw_luck = player(tests_left)
            pool, stopped = build_pool(act, utility, health, bands, rules, draw_luck)
            if "pay" in rules and tests_left == budget and not stopped:
                return [], 0
        history.append((tuple(sorted(pool)), not all(healthy[person] for person in pool)))
    tests = [(pool, positive) for pool, positive in history if pool]
    return tests, sum(people.utility[person] for person in pt.cleared(tests))
