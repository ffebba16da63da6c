"""Sending a run of pools out as pending, and knowing a repeat of the same command."""

import copy
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from pooltest.checks import whole_number
from pooltest.files import PathLike, locked
from pooltest.lab.advice.campaign import advise
from pooltest.lab.advice.report import Advice
from pooltest.lab.means import Means
from pooltest.lab.names import Directory
from pooltest.lab.records import PENDING, LabTest, Results, next_number
from pooltest.lab.results.layout import Columns
from pooltest.lab.results.write import OpenSheet
from pooltest.model.assay import Assay
from pooltest.model.population import Population
from pooltest.registry import Method
from pooltest.text import tidy

ALREADY_SAVED = (
    "These pools were already saved and are pending, so nothing was added. To send further pools "
    "while they are out, give --more (in Python, more=True)."
)


def send_pools(
    path: PathLike,
    people: Population,
    budget: int,
    max_pool: int,
    *,
    pools: int = 1,
    more: bool = False,
    encoding: str | None = None,
    columns: Columns = None,
    means: Means = None,
    method: str | Method = "lookahead",
    absent: Iterable[str] = (),
    present: Iterable[str] | None = None,
    max_uses: int | None = None,
    assay: Assay | None = None,
) -> Advice:
    """`advise` on the sheet at `path`, and add the pools to it as pending.

    If the sheet's newest tests are the very pools that this call would have saved, it is a repeat,
    as after a crash. They are returned again and nothing is added. Tests are known to be newest by
    their labels, so the sheet may have been sorted.

    Parameters
    ----------
    path
        A CSV results sheet. It is made if it is not there.
    people, budget, max_pool, pools
        As for `advise`.
    more
        Says that this is not a repeat.
    encoding, columns, means
        As for `read_results`.
    method, absent, present, max_uses, assay
        As for `advise`.

    Returns
    -------
    Advice
        With its pools counted as pending and spent.

    Raises
    ------
    ValueError
        If the sheet cannot be read or added to, or `advise` refuses. The sheet is then unchanged.

    Examples
    --------
    >>> import pooltest as pt
    >>> people = pt.Population([1, 1], [0.9, 0.9], ["Ana", "Ben"])
    >>> pt.send_pools("sent.csv", people, budget=1, max_pool=2).pending
    ['Ana', 'Ben']
    >>> pt.read_results("sent.csv")
    [LabTest(label='1', names=('Ana', 'Ben'), result='pending')]
    """
    count = whole_number("pools", pools, least=1)
    if not path:
        raise ValueError("saving pools needs the path of a results sheet")
    # The advice may be asked for several times, and an iterator can be read only once.
    if isinstance(absent, Iterator):
        absent = list(absent)
    if isinstance(present, Iterator):
        present = list(present)

    def ask(tests: Results) -> Advice:
        return advise(
            people,
            tests,
            budget,
            max_pool,
            method,
            absent,
            pools=count,
            present=present,
            max_uses=max_uses,
            assay=assay,
        )

    with locked(path):
        sheet = OpenSheet(path, encoding, columns, people, means)
        directory = Directory(people)
        if not more and (saved := _saved_before(sheet.tests, ask, count, directory)):
            return _as_sent(saved, people, ALREADY_SAVED)
        advice = ask(sheet.tests)
        if not advice.pools:
            return advice
        after = sheet.add(
            [LabTest(pool.label, map(tidy, pool.names), PENDING) for pool in advice.pools]
        )
    labels = ", ".join(pool.label for pool in advice.pools)
    return _as_sent(advice, people, *after.notes, f"Saved in {path} as pending: {labels}.")


def _saved_before(
    tests: Results, ask: Callable[[Results], Advice], count: int, directory: Directory
) -> Advice | None:
    """The advice that gave the sheet its newest pools, under their labels, if `ask` did."""
    newest = _newest_pending(tests)[:count]
    if not newest:
        return None
    if saved := _relabelled(ask(_without(tests, newest)), newest, directory):
        return saved
    # The last run may have been cut short, with an earlier run still out. The end of a run may
    # look like a whole one, so the longest match is kept.
    for length in range(1, len(newest)):
        advice = ask(_without(tests, newest[:length]))
        saved = _relabelled(advice, newest[:length], directory) or saved
        if length < len(advice.pools) == min(count, advice.tests_left):
            break  # there were tests and pools to spare, so nothing cut it short
    return saved


def _newest_pending(tests: Results) -> list[LabTest]:
    """The pending tests whose labels count down, with no gap, from the last that was given out."""
    # A label may come after its day or plate, as in "monday / 5".
    pending = {test.label.split(" / ")[-1]: test for test in tests.awaited()}
    newest = []
    number = next_number(tests) - 1
    while str(number) in pending:
        newest.append(pending[str(number)])
        number -= 1
    return newest


def _without(tests: Results, some: list[LabTest]) -> Results:
    fewer = copy.copy(tests)  # unlike a slice, this keeps what was noted about the sheet
    fewer[:] = [test for test in tests if test not in some]
    return fewer


def _relabelled(advice: Advice, saved: list[LabTest], directory: Directory) -> Advice | None:
    """`advice` with the labels of `saved`, if those are its pools in some order."""
    label_of = {directory.pool(test): test.label for test in saved}
    offered = [directory.pool(LabTest(pool.label, pool.names, PENDING)) for pool in advice.pools]
    if sorted(offered) != sorted(map(directory.pool, saved)):
        return None
    pools = [
        pool._replace(label=label_of[members])
        for pool, members in zip(advice.pools, offered, strict=True)
    ]
    return replace(advice, pools=pools)


def _as_sent(advice: Advice, people: Population, *notes: str) -> Advice:
    """`advice` with its pools counted as pending and spent."""
    out = {*advice.pending, *(name for pool in advice.pools for name in pool.names)}
    return replace(
        advice,
        pending=[name for name in people.names if name in out],
        tests_left=advice.tests_left - len(advice.pools),
        notes=[*advice.notes, *notes],
        saved=True,
    )
