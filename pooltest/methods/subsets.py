"""Every pool of a small population, as bit masks, for the exhaustive methods."""

import math
from functools import lru_cache
from itertools import combinations

import numpy as np

from pooltest.model.history import Pool
from pooltest.model.population import Ints


def count_pools(size: int, max_pool: int) -> int:
    """How many pools of 1 to `max_pool` there are among `size` people."""
    return sum(math.comb(size, members) for members in range(1, max_pool + 1))


@lru_cache(maxsize=64)
def all_pools(size: int, max_pool: int) -> Ints:
    """The masks in the order that settles ties: smaller pools first, then lower indices."""
    masks = []
    for members in range(1, max_pool + 1):
        for pool in combinations(range(size), members):
            masks.append(sum(1 << person for person in pool))
    return np.array(masks, dtype=np.int64)


def members_of(mask: int, people: Ints) -> Pool:
    """The pool of those `people` whose bits are set."""
    return tuple(person for bit, person in enumerate(people.tolist()) if (mask >> bit) & 1)
