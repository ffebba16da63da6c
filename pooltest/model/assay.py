"""An imperfect test. Its errors are independent from one test to the next."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

from pooltest.checks import listed

Rate = float | Sequence[float]


@dataclass(frozen=True)
class Assay:
    """The chance of a positive result if a pool holds an infection, and of a negative one if not.

    Each is a number, or a list by pool size, from 1 up, whose last entry serves larger pools.
    """

    sensitivity: Rate = 1
    specificity: Rate = 1

    def __post_init__(self) -> None:
        for name in "sensitivity", "specificity":
            object.__setattr__(self, name, _rates(name, getattr(self, name)))
        sizes = max(len(listed(self.sensitivity)), len(listed(self.specificity)))
        for size in range(1, sizes + 1):
            if_clean, if_infected = self.chances(size, positive=True)
            if if_infected <= if_clean + 1e-12:
                where = f" for pools of {size}" * (sizes > 1)
                raise ValueError(
                    f"this assay is no better than chance{where}: sensitivity and specificity must "
                    "add up to more than 1"
                )

    @property
    def perfect(self) -> bool:
        """Whether it never errs."""
        return all(rate == 1 for rate in (*listed(self.sensitivity), *listed(self.specificity)))

    def chances(self, size: int, positive: bool) -> tuple[float, float]:
        """The chance of this result for a pool of `size`: with no infection in it, and with one."""
        found, spared = (
            rate if isinstance(rate, int | float) else rate[min(size, len(rate)) - 1]
            for rate in (self.sensitivity, self.specificity)
        )
        return (1 - spared, found) if positive else (spared, 1 - found)

    def p_negative(self, size: int, all_healthy: float) -> float:
        """The chance of a negative result for a pool that is all healthy with this chance."""
        if_clean, if_infected = self.chances(size, positive=False)
        return all_healthy * if_clean + (1 - all_healthy) * if_infected

    def p_wrong(self, size: int, all_healthy: float) -> float:
        """The chance that a pool which reads negative holds an infection.

        Parameters
        ----------
        size
            The number of people in the pool.
        all_healthy
            The chance that they are all healthy, before the test.

        Returns
        -------
        float
            The chance, or 1 for a pool that is sure to hold an infection.

        Examples
        --------
        >>> round(Assay(sensitivity=0.9).p_wrong(3, all_healthy=0.5), 3)
        0.091
        """
        if all_healthy == 0:
            return 1.0
        _, if_infected = self.chances(size, positive=False)
        return (1 - all_healthy) * if_infected / self.p_negative(size, all_healthy)


def check_assay(assay: Any) -> Assay:
    """`assay`, or a perfect one for None."""
    if not isinstance(assay, Assay | None):
        raise ValueError(f"assay must be an Assay(sensitivity, specificity), not {assay!r}")
    return assay or PERFECT


def _rates(name: str, given: Any) -> Rate:
    rates = listed(given)
    if not rates or not all(isinstance(r, Real) and not isinstance(r, bool) for r in rates):
        raise ValueError(f"{name} must be a number, or a list of them by pool size, not {given!r}")
    for rate in rates:
        if not 0 <= rate <= 1:
            hint = f". If that is a percentage, write {rate / 100:g}" * int(1 < rate <= 100)
            raise ValueError(f"{name} must be from 0 to 1, not {rate:g}{hint}")
    return float(rates[0]) if len(rates) == 1 else tuple(map(float, rates))


PERFECT = Assay()
