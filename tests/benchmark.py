"""`make bench`: speed and memory, measured in one run. docs/performance.md has the main rows.

Name sections to run only those, as in `make bench ARGS="methods scaling"`. It exits 1 on a miss.
"""

import os
import signal
import subprocess
import sys
import tempfile
import time
import tracemalloc
from functools import partial
from pathlib import Path

import beside_release
import numpy as np
import oracle
import pandas as pd
from measuring import ROOT, each, gains, limit, limits, ratio, ratios, release, seconds
from processes import POOLTEST, interruptible, run, wait_for

import pooltest as pt
from pooltest import readouts, scenarios
from pooltest.experiments.compare import compare
from pooltest.experiments.instances import large_instances, small_instances
from pooltest.experiments.paired import difference, paired
from pooltest.files import shipped
from pooltest.learning.ppo_stages import AS_DESCRIBED, VARIANTS
from pooltest.parallel import as_finished

LARGE = [instance.population for instance in large_instances(200)]
SMALL = [instance.population for instance in small_instances(5, 200)]


def welfare(method, *setting):
    return lambda people: method(people, *setting).expected_welfare()


def methods():
    few, disjoint, optimal = (
        LARGE[:4],
        welfare(pt.optimal_disjoint, 5, 5),
        welfare(pt.optimal_dynamic, 3, 5),
    )
    ratio(
        "The MILP on HiGHS / `optimal_disjoint`, N=50, B=5, G=5",
        each(welfare(pt.milp, 5, 5), few, 1),
        each(disjoint, few, 20),
        1000,
    )
    conic, exact = (
        each(lambda p, how=how: pt.best_pool(p, 5, how), LARGE[:30], n)
        for how, n in (("conic", 2), ("exact", 20))
    )
    ratio("The conic formulation / `best_pool`, N=50, G=5", conic, exact, 1000)
    plain = each(lambda people: oracle.best_dynamic(people, 3, 5), SMALL[:10])
    ratio(
        "The plain Python oracle / `optimal_dynamic`, N=5, B=3",
        plain,
        each(optimal, SMALL[:10], 20),
        30,
    )
    limit(
        "`greedy_dynamic` and its welfare, N=50, B=5, G=5",
        each(welfare(pt.greedy_dynamic, 5, 5), LARGE),
        1.5e-3,
    )
    limit("`optimal_disjoint` and its welfare, N=50, B=5, G=5", each(disjoint, LARGE), 2e-3)
    limit("`optimal_dynamic` and its welfare, N=5, B=3", each(optimal, SMALL), 1e-3)
    for n, budget in (10, 3), (7, 4):
        solve = welfare(pt.optimal_dynamic, budget, 5)
        worst = max(
            each(solve, [people], 1)
            for people, *_ in [*small_instances(n, 20), *large_instances(20, n=n, prevalence=0.2)]
        )
        limit(f"`optimal_dynamic`, N={n}, B={budget}, G=5, slowest of 40", worst, 10)
    worst = max(
        each(lambda p: pt.lookahead(p, 5, 5).next_pool([]), [people], 2) for people in LARGE
    )
    limit("`lookahead`'s first decision, N=50, B=5, G=5, slowest of 200", worst, 0.05)


RELEASE_TREE = """
import time, pooltest as pt
from pooltest.experiments.instances import large_instances
group = [instance.population for instance in large_instances(200)]
for _ in range(2):
    started = time.perf_counter()
    for people in group: pt.lookahead(people, 5, 5).expected_welfare()
print((time.perf_counter() - started) / len(group))
"""


def gain(what, results, method, baseline, least, **setting):
    found = paired(results, method, baseline, **setting)
    shown = f"{found.percent:+.2f}% ± {found.margin:.2f}, on {found.instances:,} instances"
    gains.append((what, shown, f"at least {least}%", found.percent >= least))


