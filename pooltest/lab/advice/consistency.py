"""Named results as a history, unless they contradict the roster or one another."""

from collections.abc import Sequence

from pooltest.lab.names import Directory
from pooltest.lab.records import PENDING, RESULTS, LabTest
from pooltest.model.assay import PERFECT, Assay
from pooltest.model.history import History, Pool
from pooltest.model.population import Population

CERTAIN = "is certainly healthy in the roster"


def history_of(
    people: Population, tests: Sequence[LabTest], directory: Directory, assay: Assay = PERFECT
) -> History:
    """The conclusive tests as a history. Results that cannot all be true under `assay` are refused."""
    pools = [(test, directory.pool(test)) for test in tests]
    cleared_by: dict[int, str] = {}
    for test, pool in pools:
        if _is_surely("negative", test, assay):
            cleared_by |= dict.fromkeys(pool, test.label)

    history = []
    for test, pool in pools:
        if test.result not in (*RESULTS, PENDING):
            raise ValueError(
                f"test {test.label}: the result must be one of {', '.join(RESULTS)}, {PENDING}"
            )
        if _is_surely("negative", test, assay):
            _refuse_impossible_negative(people, test, pool)
        if _is_surely("positive", test, assay):
            _refuse_impossible_positive(people, test, pool, cleared_by)
        if test.result in ("negative", "positive"):
            history.append((pool, test.result == "positive"))
    return history


def _is_surely(result: str, test: LabTest, assay: Assay) -> bool:
    """Whether the test has this result, and the assay cannot give it in error."""
    return test.result == result and 0 in assay.chances(len(test.names), result == "positive")


def _refuse_impossible_negative(people: Population, test: LabTest, pool: Pool) -> None:
    for person in pool:
        if people.p_healthy[person] == 0:
            raise ValueError(
                f"test {test.label} is negative, which contradicts the roster: it gives "
                f"{people.names[person]!r} no chance of being healthy"
            )


def _refuse_impossible_positive(
    people: Population, test: LabTest, pool: Pool, cleared_by: dict[int, str]
) -> None:
    reasons = []
    for person in pool:
        if person in cleared_by:
            reasons.append(f"{people.names[person]!r} was negative in test {cleared_by[person]}")
        elif people.p_healthy[person] == 1:
            reasons.append(f"{people.names[person]!r} {CERTAIN}")
        else:
            return  # this person may be the infected one
    raise ValueError(
        f"contradictory results: test {test.label} is positive, but {'; '.join(reasons)}"
    )


def contradiction(tests: Sequence[LabTest]) -> str:
    """Why these results cannot all be true of perfect tests, whatever the roster.

    Parameters
    ----------
    tests : sequence of LabTest
        The tests so far.

    Returns
    -------
    str
        The reason. It is empty if they can all be true.

    Examples
    --------
    >>> import pooltest as pt
    >>> contradiction([pt.LabTest(1, ["Ana", "Ben"], "negative"), pt.LabTest(2, ["Ana"], "positive")])
    "contradictory results: test 2 is positive, but 'Ana' was negative in test 1"
    """
    named = sorted({name for test in tests for name in test.names})
    try:
        anyone_may_be_ill = Population([1] * len(named), [0.5] * len(named), named)
        history_of(anyone_may_be_ill, tests, Directory(anyone_may_be_ill))
    except ValueError as error:
        return str(error)
    return ""
