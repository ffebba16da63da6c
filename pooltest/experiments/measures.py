"""Making one method's plan for an instance, and measuring it."""

import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from typing import Any, NamedTuple

import numpy as np

from pooltest.experiments.failures import FAILURES, describe_error, describe_failure
from pooltest.experiments.instances import Instance
from pooltest.experiments.policies import TOLD, InMemory, Policy
from pooltest.experiments.rows import setting_label
from pooltest.methods.upper_bound import upper_bound
from pooltest.model.plan import Plan
from pooltest.model.population import Floats, Population, are_alike, check_same_people
from pooltest.model.welfare import Estimate
from pooltest.notices import notify
from pooltest.readouts.plan import ReadoutPlan
from pooltest.registry import Method, accepts
from pooltest.scenarios.scenario import Scenario, responder_of

# A lone instance's draws are split into this many batches, whose means can be paired. More would settle
# its margin a little better, and each is one more value to keep.
BATCHES = [f"batch {number}" for number in range(100)]
PATIENCE = 10.0  # seconds on one plan before a reader's policy is named; less names more that are only slow


class Cell(NamedTuple):
    """One method in one setting, and what is to be measured of its plans."""

    policy: Policy
    budget: int
    max_pool: int
    measures: tuple[str, ...] = ()  # those that we know by name
    functions: tuple[InMemory, ...] = ()  # a reader's own measures
    scenario: Policy | None = None  # in which plans are scored, if not the paper's model
    draws: int = 0  # of health, over which expected welfare is a mean; 0 if it is exact

    @property
    def columns(self) -> list[str]:
        """The names of its values."""
        return [*self.measures, *(function.name for function in self.functions)]


class Refusal(str):
    """Why one of our methods does not take some instance."""


def measure_cell(
    cell: Cell, numbered: Sequence[tuple[int, Instance]], on_draw: Callable[[], Any]
) -> Floats | Refusal:
    """A row of values for each instance. A fault in a reader's code is an error, and no refusal."""
    rows = []
    is_watched, unwatched = cell.policy.is_the_readers, nullcontext()
    scenario = cell.scenario.loaded() if cell.scenario else nullcontext()
    with scenario as day, cell.policy.loaded() as function:
        maker = Maker(function, cell, day)
        for number, instance in numbered:
            try:
                with maker.watched(instance, number) if is_watched else unwatched:
                    found = maker.measure(instance, on_draw)
            except ValueError as error:
                if not cell.policy.ours:
                    raise
                return Refusal(error)
            rows.append([found.get(name, np.nan) for name in cell.measures])
            for measure in cell.functions:
                rows[-1].append(_own_measure(measure, maker.plan, number))
    return np.array(rows, float)


def _own_measure(measure: InMemory, plan: Any, number: int) -> float:
    try:
        if isinstance(plan, float):  # the upper bound, which has no plan
            return np.nan
        if not np.isfinite(value := float(measure.function(plan))):
            raise ValueError(f"it gave {value}, of which there is no mean")
        return value
    except FAILURES as error:
        cause = describe_error(error, measure.function)
        raise ValueError(
            f"the measure {measure.name} failed on instance {number}.\n{cause}"
        ) from None


