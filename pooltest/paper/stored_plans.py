"""Plans that are too slow to find on every run, solved once and shipped in `data/`.

A file holds the plans themselves and no welfare, so a notebook evaluates them afresh.
"""

import hashlib
import json
import time
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, NamedTuple

from pooltest.checks import one_of, whole_number
from pooltest.experiments.instances import Instances, large_instances
from pooltest.experiments.store import versions
from pooltest.files import PathLike, as_path, shipped, write_atomically
from pooltest.model.history import Pool, State
from pooltest.model.plan import Plan
from pooltest.model.population import Population
from pooltest.model.tree import walk_tree
from pooltest.notices import progress_bar
from pooltest.parallel import as_finished
from pooltest.registry import METHODS


class Scope(NamedTuple):
    """What `pooltest solve` makes for a method."""

    instances: int  # the first of Table 2's
    budget: int
    max_pools: tuple[int, ...]


SEED = 0
SHIPPED = {
    "milp": Scope(instances=100, budget=5, max_pools=(5, 3)),
    "optimal_dynamic": Scope(instances=24, budget=3, max_pools=(5,)),
}


@dataclass(frozen=True)
class Solved:
    """One method's shipped plans. Called like a method, it looks the plan up."""

    record: dict[str, Any]
    __name__ = "shipped plans"  # which is what its rows say ran

    @property
    def instances(self) -> Instances:
        """The instances that were solved: the first of Table 2's."""
        count = 1 + max(entry["instance"] for entry in self.record["plans"])
        return large_instances(count, self.record["seed"])

    def __call__(self, population: Population, budget: int, max_pool: int) -> Plan:
        name = self.record["method"]
        wanted = fingerprint(population), budget, max_pool
        for entry in self.record["plans"]:
            if (entry["people"], self.record["budget"], entry["max_pool"]) == wanted:
                break
        else:
            raise ValueError(f"no {name} plan is shipped for this instance and setting")
        if "pools" in entry:
            return Plan.static(population, budget, max_pool, entry["pools"], name, entry["report"])
        return Plan(population, budget, max_pool, partial(_in_tree, entry["tree"]), name)

    def __str__(self) -> str:
        plans = self.record["plans"]
        minutes = sum(entry["cpu_seconds"] for entry in plans) / 60
        return (
            f"{len(plans)} shipped plans, on instances of seed {self.record['seed']}, found in "
            f"{minutes:.1f} CPU minutes. To remake them: {self.record['command']}"
        )

    def quickest(self, max_pool: int, count: int) -> list[int]:
        """The numbers of the instances that took the least time to solve."""
        plans = [entry for entry in self.record["plans"] if entry["max_pool"] == max_pool]
        plans.sort(key=lambda entry: entry["cpu_seconds"])
        return [entry["instance"] for entry in plans[:count]]


@cache
def shipped_plans(method: str) -> Solved:
    """The plans of `method` that come with pooltest.

    Parameters
    ----------
    method
        "milp" or "optimal_dynamic".

    Returns
    -------
    Solved
        Call it like a method to get a plan for one of its `instances`.

    Raises
    ------
    ValueError
        For any other method.
    """
    path = shipped("data") / f"{one_of('method', method, SHIPPED)}_plans.json"
    return Solved(json.loads(path.read_bytes()))


# Each save rewrites the whole file. Longer gaps spend less on that, and lose more to an interruption.
SECONDS_BETWEEN_SAVES = 2