def overlap():
    names = ["optimal_disjoint", "refined_overlapping", "in_rounds"]
    results = compare(large_instances(2000), names, 5, [5, 3], ["expected"], n_jobs=-1)
    for name, targets in ("refined_overlapping", (3.0, 0.75)), ("in_rounds", (4.0, 2.3)):
        for size, least in zip((5, 3), targets, strict=True):
            what = f"`{name}` over `optimal_disjoint`, G={size}"
            gain(what, results, name, names[0], least, max_pool=size)
    tree = float(run(sys.executable, "-c", RELEASE_TREE, **release("9375ec0")).stdout)
    people, name = the_pilot()[1:]
    for method, most in (pt.refined_overlapping, 3), (pt.in_rounds, 10):
        what = f"A whole `{method.__name__}` plan / a `lookahead` tree of 9375ec0, N=50, B=5, G=5"
        ratio(what, each(welfare(method, 5, 5), LARGE[:100], 2), tree, most=most)
        healthy = np.arange(len(people)) % 40 > 0
        played = each(lambda size, m=method, h=healthy: m(people, 30, size).play(h), [10], 1)
        limit(f"`{method.__name__}` on {name}, B=30, G=10, every round", played, 5)


def campaigns(people, number):
    """Realized welfare with 30 tests in pools of 5, on one draw: in 30 runs, and in three."""
    healthy = people.draw_health(np.random.default_rng(number))
    truth, tests, history = dict(zip(people.names, healthy, strict=True)), [], []
    for _ in range(3):
        for label, names, _ in pt.advise(people, tests, 30, 5, pools=10).pools:
            tests.append(
                pt.LabTest(label, names, "negative" if all(map(truth.get, names)) else "positive")
            )
        now = pt.Population(pt.State.of(people, history).utility, pt.posterior(people, history))
        history += pt.refined_disjoint(now, 10, 5).play(healthy)
    ours = {
        people.names.index(name)
        for test in tests
        if test.result == "negative"
        for name in test.names
    }
    thirty, once = (
        method(people, 30, 5).realized_welfare(healthy)
        for method in (pt.lookahead, pt.refined_disjoint)
    )
    return thirty, oracle.worth(people, ours), oracle.worth(people, pt.cleared(history)), once


def lab_days():
    roster, people, name = the_pilot()
    calls = {number: partial(campaigns, people, number) for number in range(300)}
    thirty, three, afresh, once = (
        pd.DataFrame(dict(as_finished(calls, -1))).T.sort_index().T.to_numpy()
    )
    for what, ours, theirs, least in (
        ("three runs of ten over `lookahead`'s thirty", three, thirty, -0.5),
        ("three runs of ten over disjoint pools chosen afresh for each", three, afresh, 0),
        ("one run of disjoint pools over `lookahead`'s thirty", once, thirty, None),
    ):
        found = difference(pd.Series(ours), pd.Series(theirs))
        shown = f"{found.percent:+.3f}% ± {found.margin:.3f}, on {found.instances} draws"
        met = least is None or found.percent >= least - 1e-9
        gains.append(
            (f"On {name}, G=5: {what}", shown, "" if least is None else f"at least {least}%", met)
        )
    rng = np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as folder:
        crowd = Path(folder, "crowd.csv")
        rows = (f"{n},{rng.uniform(1, 5):.2f},{rng.uniform(0.9, 1):.4f}\n" for n in range(5000))
        crowd.write_text("id,utility,p_healthy\n" + "".join(rows))
        for who, path, most in (name, roster, 5), ("5,000 people", crowd, 15):
            command = partial(
                run, *POOLTEST, "next", path, "--budget", 30, "--max-pool", 10, "--pools", 10
            )
            limit(f"`pooltest next --pools 10` on {who}, B=30, G=10", seconds(command, 2), most)


def beyond():
    names = ["greedy_dynamic", "learned_greedy", "lookahead"]
    results = compare(large_instances(2000), names, 5, 5, ["expected"], n_jobs=-1)
    for name, least in ("learned_greedy", 1.2), ("lookahead", 2.1):
        gain(f"`{name}` over `greedy_dynamic`, G=5", results, name, names[0], least)
    learned, greedy = (
        each(welfare(m, 5, 5), LARGE, 9) for m in (pt.learned_greedy, pt.greedy_dynamic)
    )
    ratio("`learned_greedy` / `greedy_dynamic`, N=50, B=5, G=5", learned, greedy, most=2)
    pt.optimal_dynamic(LARGE[0], 3, 2).expected_welfare()
    for budget, size in (2, 5), (3, 3):
        mean = each(welfare(pt.optimal_dynamic, budget, size), LARGE, 1)
        limit(
            f"`optimal_dynamic` and its welfare, N=50, B={budget}, G={size}, mean of 200", mean, 0.1
        )


