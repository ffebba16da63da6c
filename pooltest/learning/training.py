"""Training the learned methods into a folder. PPO runs in stages that survive being killed."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path

from pooltest.checks import listed, one_of, whole_number
from pooltest.files import PathLike, as_path
from pooltest.learning.episodes import PEOPLE
from pooltest.learning.ppo_people import HANDICAPS, STEPS, file_name
from pooltest.learning.ppo_policy import FIRST_BUDGET
from pooltest.learning.ppo_stages import (
    AS_DESCRIBED,
    MAX_BUDGET,
    MAX_POOLS,
    VARIANTS,
    Stage,
    Variant,
)
from pooltest.learning.seeds import keep_the_best
from pooltest.learning.supervised import OURS, SETTINGS, model_path
from pooltest.learning.weights import Weights, refuse_to_replace
from pooltest.notices import progress_bar
from pooltest.parallel import as_finished


def train_grid(
    folder: PathLike,
    variants: Sequence[str] = tuple(AS_DESCRIBED),
    max_pools: Sequence[int] = MAX_POOLS,
    budget: int = MAX_BUDGET,
    *,
    steps: float | None = None,
    seed: int = 0,
    n_jobs: int = 1,
    scheduler: str = "",
    progress: bool = False,
    force: bool = False,
) -> list[Stage]:
    """Train PPO policies for each variant and pool size, by default the paper's grid as its text has it.

    This is `pooltest train`. A stage is the policy for one budget. A finished stage is skipped, and
    a damaged one is trained again, so a rerun resumes.

    Parameters
    ----------
    folder : path
        Where to save them. Give it to `ppo` as `weights`.
    variants : sequence of str
        Any of those that `ppo` takes.
    max_pools : sequence of int
        Each largest pool (G) to train for.
    budget : int
        Budgets from 2 up to this one (B) are trained. At most 50.
    steps : int, optional
        Training steps for each stage. By default, the paper's 20 or 50 million.
    seed : int
        The random seed.
    n_jobs : int
        The number of processes, or -1 for every core.
    scheduler : str
        The address of a Dask cluster to train on.
    progress : bool
        Whether to show progress on standard error.
    force : bool
        Whether to replace stages that another run finished.

    Returns
    -------
    list of Stage
        The stages that this call trained. Each has the `path` of its file.

    Raises
    ------
    ValueError
        If an argument is out of range, or the folder holds a stage that another run finished:
        one with other steps, another seed or another trainer, or on top of other policies.
    ImportError
        If the `learning` extra is not installed.
    """
    from pooltest.learning.ppo_training import train_policy

    budget = whole_number("budget", budget, FIRST_BUDGET, PEOPLE)
    seed = whole_number("seed", seed)
    sizes = [whole_number("max_pool", size, 1, PEOPLE) for size in listed(max_pools)]
    tops = [
        Stage(name, size, budget, as_path(folder)) for name in listed(variants) for size in sizes
    ]
    due: dict[Stage, int] = {}  # the steps of each stage that is still to be trained
    for top in tops:
        wanted = VARIANTS[top.variant].steps if steps is None else steps
        wanted = whole_number("steps", wanted, least=1)
        due |= dict.fromkeys(_unfinished(top, wanted, seed), wanted)
    refuse_to_replace([stage.path for stage in due], force)
    longest_first = sorted(due, key=lambda stage: -due[stage])  # so that they finish together

    trained = []
    with progress_bar(sum(due.values()), "training", "step", progress) as bar:
        # A stage needs the budgets below it, and nothing else, so a budget's stages run side by side.
        for level in range(FIRST_BUDGET, budget + 1):
            calls = {}
            for stage in longest_first:
                if stage.budget == level:
                    label = str(stage) if progress else ""
                    lower = replace(stage, budget=level - 1).load()
                    variant = VARIANTS[stage.variant]._replace(steps=due[stage])
                    calls[stage] = partial(
                        train_policy, variant, stage.max_pool, lower, seed, label
                    )
            for stage, policy in as_finished(calls, n_jobs, scheduler):
                policy.save(stage.path)
                trained.append(stage)
                bar.update(due[stage])
    return trained


def _unfinished(top: Stage, steps: int, seed: int) -> list[Stage]:
    """The stages up to `top`, from the first that its folder lacks or that is another run's."""
    stages = [replace(top, budget=budget) for budget in range(FIRST_BUDGET, top.budget + 1)]
    for finished, stage in enumerate(stages):
        try:
            record = stage.load()[-1].record
        except ValueError:  # missing or damaged
            return stages[finished:]
        run = record.get("trainer", "ours"), record.get("steps_requested"), record.get("seed")
        if run != (VARIANTS[top.variant].trainer, steps, seed):
            return stages[finished:]
    return []


