"""Our findings say what `figures/` holds. nbval holds that to a fresh run.

Each finding of the results page has a function here, which makes its phrases from the results. The
finding must contain every phrase, and no number outside them. The README repeats some, in short.
"""

import inspect
import json
import math
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pooltest as pt
from pooltest import learning, paper

ROOT = Path(__file__).resolve().parents[1]
FIGURES = ROOT / "figures"
STATIC, FIXED, GREEDY = "optimal_disjoint", "refined_overlapping", "greedy_dynamic"
WORDS = ["no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten"]
NUMBER = re.compile(rf"\d[\d.,]*|\b(?:{'|'.join(WORDS[1:])})\b", re.I)


def findings(page="docs/results.md"):
    """Each finding's text, on one line, by its opening words in bold."""
    text = (ROOT / page).read_text(encoding="utf-8")
    section = text.split("## What we find\n\n")[1].split("\n\n")[0]
    texts = [" ".join(text.split()) for text in re.split(r"^- ", section, flags=re.M)]
    return {re.sub(r"\*\*(.*?)\W\*\*.*", r"\1", text): text for text in texts if text}


def table(name):
    return pd.read_csv(FIGURES / f"{name}.csv", encoding="utf-8")


def row(name, method, max_pool=5, **columns):
    """The one row of a table for a method, with 50 people and five tests."""
    rows = table(name)
    wanted = {"n": 50, "budget": 5, "max_pool": max_pool, "method": method, **columns}
    for column, value in wanted.items():
        rows = rows[rows[column] == value]
    (found,) = rows.itertuples()
    return found


def sample(*rows):
    """The number of instances, which these rows must share."""
    (count,) = {row.instances for row in rows}
    return f"{count:,} instances"


def upheld(words):
    """What was measured for the one claim with these words, which must hold."""
    claims = table("claims")
    (claim,) = claims[claims.claim.str.contains(words, regex=False)].itertuples()
    assert claim.verdict == "holds" and claim.quick == "no", claim
    return claim.measured


def main_result():
    upheld("At G=5, greedy beats the static plan")
    greedy, static = row("table2", "greedy_dynamic:gibbs"), row("table2", STATIC)
    return [
        f"{greedy.n} people, {WORDS[greedy.budget]} tests and pools of {greedy.max_pool}",
        f"clears {greedy.gain_percent:.1f}% more than the best disjoint pools",
        f"({greedy.measure} welfare, {sample(greedy, static)})",
        f"the paper reports {paper.published('gain_percent_g5')}%",
    ]


def no_waiting():
    upheld("At B=5, G=5, fixed overlapping pools beat greedy")
    upheld("With three risk tiers, greedy loses to disjoint pools")
    fixed, fixed_at_3 = (row("overlap_gains", FIXED, size, baseline=STATIC) for size in (5, 3))
    rounds, rounds_at_3 = (
        row("overlap_gains", "in_rounds", size, baseline=STATIC) for size in (5, 3)
    )
    greedy = row("overlap_gains", GREEDY, baseline=STATIC)
    return [
        f"*overlap* gain {fixed.gain_percent:.1f}% in expected welfare",
        f"and gains {greedy.gain_percent:.1f}% ({sample(fixed, fixed_at_3, greedy)})",
        f"two rounds gain {rounds.gain_percent:.1f}% ({sample(rounds, rounds_at_3)})",
        f"With pools of {fixed_at_3.max_pool}, waiting matters more",
        f"gain {fixed_at_3.gain_percent:.1f}%, and two rounds {rounds_at_3.gain_percent:.1f}%",
    ]


def beating_greedy():
    upheld("Lookahead never falls below greedy or fixed pools")
    learned = row("beyond_gains", "learned_greedy", baseline=GREEDY)
    lookahead = row("beyond_gains", "lookahead", baseline=GREEDY)
    assert lookahead.losses == 0
    assert learning.load_network().record["cpu_seconds"] < 10 * 60
    horizon = inspect.signature(pt.lookahead).parameters["horizon"].default
    upheld("PPO on people loses to greedy in some settings")
    seeds = [row("ppo_people_gains", f"ppo_people:seed{seed}") for seed in range(3)]
    least, *_, most = sorted(seed.gain_percent for seed in seeds)
    return [
        f"It clears {least:.1f}% to {most:.1f}% more than greedy",
        f"training seed ({sample(*seeds)})",
        f"trained in minutes, adds {learned.gain_percent:.1f}% to greedy",
        f"`lookahead` adds {lookahead.gain_percent:.1f}% ({sample(learned, lookahead)})",
        f"up to {WORDS[horizon]} tests",
    ]


def little_left():
    measured = upheld("At N=50 with two or three tests, lookahead reaches")
    settings = re.findall(r"([\d.]+)% at B=(\d+), G=\d+, on (\d+) instances", measured)
    shares, budgets, counts = zip(*(map(float, setting) for setting in settings), strict=True)
    return [
        f"50 people exactly for {' or '.join(WORDS[int(b)] for b in sorted(set(budgets)))} tests",
        f"at least {math.floor(10 * min(shares)) / 10}% of that optimum",
        f"({min(counts):.0f} to {max(counts):.0f} instances a setting)",
    ]