class Maker:
    """Makes and measures one cell's plans. Instances of one roster share a plan, unless it is random.

    Every plan is valued in one model, whichever it was made for: the `scenario`, or else the paper's.
    """

    def __init__(self, function: Method, cell: Cell, scenario: Any = None) -> None:
        self.function = function
        self.cell = cell
        self.scenario = scenario
        self.is_seeded = accepts(function, "rng")
        self.people: Population | None = None  # those of the last plan measured
        self.made: Any = None  # that plan, as the method gave it
        self.plan: Any = None  # and in the paper's model
        self.shared: dict[str, float] = {}  # its values, which no draw of health changes

    def __call__(self, instance: Instance) -> Any:
        """A new plan, held to the real people, budget and pool size. The upper bound is a number."""
        people, _, seed = instance
        options = {"rng": seed} if self.is_seeded else {}
        given = (self.scenario or Scenario)(people) if self.function in TOLD.values() else people
        made = self.made = self.function(given, self.cell.budget, self.cell.max_pool, **options)
        return made if self.function is upper_bound else fair_plan(made, people, self.cell)

    @contextmanager
    def watched(self, instance: Instance, number: int) -> Iterator[None]:
        """Name a reader's policy and the instance, if the work inside fails, is interrupted or drags on."""
        name, people = self.cell.policy.name, instance.population
        where = f"on instance {number}, at {setting_label(len(people), self.cell.budget, self.cell.max_pool)}"
        slow = f"{name} has been running for {PATIENCE:g} s {where}. Ctrl-C stops it"
        alarm = threading.Timer(PATIENCE, notify, [slow])
        alarm.daemon = True
        try:
            with suppress(RuntimeError):  # Python in a browser has no threads
                alarm.start()
            yield
        except KeyboardInterrupt as error:
            error.add_note(f"{name} was running {where}")
            raise
        except FAILURES as error:
            words = describe_failure(error, self.function, people, f"{name} failed {where}")
            raise ValueError(words) from None
        finally:
            alarm.cancel()

    def measure(self, instance: Instance, on_draw: Callable[[], Any]) -> dict[str, float]:
        """The values that the cell asks for, and perhaps others."""
        measures, draws = self.cell.measures, self.cell.draws
        clock = time.process_time if "seconds" in measures else float  # reading it takes time too
        if self.is_seeded or instance.population is not self.people:
            started = clock()
            self.people, self.plan = instance.population, self(instance)
            self.shared = self._exact_values() | {"seconds": clock() - started}
        found = dict(self.shared)
        if self.function is upper_bound:
            return found
        if isinstance(self.plan, ReadoutPlan) and ("realized" in measures or draws):
            # An instance has no viral loads to realize.
            raise ValueError('a plan for richer readings takes measures=["expected"], and no draws')
        if draws:
            started = clock()
            found |= _sampled(self.plan, instance, draws, on_draw)
            found["seconds"] += (clock() - started) / draws
        if "realized" in measures:
            found["realized"] = self.plan.realized_welfare(instance.healthy)
        return found

    def _exact_values(self) -> dict[str, float]:
        report = getattr(self.plan, "report", {})
        values = {"expected_se": 0.0, "guarantee": report.get("guarantee", np.nan)}
        if self.scenario:
            score = self.scenario(self.people).score(self.made)
            values |= {"expected": score.net, **score._asdict()}
        elif self.function is upper_bound:
            values["expected"] = self.plan
        elif "expected" in self.cell.measures and not self.cell.draws:
            values["expected"] = self.plan.expected_welfare()
        return values


def _sampled(
    plan: Plan, instance: Instance, draws: int, on_draw: Callable[[], Any]
) -> dict[str, float]:
    """Expected welfare as a mean over draws of health, and the mean of each batch of them."""
    # Every method meets the same draws, which are not those that its own `rng` would give.
    rng = np.random.default_rng(instance.seed + 1)
    values = []
    for _ in range(draws):
        values.append(plan.realized_welfare(instance.population.draw_health(rng)))
        on_draw()
    mean, se, _ = Estimate.of(values)
    batches = [batch.mean() for batch in np.array_split(values, min(draws, len(BATCHES)))]
    return {"expected": mean, "expected_se": se, **dict(zip(BATCHES, batches, strict=False))}


def fair_plan(plan: object, people: Population, cell: Cell) -> Plan | ReadoutPlan:
    """What a method returned, as a plan for the real `people` within the cell's limits.

    A reader's own method may return anything, or help itself to more tests than the others. It may also
    plan for a scenario, or for people whose utilities or chances it has adjusted. Its pools are then
    scored on the real ones.
    """
    name = cell.policy.name
    if (
        not isinstance(plan, Plan | ReadoutPlan)
        or plan.budget > cell.budget
        or plan.max_pool > cell.max_pool
    ):
        raise ValueError(
            f"{name} must return a Plan of at most {cell.budget} tests and pools of "
            f"{cell.max_pool}, not {plan!r}"
        )
    theirs = plan.population
    if theirs is not people:
        check_same_people(theirs, people, name)
    if (theirs is people or are_alike(theirs, people)) and not getattr(plan, "start", None):
        return plan
    if any(
        map(_is_shuffled, (theirs.p_healthy, theirs.utility), (people.p_healthy, people.utility))
    ):
        raise ValueError(
            f"{name} planned for the people out of order. A pool holds indices into the "
            "population that the policy was given, so map them back to that order"
        )
    if not (respond := responder_of(plan)):
        raise ValueError(
            f"{name} reads more than yes or no, so it must plan for the people as given"
        )
    if plan.pools is not None:
        report = getattr(plan, "report", None)
        return Plan.static(people, plan.budget, plan.max_pool, plan.pools, plan.name, report)
    return Plan(people, plan.budget, plan.max_pool, lambda now: respond(now.history), plan.name)


def _is_shuffled(values: Floats, real: Floats) -> bool:
    return np.array_equal(np.sort(values), np.sort(real)) and not np.array_equal(values, real)