def richer_outcomes():
    some = LARGE[:30]
    tree = each(welfare(pt.lookahead, 5, 5), some, 2)
    for name, readout in ("count", readouts.Count()), ("band", readouts.Bands([1 / 3] * 3)):
        ours = each(welfare(readouts.greedy, 5, 5, readout), some, 2)
        ratio(f"A whole {name} tree / a `lookahead` tree, N=50, B=5, G=5", ours, tree, most=20)


def errors_and_households():
    some = LARGE[:30]
    tree = each(welfare(pt.lookahead, 5, 5), some, 2)
    errors = {"assay": pt.Assay([0.99, 0.975, 0.96, 0.945, 0.93], 0.99), "miss_cost": 10}
    homes = {"health": scenarios.Households(np.arange(50) // 3, 0.4)}
    for name, options in ("errors", errors), ("households", homes), ("both", errors | homes):

        def replan(people, *setting, options=options):
            return scenarios.replan(scenarios.Scenario(people, **options), *setting)

        ours = each(welfare(replan, 5, 5), some, 2)
        ratio(
            f"A whole `replan` tree with {name} / a `lookahead` tree, N=50, B=5, G=5",
            ours,
            tree,
            most=20,
        )


def a_study():
    with tempfile.TemporaryDirectory() as folder:

        def both(*numbers):
            return seconds(
                partial(run, *POOLTEST, "reproduce", *numbers, "--jobs", 2, "--out", folder)
            )

        ratio(
            "03 and 04 in one run, sharing / in two runs",
            both("03", "04"),
            both("03") + both("04"),
            most=1,
        )

    def grid(populations):
        groups = {k: large_instances(100, k, 20, prevalence=0.1) for k in range(populations)}
        return compare(groups, ["refined_disjoint", "greedy_dynamic"], [2, 4], [3, 5])

    def peak(populations):
        tracemalloc.start()
        grid(populations)
        highest = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return highest

    ratio(
        "A study of 10 populations / of one",
        *(seconds(partial(grid, k), 3) for k in (10, 1)),
        most=12,
    )
    large, small = peak(10), peak(1)
    shown = f"{large / small:.2f}x ({large / 1e6:.2f} MB / {small / 1e6:.2f} MB)"
    ratios.append(("Its peak memory, likewise", shown, "at most 12x", large <= 12 * small))


OWN_POLICY = (
    (ROOT / "docs" / "own-policy.md").read_text("utf-8").split("```python\n")[1].split("```")[0]
)
IN_THE_LIBRARY = """
from ideas import discount
from pooltest import paper
methods = ["optimal_disjoint", "greedy_dynamic", discount]
paper.compare(paper.large_instances(2000), methods, 5, [5, 3], n_jobs=1)
"""


def own_policy():
    """The manual's example, through the library and through the command."""
    greedy = each(welfare(pt.greedy_dynamic, 5, 5), LARGE, 5)
    chances = each(lambda people: pt.greedy_dynamic(people, 5, 5).p_cleared(), LARGE, 5)
    ratio(
        "`p_cleared` / `expected_welfare`, of greedy at N=50, B=5, G=5", chances, greedy, most=1.5
    )
    exec(OWN_POLICY, ideas := {})
    plain = each(welfare(ideas["discount"], 5, 5), LARGE, 5)
    ratio("A plain-Python policy's whole tree / greedy's, likewise", plain, greedy, most=20)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "ideas.py").write_text(OWN_POLICY, encoding="utf-8")

        def took(*command):
            return seconds(partial(run, *command, cwd=folder))

        table_2 = *POOLTEST, "reproduce", "table2", "--jobs", 1, "--set"
        limit("`reproduce table2` on two instances", took(*table_2, "n_instances=2"), 10)
        ratio(
            "That policy on 2,000 instances: all of `reproduce table2` / `paper.compare`",
            took(*table_2, "n_instances=2000", "--method", "ideas.py:discount"),
            took(sys.executable, "-c", IN_THE_LIBRARY),
            most=2.5,
        )


def the_pilot():
    pilot = Path(__file__).resolve().parents[2] / "shared" / "reference" / "pilotdata.csv"
    roster = pilot if pilot.exists() else shipped("data") / "example_roster.csv"
    name = "the pilot" if pilot.exists() else "the example roster"
    return roster, pt.read_population(roster, quiet=True), name


def rosters():
    (roster, people, name), rng = the_pilot(), np.random.default_rng(0)
    limit(
        f"`refined_disjoint` on {name}, B=26, G=5",
        each(welfare(pt.refined_disjoint, 26, 5), [people]),
        1,
    )
    pt.lookahead(people, 2, 2).expected_welfare()
    ill, tests, decisions, calls = set(rng.choice(people.names, 6, replace=False)), [], [], []
    with tempfile.TemporaryDirectory() as folder:
        sheet, setting = Path(folder, "results.csv"), ("--budget", 30, "--max-pool", 10)
        sheet.touch()
        for _ in range(30):
            started = time.perf_counter()
            pool = pt.advise(people, tests, 30, 10).pool
            decisions.append(time.perf_counter() - started)
            result = "negative" if ill.isdisjoint(pool) else "positive"
            for command in (
                ("next", roster, *setting, "--results", sheet),
                ("record", sheet, "--result", result, *pool),
            ):
                calls.append(seconds(lambda command=command: run(*POOLTEST, *command)))
            tests = pt.read_results(sheet)
        limit(f"A `lookahead` decision on {name}, B=30, G=10, slowest of 30", max(decisions), 1)
        limit("`pooltest next` or `record` in that campaign, slowest of 60", max(calls), 3)
        rows = (f"{n},{rng.uniform(1, 5):.2f},{rng.uniform(0.9, 1):.4f}\n" for n in range(10_000))
        sheet.write_text("id,utility,p_healthy\n" + "".join(rows))
        limit(
            "`pooltest next` on 10,000 people",
            seconds(lambda: run(*POOLTEST, "next", sheet, *setting)),
            5,
        )


def training():
    from stable_baselines3 import PPO

    from pooltest.learning.environments import BatchedPoolEnv, PoolEnv
    from pooltest.learning.episodes import Episodes
    from pooltest.learning.ppo_defaults import ENVIRONMENTS, STEPS_EACH
    from pooltest.learning.ppo_training import fit_policy
    from pooltest.learning.threads import one_thread

    def our_step(name, steps):
        fit_policy(VARIANTS[name]._replace(steps=1), 5, [], 0)
        return seconds(lambda: fit_policy(VARIANTS[name]._replace(steps=steps), 5, [], 0)) / steps

    def their_step(env, **settings):
        with one_thread():
            model = PPO("MlpPolicy", env, seed=0, device="cpu", **settings)
            return seconds(lambda: model.learn(2**14)) / 2**14

    what = "A PPO step: stable-baselines3 defaults on one environment / batched"
    ratio(what, their_step(PoolEnv()), our_step("5", 2**21), 20)
    same = BatchedPoolEnv(Episodes(ENVIRONMENTS, 5, 5, rules=VARIANTS["authors-5"].rules), raw=True)
    what = "A step of the authors' trainer: stable-baselines3's own update / compiled"
    ratio(what, their_step(same, n_steps=STEPS_EACH), our_step("authors-5", 2**19), 10)


def own_agent():
    from pooltest.learning.environments import PooledTestingEnv
    from pooltest.learning.ppo_people import STEPS, load_policy
    from pooltest.learning.ppo_people_training import train_policy

    env, policy = PooledTestingEnv(), load_policy("", None)

    def episode(seed, actions):
        env.reset(seed=seed)
        for action in actions:
            env.step(action)

    played = {seed: [] for seed in range(500)}  # the shipped agent's actions, so as not to time it
    for seed, actions in played.items():
        (seen, _), ended = env.reset(seed=seed), False
        while not ended:
            actions.append(
                int(np.where(env.action_masks(), policy.outputs(seen), -np.inf).argmax())
            )
            seen, _, ended, _, _ = env.step(actions[-1])
    whole = seconds(lambda: [episode(*each) for each in played.items()], 5)
    steps = sum(map(len, played.values()))
    limit("A step of `PooledTesting-v0`, with its share of the resets", whole / steps, 100e-6)

    trained = train_policy(seed=0, steps=STEPS, budget=5, max_pools=[5, 3])
    limit("Training one `ppo_people`, in CPU time", trained.record["cpu_seconds"], 20 * 60)
    seeds = [f"ppo_people:seed{seed}" for seed in range(3)]
    results = compare(
        large_instances(2000), ["greedy_dynamic", *seeds], 5, [5, 3], ["expected"], n_jobs=-1
    )
    for name in seeds:
        for size in 5, 3:
            what = f"`{name}` over `greedy_dynamic`, G={size}"
            gain(what, results, name, "greedy_dynamic", 0.5, max_pool=size)


def jobs():
    def sweep(count, jobs):
        names = ["optimal_disjoint", "greedy_dynamic:gibbs", "greedy_dynamic"]
        names += [f"ppo:{variant}" for variant in AS_DESCRIBED]
        return seconds(lambda: compare(large_instances(count), names, 5, [5, 3], n_jobs=jobs))

    sweep(20, 1)
    one, two = np.min([[sweep(10_000, jobs) for jobs in (1, 2)] for _ in range(2)], axis=0)
    ratio("One job / two jobs, on Table 2's sweep, the faster of two each", one, two, 1.7)


def scaling():
    def sweep(count):
        return compare(large_instances(count), ["greedy_dynamic"], 5, 5)

    def memory(count):
        tracemalloc.start()
        kept = sweep(count).memory_usage(deep=True).sum()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return np.array([peak, kept])

    ratio(
        "10,000 instances / 1,000",
        seconds(lambda: sweep(10_000), 3),
        seconds(lambda: sweep(1000), 3),
        most=12,
    )
    greedy = welfare(pt.greedy_dynamic, 5, 5)
    times = {
        n: each(greedy, [people for people, *_ in large_instances(50, n=n)])
        for n in (50, 500, 5000)
    }
    for n in 500, 5000:
        ratio(f"`greedy_dynamic`, {n:,} people / {n // 10}", times[n], times[n // 10], most=12)
    peak, kept = memory(10_000) - memory(1000)
    shown = f"{peak / kept:.2f}x ({peak / 1e6:.2f} MB / {kept / 1e6:.2f} MB)"
    ratios.append(
        (
            "Growth in peak memory / in results kept, 1,000 to 10,000 instances",
            shown,
            "at most 3x",
            peak <= 3 * kept,
        )
    )


def starting():
    limit(
        "`import pooltest`, with Python's own start",
        seconds(lambda: run(sys.executable, "-c", "import pooltest"), 3),
        1,
    )
    with tempfile.TemporaryDirectory() as folder:
        cold = os.environ | {"NUMBA_CACHE_DIR": folder, "POOLTEST_COMPILE": "always"}
        limit(
            "Compiling every method from nothing",
            seconds(lambda: run(sys.executable, "-c", beside_release.EVERY_METHOD, env=cold)),
            60,
        )
        process = interruptible(
            *POOLTEST, "reproduce", "04", "--out", folder, stderr=subprocess.DEVNULL
        )
        wait_for(lambda: list(Path(folder).glob("build/chunks/*/*.sqlite")))
        process.send_signal(signal.SIGINT)
        limit("Ctrl-C during a sweep, until the command ends", seconds(process.wait), 2)


if __name__ == "__main__":
    sections = {
        section.__name__: section
        for section in (
            methods,
            overlap,
            beyond,
            richer_outcomes,
            errors_and_households,
            a_study,
            own_policy,
            lab_days,
            rosters,
            training,
            own_agent,
            jobs,
            scaling,
            starting,
            beside_release.first_minutes,
            beside_release.the_paper,
            beside_release.whole_paper,
            beside_release.warm,
            beside_release.the_sweep,
            beside_release.compiling,
        )
    }
    if unknown := set(sys.argv[1:]) - set(sections):
        sys.exit(f"unknown section {unknown.pop()}; choose from {', '.join(sections)}")
    run(*POOLTEST, "compile")
    for name in sys.argv[1:] or sections:
        print(f"measuring {name}", file=sys.stderr)
        sections[name]()
    for heading, rows in (
        ("| Ratio | Measured | Target |", ratios),
        ("| Gain | Measured | Target |", gains),
        ("| Time | Measured | At most |", limits),
    ):
        print(f"\n{heading}\n|---|---|---|")
        for what, measured, target, met in rows:
            print(f"| {what} | {measured} | {target}{'' if met else ': **missed**'} |")
    sys.exit(not all(met for *_, met in ratios + gains + limits))
