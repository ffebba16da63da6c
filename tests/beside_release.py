"""The benchmark's sections that run this checkout and the last release by turns, in whole processes.

Set POOLTEST_BASELINE to compare with another commit. A limit of NOISE only guards against a loss.
"""

import json
import os
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from functools import partial
from pathlib import Path

import nbformat
from measuring import ROOT, ratio, release, seconds, with_cpu
from processes import POOLTEST, run

BASELINE = os.environ.get("POOLTEST_BASELINE", "6d5bda3")
NOISE = 1.25  # the same code, timed twice on a shared machine, can differ by nearly this much
README = (ROOT / "README.md").read_text(encoding="utf-8").split("```python\n")[1].split("```")[0]
FIVE_METHODS = """
import numpy as np, pooltest as pt
six = pt.Population([1, 3, 2, 4, 1, 2], [0.9, 0.6, 0.8, 0.7, 0.95, 0.85])
for name in "optimal_disjoint", "refined_overlapping", "greedy_dynamic", "lookahead", "optimal_dynamic":
    pt.METHODS[name](six, 3, 4).expected_welfare()
rng = np.random.default_rng(0)
pt.greedy_dynamic(pt.Population(rng.integers(1, 4, 50), rng.random(50)), 5, 5).next_pool([])
"""
MANY_SMALL = """
import numpy as np, pooltest as pt
rng = np.random.default_rng(0)
for _ in range(10_000):
    pt.greedy_dynamic(pt.Population(rng.random(5), rng.random(5)), 3, 5).expected_welfare()
"""
ROSTER = ROOT / "data" / "example_roster.csv"
ONE_LARGE = *POOLTEST, "next", ROSTER, "--budget", 8, "--max-pool", 10, "--pools", 4


def timed(where, cache, *command):
    """The seconds that a command takes with this cache folder, and what it says on the side."""
    env = where["env"] | {"NUMBA_CACHE_DIR": str(cache)}
    done = []
    took = seconds(lambda: done.append(run(*command, cwd=where["cwd"], env=env)))
    return took, done[0].stderr


def both():
    return release(BASELINE), {"cwd": ROOT, "env": os.environ}


def by_turns(command, turns, warm):
    """The least seconds now and at the baseline, and all that this checkout said on the side."""
    times, said = ([], []), ""
    with tempfile.TemporaryDirectory() as folder:
        for turn in range(turns + warm):
            for side, where in enumerate(both()):
                took, words = timed(where, Path(folder, f"{side}-{0 if warm else turn}"), *command)
                times[side].append(took)
                said += words if side else ""
    return min(times[1][warm:]), min(times[0][warm:]), said


def first_minutes():
    for what, script in (
        ("The README's example", README),
        ("Five methods on six people", FIVE_METHODS),
    ):
        now, before, said = by_turns((sys.executable, "-c", script), turns=15, warm=False)
        assert "compil" not in said, said
        ratio(f"{what}, with an empty cache: now / {BASELINE}", now, before, most=1.1)

    for what, command in (
        ("`next --pools 4` on the example roster", ONE_LARGE),
        ("A loop over 10,000 small instances", (sys.executable, "-c", MANY_SMALL)),
    ):
        for cache, turns, warm in ("with an empty cache", 2, False), ("compiled already", 5, True):
            now, before, _ = by_turns(command, turns, warm)
            ratio(f"{what}, {cache}: now / {BASELINE}", now, before, most=NOISE)

    with tempfile.TemporaryDirectory() as folder:
        imports, *others = handout_cells(Path(folder))
    ratio("A handout's slowest cell before the ranking / its imports", max(others), imports, most=1)


def handout_cells(folder):
    """The seconds of each cell of a fresh handout, from the imports up to the ranking."""
    run(*POOLTEST, "handout", "--seed", 1, "--out", folder)
    command = sys.executable, "-m", "papermill", "handout_1.ipynb", "done.ipynb"
    timed({"cwd": folder, "env": os.environ}, folder / "cache", *command)
    cells = [
        cell for cell in nbformat.read(folder / "done.ipynb", 4).cells if cell.cell_type == "code"
    ]
    first = next(at for at, cell in enumerate(cells) if "import pooltest" in cell.source)
    last = next(at for at, cell in enumerate(cells) if "run.experiment" in cell.source)

    def took(stamps):
        start, end = (datetime.fromisoformat(stamps[key]) for key in ("start_time", "end_time"))
        return (end - start).total_seconds()

    return [took(cell.metadata.papermill) for cell in cells[first:last]]


def finishing_times(where, *notebooks):
    """When each notebook of a run from an empty cache was saved, in seconds from the start."""
    with tempfile.TemporaryDirectory() as folder:
        started = time.time()
        timed(where, Path(folder, "cache"), *POOLTEST, "reproduce", *notebooks, "--out", folder)
        saved = Path(folder).glob("build/*.ipynb")
        return {int(path.name[:2]): path.stat().st_mtime - started for path in saved}


def the_paper():
    """The faster of two turns each, since one run is within the machine's noise of the target."""
    numbers = [f"{number:02}" for number in range(1, 7)]
    turns = [[max(finishing_times(where, *numbers).values()) for where in both()] for _ in range(2)]
    before, now = map(min, zip(*turns, strict=True))
    ratio(f"Notebooks 01 to 06 alone, from an empty cache: {BASELINE} / now", before, now, 1.7)


