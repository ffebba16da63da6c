"""`PooledTesting-v0`: the whole game as a Gymnasium environment. `draft` has the rules of one pool."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from pooltest.checks import one_of, require_extra, whole_number
from pooltest.learning.buckets import Singles
from pooltest.learning.draft import TEST, Draft, bounds
from pooltest.learning.episodes import PEOPLE
from pooltest.learning.rendering import RenderedEnv
from pooltest.model import welfare
from pooltest.model.families import FAMILIES, draw_people
from pooltest.model.history import State
from pooltest.model.population import Flags, Population, check_setting

require_extra("learning", "A training environment")

from gymnasium.spaces import Box, Discrete  # noqa: E402

Draw = Callable[[np.random.Generator, int], Population]


class PooledTestingEnv(RenderedEnv):
    """The game of `PooledTesting-v0`, in which the agent builds every pool, a person at a time.

    An action takes one of the nine people on offer, or tests the pool. A pool that is full, or that
    nobody is left to join, is tested at once. The manual's page on your own agent lists what the agent
    sees. Importing this needs the `learning` extra.

    Parameters
    ----------
    budget : int
        The number of tests (B).
    max_pool : int
        The most people in one pool (G).
    n_people : int, optional
        The number of people (N). By default 50, or all of a `Population`.
    population : str, function or Population
        Where each episode's people come from: one of our families, such as "paper" or "realistic"; a
        function of `(rng, n_people)`; or the same people every time. Their health is drawn afresh.
    reward : {"expected", "realized"}
        What a test pays. "expected" is the pool's exact worth: the joint chance that it is negative,
        given the results so far, times the utility that it would clear. "realized" is the utility that
        it does clear. Both add up to the same on average, and the first is far less noisy.
    bands : int
        If not 0, the agent knows a person's chance only as one of this many equal bands. That is the
        handicap of the paper's policies.
    render_mode : {None, "ansi", "rgb_array"}
        What `render` gives.

    Attributes
    ----------
    people : Population
        Those of the episode under way.
    healthy : numpy.ndarray of bool
        Their hidden health, which no observation holds.

    Raises
    ------
    ValueError
        If an argument is not valid.

    Examples
    --------
    >>> import pooltest as pt
    >>> from pooltest.learning.environments import PooledTestingEnv
    >>> env = PooledTestingEnv(budget=1, population=pt.Population([1, 3], [0.9, 0.5]))
    >>> seen, info = env.reset(seed=0)
    >>> env.action_masks().nonzero()[0].tolist()  # the first places of the lowest and highest tiers
    [0, 6]
    >>> seen, reward, ended, truncated, info = env.step(6)
    >>> seen, reward, ended, truncated, info = env.step(9)
    >>> reward, ended, info
    (1.5, True, {'history': [((1,), False)], 'welfare': 3.0})
    """

    def __init__(
        self,
        budget: int = 5,
        max_pool: int = 5,
        n_people: int | None = None,
        population: str | Draw | Population = "paper",
        reward: str = "expected",
        *,
        bands: int = 0,
        render_mode: str | None = None,
    ) -> None:
        super().__init__(render_mode)
        self.budget = whole_number("budget", budget, least=1)
        self.max_pool = whole_number("max_pool", max_pool, least=1)
        self.reward = one_of("reward", reward, ("expected", "realized"))
        self.bands = whole_number("bands", bands)
        self.n_people = PEOPLE if n_people is None else whole_number("n_people", n_people, least=1)
        self.population = population
        if isinstance(population, Population):
            if n_people not in (None, len(population)):
                raise ValueError(
                    f"n_people is {n_people}, but the population has {len(population)}"
                )
        elif not callable(population):
            family = one_of("population", str(population).replace("_", " "), FAMILIES)
            self.population = partial(draw_people, **FAMILIES[family])
        self.observation_space = Box(*bounds(self.budget, self.max_pool, self.bands))
        self.action_space = Discrete(TEST + 1)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Singles, dict[str, Any]]:
        """Start an episode: draw the people, and who among them is healthy.

        Parameters
        ----------
        seed : int, optional
            Decides every draw from now on.
        options : dict, optional
            Ignored.

        Returns
        -------
        seen : numpy.ndarray
            The observation.
        info : dict
            Empty.
        """
        super().reset(seed=seed)
        given: Any = self.population
        self.people: Population = given(self.np_random, self.n_people) if callable(given) else given
        self.state = State.of(self.people)
        self.healthy = self.people.draw_health(self.np_random)
        self._start_a_pool()
        return self.draft.observation(), {}

    def step(self, action: Any) -> tuple[Singles, float, bool, bool, dict[str, Any]]:
        """Take someone into the pool, or test it.

        Parameters
        ----------
        action : int
            From 0 to 8, a place in the offer; or 9, to test. An empty place means 9 too, and an empty
            pool first gets the person who would add most. So no action wastes a test.

        Returns
        -------
        seen : numpy.ndarray
            The observation.
        reward : float
            That of the test, if there was one, and otherwise 0.
        ended : bool
            Whether the tests have run out, or the people who are worth testing.
        truncated : bool
            Always False.
        info : dict
            Once the episode has ended, its `"history"` and its realized `"welfare"`.

        Raises
        ------
        ValueError
            If the action is out of range, or too many positive pools overlap for exact chances.
        """
        reward = 0.0
        if not self._is_over():
            self.draft.act(action)
            if self.draft.complete:
                reward = self._test()
        ended = self._is_over()
        info: dict[str, Any] = {}
        if ended:
            history = list(self.state.history)
            info = {"history": history, "welfare": welfare.of_history(self.people, history)}
        return self.draft.observation(), reward, ended, False, info

    def action_masks(self) -> Flags:
        """Which actions do what they say.

        Returns
        -------
        numpy.ndarray of bool
            True for each place that has someone in it, and for testing unless the pool is empty.
        """
        return self.draft.legal()

    def render(self) -> Any:
        """The tests so far.

        Returns
        -------
        str, numpy.ndarray or None
            By `render_mode`: a line for each test, or an image with a row for each.
        """
        return self._rendered(self.state.history, self.budget, len(self.people))

    def _test(self) -> float:
        """Test the pool against the hidden health, and give its reward."""
        pool = self.draft.pool
        negative = all(self.healthy[person] for person in pool)
        chance = self.draft.chance if self.reward == "expected" else negative
        reward = chance * self.state.gain(pool)
        self.state = self.state.after(pool, positive=not negative)
        self._start_a_pool()
        return reward

    def _start_a_pool(self) -> None:
        setting = check_setting(self.people, self.budget, self.max_pool)
        self.draft = Draft(self.people, self.state, *setting, self.bands)

    def _is_over(self) -> bool:
        return self.draft.tests_left == 0 or self.draft.complete
