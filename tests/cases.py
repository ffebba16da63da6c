"""Shared examples, and Hypothesis strategies that lean on the edges: certainties, ties, one person."""

import pkgutil
from functools import cache, partial
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import oracle
import pytest
from hypothesis import strategies as st

import pooltest as pt
from pooltest.compiled.kernel import Kernel
from pooltest.paper import large_instances, small_instances

WHOLE = st.integers(0, 3)
UTILITY = WHOLE | st.integers(1, 9973).map(lambda n: n / 997)
CHANCE = st.sampled_from([0, 1, 0.5, 0.9, 0.9999]) | st.integers(1, 1008).map(lambda n: n / 1009)
HOSTILE = ["=1+1", "<b>x</b>", "$a_b$", "O'Neil, José", "'=quoted", "-3", "@a", 'say "hi"', "007"]


TRIO = pt.Population([1, 3, 2], [0.9, 0.6, 0.8])
NAMED = pt.Population([1] * 6, [0.95] * 6, [*HOSTILE[:4], r"$\frac$", "a\0b"])
CROWD = small_instances(60, 1)[0].population
METHODS = ["optimal_disjoint", "greedy_dynamic:gibbs"]
PEOPLE = large_instances(1)[0].population
# Format 1 of the results sheet. Every release must read it as it stands.
SHEET = "test,person,result\n1,Ana,positive\n1,José,positive\n2,José,negative\n"
SHEETS = Path(__file__).parent / "lab" / "sheets"
FAILING = SHEETS.with_name("failing")
CLEAN = "name,utility,p_healthy\nJosé Núñez,2.5,0.95\nZoë,1,0.8\n007,1200,1\n"
EXPECTED = ("José Núñez", "Zoë", "007"), [2.5, 1, 1200], [0.95, 0.8, 1]


def value(method, *problem, **options):
    return method(*problem, **options).expected_welfare()


def random_legal(seen, rng):
    from pooltest.learning.environments import legal_actions

    return np.where(legal_actions(seen), rng.random(seen[:, :-1].shape), -1).argmax(1)


def with_header(header, text=CLEAN):
    return header + text[text.index("\n") :]


def contents(people):
    return people.names, people.utility.tolist(), people.p_healthy.tolist()


def close(value):
    return pytest.approx(value, rel=1e-9, abs=1e-12)


@st.composite
def populations(draw, most=5, utility=UTILITY):
    size = draw(st.integers(1, most) | st.just(most))
    rows = draw(st.lists(st.tuples(utility, CHANCE), min_size=size, max_size=size))
    return pt.Population(*zip(*rows, strict=True))


@st.composite
def problems(draw, most=5, budget=3, utility=UTILITY):
    """A population, a budget and a largest pool. Either number may be above the population."""
    people = draw(populations(most, utility))
    return people, draw(st.integers(0, budget)), draw(st.integers(1, len(people) + 1))


def pools_of(people):
    return st.sets(st.integers(0, len(people) - 1), min_size=1).map(lambda s: tuple(sorted(s)))


@st.composite
def histories(draw, most=6, tests=5):
    """A population, and results that are possible for it."""
    people = draw(populations(most))
    healthy = [p == 1 or (p > 0 and draw(st.booleans())) for p in people.p_healthy]
    pools = draw(st.lists(pools_of(people), max_size=tests))
    return people, [(pool, oracle.is_positive(pool, healthy)) for pool in pools]


def plate(rows=16, columns=24, infected=(3, 30, 55, 100, 172, 237, 262, 297, 323, 354)):
    """A plate whose rows and columns were all pooled, and who is infected on it."""
    people = pt.Population(np.ones(rows * columns), np.full(rows * columns, 0.99))
    wells = np.arange(rows * columns).reshape(rows, columns)
    pools = [tuple(line.tolist()) for line in (*wells, *wells.T)]
    return people, [(pool, not set(infected).isdisjoint(pool)) for pool in pools]


def lab_tests(history):
    words = "negative", "positive"
    return [pt.LabTest(at, pool, words[positive]) for at, (pool, positive) in enumerate(history, 1)]


@st.composite
def unlike_the_papers(draw, most=7, budget=4):
    """Problems with a few risk tiers, nearly everyone healthy or equal utilities; or any at all."""
    chances = draw(st.sampled_from([(0.25, 0.5, 0.75), (0.95, 0.99, 0.999), (0.6, 0.8, 0.97, 1)]))
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    n, top = int(rng.integers(most // 2, most + 1)), draw(st.sampled_from([1, 3]))
    people = pt.Population(rng.integers(1, top + 1, n), rng.choice(chances, n))
    typical = people, int(rng.integers(2, budget + 1)), int(rng.integers(2, 6))
    return draw(problems(min(most, 6), budget)) if draw(st.integers(0, 3)) == 3 else typical


RATE = st.lists(st.sampled_from([1, 0.999, 0.93, 0.7, 0.55]), min_size=1, max_size=3)
RATES = st.tuples(RATE, RATE)  # sensitivities and specificities, by pool size


@cache
def every_kernel():
    found = set()
    for module in pkgutil.walk_packages(pt.__path__, "pooltest."):
        if "\n@compiled" in Path(find_spec(module.name).origin).read_text(encoding="utf-8"):
            names = vars(import_module(module.name))
            found |= {item for item in names.values() if isinstance(item, Kernel)}
    return found


def shorten_training(monkeypatch):
    pytest.importorskip("torch")
    from pooltest.learning import learned_greedy_training, ppo_people_training, supervised_training

    monkeypatch.setattr(ppo_people_training, "VALIDATION_INSTANCES", 2)
    monkeypatch.setattr(learned_greedy_training, "VALIDATION_INSTANCES", 2)
    on_few = partial(supervised_training.train_supervised, instances=20)
    monkeypatch.setattr(supervised_training, "train_supervised", on_few)
