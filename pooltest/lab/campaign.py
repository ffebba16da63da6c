"""A real campaign: named people, results as a lab reports them, and what to test next."""

from collections.abc import Iterable, Sequence

import numpy as np

from pooltest.checks import listed, whole_number
from pooltest.inference.beliefs import SAMPLED, beliefs_after
from pooltest.lab.advice import LIMITS as LIMITS
from pooltest.lab.advice import Advice, NextPool
from pooltest.lab.choosing import Request, choose
from pooltest.lab.names import Directory
from pooltest.lab.records import PENDING, RESULTS, LabTest, next_number
from pooltest.methods.fixed_overlap import room_after
from pooltest.model.assay import PERFECT, Assay, check_assay
from pooltest.model.history import History, Pool, cleared
from pooltest.model.population import Population, check_population
from pooltest.registry import Method, method_named

CERTAIN = "is certainly healthy in the roster"
MOST_POOLS = 1000


def history_of(
    people: Population, tests: Sequence[LabTest], directory: Directory, assay: Assay = PERFECT
) -> History:
    """The conclusive tests as a history. Results that cannot all be true under `assay` are refused."""
    pools = [(test, directory.pool(test)) for test in tests]

    def sure(test: LabTest, result: str) -> bool:
        """Whether the test has this result, and the assay cannot give it in error."""
        return test.result == result and 0 in assay.chances(len(test.names), result == "positive")

    cleared_by = {i: test.label for test, pool in pools if sure(test, "negative") for i in pool}
    for test, pool in pools:
        if test.result not in (*RESULTS, PENDING):
            raise ValueError(
                f"test {test.label}: the result must be one of {', '.join(RESULTS)}, {PENDING}"
            )
        if sure(test, "negative") and (ill := [i for i in pool if people.p_healthy[i] == 0]):
            raise ValueError(
                f"test {test.label} is negative, which contradicts the roster: it gives "
                f"{people.names[ill[0]]!r} no chance of being healthy"
            )
        if sure(test, "positive") and all(
            i in cleared_by or people.p_healthy[i] == 1 for i in pool
        ):
            why = {i: f"was negative in test {cleared_by[i]}" for i in pool if i in cleared_by}
            but = "; ".join(f"{people.names[i]!r} {why.get(i, CERTAIN)}" for i in pool)
            raise ValueError(f"contradictory results: test {test.label} is positive, but {but}")
    return [
        (pool, t.result == "positive") for t, pool in pools if t.result in ("negative", "positive")
    ]


def contradiction(tests: Sequence[LabTest]) -> str:
    """Why these results cannot all be true of perfect tests, whatever the roster; empty if they can."""
    named = sorted({name for test in tests for name in test.names})
    try:
        history_of(Population([1] * len(named), [0.5] * len(named), named), tests, Directory(named))
    except ValueError as error:
        return str(error)
    return ""


def advise(
    people: Population,
    tests: Sequence[LabTest],
    budget: int,
    max_pool: int,
    method: str | Method = "lookahead",
    absent: Iterable[str] = (),
    *,
    pools: int = 1,
    present: Iterable[str] | None = None,
    max_uses: int | None = None,
    assay: Assay | None = None,
) -> Advice:
    """The next `pools` pools, chosen together, after `tests`, which need not be those suggested.

    An inconclusive or pending test uses up budget and tells nothing. Only people who are `present`,
    not `absent`, and in fewer than `max_uses` pools so far are pooled; everyone's results still count.
    """
    check_population(people)
    if check := getattr(tests, "check_against", None):
        check(people)
    label, directory, assay = (
        getattr(tests, "next_number", 0),
        Directory(people.names),
        check_assay(assay),
    )
    tests = [_as_test(test) for test in listed(tests)]
    history, label = history_of(people, tests, directory, assay), max(label, next_number(tests))
    tests_left = max(whole_number("budget", budget) - len(tests), 0)
    max_pool = min(whole_number("max_pool", max_pool, least=1), len(people))
    count, make_plan = (
        whole_number("pools", pools, 1, MOST_POOLS),
        method if callable(method) else method_named(method),
    )

    room = np.full(len(people), 10**9)
    if max_uses is not None:
        room = np.minimum(room, min(whole_number("max_uses", max_uses, least=1), 10**9))
        room = room_after(room, [directory.pool(test) for test in tests])
    if present is not None:
        arrived = [directory.find(name, "present") for name in listed(present)]
        room[np.setdiff1d(np.arange(len(people)), arrived).astype(int)] = 0
    room[[directory.find(name, "absent") for name in listed(absent)]] = 0
    available = Population(people.utility * (room > 0), people.p_healthy, people.names)

    beliefs = beliefs_after(people, history, assay)
    notes = [*directory.notes.values(), *[SAMPLED] * beliefs.sampled]
    if len(tests) > budget:
        notes.append(f"{len(tests)} tests are recorded, which is more than the budget of {budget}.")
    out = [directory.pool(test) for test in tests if test.result == PENDING]
    asked = Request(make_plan, count, tests_left, max_pool, room, out, notes)
    chosen: list[Pool] = choose(available, history, assay, beliefs, asked) if tests_left else []
    if chosen and len(chosen) < count:
        why = "the budget has no more" if len(chosen) == tests_left else "no more would help now"
        notes.append(f"This run has {len(chosen)} of the {count} pools asked for: {why}.")

    def names(indices: Iterable[int]) -> list[str]:
        return [people.names[person] for person in sorted(indices)]

    run = [
        NextPool(str(number), names(pool), assay.p_negative(len(pool), beliefs.all_healthy(pool)))
        for number, pool in enumerate(chosen, label)
    ]
    return Advice(
        pool=run[0].names if run else [],
        p_negative=run[0].p_negative if run else None,
        cleared=names(cleared(history)),
        infected=names(np.flatnonzero(beliefs.health == 0).tolist()),
        tests_left=tests_left,
        p_healthy=beliefs.health,
        notes=notes,
        sampled=beliefs.sampled,
        pools=run,
        pending=names({person for pool in out for person in pool}),
        risk={people.names[i]: 1 - beliefs.health.item(i) for i in sorted(cleared(history))},
        assay=assay,
    )


def _as_test(test: LabTest) -> LabTest:
    if not isinstance(test, tuple | list) or len(test) != 3:
        raise ValueError(f"tests must be a list of LabTest(label, names, result), not of {test!r}")
    return LabTest(*test)