def whole_paper():
    """Every notebook. A busy machine upsets the CPU time less than the wall time."""
    times, each_took = [], []
    for where in both():
        with tempfile.TemporaryDirectory() as folder:
            env = where["env"] | {"NUMBA_CACHE_DIR": str(Path(folder, "cache"))}
            command = *POOLTEST, "reproduce", "--out", folder
            times.append(with_cpu(*command, cwd=where["cwd"], env=env))
            saved = {
                path.name[:2]: nbformat.read(path, 4) for path in Path(folder).glob("build/*.ipynb")
            }
            each_took.append({name: one.metadata.papermill.duration for name, one in saved.items()})
    for clock, before, now in zip(("wall", "CPU"), *times, strict=True):
        ratio(
            f"Every notebook, from an empty cache, {clock} time: now / {BASELINE}",
            now,
            before,
            most=1,
        )
    before, now = each_took
    for name in "11", "12", "13", "14":
        ratio(
            f"Notebook {name} in that run / notebook 03 of {BASELINE}",
            now[name],
            before["03"],
            most=1,
        )
    print(
        *(f"{name}: {before.get(name, 0):.0f} s, now {now[name]:.0f} s" for name in sorted(now)),
        sep="\n",
        file=sys.stderr,
    )


WARM = """
import json, sys, time, numpy as np, pooltest as pt
from pooltest.paper import compare, large_instances, small_instances
large = [instance.population for instance in large_instances(200)]
small = [instance.population for instance in small_instances(5, 200)]
ten = [instance.population for instance in small_instances(10, 10)]
roster = pt.read_population(sys.argv[1], quiet=True)
def welfare(name, group, *setting):
    return lambda: [pt.METHODS[name](people, *setting).expected_welfare() for people in group]
work = {
    "`best_pool`, N=50": lambda: [pt.best_pool(people, 5) for people in large * 20],
    "`greedy_dynamic`, N=50": welfare("greedy_dynamic", large * 3, 5, 5),
    "`greedy_dynamic:gibbs` in a sweep": lambda: compare(
        large_instances(100), ["greedy_dynamic:gibbs"], 5, 5),
    "`ppo`, N=50": welfare("ppo", large * 2, 5, 5),
    "`learned_greedy`, N=50": welfare("learned_greedy", large * 2, 5, 5),
    "`optimal_disjoint`, N=50": welfare("optimal_disjoint", large, 5, 5),
    "`refined_overlapping`, N=50": welfare("refined_overlapping", large[:40], 5, 5),
    "`in_rounds`, N=50": welfare("in_rounds", large[:4], 5, 5),
    "`lookahead`, N=50": welfare("lookahead", large[:8], 5, 5),
    "`optimal_dynamic`, N=5": welfare("optimal_dynamic", small * 2, 3, 5),
    "`optimal_dynamic`, N=10": welfare("optimal_dynamic", ten, 3, 5),
    "`optimal_dynamic`, N=50, B=3, G=3": welfare("optimal_dynamic", large[:12], 3, 3),
    "`refined_disjoint` on the example roster": welfare("refined_disjoint", [roster] * 10, 26, 5),
    "`advise`, ten pools for the example roster": lambda: pt.advise(roster, [], 30, 10, pools=10),
}
times = {}
for name, function in work.items():
    for _ in range(4):
        started = time.process_time()
        function()
        times[name] = min(times.get(name, np.inf), time.process_time() - started)
print(json.dumps(times))
"""


def warm():
    """The least CPU time of each piece of work, over three turns each."""
    turns = [
        [json.loads(run(sys.executable, "-c", WARM, ROSTER, **where).stdout) for where in both()]
        for _ in range(3)
    ]
    for name in turns[0][0]:
        before, now = (min(turn[side][name] for turn in turns) for side in (0, 1))
        ratio(f"{name}, compiled already: now / {BASELINE}", now, before, most=NOISE)
    starts = [
        [
            seconds(partial(run, sys.executable, "-c", "import pooltest", **where))
            for where in both()
        ]
        for _ in range(5)
    ]
    before, now = map(min, zip(*starts, strict=True))
    ratio(f"`import pooltest`: now / {BASELINE}", now, before, most=NOISE)


SWEEP = """
import time
from pooltest import paper
def sweep(count):
    methods = ["optimal_disjoint", "greedy_dynamic", "ppo:5+"]
    started = time.process_time()
    paper.compare(paper.large_instances(count), methods, [2, 5], [5, 3])
    return time.process_time() - started
sweep(300)
print(min(sweep(1000) for _ in range(3)))
"""


def the_sweep():
    """The least CPU time of an experiment that is compiled already, over four turns each."""
    turns = [
        [float(run(sys.executable, "-c", SWEEP, **where).stdout) for where in both()]
        for _ in range(4)
    ]
    before, now = map(min, zip(*turns, strict=True))
    ratio(f"`paper.compare`, 12,000 plans: now / {BASELINE}", now, before, most=1)


EVERY_METHOD = """
import pooltest as pt
people = pt.Population([1, 2, 3, 1, 2], [0.9, 0.8, 0.7, 0.95, 0.6])
for name in sorted(set(pt.METHODS) - {"milp"}):
    pt.METHODS[name](people, 3, 5).expected_welfare()
pt.gibbs_posterior(people, [((0, 1), True)])
pt.upper_bound(people, 3, 5)
"""


def compiling():
    """Both at once, so that a change in the machine's speed falls on both."""

    def from_nothing(where):
        forced = where | {"env": where["env"] | {"POOLTEST_COMPILE": "always"}}
        with tempfile.TemporaryDirectory() as cache:
            return timed(forced, cache, sys.executable, "-c", EVERY_METHOD)[0]

    with ThreadPoolExecutor(2) as threads:
        before, now = threads.map(from_nothing, both())
    ratio(f"Compiling every method: now / {BASELINE}", now, before, most=NOISE)
