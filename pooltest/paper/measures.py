"""Making each method's plan for some instances, and measuring it."""

import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext, suppress
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from pooltest.methods.upper_bound import upper_bound
from pooltest.model.plan import Plan
from pooltest.model.population import Flags, Floats, Population, check_same_people
from pooltest.model.welfare import Estimate
from pooltest.notices import notify
from pooltest.paper.added.failures import FAILURES, describe_failure
from pooltest.paper.added.specs import TOLD, Policy
from pooltest.paper.instances import Instance
from pooltest.paper.summaries import BATCHES, setting_label
from pooltest.readouts.plan import ReadoutPlan
from pooltest.registry import Method, accepts
from pooltest.scenarios import Scenario
from pooltest.scenarios.scenario import responder_of

BATCH_MEANS = tuple(f"batch {number}" for number in range(BATCHES))  # measures of a sampled plan
PATIENCE = 10.0  # seconds on one plan before a reader's policy is named; less names more that are only slow


class Cell(NamedTuple):
    """One method in one setting. With `draws`, its expected welfare is a mean over that many."""

    max_pool: int
    budget: int
    method: str
    draws: int = 0


class Refusal(ValueError):
    """Some of our methods do not take some instance. Its one argument has the reasons, by cell."""

    def __str__(self) -> str:
        return str(next(iter(self.args[0].values())))


def measure_plans(
    policies: Mapping[str, Policy],
    measures: Sequence[str],
    scenario: Policy | None,
    instances: Sequence[Instance],
    numbers: Sequence[int],
    wanted: Mapping[Cell, Flags],
) -> dict[Cell, Floats]:
    """For each cell, a row of values for each instance that is wanted."""
    drawn = list(instances)  # once, and not again for each cell
    values = {}
    reasons = {}
    for cell, flags in wanted.items():
        policy = policies[cell.method]
        rows = []
        try:
            with (
                scenario.loaded() if scenario else nullcontext() as day,
                policy.loaded() as function,
            ):
                make = Maker(function, cell, day)
                for at in np.flatnonzero(flags).tolist():
                    watch = partial(watched, function, drawn[at], numbers[at], cell)
                    with watch() if policy.is_the_readers else nullcontext():
                        rows.append(make.measure(drawn[at], measures))
        except ValueError as error:
            if not policy.ours:
                raise
            reasons[cell] = str(error)
        values[cell] = np.array(rows, float)
    if reasons:
        raise Refusal(reasons)
    return values


@contextmanager
def watched(function: Method, instance: Instance, number: int, cell: Cell) -> Iterator[None]:
    """Name a reader's policy and the instance, if the work inside fails, is interrupted or drags on."""
    setting = setting_label(len(instance.population), cell.budget, cell.max_pool)
    where = f"on instance {number}, at {setting}"
    slow = f"{cell.method} has been running for {PATIENCE:g} s {where}. Ctrl-C stops it"
    alarm = threading.Timer(PATIENCE, notify, [slow])
    alarm.daemon = True
    try:
        with suppress(RuntimeError):  # Python in a browser has no threads
            alarm.start()
        yield
    except KeyboardInterrupt as error:
        error.add_note(f"{cell.method} was running {where}")
        raise
    except FAILURES as error:
        failed = f"{cell.method} failed {where}"
        raise ValueError(describe_failure(error, function, instance.population, failed)) from None
    finally:
        alarm.cancel()


