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
        return self._draw(self.numbers[at])

    def _draw(self, number: int) -> Instance:
        """Tiers and equal utilities replace what was drawn, so the other half stays the paper's."""
        rng = _generator(self.seed, number)
        utility = rng.integers(1, 4, self.n) if self.whole_utilities else rng.random(self.n)
        p_healthy = 1 - 2 * self.prevalence * (1 - rng.random(self.n))
        if self.tiers:
            p_healthy = rng.choice(self.tiers, self.n)
        if self.equal:
            utility = np.ones(self.n)
        return _complete(Population(utility, p_healthy), rng)


def small_instances(n: int, count: int, seed: int = 0) -> Instances:
    """Instances as in Table 1: utilities and chances of being healthy are uniform on [0, 1].

    Parameters
    ----------
    n
        The number of people (N).
    count
        How many instances.
    seed
        An instance depends on this and its own number, and not on `count`.

    Returns
    -------
    Instances
        A sequence, drawn on demand. Each item has a `population`, who is really `healthy`, and a `seed`.

    Raises
    ------
    ValueError
        If an argument is not a whole number in its range.
    """
    numbers = range(whole_number("count", count))
    return Instances(numbers, n, seed, whole_utilities=False)


def large_instances(count: int, seed: int = 0, n: int = 50, prevalence: float = 0.5) -> Instances:
    """Instances as in Table 2: utilities are 1, 2 or 3.

    Parameters
    ----------
    count
        How many instances.
    seed
        An instance depends on this and its own number, and not on `count`.
    n
        The number of people (N).
    prevalence
        Chances of infection are uniform from 0 to twice this. The default, the paper's, is the largest.

    Returns
    -------
    Instances
        A sequence, drawn on demand. Each item has a `population`, who is really `healthy`, and a `seed`.

    Raises
    ------
    ValueError
        If an argument is out of its range.

    Examples
    --------
    >>> instances = large_instances(1_000_000)
    >>> len(instances), len(instances[7].population)
    (1000000, 50)
    """
    numbers = range(whole_number("count", count))
    return Instances(numbers, n, seed, whole_utilities=True, prevalence=prevalence)


def other_populations(count: int, seed: int = 0, n: int = 50) -> dict[str, Instances]:
    """Kinds of population unlike the paper's, each of which changes one thing in Table 2's.

    Parameters
    ----------
    count
        How many instances of each kind.
    seed
        As for `large_instances`.
    n
        The number of people (N).

    Returns
    -------
    dict of str to Instances
        "three risk tiers", "nearly all healthy" and "equal utilities".
    """
    paper = large_instances(count, seed, n)
    return {
        "three risk tiers": replace(paper, tiers=(0.25, 0.5, 0.75)),
        "nearly all healthy": replace(paper, prevalence=0.02),
        "equal utilities": replace(paper, equal=True),
    }


def instances_of(populations: Iterable[Population], seed: int = 0) -> list[Instance]:
    """Instances from given populations, so that a sweep can run on them.

    Parameters
    ----------
    populations
        One for each instance.
    seed
        For the draws of who is really healthy.

    Returns
    -------
    list of Instance
        Each population, with its own draw of who is healthy, and a seed for randomised methods.
    """
    return [
        _complete(people, _generator(seed, number)) for number, people in enumerate(populations)
    ]


def _generator(seed: int, number: int) -> np.random.Generator:
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(number,)))


def _complete(population: Population, rng: np.random.Generator) -> Instance:
    healthy = population.draw_health(rng)
    return Instance(population, healthy, seed=int(rng.integers(2**63)))