def solve_plans(
    method: str, out: PathLike, instances: int | None = None, n_jobs: int = 1
) -> Solved:
    """`pooltest solve`: remake a file of plans. They are saved as they end, so a rerun resumes.

    Parameters
    ----------
    method
        "milp" or "optimal_dynamic".
    out
        The JSON file to write, or to add to.
    instances
        How many of Table 2's to solve. By default as many as are shipped.
    n_jobs
        How many processes; -1 uses every core.

    Returns
    -------
    Solved
        Every plan in the file, as `shipped_plans` gives them.

    Raises
    ------
    ValueError
        For any other method, or if `out` holds something else or is from other versions.
    """
    scope = SHIPPED[one_of("method", method, SHIPPED)]
    count = scope.instances
    if instances is not None:
        count = whole_number("instances", instances, 1, 10**6)
    record = header(method, count)
    record["plans"] = _earlier_plans(out, record)

    done = {(entry["instance"], entry["max_pool"]) for entry in record["plans"]}
    calls = {}
    for number in range(count):
        for max_pool in scope.max_pools:
            if (number, max_pool) not in done:
                calls[number, max_pool] = partial(_solve, method, scope.budget, number, max_pool)

    last_saved = 0.0
    with progress_bar(len(calls), "solving", "plan") as bar:
        for _, entry in as_finished(calls, n_jobs):
            record["plans"].append(entry)
            is_last = len(record["plans"]) == len(done) + len(calls)
            if is_last or time.monotonic() > last_saved + SECONDS_BETWEEN_SAVES:
                save(record, as_path(out))
                last_saved = time.monotonic()
            bar.update()
    return Solved(record)


def _earlier_plans(out: PathLike, record: dict[str, Any]) -> list[dict[str, Any]]:
    """The plans that are in `out` already. A file of any other kind is refused, and so kept safe."""
    path = as_path(out)
    if not path.exists():
        return []
    earlier = {}
    with suppress(ValueError, TypeError):
        earlier = dict(json.loads(path.read_bytes()))
    for key in "format", "method", "seed", "budget", "versions":
        if earlier.get(key) != record[key]:
            raise ValueError(
                f"{out} holds something else, or is from other versions; choose another --out"
            )
    return earlier["plans"]


def header(method: str, count: int) -> dict[str, Any]:
    """What a file says of itself, and no plans yet."""
    return {
        "format": 1,
        "method": method,
        "seed": SEED,
        "budget": SHIPPED[method].budget,
        "versions": versions(),
        "command": f"pooltest solve {method} --instances {count} --out {method}_plans.json",
        "plans": [],
    }


def save(record: dict[str, Any], path: PathLike) -> None:
    """Write the file, a plan a line."""
    plans = sorted(record["plans"], key=lambda entry: (entry["instance"], -entry["max_pool"]))
    lines = ",\n".join(json.dumps(plan, separators=(",", ":")) for plan in plans)
    about = {key: value for key, value in record.items() if key != "plans"}
    opening = json.dumps(about).removesuffix("}")
    write_atomically(path, opening + ', "plans": [\n' + lines + "\n]}\n")


def fingerprint(population: Population) -> str:
    """Tells one population from another."""
    numbers: list[float] = [*population.utility.tolist(), *population.p_healthy.tolist()]
    return hashlib.sha256(repr(numbers).encode()).hexdigest()[:12]


def _solve(method: str, budget: int, number: int, max_pool: int) -> dict[str, Any]:
    people = large_instances(number + 1, SEED)[number].population
    entry: dict[str, Any] = {
        "instance": number,
        "people": fingerprint(people),
        "max_pool": max_pool,
    }
    started = time.process_time()
    plan = METHODS[method](people, budget, max_pool)
    if plan.pools is None:
        entry["tree"] = _tree(plan, State.of(people))
    else:
        entry |= {"pools": plan.pools, "report": plan.report}
    return entry | {"cpu_seconds": round(time.process_time() - started, 2)}


def _results(state: State) -> str:
    return "".join("+" if positive else "-" for _, positive in state.history)


def _tree(plan: Plan, state: State) -> dict[str, Pool]:
    """Each pool, under the results that lead to it."""
    nodes = sorted(walk_tree(state, plan.decide), key=lambda node: node.readings)
    return {_results(node.state): node.pool for node in nodes if node.pool}


def _in_tree(tree: dict[str, Pool], state: State) -> Pool | None:
    return tree.get(_results(state))
