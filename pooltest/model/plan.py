"""A plan: a rule that turns what is known into the next pool."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pooltest.checks import Seed
from pooltest.compiled import expect
from pooltest.drawing.raster import as_png
from pooltest.drawing.style import counted, plan_label
from pooltest.model import audit as auditing
from pooltest.model import picture, welfare
from pooltest.model.assay import Assay, check_assay
from pooltest.model.branches import follow
from pooltest.model.history import ITERABLE, History, Pool, State, check_pool
from pooltest.model.population import Flags, Floats, Ints, Population, check_setting

Rule = Callable[[State], Iterable[int] | None]

# A compiled rule's own walk of its tree: (utility, p_healthy, positives, healthy, cleared) to welfare.
Walk = Callable[[Floats, Floats, Ints, Flags, Floats], float]

# Decisions that a plan keeps. More make a large tree cheap to evaluate again, and take more memory.
REMEMBERED = 10_000

# The most tests in a compiled walk. It is faster than Python's, but Ctrl-C cannot stop it.
LONGEST_WALK = 8

MOST_TESTS_AUDITED_EXACTLY = 10  # each one more doubles the work; past this, an audit samples
AUDIT_SAMPLES = 1000  # four times as many would halve the error, and take four times as long

LEVELS_DRAWN = 3  # each one more doubles the height of the picture

NO_POSITIVES = np.empty(0, np.int64)
UNKNOWN = np.empty(0, np.bool_)  # in place of who is healthy, for an expectation
UNCOUNTED = np.empty(0)  # in place of each person's chance of being cleared, for the welfare alone


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """At most `budget` tests (B) of at most `max_pool` people (G).

    Every method returns one. Make your own from a rule, or from a list of pools with `Plan.static`.

    Parameters
    ----------
    population
        The people.
    budget
        The number of tests.
    max_pool
        The most people in one pool. It is capped at the size of the population.
    rule
        Given a `State`, it returns the next pool, or nothing to stop early. It must depend on the
        state alone; `state.history` holds the results so far.
    name
        What the plan is called when it is printed or drawn.
    pools
        All the pools, if the plan is static.
    report
        What a solver says of its answer.
    walk
        Compiled code that gives the same welfare as following `rule`, only faster.
    batch
        Given a `State`, it returns the pool of `rule` and the rest of that pool's round. A copy that
        `dataclasses.replace` makes with another rule or setting loses this, `walk` and `pools`.

    Raises
    ------
    ValueError
        If `population` is not a Population, or a number is not whole or is too small.

    Examples
    --------
    >>> import pooltest as pt
    >>> people = pt.Population(utility=[1, 3, 2], p_healthy=[0.9, 0.5, 0.8])
    >>> def one_by_one(state):
    ...     return [len(state.history)]
    >>> plan = pt.Plan(people, budget=2, max_pool=1, rule=one_by_one)
    >>> plan.next_pool([((0,), True)])
    (1,)
    >>> round(plan.expected_welfare(), 3)
    2.4
    """

    population: Population
    budget: int
    max_pool: int
    rule: Rule
    name: str = "plan"
    pools: tuple[Pool, ...] | None = None
    report: Mapping[str, Any] = field(default_factory=dict)
    walk: Walk | None = None
    batch: Callable[[State], list[Pool]] | None = None
    # `dataclasses.replace` copies this, so a copy can tell that it was altered.
    _made_for: tuple[Any, ...] = field(default=(), kw_only=True)
    _decisions: dict[History, Pool | None] = field(default_factory=dict, init=False)

    def __post_init__(self) -> None:
        budget, max_pool = check_setting(self.population, self.budget, self.max_pool)
        object.__setattr__(self, "budget", budget)
        object.__setattr__(self, "max_pool", max_pool)
        made_for = self.population, budget, max_pool, self.rule, self.pools
        if self._made_for and self._made_for != made_for:
            self._keep_to_the_rule()
        object.__setattr__(self, "_made_for", (*made_for[:-1], self.pools))

    def _keep_to_the_rule(self) -> None:
        """Drop the shortcuts that an altered copy has inherited, since they are another plan's."""
        pools = None
        if isinstance(self.rule, partial) and self.rule.func is _in_order:
            fixed = self.rule.args[0][: self.budget]
            pools = tuple(_legal(pool, self.population, self.max_pool) for pool in fixed)
        vars(self).update(pools=pools, walk=None, batch=None)

    @classmethod
    def static(
        cls,
        population: Population,
        budget: int,
        max_pool: int,
        pools: Iterable[Iterable[int]],
        name: str = "static plan",
        report: Mapping[str, Any] | None = None,
    ) -> "Plan":
        """The plan that tests `pools` in order, whatever the results.

        Parameters
        ----------
        population
            The people.
        budget
            The number of tests (B).
        max_pool
            The most people in one pool (G).
        pools
            Each is a collection of people's indices. They may overlap.
        name
            What the plan is called when it is printed or drawn.
        report
            What a solver says of its answer.

        Returns
        -------
        Plan
            Its `pools` are sorted tuples.

        Raises
        ------
        ValueError
            If there are more pools than tests, or one is empty, too large or malformed.

        Examples
        --------
        >>> import pooltest as pt
        >>> people = pt.Population(utility=[1, 3, 2], p_healthy=[0.9, 0.5, 0.8], names="ABC")
        >>> plan = pt.Plan.static(people, budget=2, max_pool=2, pools=[[2, 0], [1]])
        >>> plan
        <static plan: N=3, B=2, G=2, pools (A + C), (B)>
        >>> plan.pools
        ((0, 2), (1,))
        """
        budget, max_pool = check_setting(population, budget, max_pool)
        fixed = tuple(_legal(pool, population, max_pool) for pool in pools)
        if len(fixed) > budget:
            raise ValueError(f"{len(fixed)} pools do not fit a budget of {budget}")
        rule = partial(_in_order, fixed)
        return cls(population, budget, max_pool, rule, name, fixed, report or {})

    def next_pool(self, history: History = ()) -> Pool | None:
        """The pool to test after `history`.

        Parameters
        ----------
        history
            The results so far, as (pool, positive) pairs, oldest first.

        Returns
        -------
        Pool or None
            A sorted tuple of indices, or None when the plan is over.

        Raises
        ------
        ValueError
            If the history is malformed or impossible, or the rule gives a pool that is not allowed.
        """
        return self.decide(State.of(self.population, history))

    def next_round(self, history: History = ()) -> list[Pool]:
        """The pools that can be run now, without waiting for a result.

        Parameters
        ----------
        history
            The results so far, as (pool, positive) pairs, oldest first.

        Returns
        -------
        list of Pool
            The first is `next_pool`. There are none when the plan is over.

        Raises
        ------
        ValueError
            If the history is malformed or impossible, or the rule gives a pool that is not allowed.
        """
        state = State.of(self.population, history)
        pool = self.decide(state)
        if pool is None:
            return []
        done = len(state.history)
        if self.batch:
            pools = self.batch(state)
        elif self.pools is not None:
            pools = list(self.pools[done:])
        else:
            pools = [pool]
        return pools[: self.budget - done]

    def decide(self, state: State) -> Pool | None:
        """`next_pool`, for a state that is already worked out.

        Parameters
        ----------
        state
            What is known so far.

        Returns
        -------
        Pool or None
            A sorted tuple of indices, or None when the plan is over.

        Raises
        ------
        ValueError
            If the rule gives a pool that is not allowed.
        """
        if len(state.history) >= self.budget:
            return None
        if state.history in self._decisions:
            return self._decisions[state.history]
        # A rule gets its own copy of the arrays, so that writing in them harms nothing.
        history, utility, p_healthy, positives = state
        choice = self.rule(State(history, utility.copy(), p_healthy.copy(), positives.copy()))
        if isinstance(choice, ITERABLE):
            choice = tuple(choice) or None
        pool = None if choice is None else _legal(choice, self.population, self.max_pool)
        if len(self._decisions) < REMEMBERED:
            self._decisions[state.history] = pool
        return pool

    def play(self, healthy: ArrayLike) -> History:
        """The tests and results that follow when `healthy` says who is healthy.

        Parameters
        ----------
        healthy
            True or False for each person.

        Returns
        -------
        History
            The (pool, positive) pairs, oldest first.

        Raises
        ------
        ValueError
            If `healthy` is not a possible state of these people.

        Examples
        --------
        >>> import pooltest as pt
        >>> people = pt.Population(utility=[1, 3, 2], p_healthy=[0.9, 0.5, 0.8])
        >>> pt.Plan.static(people, 2, 2, [[0, 2], [1]]).play([True, False, True])
        [((0, 2), False), ((1,), True)]
        """
        return welfare.play(self.population, self.decide, healthy)

    def expected_welfare(self) -> float:
        """The exact expected utility cleared, under the true joint distribution.

        Returns
        -------
        float
            The mean of `realized_welfare` over every state of health.

        Raises
        ------
        ValueError
            If a dynamic plan has more than 18 tests and people, or too many positive pools
            overlap. For a tree that is too large, use `monte_carlo_welfare`.
        """
        if self.pools is not None:
            return welfare.of_static_pools(self.population, self.pools)
        if walk := self._short_walk():
            return self._walk_whole_tree(walk, UNCOUNTED)
        return welfare.of_tree(State.of(self.population), self.decide, self.budget)

    def p_cleared(self, samples: int | None = None, rng: Seed = 0) -> Floats:
        """Each person's chance of being cleared. It is 0 for someone who is never tested.

        Parameters
        ----------
        samples
            The number of draws of everyone's health. By default the answer is exact wherever
            `expected_welfare` is, and comes from 1,000 draws for any other plan. A sampled chance is
            also 0 for someone who is cleared too seldom to be seen.
        rng
            A seed, a NumPy Generator, or None for a fresh seed.

        Returns
        -------
        numpy.ndarray
            Weighted by the utilities, these add up to `expected_welfare`.

        Raises
        ------
        ValueError
            If `samples` is below 1.

        Examples
        --------
        >>> import pooltest as pt
        >>> people = pt.Population(utility=[1, 3, 2], p_healthy=[0.9, 0.5, 0.8])
        >>> pt.Plan.static(people, budget=1, max_pool=2, pools=[(0, 1)]).p_cleared()
        array([0.45, 0.45, 0.  ])
        """
        if samples is None and self.pools is not None:
            return welfare.cleared_by_pools(self.population, self.pools)
        # A walk tells who is not yet cleared by the utility that they have left.
        if samples is None and self.population.utility.all() and (walk := self._short_walk()):
            chances = np.zeros(len(self.population))
            self._walk_whole_tree(walk, chances)
            return chances
        if samples is None and min(self.budget, len(self.population)) <= welfare.MAX_DEPTH:
            return welfare.cleared_in_tree(State.of(self.population), self.decide, self.budget)
        samples = AUDIT_SAMPLES if samples is None else samples
        return welfare.cleared_in_draws(self.population, self.decide, samples, rng)

    def realized_welfare(self, healthy: ArrayLike) -> float:
        """The utility cleared when `healthy` says who is healthy.

        Parameters
        ----------
        healthy
            True or False for each person.

        Returns
        -------
        float
            The total utility of everyone who is in a negative pool.

        Raises
        ------
        ValueError
            If `healthy` is not a possible state of these people.
        """
        truth = self.population.check_health(healthy)
        if self.pools is not None:
            history = [(pool, not all(map(truth.item, pool))) for pool in self.pools]
            return welfare.of_history(self.population, history)
        if walk := self._short_walk():
            return walk(*self._start(), truth, UNCOUNTED)
        return welfare.of_history(self.population, self.play(truth))

    def monte_carlo_welfare(
        self, samples: int = 10_000, rng: Seed = 0, *, weighted: bool = False, mass: float = 0.95
    ) -> welfare.Estimate:
        """An estimate of the expected welfare: the plain mean over draws of everyone's health.

        Parameters
        ----------
        samples
            The number of draws.
        rng
            A seed, a NumPy Generator, or None for a fresh seed.
        weighted
            Use the paper's estimator, which is biased. It weights each distinct draw by its
            probability.
        mass
            The paper's estimator stops early once those probabilities add up to more than this.

        Returns
        -------
        Estimate
            The mean, its standard error and the number of draws made.

        Raises
        ------
        ValueError
            If `samples` is below 1, or `mass` is used and is not from 0 to 1.
        """
        if weighted:
            return welfare.weighted_mean(self.population, self.realized_welfare, samples, rng, mass)
        return welfare.plain_mean(self.population, self.realized_welfare, samples, rng)

    def audit(self, assay: Assay, samples: int | None = None, rng: Seed = 0) -> auditing.Audit:
        """What this plan, which was made for perfect tests, yields when they err.

        After a reading that a perfect test could not give, our methods go on as if it had not erred.
        A rule of your own is shown it in `state.history` and `state.utility`, and so can retest, unless
        it refuses that history as impossible. `pooltest.scenarios` has plans that expect errors.

        Parameters
        ----------
        assay
            The imperfect test.
        samples
            The number of draws. By default the answer is exact for a static plan, or one of up to
            ten tests, and comes from 1,000 draws for any other.
        rng
            A seed, a NumPy Generator, or None for a fresh seed.

        Returns
        -------
        Audit
            `welfare` is the expected utility of the healthy people cleared, and `missed` the
            expected number of infected people cleared. `welfare_se` and `missed_se` are their
            standard errors, and `samples` is 0 if they are exact.

        Raises
        ------
        ValueError
            If `assay` is not an Assay, or `samples` is below 2.

        Examples
        --------
        >>> import pooltest as pt
        >>> plan = pt.Plan.static(pt.Population([1], [0.5]), budget=1, max_pool=1, pools=[[0]])
        >>> audit = plan.audit(pt.Assay(sensitivity=0.9, specificity=0.8))
        >>> round(audit.welfare, 3), round(audit.missed, 3)
        (0.4, 0.05)
        """
        assay = check_assay(assay)
        if samples is None and self.pools is not None:
            return auditing.of_static_pools(self.population, self.pools, assay)
        respond = auditing.responder(self.population, self.rule, self.decide)
        if samples is None and self.budget <= MOST_TESTS_AUDITED_EXACTLY:
            return auditing.of_tree(self.population, respond, assay)
        if samples is None:
            samples = AUDIT_SAMPLES
        return auditing.sampled(self.population, respond, assay, samples, rng)

    def draw(self, levels: int = LEVELS_DRAWN) -> str:
        """A picture: a tree of tests and results, or a list of pools if the plan is static.

        A notebook shows it by itself, for a plan on the last line of a cell.

        Parameters
        ----------
        levels
            How many tests of a tree to draw. Any later ones are only counted.

        Returns
        -------
        str
            The picture, as SVG text.
        """
        tests = counted(self.budget, "test")
        title = f"{plan_label(self.name)}: {tests}, pools of at most {self.max_pool}"
        if self.pools:
            return picture.of_static_pools(title, self.population, self.pools)
        people = self.population

        def outcome(state: State) -> tuple[float, str]:
            return welfare.of_history(people, state.history), ""

        tree = people, State.of(people), self.decide, self.budget, levels
        return picture.of_tree(title, *tree, picture.RESULT_WORDS.__getitem__, outcome)

    def _short_walk(self) -> Walk | None:
        return self.walk if 0 < self.budget <= LONGEST_WALK else None

    def _walk_whole_tree(self, walk: Walk, cleared: Floats) -> float:
        a_branch = 3 * len(self.population) * self.max_pool
        expect(follow, a_branch << self.budget)  # every walk calls `follow`
        return walk(*self._start(), UNKNOWN, cleared)

    def _start(self) -> tuple[Floats, Floats, Ints]:
        """What a compiled walk knows before the first test."""
        return self.population.utility.copy(), self.population.p_healthy.copy(), NO_POSITIVES

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"walk": None}  # compiled code would be compiled again where it arrives

    def __repr__(self) -> str:
        setting = f"N={len(self.population)}, B={self.budget}, G={self.max_pool}"
        if self.pools is None:
            return f"<{self.name}: {setting}>"
        pools = ", ".join(f"({picture.names_in(self.population, pool)})" for pool in self.pools)
        return f"<{self.name}: {setting}, pools {pools or 'none'}>"

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        return as_png(self.draw())


def _in_order(pools: tuple[Pool, ...], state: State) -> Pool | None:
    done = len(state.history)
    return pools[done] if done < len(pools) else None


def _legal(members: Iterable[int], population: Population, max_pool: int) -> Pool:
    pool = check_pool(members, len(population))
    if len(pool) > max_pool:
        raise ValueError(f"pool {pool} has {len(pool)} people, but max_pool is {max_pool}")
    return pool
