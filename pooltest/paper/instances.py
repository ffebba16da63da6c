"""Seeded problem instances. Instance k depends on the seed and k alone."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from pooltest.checks import real_number, whole_number
from pooltest.model.population import Flags, Population


class Instance(NamedTuple):
    """A population, who is really healthy, and the seed that randomised methods get."""

    population: Population
    healthy: Flags
    seed: int


@dataclass(frozen=True)
class Instances(Sequence[Instance]):
    """Instances that are drawn when they are asked for, so that a million take no memory."""

    numbers: range
    n: int
    seed: int
    whole_utilities: bool  # from {1, 2, 3}, or else uniform on [0, 1]
    prevalence: float = 0.5  # chances of infection are uniform from 0 to twice this
    tiers: tuple[float, ...] = ()  # if given, each chance of being healthy is one of these
    equal: bool = False  # whether every utility is 1

    def __post_init__(self) -> None:
        whole_number("n", self.n, least=1)
        whole_number("seed", self.seed)
        real_number("prevalence", self.prevalence, 0, 0.5)

    def __len__(self) -> int:
        return len(self.numbers)

    def __getitem__(self, at: int | slice) -> Any:
        if isinstance(at, slice):
            return replace(self, numbers=self.numbers[at])
        rng = _generator(self.seed, self.numbers[at])
        utility = rng.integers(1, 4, self.n) if self.whole_utilities else rng.random(self.n)
        p_healthy = 1 - 2 * self.prevalence * (1 - rng.random(self.n))
        if self.tiers:
            p_healthy = rng.choice(self.tiers, self.n)
        return _complete(Population(np.ones(self.n) if self.equal else utility, p_healthy), rng)


def small_instances(n: int, count: int, seed: int = 0) -> Instances:
    """As in Table 1: utilities and chances of being healthy are uniform on [0, 1]."""
    return Instances(range(whole_number("count", count)), n, seed, whole_utilities=False)


def large_instances(count: int, seed: int = 0, n: int = 50, prevalence: float = 0.5) -> Instances:
    """As in Table 2: utilities are 1, 2 or 3. The default prevalence is the paper's."""
    return Instances(range(whole_number("count", count)), n, seed, True, prevalence)


def other_populations(count: int, seed: int = 0, n: int = 50) -> dict[str, Instances]:
    """Kinds of population unlike the paper's, each of which changes one thing in Table 2's."""
    paper = large_instances(count, seed, n)
    return {
        "three risk tiers": replace(paper, tiers=(0.25, 0.5, 0.75)),
        "nearly all healthy": replace(paper, prevalence=0.02),
        "equal utilities": replace(paper, equal=True),
    }


def instances_of(populations: Iterable[Population], seed: int = 0) -> list[Instance]:
    """Instances from given populations, each with its own draw of who is healthy."""
    return [_complete(people, _generator(seed, k)) for k, people in enumerate(populations)]


def _generator(seed: int, number: int) -> np.random.Generator:
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(number,)))


def _complete(population: Population, rng: np.random.Generator) -> Instance:
    return Instance(population, population.draw_health(rng), int(rng.integers(2**63)))
