"""`pooltest compile`: fill the cache by running a small example of everything, on every core."""

from collections.abc import Callable
from functools import partial

import numpy as np

from pooltest import readouts
from pooltest.checks import MissingExtraError
from pooltest.cli.options import Jobs
from pooltest.compiled import cache, forced
from pooltest.inference.beliefs import beliefs_after
from pooltest.inference.gibbs import gibbs_posterior
from pooltest.inference.sampled_posterior import sampled_posterior
from pooltest.learning.buckets import bucket_of
from pooltest.learning.episodes import Episodes
from pooltest.learning.learned_greedy import adjustments
from pooltest.learning.ppo_update import Rollout, Settings, update
from pooltest.model.assay import Assay
from pooltest.model.population import Population
from pooltest.notices import progress_bar
from pooltest.parallel import as_finished
from pooltest.registry import method_named

FEW = Population([1, 2, 3, 1, 2, 3], [0.9, 0.8, 0.7, 0.95, 0.6, 0.85])
MANY = Population(np.linspace(1, 2, 14), np.linspace(0.9, 0.6, 14))  # for the search of few tests
HISTORY = [((0, 1, 2), True), ((2, 3), True), ((4,), False)]


def compile_ahead(jobs: Jobs = -1) -> None:
    """Compile everything now, so that no later run waits for it. Small problems need none of it."""
    try:
        from pooltest.compiled.native import can_keep
    except (ImportError, OSError) as error:
        raise MissingExtraError(
            f"compiling needs Numba, which cannot be imported: {error}"
        ) from None
    if not can_keep():
        raise ValueError("there is nowhere to keep the compiled code")
    # Neighbours share little code, so that two workers seldom wait for the same kernel.
    examples: list[Callable[[], None]] = [
        partial(_play, "refined_overlapping"),
        partial(_play, "greedy_dynamic"),
        partial(_play, "lookahead"),
        _infer,
        partial(_play, "optimal_dynamic"),
        partial(_play, "ppo"),
        _train,
        _count,
        _update,
        partial(_play, "greedy_dynamic:gibbs"),
        partial(_play, "learned_greedy"),
        partial(_play, "optimal_disjoint"),
        partial(_play, "optimal_dynamic", MANY),
    ]
    calls = {number: partial(_compiling, example) for number, example in enumerate(examples)}
    with progress_bar(len(calls), "compiling", "part") as bar:
        for _ in as_finished(calls, jobs):
            bar.update()
    print(f"The compiled code is in {cache.FOLDER}")


def _compiling(example: Callable[[], None]) -> None:
    with forced("always"):
        example()


def _play(name: str, people: Population = FEW) -> None:
    plan = method_named(name)(people, budget=3, max_pool=3)
    plan.expected_welfare()
    healthy = np.arange(len(people)) > 2  # all but three, so that results go both ways
    plan.play(healthy)


def _infer() -> None:
    gibbs_posterior(FEW, HISTORY)
    sampled_posterior(FEW, HISTORY, samples=1)
    beliefs_after(FEW, HISTORY, Assay(0.9))
    adjustments(FEW, HISTORY, tests=2, max_pool=3)


def _count() -> None:
    readouts.greedy(MANY, 3, 3, readouts.Count()).expected_welfare()


def _train() -> None:
    Episodes(count=2, max_pool=3, bands=4).step([0, 0])
    bucket_of(1.0, 0.5, 4)


def _update() -> None:
    """One step, on two networks of a weight and a bias each."""
    weights, moments = np.ones(4, np.float32), np.zeros((2, 4), np.float32)
    widths, values = np.ones((2, 2), np.int64), np.ones(2, np.float32)
    rollout = Rollout(values.reshape(2, 1), np.zeros(2, np.int64), values, values, values)
    settings = Settings(0.1, 0.2, 0.5, 0.5, (0.9, 0.999), 1e-5)
    update(weights, moments, 0, widths, rollout, np.array([[0, 1]]), settings)
