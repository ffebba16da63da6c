"""The grid of PPO policies: which file holds which, and the command that trains it."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from pathlib import Path

from pooltest.checks import one_of
from pooltest.files import PathLike
from pooltest.learning.buckets import HIDDEN, UTILITY_LEVELS
from pooltest.learning.weights import Weights, load_weights, weights_folder

# Each variant's health bands (L) and its training steps for each budget.
VARIANTS = {
    "4": (4, 20_000_000),
    "4+": (4, 50_000_000),
    "5": (5, 20_000_000),
    "5+": (5, 50_000_000),
}
MAX_POOLS = (5, 3)
MAX_BUDGET = 5


@dataclass(frozen=True)
class Stage:
    """The policy of one variant and pool size that plays when `budget` tests remain."""

    variant: str
    max_pool: int
    budget: int
    folder: PathLike | None = None  # None for the shipped weights

    def __post_init__(self) -> None:
        one_of("variant", self.variant, VARIANTS)

    def __str__(self) -> str:
        return f"PPO {self.variant}, G={self.max_pool}, B={self.budget}"

    @property
    def bands(self) -> int:
        return VARIANTS[self.variant][0]

    @cached_property
    def path(self) -> Path:
        name = f"ppo{self.variant.replace('+', 'plus')}_g{self.max_pool}_b{self.budget}.npz"
        return weights_folder(self.folder) / name

    @property
    def command(self) -> str:
        return (
            f"pooltest train --variant {self.variant} --max-pool {self.max_pool} "
            f'--budget {self.budget} --out "{self.folder or "weights"}"'
        )

    def load(self) -> list[Weights]:
        """The policies for budgets 2 to this one, each trained on top of those before it."""
        chain: list[Weights] = []
        buckets = self.bands * UTILITY_LEVELS
        widths, command = [buckets + 2, HIDDEN, HIDDEN, buckets + 1], self.command
        for budget in range(2, self.budget + 1):
            expected = {
                "kind": "ppo",
                "max_pool": self.max_pool,
                "bands": self.bands,
                "budget": budget,
                "lower": [weights.fingerprint for weights in chain],
            }
            chain.append(load_weights(_at_budget(self, budget).path, expected, widths, command))
        return chain


@lru_cache(maxsize=256)  # sweeps make a plan every few hundred microseconds, and paths are slow
def _at_budget(stage: Stage, budget: int) -> Stage:
    return replace(stage, budget=budget)
