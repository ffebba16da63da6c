"""The assumptions of one day's testing, and the exact score of any plan under them."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pooltest.checks import real_number, whole_number
from pooltest.model.assay import PERFECT, Assay, check_assay
from pooltest.model.audit import Respond, believer, responder
from pooltest.model.history import ITERABLE, History, Pool, check_history, check_pool
from pooltest.model.plan import Plan
from pooltest.model.population import Floats, Population, check_population, check_same_people
from pooltest.model.tree import walk_tree
from pooltest.readouts.plan import ReadoutPlan
from pooltest.scenarios.belief import HOPELESS, TOO_UNLIKELY, Belief, check_budget
from pooltest.scenarios.health import Health, Households, independent

MOST_PEOPLE = 1000  # a plan's work grows as their square
MOST_COST = 1e12  # of a miss. With more, rounding in a risk would outweigh any utility
POSTERIOR_WITHIN = 1e-6  # a looser limit on rounding would answer for less likely readings


class Score(NamedTuple):
    """What a plan is expected to yield in a scenario.

    Parameters
    ----------
    welfare
        The utility of the healthy people cleared.
    missed
        The number of infected people cleared.
    net
        The welfare, less the cost of those misses.
    """

    welfare: float
    missed: float
    net: float


@dataclass(frozen=True, eq=False)
class Scenario:
    """The paper's model, less any of its assumptions. A negative reading still clears its pool.

    Parameters
    ----------
    people
        Up to 1,000 people.
    assay
        A test that may err, independently each time. By default it is perfect.
    miss_cost
        The utility that is lost for each infected person who is cleared.
    health
        `Households`, or a function of your own from `(p_healthy, sets)` to the chance that everyone in
        each set is healthy. `sets` is a Boolean array with people on its last axis. By default people
        are independent.

    Examples
    --------
    >>> import pooltest as pt
    >>> from pooltest import scenarios
    >>> people = pt.Population([1], [0.5])
    >>> day = scenarios.Scenario(people, assay=pt.Assay(sensitivity=0.75), miss_cost=2)
    >>> day.score(pt.individual(people, 1, 1))
    Score(welfare=0.5, missed=0.125, net=0.25)
    """

    people: Population
    assay: Assay = PERFECT
    miss_cost: float = 0.0
    health: Health | None = None

    def __post_init__(self) -> None:
        check_population(self.people)
        whole_number("a scenario's number of people", len(self.people), most=MOST_PEOPLE)
        cost = real_number("miss_cost", self.miss_cost, 0, MOST_COST)
        vars(self).update(assay=check_assay(self.assay), miss_cost=cost)
        if isinstance(self.health, Households):
            vars(self).update(health=self.health._for(self.people))
        if self.health is not None:
            _check_health(self.health, self.people.p_healthy)

    @cached_property
    def _prior(self) -> Belief:
        return Belief.prior(self.people, self.assay, self.health or independent)

    def score(
        self,
        plan: Plan | ReadoutPlan | Callable[[History], Iterable[int] | None],
        budget: int | None = None,
    ) -> Score:
        """What a plan or a rule yields here, exactly.

        Parameters
        ----------
        plan
            A plan of up to ten tests, made for this scenario or not. It meets a reading that it took
            to be impossible as in `Plan.audit`. Or a rule: a function from the real readings so far, as
            a list of `(pool, positive)` pairs, to a pool, or to None to stop.
        budget
            The most tests. A rule needs it, and a plan has its own.

        Returns
        -------
        Score
            The expected `welfare`, the infected people `missed`, and the `net` welfare.

        Raises
        ------
        ValueError
            If the plan is for another number of people, or has their names in another order.
        """
        respond = self._responder(plan)
        if budget is None and not isinstance(plan, Plan | ReadoutPlan):
            raise ValueError("to score a rule, give its budget too")
        tests = check_budget(getattr(plan, "budget", None) if budget is None else budget)

        def decide(belief: Belief) -> Pool | None:
            is_over = len(belief.history) >= tests or belief.rounding > HOPELESS  # at chance 0
            return None if is_over else respond(belief.history)

        pools = plan.pools if isinstance(plan, Plan | ReadoutPlan) else None
        if pools and sum(map(len, pools)) == len(set().union(*pools)):
            # Fixed pools that share nobody clear different people, whatever the others read.
            return self._total((1.0, self._prior, pool) for pool in pools[:tests])
        nodes = walk_tree(self._prior, decide, levels=tests)
        return self._total((node.reach, node.state, node.pool) for node in nodes if node.pool)

    def _total(self, tests: Iterable[tuple[float, Belief, Pool]]) -> Score:
        """The score of some tests, each with the chance that it is run and the belief before it."""
        welfare = missed = 0.0
        for reach, belief, pool in tests:
            healthy, infected = belief.yields(pool)
            welfare += reach * healthy
            missed += reach * infected
        return Score(welfare, missed, welfare - self.miss_cost * missed)

    def posterior(self, history: History = ()) -> Floats:
        """Each person's chance of being healthy, after some readings.

        Parameters
        ----------
        history
            Up to ten `(pool, positive)` pairs, oldest first.

        Returns
        -------
        array
            A chance for each person, to within a millionth.

        Raises
        ------
        ValueError
            If the readings are impossible here, or so unlikely that rounding would show.
        """
        belief = self._prior.after_all(check_history(self.people, history))
        if belief.rounding > POSTERIOR_WITHIN:
            raise ValueError(TOO_UNLIKELY)
        return belief.health.copy()

    def _responder(self, plan: object) -> Respond:
        """Any plan or rule, as a function from the real readings to a pool."""
        size = len(self.people)
        if isinstance(plan, Plan | ReadoutPlan):
            check_same_people(plan.population, self.people, "a plan that is scored here")
            if respond := responder_of(plan):
                return respond
        if not callable(plan):
            raise ValueError(
                f"a scenario scores a rule, or a plan for tests of yes or no, not {plan!r}"
            )

        def by_rule(history: History) -> Pool | None:
            choice = plan(list(history))
            if isinstance(choice, ITERABLE):
                choice = tuple(choice) or None
            return None if choice is None else check_pool(choice, size)

        return by_rule


def responder_of(plan: Plan | ReadoutPlan) -> Respond | None:
    """A plan as a function of the real readings, even of those that it took to be impossible.

    It is None for a plan that needs richer readings than yes or no.
    """
    if isinstance(plan, Plan):
        return responder(plan.population, plan.rule, plan.decide)
    if not isinstance(plan.start, Belief):
        return None
    believed = believer(plan._start)
    return lambda history: plan._decide(believed(history))


def _check_health(health: Health, p_healthy: Floats) -> None:
    """Try a model on nobody, on each person alone, and on everyone."""
    if not callable(health):
        raise ValueError(
            f"health must be Households, or a function of (p_healthy, sets), not {health!r}"
        )
    size = len(p_healthy)
    sets = np.vstack([np.zeros(size, bool), np.eye(size, dtype=bool), np.ones(size, bool)])
    chances = np.asarray(health(p_healthy, sets), float)
    if chances.shape != (len(sets),):
        raise ValueError(
            f"health must give one chance for each set, but for {len(sets)} sets it gave the shape "
            f"{chances.shape}. People are on the last axis"
        )
    nobody, *alone, everyone = chances
    in_order = 0 <= everyone <= min(alone) + 1e-9 and max(alone) <= 1 + 1e-9
    if not (math.isclose(nobody, 1) and in_order and np.isfinite(chances).all()):
        raise ValueError(
            "health must give the chance that all of a set are healthy: 1 for the empty set, and no "
            "more for everyone than for any one person"
        )