class Maker:
    """Makes and measures one cell's plans. Instances of one roster share a plan, unless it is random.

    Every plan is valued in one model, whichever it was made for: the `scenario`, or else the paper's.
    """

    def __init__(self, function: Method, cell: Cell, scenario: Any = None) -> None:
        self.function = function
        self.cell = cell
        self.scenario = scenario
        self.is_seeded = accepts(function, "rng")
        self.is_told = function in TOLD.values()
        self.people: Population | None = None  # those of the last plan measured
        self.made: Any = None  # that plan, as the method gave it
        self.plan: Any = None  # and in the paper's model
        self.shared: dict[str, float] = {}  # its values, which no draw of health changes

    def __call__(self, instance: Instance) -> Any:
        """A new plan, held to the real people, budget and pool size."""
        people, _, seed = instance
        options = {"rng": seed} if self.is_seeded else {}
        given = (self.scenario or Scenario)(people) if self.is_told else people
        made = self.made = self.function(given, self.cell.budget, self.cell.max_pool, **options)
        return made if self.function is upper_bound else fair_plan(made, people, self.cell)

    def measure(self, instance: Instance, measures: Sequence[str]) -> list[float]:
        """The values of `measures`."""
        clock = time.process_time if "seconds" in measures else float  # reading it takes time too
        if self.is_seeded or instance.population is not self.people:
            started = clock()
            self.people, self.plan = instance.population, self(instance)
            self.shared = {"expected_se": 0.0}
            if self.scenario:
                score = self.scenario(self.people).score(self.made)
                self.shared |= {"expected": score.net, **score._asdict()}
            elif self.function is upper_bound:
                self.shared["expected"] = self.plan
            elif "expected" in measures and not self.cell.draws:
                self.shared["expected"] = self.plan.expected_welfare()
            self.shared["seconds"] = clock() - started
        plan = self.plan
        found = dict(self.shared)
        # The bound stands for an expected welfare, and has no other measure.
        if self.function is upper_bound:
            return [found.get(name, np.nan) for name in measures]
        if isinstance(plan, ReadoutPlan) and ("realized" in measures or self.cell.draws):
            # An instance has no viral loads to realize.
            raise ValueError(
                'a plan for richer readings, or for a scenario, takes measures=["expected"]'
            )
        if "expected" in measures and self.cell.draws:
            started = time.process_time()
            found |= _sampled(plan, instance, self.cell.draws)
            found["seconds"] += (time.process_time() - started) / self.cell.draws
        if "realized" in measures:
            found["realized"] = plan.realized_welfare(instance.healthy)
        if "guarantee" in measures:
            found["guarantee"] = getattr(plan, "report", {}).get("guarantee", np.nan)
        return [found.get(name, np.nan) for name in measures]


def _sampled(plan: Plan, instance: Instance, draws: int) -> dict[str, float]:
    """Expected welfare as a mean over draws of health, and the mean of each batch of them."""
    # Every method meets the same draws, which are not those that its own `rng` would give.
    rng = np.random.default_rng(instance.seed + 1)
    values = [plan.realized_welfare(instance.population.draw_health(rng)) for _ in range(draws)]
    mean, se, _ = Estimate.of(values)
    batches = np.reshape(values, (BATCHES, -1)).mean(axis=1) if draws % BATCHES == 0 else []
    return {"expected": mean, "expected_se": se, **dict(zip(BATCH_MEANS, batches, strict=False))}


def fair_plan(plan: object, people: Population, cell: Cell) -> Plan | ReadoutPlan:
    """What a method returned, as a plan for the real `people` within the cell's limits.

    A reader's own method may return anything, or help itself to more tests than the others. It may also
    plan for a scenario, or for people whose utilities or chances it has adjusted. Its pools are then
    scored on the real ones.
    """
    if (
        not isinstance(plan, Plan | ReadoutPlan)
        or plan.budget > cell.budget
        or plan.max_pool > cell.max_pool
    ):
        raise ValueError(
            f"{cell.method} must return a Plan of at most {cell.budget} tests and pools of "
            f"{cell.max_pool}, not {plan!r}"
        )
    theirs = plan.population
    if theirs is not people:
        check_same_people(theirs, people, cell.method)
    if (theirs is people or are_alike(theirs, people)) and not getattr(plan, "start", None):
        return plan
    if _is_shuffled(theirs.p_healthy, people.p_healthy) or _is_shuffled(
        theirs.utility, people.utility
    ):
        raise ValueError(
            f"{cell.method} planned for the people out of order. A pool holds indices into the "
            "population that the policy was given, so map them back to that order"
        )
    if not (respond := responder_of(plan)):
        raise ValueError(
            f"{cell.method} reads more than yes or no, so it must plan for the people as given"
        )
    if plan.pools is not None:
        report = getattr(plan, "report", None)
        return Plan.static(people, plan.budget, plan.max_pool, plan.pools, plan.name, report)
    return Plan(people, plan.budget, plan.max_pool, lambda now: respond(now.history), plan.name)


def are_alike(some: Population, others: Population) -> bool:
    """Whether two populations have the same utilities and chances, in the same order."""
    same_utility = np.array_equal(some.utility, others.utility)
    return same_utility and np.array_equal(some.p_healthy, others.p_healthy)


def _is_shuffled(values: Floats, real: Floats) -> bool:
    return np.array_equal(np.sort(values), np.sort(real)) and not np.array_equal(values, real)
