"""The grid of PPO policies: which file holds which, and the command that trains it."""

from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

from pooltest.checks import one_of
from pooltest.files import PathLike
from pooltest.learning.buckets import HIDDEN, UTILITY_LEVELS
from pooltest.learning.episodes import PEOPLE
from pooltest.learning.weights import Weights, load_weights, remembered, weights_folder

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
        if self.budget > PEOPLE:
            raise ValueError(
                f"`pooltest train` trains PPO for budgets up to {PEOPLE}; use lookahead instead"
            )

    def __str__(self) -> str:
        return f"PPO {self.variant}, G={self.max_pool}, B={self.budget}"

    @property
    def bands(self) -> int:
        return VARIANTS[self.variant][0]

    @property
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
        return list(remembered(_load, _files(self), self))


@lru_cache(maxsize=256)  # building paths takes longer than making a plan
def _files(stage: Stage) -> list[str]:
    return [str(replace(stage, budget=budget).path) for budget in range(2, stage.budget + 1)]


def _load(stage: Stage) -> list[Weights]:
    chain: list[Weights] = []
    buckets = stage.bands * UTILITY_LEVELS
    widths = [buckets + 2, HIDDEN, HIDDEN, buckets + 1]
    for budget, file in enumerate(_files(stage), 2):
        expected = {
            "kind": "ppo",
            "max_pool": stage.max_pool,
            "bands": stage.bands,
            "budget": budget,
            "lower": [weights.fingerprint for weights in chain],
        }
        chain.append(load_weights(Path(file), expected, widths, stage.command))
    return chain
