"""What is asked of the next lab run, by the user and by the options of their method."""

from dataclasses import dataclass
from itertools import accumulate

from pooltest.checks import whole_number
from pooltest.methods.dynamic.in_rounds import round_sizes
from pooltest.registry import Method, abilities_of, options_of

NO_CAP = 10**9  # more pools than anyone could be in


@dataclass(frozen=True)
class Request:
    """What is asked of the next lab run: `pools` pools, out of a `budget` of tests in all.

    `spent` counts pending and inconclusive tests too. `max_uses` caps the pools that a person is ever in.
    """

    method: Method
    pools: int
    budget: int
    spent: int
    max_pool: int
    max_uses: int | None

    @property
    def tests_left(self) -> int:
        """What the budget still allows."""
        return max(self.budget - self.spent, 0)

    @property
    def cap(self) -> int:
        """The most pools that a person is ever in: the user's cap or the method's, if lower."""
        caps = [self.max_uses]
        if "max_uses" in abilities_of(self.method).run_options:
            caps.append(options_of(self.method).get("max_uses"))
        given = [whole_number("max_uses", cap, least=1) for cap in caps if cap is not None]
        return min([NO_CAP, *given])

    @property
    def rest_of_round(self) -> int | None:
        """The tests left in the present round, if the method was given a schedule of rounds."""
        options = options_of(self.method)
        if "rounds" not in options or "rounds" not in abilities_of(self.method).run_options:
            return None
        sizes = round_sizes(options["rounds"], self.budget)
        for end in accumulate(sizes):
            if end > self.spent:
                return end - self.spent
        return 0

    @property
    def size(self) -> int:
        """The most pools that this run can have."""
        return min(self.pools, self.rest_of_round or self.tests_left)
