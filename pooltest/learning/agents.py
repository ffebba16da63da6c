"""From an agent of `PooledTesting-v0` to a method, whose plans are scored like any other's."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from pooltest.checks import require_extra
from pooltest.learning.draft import Draft
from pooltest.model.history import Pool, State
from pooltest.model.plan import Plan
from pooltest.model.population import Population, check_setting

Choose = Callable[[Draft], Any]  # an agent's action


class Game(NamedTuple):
    """The settings of the environment that an agent knows."""

    budget: int
    max_pool: int
    bands: int


def as_method(agent: Any, env: Any) -> Callable[[Population, int, int], Plan]:
    """Make a method of an agent, so that it can stand in any table.

    Parameters
    ----------
    agent : stable-baselines3 model, or function
        A model takes its likeliest action, and is copied, so later training does not change the method.
        A function goes from an observation to an action, which may be a number, an array or a tensor.
    env : gymnasium.Env, gymnasium.vector.VectorEnv or VecEnv
        The `PooledTesting-v0` that it was trained in, with its wrappers and any `VecNormalize`. Some
        episodes are played in it at random, and in the model's own, to check what they show an agent.

    Returns
    -------
    function
        From `(people, budget, max_pool)` to a `Plan`. It takes any people. It refuses more tests or
        larger pools than `env` has, since no observation there describes them.

    Raises
    ------
    ValueError
        If the plan would not play as the agent does: `env` is another game, something changes its
        observations or actions, the model was trained on other numbers, or the agent has a memory or
        acts at random. The message gives the remedy.

    Examples
    --------
    >>> import pooltest as pt
    >>> from pooltest.learning.environments import PooledTestingEnv
    >>> def most_added(seen):
    ...     adds = seen[2:27:3]
    ...     return adds.argmax() if adds.max() > 0 else 9
    >>> method = pt.learning.as_method(most_added, PooledTestingEnv())
    >>> method(pt.Population([1, 3, 2], [0.9, 0.6, 0.8]), 2, 3).next_pool([])
    (0, 1, 2)
    """
    require_extra("learning", "Making a method of an agent")
    from pooltest.learning.trained_agent import as_trained

    choose, played = as_trained(agent, env)
    game = Game(played.budget, played.max_pool, played.bands)

    def trained_agent(population: Population, budget: int, max_pool: int) -> Plan:
        return plan_of(choose, game, population, budget, max_pool, "the agent")

    return trained_agent


def plan_of(
    choose: Choose, game: Game, people: Population, budget: int, max_pool: int, name: str
) -> Plan:
    """The plan in which `choose` builds every pool. A setting beyond its `game` is refused."""
    budget, max_pool = check_setting(people, budget, max_pool)
    if budget > game.budget or max_pool > game.max_pool:
        raise ValueError(
            f"{name} knows at most {game.budget} tests and pools of {game.max_pool}, so it cannot "
            f"play {budget} tests with pools of {max_pool}. Train one for that budget and pool size"
        )
    rule = partial(_rule, choose, people, budget, max_pool, game.bands)
    return Plan(people, budget, max_pool, rule, name)


def _rule(
    choose: Choose, people: Population, budget: int, max_pool: int, bands: int, state: State
) -> Pool:
    draft = Draft(people, state, budget, max_pool, bands)
    while not draft.complete:
        draft.act(choose(draft))
    return draft.pool
