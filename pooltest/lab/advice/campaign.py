"""A real campaign: named people, results as a lab reports them, and what to test next."""

import re
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from pooltest.checks import listed, whole_number
from pooltest.inference.beliefs import SAMPLED, beliefs_after
from pooltest.lab.advice.choosing import choose, why_none
from pooltest.lab.advice.consistency import history_of
from pooltest.lab.advice.gate import Gate
from pooltest.lab.advice.report import Advice, NextPool
from pooltest.lab.advice.request import Request
from pooltest.lab.names import Directory
from pooltest.lab.records import PENDING, LabTest, next_number
from pooltest.methods.static.refined_overlapping import room_after
from pooltest.model.assay import Assay, check_assay
from pooltest.model.history import cleared
from pooltest.model.population import Population, check_population
from pooltest.registry import Method, method_named

MOST_POOLS = 1000  # in one run: as many as a results sheet can hold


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
    """The next lab run, and where the campaign stands.

    A pool is offered only if it can add something, and if its negative would more likely be true
    than false.

    Parameters
    ----------
    people
        The roster.
    tests
        The tests so far, which need not be those suggested. They are taken in the order of their
        labels. An inconclusive, pending or held one uses up budget and tells nothing.
    budget
        Tests in all (B), those in `tests` included.
    max_pool
        The most people in a pool (G).
    method
        A method, or its name.
    absent
        People to leave out of the pools. Their results still count.
    pools
        How many pools to choose together.
    present
        If given, the only people who may be pooled.
    max_uses
        The most pools that a person is ever in. The method's own cap holds too.
    assay
        The test. It is perfect by default.

    Returns
    -------
    Advice
        If it has no pools, its `reason` says why.

    Raises
    ------
    ValueError
        If an argument is bad, a name is not in the roster, the results contradict one another, or
        the method cannot plan for these people.

    Examples
    --------
    >>> import pooltest as pt
    >>> people = pt.Population([1, 3, 2], [0.9, 0.6, 0.8], ["Ana", "Ben", "Cai"])
    >>> tests = [pt.LabTest(1, ["Ana", "Cai"], "negative")]
    >>> advice = pt.advise(people, tests, budget=2, max_pool=3)
    >>> advice.cleared, advice.pool
    (['Ana', 'Cai'], ['Ben'])
    """
    check_population(people)
    if check := getattr(tests, "check_against", None):
        check(people)
    directory = Directory(people)
    assay = check_assay(assay)
    done = sorted(map(_as_test, listed(tests)), key=_by_label)
    history = history_of(people, done, directory, assay)
    asked = Request(
        method=method if callable(method) else method_named(method),
        pools=whole_number("pools", pools, 1, MOST_POOLS),
        budget=whole_number("budget", budget),
        spent=len(done),
        max_pool=min(whole_number("max_pool", max_pool, least=1), len(people)),
        max_uses=max_uses,
    )

    room = room_after(np.full(len(people), asked.cap), [directory.pool(test) for test in done])
    if present is not None:
        here = {directory.find(name, "present") for name in listed(present)}
        room[[person for person in range(len(people)) if person not in here]] = 0
    room[[directory.find(name, "absent") for name in listed(absent)]] = 0

    def names(indices: Iterable[int]) -> list[str]:
        return [people.names[person] for person in sorted(indices)]

    beliefs = beliefs_after(people, history, assay)
    infected = set(np.flatnonzero(beliefs.health == 0).tolist())
    clear = cleared(history) - infected
    notes = list(directory.notes.values())
    if beliefs.sampled:
        notes.append(SAMPLED)
    if len(done) > budget:
        notes.append(f"{len(done)} tests are recorded, which is more than the budget of {budget}.")
    for name in names(cleared(history) & infected):
        notes.append(
            f"{name!r} was in a negative pool, but is certainly infected, so is not cleared."
        )

    utility = people.utility.copy()
    utility[list(clear | infected)] = 0
    out = [directory.pool(test) for test in done if test.result == PENDING]
    gate = Gate(utility, room, out, beliefs, assay)
    chosen = choose(people, history, gate, asked, notes) if asked.tests_left else []
    first_label = max(getattr(tests, "next_number", 0), next_number(done))
    run = []
    for number, pool in enumerate(chosen, first_label):
        p_negative = assay.p_negative(len(pool), beliefs.all_healthy(pool))
        run.append(NextPool(str(number), names(pool), p_negative))

    quoted = _quotations(done, getattr(tests, "unread", {}), directory)
    return Advice(
        pool=run[0].names if run else [],
        p_negative=run[0].p_negative if run else None,
        cleared=names(clear),
        infected=names(infected),
        tests_left=asked.tests_left,
        p_healthy=beliefs.health,
        notes=notes,
        sampled=beliefs.sampled,
        pools=run,
        pending=names({person for pool in out for person in pool}),
        risk={people.names[person]: 1 - beliefs.health.item(person) for person in sorted(clear)},
        assay=assay,
        p_wrong=[gate.p_wrong(pool) for pool in chosen],
        reason=None if chosen else why_none(gate, asked),
        doubts={people.names[person]: quoted[person] for person in sorted(set(quoted) - clear)},
    )


def _as_test(test: LabTest) -> LabTest:
    if not isinstance(test, tuple | list) or len(test) != 3:
        raise ValueError(f"tests must be a list of LabTest(label, names, result), not of {test!r}")
    return LabTest(*test)


def _by_label(test: LabTest) -> str:
    """Sorts 9 before 10. Some methods go by the order of results, which sorting a sheet loses."""
    return re.sub(r"\d+", lambda number: number.group().zfill(20), test.label)


def _quotations(
    tests: Sequence[LabTest], unread: Mapping[tuple[str, str], Sequence[str]], directory: Directory
) -> dict[int, list[str]]:
    """By person, the cells that hold their negative tests."""
    quoted: dict[int, list[str]] = {}
    for test in tests:
        for name in test.names:
            if cells := unread.get((test.label, name)):
                quoted.setdefault(directory.find(name, f"test {test.label}"), []).extend(cells)
    return {person: list(dict.fromkeys(cells)) for person, cells in quoted.items()}
