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
from pooltest.learning.weights import (
    Weights,
    folder_holding,
    load_weights,
    record_of,
    weights_folder,
)


class Variant(NamedTuple):
    """How finely a PPO policy sees health, how long it trains, and what it takes from the authors' code."""

    bands: int  # L
    steps: int  # for each budget
    rules: tuple[str, ...] = ()
    trainer: str = "ours"  # or "authors", which is stable-baselines3 with every default


# The paper's grid, in the game that its text describes.
AS_DESCRIBED = {
    "4": Variant(bands=4, steps=20_000_000),
    "4+": Variant(bands=4, steps=50_000_000),
    "5": Variant(bands=5, steps=20_000_000),
    "5+": Variant(bands=5, steps=50_000_000),
}
# The same grid, as the authors' code plays and trains it.
AS_CODED = {
    f"authors-{name}": variant._replace(rules=Rules._fields, trainer="authors")
    for name, variant in AS_DESCRIBED.items()
}
# PPO 4 part of the way from the one to the other, with our trainer, to measure what each step costs.
RULES_OF_PLAY = ("memory", "pay", "empty_picks", "sampling")
PART_WAY = {
    "memory-4": AS_DESCRIBED["4"]._replace(rules=("memory",)),
    "pay-4": AS_DESCRIBED["4"]._replace(rules=("pay",)),
    "rules-4": AS_DESCRIBED["4"]._replace(rules=RULES_OF_PLAY),
}

VARIANTS = AS_DESCRIBED | AS_CODED | PART_WAY  # all of which are shipped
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
        # Each policy was trained on top of those below it, so they all come from one folder.
        first = replace(self, budget=FIRST_BUDGET)
        first = replace(first, folder=folder_holding(self.folder, first.path.name))
        variant = VARIANTS[self.variant]
        if variant.trainer == "authors" and record_of(first.path).get("rules") == [*RULES_OF_PLAY]:
            # In format 1, an authors' variant came from our trainer. It plays as it was trained.
            variant = variant._replace(rules=RULES_OF_PLAY, trainer="ours")
        activation = "tanh" if variant.trainer == "authors" else "relu"
        n_buckets = variant.bands * UTILITY_LEVELS
        n_actions = n_buckets + 1
        widths = [n_buckets + POOL_ENTRIES, HIDDEN[activation], HIDDEN[activation], n_actions]
        chain: list[Weights] = []
        for budget in range(FIRST_BUDGET, self.budget + 1):
            expected = {
                "kind": "ppo",
                "max_pool": self.max_pool,
                "bands": variant.bands,
                "budget": budget,
                "rules": list(variant.rules) or None,  # a record with no rules may lack the key
                "lower": [weights.fingerprint for weights in chain],
            }
            path = replace(first, budget=budget).path
            chain.append(load_weights(path, expected, widths, self.command, activation))
        return chain
