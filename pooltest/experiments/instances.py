"""Seeded problem instances. Instance k depends on the seed and k alone."""

import hashlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pooltest.checks import listed, real_number, whole_number
from pooltest.model.families import FAMILIES, draw_people
from pooltest.model.population import Flags, Population, check_population

# What the `population` column calls the paper's own instances. Only these get its numbers beside them.
TABLE_1 = "the paper's (Table 1)"
TABLE_2 = "the paper's (Table 2)"
AUTHORS = "the authors' (Table 1)"
PAPERS_TABLE = {TABLE_1: 1, AUTHORS: 1, TABLE_2: 2}


class Instance(NamedTuple):
    """A population, who is really healthy, and the seed that randomised methods get."""

    population: Population
    healthy: Flags
    seed: int


class Numbered(Instance):
    """An instance that knows where it came from, in whatever list it is."""

    source: str  # the name of its population
    number: int  # its place there
    drawn_with: int  # the seed of that population


class AuthorsPopulation(Population):
    """One of the populations in the authors' files."""


def _numbers_of(people: Population) -> bytes:
    return people.utility.tobytes() + people.p_healthy.tobytes()


def _fingerprint(content: bytes) -> int:
    return int.from_bytes(hashlib.sha256(content).digest()[:8]) >> 1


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
    realistic: bool = False  # log-normal utilities, and risks from Beta(2, b)

    def __post_init__(self) -> None:
        whole_number("n", self.n, least=1)
        whole_number("seed", self.seed)
        real_number("prevalence", self.prevalence, 0, 0.5)

    @cached_property
    def name(self) -> str:
        """What the `population` column calls these."""
        usual = self.prevalence == 0.5 and not self.realistic
        parts = []
        if self.tiers:
            parts.append(f"risk tiers {' '.join(f'{1 - tier:g}' for tier in self.tiers)}")
        elif not usual:
            risks = "realistic" if self.realistic else "uniform risks"
            parts.append(f"{risks}, prevalence {100 * self.prevalence:.10g}%")
        if self.equal:
            parts.append("equal utilities")
        elif parts and not self.whole_utilities:
            parts.append("uniform utilities")
        return ", ".join(parts) or (TABLE_2 if self.whole_utilities else TABLE_1)

    def __len__(self) -> int:
        return len(self.numbers)

    def __getitem__(self, at: int | slice) -> Any:
        if isinstance(at, slice):
            return replace(self, numbers=self.numbers[at])
        kind = self.whole_utilities, self.prevalence, self.tiers, self.equal, self.realistic
        return drawn(
            lambda rng: draw_people(rng, self.n, *kind), self.name, self.seed, self.numbers[at]
        )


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
    >>> from pooltest import paper
    >>> instances = paper.large_instances(1_000_000)
    >>> len(instances), len(instances[7].population)
    (1000000, 50)
    """
    numbers = range(whole_number("count", count))
    return Instances(numbers, n, seed, whole_utilities=True, prevalence=prevalence)


def families(count: int, seed: int, n: int) -> dict[str, Instances]:
    """Our families of populations by name, each at its usual prevalence."""
    paper = large_instances(count, seed, n)
    return {name: replace(paper, **changes) for name, changes in FAMILIES.items()}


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
    ours = families(count, seed, n)
    return {name: ours[name] for name in ours if name not in ("paper", "realistic")}


def instances_of(
    populations: Iterable[Population], seed: int = 0, name: str = ""
) -> list[Instance]:
    """Instances from given populations, so that a sweep can run on them.

    Parameters
    ----------
    populations
        One for each instance.
    seed
        For the draws of who is really healthy.
    name
        What the `population` column of a sweep calls them. By default, "given people" and a fingerprint.

    Returns
    -------
    list of Instance
        Each population, with its own draw of who is healthy, and a seed for randomised methods.
    """
    given = list(populations)
    for people in given:
        check_population(people)
    if given and not name:
        # After the first population, so that two lists are not taken for one, and a shorter one is the same.
        mark = hashlib.sha256(_numbers_of(given[0])).hexdigest()
        is_theirs = all(isinstance(people, AuthorsPopulation) for people in given)
        name = AUTHORS if is_theirs else f"given people {mark[:6]}"
    return [drawn(people, name, seed, at) for at, people in enumerate(given)]


def drawn(
    people: Population | Callable[[np.random.Generator], Population],
    source: str,
    seed: int,
    number: int,
) -> Instance:
    """One instance of these people, or of those that a function draws, with a draw of their health."""
    rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(number,)))
    people = people(rng) if callable(people) else people
    instance = Numbered(people, people.draw_health(rng), seed=int(rng.integers(2**63)))
    instance.source, instance.number, instance.drawn_with = source, number, seed
    return instance


def groups_of(populations: Any, seed: int) -> list[tuple[str, Sequence[Instance]]]:
    """What `compare` takes, as each population's instances, after any name that was given to it."""
    if isinstance(populations, Mapping):
        groups = [(str(name), _as_instances(given, seed)) for name, given in populations.items()]
    elif isinstance(populations, list) and all(
        isinstance(one, list | Instances) for one in populations
    ):
        groups = [("", _as_instances(given, seed)) for given in populations]
    else:
        groups = [("", _as_instances(populations, seed))]
    if not groups or not all(len(instances) for _, instances in groups):
        raise ValueError("there is no population to compare the methods on")
    return groups


def _as_instances(given: Any, seed: int) -> Sequence[Instance]:
    if isinstance(given, Instances):
        return given
    items: list[Any] = [given] if isinstance(given, Population | Instance) else listed(given)
    return items if all(isinstance(item, Instance) for item in items) else instances_of(items, seed)


def about_each(instances: Sequence[Instance], name: str, seed: int) -> pd.DataFrame:
    """What a row says of each instance. Those with no number of their own go by their place.

    `people_fingerprint` is the same only for the same people, and `fingerprint` only if their health and
    the seed for random methods are the same too.
    """
    lines = []
    for place, instance in enumerate(instances):
        people, healthy, luck = instance
        numbers = _numbers_of(people)
        marks = (
            _fingerprint(numbers + np.asarray(healthy, bool).tobytes() + str(luck).encode()),
            _fingerprint(numbers),
        )
        source = name or getattr(instance, "source", "given instances")
        origin = source, getattr(instance, "drawn_with", seed), getattr(instance, "number", place)
        lines.append((len(people), *origin, *marks))
    columns = ["n", "population", "seed", "instance", "fingerprint", "people_fingerprint"]
    about = pd.DataFrame(lines, columns=columns)
    return about.assign(instance=about.index) if about.duplicated(columns[:4]).any() else about