def imperfect_tests():
    manifest = json.loads((FIGURES / "manifest.json").read_bytes())
    parameters = manifest["imperfect_missed.csv"]["parameters"]
    sensitivity, (specificity,) = parameters["sensitivity"], parameters["specificity"]
    upheld("replanning clears fewer infected people")
    (more, gained), (fewer, kept) = (
        [row(f"imperfect_{part}", method, baseline=STATIC) for part in ("missed", "welfare")]
        for method in (GREEDY, "Replanning, knowing the cost")
    )
    even = gained.gain / more.gain
    group = paper.large_instances(more.instances)
    mean_utility = sum(one.population.utility.mean() for one in group) / len(group)
    return [
        f"sensitivity falls from {sensitivity[0]:.0%} for one person",
        f"to {sensitivity[4]:.0%} for a pool of five, with specificity {specificity:.0%}",
        f"Greedy clears {more.gain_percent:.0f}% more infected people",
        f"gone once each such mistake costs {even:.0f}",
        f"the worth of {WORDS[round(even / mean_utility)]} people",
        f"When a mistake costs {parameters['miss_cost']:g}, a plan that allows for errors",
        f"clears {kept.gain_percent:.1f}% more utility among the healthy",
        f"{-fewer.gain_percent:.0f}% fewer infected people ({sample(more, fewer, kept)}",
    ]


def households():
    theirs, real = table("households_gains").population.unique()
    methods = GREEDY, "Disjoint pools, knowing households", "Greedy, knowing households"
    (greedy, knowing, both), (real_greedy, real_knowing, _) = (
        [
            row("households_gains", name, baseline="refined_disjoint", population=who)
            for name in methods
        ]
        for who in (theirs, real)
    )
    assert "in threes" in theirs and "realistic, at 10%" in real
    return [
        f"households of three, with {theirs.rpartition('; ')[2]}",
        f"greedy still gains {greedy.gain_percent:.1f}%",
        f"together gain {knowing.gain_percent:.1f}%, and greedy that knows it {both.gain_percent:.1f}%",
        f"at 10% prevalence, greedy gains {real_greedy.gain_percent:.1f}%",
        f"the households gain {real_knowing.gain_percent:.1f}% ({sample(greedy, real_knowing)})",
    ]


def richer_outcomes():
    upheld("Greedy with counts beats disjoint pools")
    names = "Count", "None, one or more", "Three load bands"
    count, coarse, bands = (row("richer_gains", name, baseline=STATIC) for name in names)
    assert count.gain_percent > table("overlap_gains").gain_percent.max()
    return [
        f"greedy gains {count.gain_percent:.1f}% over disjoint pools",
        f"none, one or more gets {coarse.gain_percent:.1f}%",
        "Three bands of viral load",
        f"get {bands.gain_percent:.1f}% ({sample(count, coarse, bands)})",
    ]


def cheap_training():
    records = paper.training_records()
    policies = table("ppo_text").query("method.str.match('ppo:[45]')")
    assert (policies["mean"] > policies.paper_mean).all()
    return [
        f"took us {records.cpu_seconds.sum() / 3600:.2f} CPU hours",
        f"it reports {paper.published('ppo_cpu_hours'):,.0f}",
        f"about {paper.fewer_updates(records):.0f} times fewer gradient updates",
        f"all {WORDS[len(policies)]} rows",
    ]


def realistic_people():
    upheld("At 5% prevalence and B=15, greedy gains over 5%")
    few, enough, many = (
        row("study", GREEDY, budget=budget, population="realistic, prevalence 5%")
        for budget in (5, 10, 15)
    )
    return [
        f"{few.n} people at {few.population[-2:]} prevalence and pools of {few.max_pool}",
        f"loses {-few.gain_percent:.1f}% to disjoint pools with {WORDS[few.budget]} tests",
        f"gains {enough.gain_percent:.1f}% with {WORDS[enough.budget]} tests",
        f"{many.gain_percent:.1f}% with {many.budget} ({sample(few, enough, many)})",
    ]


PHRASES = {
    "The paper's main result holds": main_result,
    "At that setting, the gain needs no waiting": no_waiting,
    "For realistic people, greedy pays once the tests can reach everyone": realistic_people,
    "Greedy can be beaten, even by PPO": beating_greedy,
    "Little is left after that": little_left,
    "Imperfect tests put a price on the gain": imperfect_tests,
    "The result survives households, and knowing them pays too": households,
    "A test that says more is worth most of all": richer_outcomes,
    "PPO is cheap to train": cheap_training,
}