def train_first_policy(max_pool: int, bands: int, steps: int, seed: int = 0) -> Weights:
    """Train the PPO policy for two tests, which needs no other, and save nothing.

    Parameters
    ----------
    max_pool : int
        The most people in one pool (G).
    bands : int
        The number of bands of health (L).
    steps : int
        The actions to train on. It is rounded up to whole rollouts of 32,768.
    seed : int
        The random seed.

    Returns
    -------
    Weights
        The policy. Its `record["curve"]` holds pairs of steps and mean realized welfare.

    Raises
    ------
    ValueError
        If `max_pool`, `bands` or `steps` is out of range.
    ImportError
        If the `learning` extra is not installed.
    """
    from pooltest.learning.ppo_training import train_policy

    return train_policy(Variant(bands, steps), max_pool, [], seed)


def train_ppo_people(
    folder: PathLike,
    handicaps: Sequence[str],
    max_pools: Sequence[int],
    budget: int,
    *,
    steps: float | None,
    seed: int,
    n_jobs: int,
    force: bool,
) -> list[Path]:
    """`pooltest train --ppo-people`: three seeds and the best of them, or one policy for each handicap."""
    from pooltest.learning.ppo_people_training import train_policy

    train = partial(
        train_policy,
        steps=STEPS if steps is None else whole_number("steps", steps, least=1),
        budget=whole_number("budget", budget, 1, PEOPLE),
        max_pools=[whole_number("max_pool", size, 1, PEOPLE) for size in max_pools],
    )
    if not handicaps:
        return keep_the_best(folder, "ppo_people", train, seed, n_jobs, force)
    calls = {}
    for name in handicaps:
        path = as_path(folder) / file_name(one_of("--variant of --ppo-people", name, HANDICAPS))
        calls[path] = partial(train, whole_number("seed", seed), handicap=name)
    refuse_to_replace(calls, force)
    for path, policy in as_finished(calls, n_jobs):
        policy.save(path)
    return list(calls)


def train_supervised_models(
    folder: PathLike,
    settings: Sequence[tuple[int, int, int]] = SETTINGS,
    seed: int = 0,
    variant: str | Sequence[str] = OURS,
    *,
    force: bool = False,
) -> list[Path]:
    """Train and save models for `supervised`. This is `pooltest train --supervised`.

    Parameters
    ----------
    folder : path
        Where to save them. Give it to `supervised` as `weights`.
    settings : sequence of (int, int, int)
        The people (N), budget (B) and largest pool (G) of each model. By default, the paper's two.
    seed : int
        The random seed.
    variant : {"ours", "authors"}, or a list of them
        Whose recipe to follow, as for `supervised`.
    force : bool
        Whether to replace finished weights in the folder.

    Returns
    -------
    list of Path
        The file of each model.

    Raises
    ------
    ValueError
        If the variant is unknown, or a setting is not valid, has a budget over 6, or is too large for
        `optimal_dynamic`; or if the folder has such a model already.
    ImportError
        If the `learning` extra is not installed.
    """
    from pooltest.learning.supervised_training import train_supervised

    calls = {}
    for recipe, (n, budget, max_pool) in product(listed(variant), settings):
        max_pool = min(max_pool, n)  # as `supervised` will look for it
        path = model_path(n, budget, max_pool, folder, recipe)
        calls[path] = partial(train_supervised, n, budget, max_pool, seed, variant=recipe)
    refuse_to_replace(calls, force)
    for path, train in calls.items():
        train().save(path)
    return list(calls)
