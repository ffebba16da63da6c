"""Tests as a lab reports them: by name, and with results in words."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from pooltest.checks import listed
from pooltest.model.population import Population

RESULTS = ("negative", "positive", "inconclusive")
PENDING = "pending"  # sent to the lab, with no result yet
OUTCOMES = (*RESULTS, PENDING)


class _Fields(NamedTuple):
    label: str
    names: tuple[str, ...]
    result: str


class LabTest(_Fields):
    """One pooled test, as a lab reports it.

    Parameters
    ----------
    label : str or int
        What the sheet calls this test. It is kept as text.
    names : sequence of str
        The people in the pool. One text is one name.
    result : str
        "negative", "positive", "inconclusive" or "pending".

    Examples
    --------
    >>> import pooltest as pt
    >>> pt.LabTest(1, ["Ana", "Ben"], "negative")
    LabTest(label='1', names=('Ana', 'Ben'), result='negative')
    """

    __slots__ = ()

    def __new__(cls, label: Any, names: Any, result: str) -> "LabTest":
        return super().__new__(cls, str(label), tuple(map(str, listed(names))), result)


class Results(list[LabTest]):
    """The tests of a sheet, in order: a list of `LabTest`, as `read_results` gives it.

    Its `notes` say what was read, and from which columns. A negative pool that is held is listed as
    pending, and `unread` quotes the cells that hold it, by the test's label and each member's name.

    Parameters
    ----------
    iterable : iterable of LabTest, optional
        The tests, as for `list`.
    """

    notes: Sequence[str] = ()
    unread: dict[tuple[str, str], list[str]] = {}
    next_number: int = 0  # a label that no row of the sheet has reached
    # Refuses a sheet that was read without this roster, if it would be read otherwise with it.
    check_against: Callable[[Population], None] | None = None

    def awaited(self) -> list[LabTest]:
        """The tests that are still at the lab.

        Returns
        -------
        list of LabTest
            Those that are pending, and not held.
        """
        held = {label for label, _ in self.unread}
        return [test for test in self if test.result == PENDING and test.label not in held]


def next_number(tests: Sequence[LabTest]) -> int:
    """The label for a new test."""
    numbers = [int(test.label) for test in tests if test.label.isdecimal()]
    return max(max([len(tests), *numbers]) + 1, getattr(tests, "next_number", 0))
