"""Trying a reader's policy before it is scored: it must give the same tree however it is asked."""

import time
from collections.abc import Iterable, Sequence

from pooltest.experiments.failures import describe_history, describe_pool
from pooltest.experiments.instances import Instance
from pooltest.experiments.measures import Cell, Maker
from pooltest.model.history import History, Pool, State
from pooltest.model.plan import Plan
from pooltest.model.tree import walk_tree
from pooltest.notices import notify, progress_bar
from pooltest.text import duration

# More of either would catch rarer faults, and delay the start of a slow policy.
TRIAL_INSTANCES = 8
TRIAL_LEVELS = 4  # of the tree, beside the whole path that the instance's own health takes
WORTH_A_WARNING = 30.0  # seconds; a shorter run ends before a warning could be acted on

AT_RANDOM = (
    "It gives another plan each time that it is made. If it draws random numbers, give it an argument "
    "`rng`, which gets each instance's seed, and draw them from `np.random.default_rng(rng)`"
)
KEEPS_STATE = (
    "Its rule keeps state between calls, or draws random numbers as it goes. A rule is asked about every "
    "branch of the tree, in no set order, so it must depend on `state` alone: `state.history` has the "
    "tests so far"
)


def try_out(cell: Cell, instances: Sequence[Instance], numbers: Sequence[int]) -> None:
    """Refuse a policy whose welfare would depend on the order of the work. Say if it will be slow."""
    name, seconds = cell.policy.name, []
    with cell.policy.loaded() as function, progress_bar(TRIAL_INSTANCES, "", "instance") as bar:
        make = Maker(function, cell)
        for instance, number in zip(instances[:TRIAL_INSTANCES], numbers, strict=False):
            bar.desc = f"trying {name} on instance {number}"
            with make.watched(instance, number):
                started = time.perf_counter()
                plan = make(instance)
                if not isinstance(plan, Plan):
                    return
                choices = _choices(plan, instance)
                seconds.append(time.perf_counter() - started)
                fault = _other_choice(make(instance), reversed(choices))
                if fault:
                    cause = (
                        AT_RANDOM if _choices(make(instance), instance) != choices else KEEPS_STATE
                    )
            if fault:
                raise ValueError(
                    f"{name} cannot be scored. On instance {number}, {fault}.\n  {cause}"
                )
            bar.update()
    if min(seconds) * len(instances) > WORTH_A_WARNING:
        notify(
            f"{name} has at least {duration(min(seconds) * len(instances))} left on one core, for "
            f"{len(instances):,} instances. A smaller n_instances, or --quick, answers sooner"
        )


def _choices(plan: Plan, instance: Instance) -> list[tuple[History, Pool | None]]:
    """The plan's pool after each of some histories, in the order in which it was asked."""
    nodes = walk_tree(State.of(plan.population), plan.decide, levels=TRIAL_LEVELS)
    choices = {node.state.history: node.pool for node in nodes}
    played = tuple(plan.play(instance.healthy))
    choices |= {played[:done]: pool for done, (pool, _) in enumerate(played)}
    return list(choices.items())


def _other_choice(plan: Plan, choices: Iterable[tuple[History, Pool | None]]) -> str:
    """The first of `choices` that `plan` does not make, in words."""
    for history, pool in choices:
        if (other := plan.next_pool(history)) != pool:
            return (
                f"{describe_history(history)}, it tested {describe_pool(pool)} the first time and "
                f"{describe_pool(other)} the second"
            )
    return ""
