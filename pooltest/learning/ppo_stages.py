"""The grid of PPO policies: which file holds which, and the command that trains it."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from pooltest.checks import one_of
from pooltest.files import PathLike
from pooltest.learning.buckets import POOL_ENTRIES, UTILITY_LEVELS
from pooltest.learning.episodes import PEOPLE
from pooltest.learning.ppo_policy import FIRST_BUDGET, HIDDEN
from pooltest.learning.rules import Rules
from pooltest.learning.weights import Weights, folder_holding, load_weights, weights_folder


class Variant(NamedTuple):
    """How finely a PPO policy sees health, how long it trains, and by which of the authors' rules."""

    bands: int  # L
    steps: int  # for each budget
    rules: tuple[str, ...] = ()


# The paper's grid, in the game that its text describes.
AS_DESCRIBED = {
    "4": Variant(bands=4, steps=20_000_000),
    "4+": Variant(bands=4, steps=50_000_000),
    "5": Variant(bands=5, steps=20_000_000),
    "5+": Variant(bands=5, steps=50_000_000),
}
# The same grid, in the game that the authors' code plays.
AS_CODED = {
    f"authors-{name}": variant._replace(rules=Rules._fields)
    for name, variant in AS_DESCRIBED.items()
}
# PPO 4 with only one of their two main rules, to measure what it costs.
ONE_RULE = {f"{rule}-4": AS_DESCRIBED["4"]._replace(rules=(rule,)) for rule in ("memory", "pay")}

VARIANTS = AS_DESCRIBED | AS_CODED | ONE_RULE  # all of which are shipped
MAX_POOLS = (5, 3)
MAX_BUDGET = 5


@dataclass(frozen=True)
class Stage:
    """The PPO policy of one variant and pool size that plays when `budget` tests remain.

    Its file is in `folder`, or by default among the shipped weights.
    """

    variant: str
    max_pool: int
    budget: int
    folder: PathLike | None = None

    def __post_init__(self) -> None:
        one_of("variant", self.variant, VARIANTS)
        if self.budget > PEOPLE:
            raise ValueError(
                f"`pooltest train` trains PPO for budgets up to {PEOPLE}; use lookahead instead"
            )

    def __str__(self) -> str:
        return f"PPO {self.variant}, G={self.max_pool}, B={self.budget}"

    @property
    def bands(self) -> int:
        """The number of bands of health (L)."""
        return VARIANTS[self.variant].bands

    @property
    def rules(self) -> tuple[str, ...]:
        """Those of the authors' rules that it is trained and played by."""
        return VARIANTS[self.variant].rules

    @property
    def path(self) -> Path:
        """The file that holds this policy."""
        variant = "_".join(
            reversed(self.variant.replace("+", "plus").split("-"))
        )  # "4plus_authors"
        name = f"ppo{variant}_g{self.max_pool}_b{self.budget}.npz"
        return weights_folder(self.folder) / name

    @property
    def command(self) -> str:
        """The command that trains it, and those below it."""
        return (
            f"pooltest train --variant {self.variant} --max-pool {self.max_pool} "
            f'--budget {self.budget} --out "{self.folder or "weights"}"'
        )

    def load(self) -> list[Weights]:
        """The policies for budgets 2 to this one.

        One that is missing or damaged, or was not trained on top of those before it, is refused.
        """
        n_buckets = self.bands * UTILITY_LEVELS
        n_actions = n_buckets + 1
        widths = [n_buckets + POOL_ENTRIES, HIDDEN, HIDDEN, n_actions]
        # Each policy was trained on top of those below it, so they all come from one folder.
        folder = folder_holding(self.folder, replace(self, budget=FIRST_BUDGET).path.name)
        chain: list[Weights] = []
        for budget in range(FIRST_BUDGET, self.budget + 1):
            expected = {
                "kind": "ppo",
                "max_pool": self.max_pool,
                "bands": self.bands,
                "budget": budget,
                "rules": list(self.rules) or None,  # a record with no rules may lack the key
                "lower": [weights.fingerprint for weights in chain],
            }
            path = replace(self, budget=budget, folder=folder).path
            chain.append(load_weights(path, expected, widths, self.command))
        return chain
