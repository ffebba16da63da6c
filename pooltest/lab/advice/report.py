"""Where a campaign stands and what to test next, as data and as a pick list."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, repeat
from typing import Any, NamedTuple

from pooltest.model.assay import PERFECT, Assay
from pooltest.model.population import Floats
from pooltest.text import percent, plain_text

CAUTION = "This is a planning aid, not a medical device."
LIMITS = f"The model assumes perfect tests and independent infections. {CAUTION}"
NOISY_LIMITS = (
    f"The model assumes independent infections, and independent errors between tests. {CAUTION}"
)
REASONS = {
    "budget_used": "the budget is used up",
    "nobody_left": "no test could clear anyone more",
    "wait_for_results": "wait for results",
    "nobody_available": "everyone who is left is absent, or has been in as many pools as is allowed",
    "negative_not_trusted": "no negative could be trusted, since it would be false at least as "
    "often as true",
}
IF_IT_FAILED = (
    "If a sample was missing, take that person out of the pool. If the pool failed, write inconclusive. "
    "Then empty the cell."
)
LONGEST_NAME = 1000  # characters. No real name is cut, and a stray cell cannot flood the screen
REORDERS = re.compile(r"[\u2028-\u202e\u2066-\u2069]")  # break a line, or turn it round


class NextPool(NamedTuple):
    """A pool to run: the label that it gets in the sheet, its people, and its chance of a negative."""

    label: str
    names: list[str]
    p_negative: float


@dataclass(frozen=True)
class Advice:
    """Where a campaign stands, and what to test next. Printing it gives a pick list.

    Parameters
    ----------
    pool, p_negative
        The people in the first of `pools`, and its chance of a negative; or empty and None.
    cleared
        The people who have been in a negative pool, unless they are certainly infected.
    infected
        The people who are certainly infected.
    tests_left
        Pending tests are spent, and so are `pools` once they are saved.
    p_healthy
        Everyone's posterior.
    notes
        What else the user should know.
    sampled
        Whether any of the chances are estimates.
    pools
        The next lab run. It is empty when there is nothing to do.
    pending
        The people in pools that are out, or held.
    risk
        Each cleared person's chance of being infected.
    assay
        The test that was assumed.
    saved
        Whether `pools` are on the sheet as pending.
    p_wrong
        For each of `pools` in turn, the chance that it holds an infection should it read negative.
    reason
        Why there is no next pool, as a key of `REASONS`. It is None if there is one.
    doubts
        By person, the cells that hold their negative pool, each with what settles it. A held pool
        counts as pending, and none of these people is in `cleared`.
    """

    pool: list[str]
    p_negative: float | None
    cleared: list[str]
    infected: list[str]
    tests_left: int
    p_healthy: Floats
    notes: list[str]
    sampled: bool = False
    pools: list[NextPool] = field(default_factory=list)
    pending: list[str] = field(default_factory=list)
    risk: dict[str, float] = field(default_factory=dict)
    assay: Assay = PERFECT
    saved: bool = False
    p_wrong: list[float] = field(default_factory=list)
    reason: str | None = None
    doubts: dict[str, list[str]] = field(default_factory=dict)

    @property
    def limits(self) -> str:
        """What the advice assumes."""
        return LIMITS if self.assay.perfect else NOISY_LIMITS

    def as_json(self) -> dict[str, Any]:
        """The fields that `pooltest next --json` prints.

        Returns
        -------
        dict
            Plain values, ready for `json.dumps`. Each of its `pools` holds its own `p_wrong`.
        """
        keys = (
            "pool",
            "p_negative",
            "cleared",
            "infected",
            "tests_left",
            "sampled",
            "pending",
            "risk",
            "limits",
            "reason",
            "doubts",
        )
        pools = [pool._asdict() | {"p_wrong": p_wrong} for pool, p_wrong in self._run()]
        return {key: getattr(self, key) for key in keys} | {"pools": pools}

    def __str__(self) -> str:
        lines = [*self._pick_list(), *self._clearances()]
        lines.append(f"Certainly infected ({len(self.infected)}): {_shown(self.infected)}")
        if self.pending:
            lines.append(f"Waiting for a result ({len(self.pending)}): {_shown(self.pending)}")
        return "\n".join([*lines, f"Tests left: {self.tests_left}", self.limits])

    def _run(self) -> list[tuple[NextPool, float | None]]:
        """Each pool with its `p_wrong`, which advice that was built by hand may lack."""
        return list(zip(self.pools, chain(self.p_wrong, repeat(None)), strict=False))

    def _pick_list(self) -> Iterator[str]:
        how = " (sampled)" if self.sampled else ""
        for (label, names, chance), p_wrong in self._run():
            title = f"Pool {label}" if self.saved or len(self.pools) > 1 else "Next pool"
            yield f"{title} ({len(names)}):"
            yield "  " + _shown(names, between="\n  ")
            yield f"Chance that it is negative: {percent(chance, 1)}{how}"
            if p_wrong is not None and not self.assay.perfect:
                yield f"Chance that a negative would be wrong: {percent(p_wrong, 2)}{how}"
        if not self.pools:
            yield f"No next pool: {REASONS[self.reason]}." if self.reason else "No next pool."

    def _clearances(self) -> Iterator[str]:
        if self.assay.perfect:
            yield f"Cleared ({len(self.cleared)}): {_shown(self.cleared)}"
        else:
            risks = [f"{name} ({percent(risk, 2)})" for name, risk in self.risk.items()]
            yield f"Cleared ({len(risks)}), with the risk that each is infected: {_shown(risks)}"
        if self.doubts:
            yield f"Held ({len(self.doubts)}), and not cleared: {_shown(list(self.doubts))}"
            yield "Their pools read negative, but these cells were not understood:"
            for quotation in dict.fromkeys(chain.from_iterable(self.doubts.values())):
                yield "  " + plain_text(REORDERS.sub(" ", quotation), len(quotation))
            yield IF_IT_FAILED


def _shown(names: list[str], between: str = "; ") -> str:
    return between.join(plain_text(name, LONGEST_NAME) for name in names) or "nobody"
