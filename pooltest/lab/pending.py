"""A lab's day on one sheet: send a run of pools out as pending."""

from dataclasses import replace
from typing import Any

from pooltest.checks import whole_number
from pooltest.files import PathLike, locked
from pooltest.lab.advice import Advice
from pooltest.lab.campaign import advise
from pooltest.lab.columns import Columns, refuse_other_names
from pooltest.lab.filling import fill_result as fill_result
from pooltest.lab.names import Directory
from pooltest.lab.recording import OpenSheet
from pooltest.lab.records import PENDING, LabTest
from pooltest.model.population import Population
from pooltest.text import tidy


def send_pools(
    path: PathLike,
    people: Population,
    budget: int,
    max_pool: int,
    *,
    pools: int = 1,
    more: bool = False,
    encoding: str | None = None,
    columns: Columns | None = None,
    **options: Any,
) -> Advice:
    """`advise` on the sheet at `path`, and add the pools to it as pending. `options` go to `advise`.

    If the sheet ends with the very pools that this call would have saved, it is a repeat, as after a
    crash. They are returned again and nothing is added, unless `more` is set.
    """
    count = whole_number("pools", pools, least=1)
    if not path:
        raise ValueError("saving pools needs the path of a results sheet")
    with locked(path):
        sheet = OpenSheet(path, encoding, columns, people)
        refuse_other_names(sheet.layout, Directory(people.names))
        tests, waiting = sheet.tests, 0
        while waiting < min(count, len(tests)) and tests[-1 - waiting].result == PENDING:
            waiting += 1
        if waiting and not more:
            last = tests[-waiting:]
            before = advise(people, tests[:-waiting], budget, max_pool, pools=count, **options)
            if [tuple(map(tidy, pool.names)) for pool in before.pools] == [
                test.names for test in last
            ]:
                same = [
                    pool._replace(label=t.label) for pool, t in zip(before.pools, last, strict=True)
                ]
                note = (
                    "These pools were already saved and are pending, so nothing was added. To send "
                    "further pools while they are out, give --more (in Python, more=True)."
                )
                return _as_sent(replace(before, pools=same), people, note)
        advice = advise(people, tests, budget, max_pool, pools=count, **options)
        if not advice.pools:
            return advice
        sheet.add([LabTest(label, map(tidy, names), PENDING) for label, names, _ in advice.pools])
    labels = ", ".join(pool.label for pool in advice.pools)
    return _as_sent(advice, people, f"Saved in {path} as pending: {labels}.")


def _as_sent(advice: Advice, people: Population, note: str) -> Advice:
    out = {*advice.pending, *(name for pool in advice.pools for name in pool.names)}
    pending, left = (
        [name for name in people.names if name in out],
        advice.tests_left - len(advice.pools),
    )
    return replace(
        advice, pending=pending, tests_left=left, notes=[*advice.notes, note], saved=True
    )
