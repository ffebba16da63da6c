"""Where a campaign stands and what to test next, as data and as a pick list."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from pooltest.model.assay import PERFECT, Assay
from pooltest.model.population import Floats
from pooltest.text import percent, plain_text

CAUTION = "This is a planning aid, not a medical device."
LIMITS = f"The model assumes perfect tests and independent infections. {CAUTION}"
NOISY_LIMITS = (
    f"The model assumes independent infections, and independent errors between tests. {CAUTION}"
)


class NextPool(NamedTuple):
    """A pool to run: the label that it gets in the sheet, its people, and its chance of a negative."""

    label: str
    names: list[str]
    p_negative: float


@dataclass(frozen=True)
class Advice:
    """`pools` is the next lab run, and is empty when there is nothing to do. `pool` is its first."""

    pool: list[str]
    p_negative: float | None
    cleared: list[str]
    infected: list[str]
    tests_left: int  # pending tests are spent, and so are `pools` once they are saved
    p_healthy: Floats  # everyone's posterior
    notes: list[str]
    sampled: bool = False  # whether the chances are estimates
    pools: list[NextPool] = field(default_factory=list)
    pending: list[str] = field(default_factory=list)  # the people in pools that are out
    risk: dict[str, float] = field(default_factory=dict)  # each cleared person's, of being infected
    assay: Assay = PERFECT
    saved: bool = False

    @property
    def limits(self) -> str:
        """What the advice assumes."""
        return LIMITS if self.assay.perfect else NOISY_LIMITS

    def as_json(self) -> dict[str, Any]:
        """The fields that `pooltest next --json` prints."""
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
        )
        return {key: getattr(self, key) for key in keys} | {
            "pools": [p._asdict() for p in self.pools]
        }

    def __str__(self) -> str:
        def shown(names: list[str], between: str = "; ") -> str:
            return between.join(plain_text(name, 1000) for name in names) or "nobody"

        lines = []
        for label, names, chance in self.pools:
            title = f"Pool {label}" if self.saved or len(self.pools) > 1 else "Next pool"
            lines += [f"{title} ({len(names)}):", "  " + shown(names, "\n  ")]
            lines += [
                f"Chance that it is negative: {percent(chance, 1)}" + " (sampled)" * self.sampled
            ]
        if not self.pools:
            why = "no test could clear anyone more" if self.tests_left else "the budget is used up"
            lines += [f"No next pool: {why}."]
        if self.assay.perfect:
            lines += [f"Cleared ({len(self.cleared)}): {shown(self.cleared)}"]
        else:
            risks = [f"{name} ({percent(risk, 2)})" for name, risk in self.risk.items()]
            lines += [
                f"Cleared ({len(risks)}), with the risk that each is infected: {shown(risks)}"
            ]
        lines += [f"Certainly infected ({len(self.infected)}): {shown(self.infected)}"]
        lines += [f"Waiting for a result ({len(self.pending)}): {shown(self.pending)}"] * bool(
            self.pending
        )
        return "\n".join([*lines, f"Tests left: {self.tests_left}", self.limits])