def test_the_readme_says_what_the_tables_reproduce():
    text = " ".join((ROOT / "README.md").read_text(encoding="utf-8").split())
    rows = pd.concat(
        [table("table1"), table("table2"), table("ppo_text").query("method.str.match('ppo')")]
    )
    rows["above"] = rows["mean"] / rows.paper_mean - 1
    rows["agrees"] = rows.ses_apart.abs() <= 3
    coded, described = (rows[rows.method.str.match(name)] for name in ("ppo:authors", "ppo:[45]"))
    network = rows[rows.method == "supervised:authors"]
    plain = rows[~rows.method.str.match("ppo|supervised|greedy_dynamic$")]
    judged = pd.concat([plain, coded, network])
    (missed,) = network[~network.agrees].itertuples()
    (policy,) = coded[~coded.agrees].itertuples()
    assert plain.agrees.all()
    assert len(judged) == sum(table(name).ses_apart.count() for name in ("table1", "table2"))
    for phrase in (
        f"Of the {len(judged)} rows in the paper's Tables 1 and 2, {judged.agrees.sum()} are within",
        f"all {len(plain)} static",
        f"and {WORDS[coded.agrees.sum()]} of its {WORDS[len(coded)]} PPO rows",
        f"{WORDS[(~judged.agrees).sum()].title()} rows do not agree",
        f"Our {policy.paper_row} with pools of {policy.max_pool} is {policy.above:.1%} above",
        f"are {described.above.min():.0%} to {described.above.max():.0%} above",
        f"row for {WORDS[missed.n]} people, where the authors' recipe puts us {missed.above:.0%} above",
    ):
        assert phrase in text
    page = (FIGURES / "claims.md").read_text(encoding="utf-8")
    assert f"**{judged.agrees.sum()} of the {len(judged)} rows" in page


def test_the_shipped_rows_come_from_the_authors_trainer_and_the_manual_gives_its_luck():
    records = paper.training_records([f"authors-{name}" for name in ("4", "4+", "5", "5+")])
    assert len(records) == 32 and set(records.trainer) == {"authors"} and set(records.seed) == {0}
    longer = records.method.str.endswith("+")
    assert (records.steps_requested == longer.map({False: 20e6, True: 50e6})).all()
    spans = records.checkpoints.map(lambda saved: np.ptp([welfare for _, welfare in saved]))
    last = spans[records.budget == 5]
    text = " ".join((ROOT / "docs" / "training.md").read_text(encoding="utf-8").split())
    assert f"span {last.min():.2f} to {last.max():.2f} in welfare" in text
    assert f"up to {spans.max():.2f} with fewer" in text


def test_every_finding_has_a_check():
    assert set(findings()) == set(PHRASES)


@pytest.mark.parametrize("finding", PHRASES)
def test_a_finding_says_what_was_measured(finding):
    unchecked = findings()[finding]
    for phrase in PHRASES[finding]():
        assert phrase in unchecked
        unchecked = unchecked.replace(phrase, "", 1)
    assert NUMBER.findall(unchecked) == []


@pytest.mark.parametrize("finding", findings("README.md"))
def test_the_readme_repeats_a_findings_numbers_in_their_order(finding):
    short, whole = (
        [number.rstrip(".,").lower() for number in NUMBER.findall(findings(page)[finding])]
        for page in ("README.md", "docs/results.md")
    )
    remaining = iter(whole)
    assert short and [number for number in short if number not in remaining] == []


@pytest.mark.parametrize("max_pool", [5, 3])
@pytest.mark.parametrize(
    ("name", "method", "baseline", "most"),
    [
        ("overlap_gains", FIXED, STATIC, 0.1),
        ("overlap_gains", GREEDY, STATIC, 0.1),
        ("overlap_gains", "in_rounds", STATIC, 0.25),
        ("overlap_gains", "in_rounds:3", STATIC, 0.25),
        ("overlap_gains", "lookahead", STATIC, 0.25),
        ("beyond_gains", "learned_greedy", GREEDY, 0.1),
        ("beyond_gains", "lookahead", GREEDY, 0.1),
    ],
)
def test_a_headline_is_known_closely_enough(name, method, baseline, most, max_pool):
    assert row(name, method, max_pool, baseline=baseline).margin_percent <= most


@pytest.mark.parametrize(
    ("words", "name", "method", "max_pools"),
    [
        ("fixed overlapping pools beat disjoint ones", "overlap_gains", FIXED, [5, 3]),
        ("two rounds beat disjoint pools", "overlap_gains", "in_rounds", [5, 3]),
        ("greedy still clears more healthy utility", "imperfect_welfare", GREEDY, [5]),
        ("greedy clears more infected people", "imperfect_missed", GREEDY, [5]),
        ("overlap clears more infected people than disjoint", "imperfect_missed", FIXED, [5]),
    ],
)
def test_a_claim_and_its_table_share_a_sample(words, name, method, max_pools):
    measured = upheld(words)
    for max_pool in max_pools:
        gain = row(name, method, max_pool, baseline=STATIC)
        assert f"{gain.gain_percent:+.2f}% ± {gain.margin_percent:.2f}" in measured
        assert f"on {sample(gain)}" in measured


def test_the_means_of_notebook_10_share_a_sample():
    assert table("overlap").instances.nunique() == 1
