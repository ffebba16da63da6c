"""Training the learned methods into a folder. PPO runs in stages that survive being killed."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path

from pooltest.checks import listed, whole_number
from pooltest.files import PathLike
from pooltest.learning.episodes import PEOPLE
from pooltest.learning.ppo_stages import MAX_BUDGET, MAX_POOLS, VARIANTS, Stage
from pooltest.learning.supervised import SETTINGS, model_path
from pooltest.learning.weights import Weights
from pooltest.notices import progress_bar
from pooltest.parallel import as_finished


def train_grid(
    folder: PathLike,
    variants: Sequence[str] = tuple(VARIANTS),
    max_pools: Sequence[int] = MAX_POOLS,
    budget: int = MAX_BUDGET,
    *,
    steps: float | None = None,
    seed: int = 0,
    n_jobs: int = 1,
    scheduler: str = "",
    progress: bool = False,
) -> list[Stage]:
    """Train budgets 2 to `budget` of each variant and pool size, and return the stages that ran.

    `steps` replaces the paper's schedule. A finished stage is skipped, and a damaged one is trained
    again. One that was finished with other steps or another seed is never overwritten.
    """
    from pooltest.learning.ppo_training import train_policy

    budget, seed = whole_number("budget", budget, 2, PEOPLE), whole_number("seed", seed)
    sizes = [whole_number("max_pool", size, 1, PEOPLE) for size in listed(max_pools)]
    tops = [Stage(name, size, budget, folder) for name, size in product(listed(variants), sizes)]
    schedule = {
        top: VARIANTS[top.variant][1] if steps is None else whole_number("steps", steps, least=1)
        for top in tops
    }
    chains = {top: _finished(top, count, seed) for top, count in schedule.items()}
    total = sum(schedule[top] * (budget - 1 - len(chain)) for top, chain in chains.items())
    trained = []
    with progress_bar(total, "training", "step", progress) as bar:
        # A budget needs those below it, and nothing else. Long stages go first, to finish together.
        for level in range(2, budget + 1):
            calls = {}
            for top in sorted(schedule, key=lambda top: -schedule[top]):
                if len(chains[top]) == level - 2:
                    label = str(replace(top, budget=level)) if progress else ""
                    game = top.max_pool, top.bands, list(chains[top])
                    calls[top] = partial(train_policy, *game, schedule[top], seed, label)
            for top, weights in as_finished(calls, n_jobs, scheduler):
                trained.append(replace(top, budget=level))
                weights.save(trained[-1].path)
                chains[top].append(weights)
                bar.update(schedule[top])
    return trained


def train_first_policy(max_pool: int, bands: int, steps: int, seed: int = 0) -> Weights:
    """Train the policy for two tests, which needs no other, and save nothing."""
    from pooltest.learning.ppo_training import train_policy

    return train_policy(max_pool, bands, [], steps, seed)


def train_supervised_models(
    folder: PathLike, settings: Sequence[tuple[int, int, int]] = SETTINGS, seed: int = 0
) -> list[Path]:
    """Train and save a supervised model for each (people, budget, max_pool)."""
    from pooltest.learning.supervised_training import train_supervised

    paths = []
    for n, budget, max_pool in settings:
        setting = n, budget, min(max_pool, n)
        paths.append(model_path(*setting, folder))
        train_supervised(*setting, seed).save(paths[-1])
    return paths


def _finished(top: Stage, steps: int, seed: int) -> list[Weights]:
    """The policies already trained below and at `top`, from budget 2 up to the first gap."""
    chain: list[Weights] = []
    for budget in range(2, top.budget + 1):
        stage = replace(top, budget=budget)
        try:
            chain = stage.load()
        except ValueError:
            break
        had = chain[-1].record.get("steps_requested"), chain[-1].record.get("seed")
        if had != (steps, seed):
            raise ValueError(
                f"{stage.path} was trained with steps={had[0]} and seed={had[1]}, not {steps} and "
                f"{seed}. Choose another folder, or remove that file"
            )
    return chain
