"""The whole way, from a reader's file to the answer."""

import json
import re
import shlex
import sys
from pathlib import Path

import pandas as pd
import pytest
from processes import POOLTEST, run

import pooltest as pt
from pooltest import paper
from pooltest.report.answer import verdicts

TABLES = "table1", "table2", "budget_sweep"
SMALL = "--set", "n_instances=12", "--set", "variants=5", "--set", "max_pools=5", "--quick"


def figures():
    return {path.name: path.read_bytes() for path in Path("mine/figures").iterdir()}


@pytest.mark.slow
def test_two_policies_by_one_command(ideas):
    command = *POOLTEST, "reproduce", "02", "03", "04", "--out", "mine", *SMALL
    said = run(*command, "--method", f"{ideas}:same", "--method", f"{ideas}:first_few").stdout
    assert "At N=50, B=5, G=5, same (ideas.py) equals greedy (+0.00%) and " in said
    assert "first_few (ideas.py) loses to greedy" in said and "costliest choice" in said
    assert said.startswith("YOUR RESULTS\nAt N=50") and "loses to same (ideas.py)" in said
    with_theirs = figures()
    for name in TABLES:
        table = pd.read_csv(f"mine/figures/{name}.csv")
        numbers = table.set_index("method").filter(regex="^(n|budget|max_pool|.*mean|.*se)$")
        numbers = numbers.drop(columns=["paper_mean", "paper_se"])
        assert (
            "optimal_dynamic" in set(pd.read_csv(f"mine/figures/{name}_added.csv").baseline)
        ) == (name == "table1")
        assert (
            numbers.loc[["ideas.py:same"]].values == numbers.loc[["greedy_dynamic"]].values
        ).all()
        assert rb"first\_few" in with_theirs[f"{name}.tex"] and with_theirs[f"{name}_added.tex"]
    manifest = json.loads(with_theirs["manifest.json"])
    assert manifest["figure2.png"]["parameters"]["extra_methods"][0].startswith(
        "ideas.py:same (code"
    )

    # One that passes Table 1 and fails on 50 people changes no file.
    Path("small.py").write_text(
        "import pooltest as pt\ndef only(people, *setting):\n    assert len(people) < 50\n"
        "    return pt.individual(people, *setting)\n"
    )
    failed = run(*command, "--method", "small.py:only", "--jobs", 1, ok=False).stderr
    assert "small.py, line 3" in failed and "Traceback" not in failed and figures() == with_theirs

    run(*command)
    without = figures()
    assert not [name for name in without if "_added" in name]
    assert without["claims.csv"] == with_theirs["claims.csv"]
    assert without["figure2.png"] != with_theirs["figure2.png"]
    for name in TABLES:
        ours = [line for line in with_theirs[f"{name}.csv"].splitlines() if b"ideas.py" not in line]
        assert ours == without[f"{name}.csv"].splitlines()


@pytest.mark.slow
@pytest.mark.long
def test_the_manuals_example_runs(root, ideas):
    page = (root / "docs" / "own-policy.md").read_text(encoding="utf-8")
    Path("ideas.py").write_text(re.search(r"```python\n(.*?)```", page, re.S)[1])
    _, *arguments = shlex.split(re.search(r"```sh\n(.*?)```", page, re.S)[1])
    said = run(*POOLTEST, *arguments).stdout
    (verdict,) = re.findall(r"^At N=50.*", page, re.M)
    assert verdict in said and Path("mine/figures/figure2.png").exists()


@pytest.mark.slow
def test_plain_papermill_takes_them_too(root, ideas):
    given = {"extra_methods": f"{ideas}:same,individual", "n_instances": 4, "out_dir": "mine"}
    flags = [word for item in given.items() for word in ("-p", *item)]
    notebook = root / "notebooks" / "04_budget_sweep.ipynb"
    run(sys.executable, "-m", "papermill", notebook, "out.ipynb", *flags)
    gains = pd.read_csv("mine/figures/budget_sweep_added.csv")
    assert set(gains.method) == {"ideas.py:same", "individual"}


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["07", "--method", "lookahead"], "--method has no effect on 07"),
        (["02", "--method", "lookahead", "--check"], "cannot go with --method"),
        (["02", "--method", "gone.py:f"], "there is no file gone.py"),
        (["02_small_instances.ipynb", "--method", "lookahead"], "--method has no effect"),
    ],
)
def test_a_mistake_is_refused_before_any_work(cli, arguments, cause):
    Path("02_small_instances.ipynb").write_text("{}")
    outcome = cli("reproduce", *arguments)
    assert outcome.status == 1 and cause in outcome.err and not Path("build").exists()


def test_no_verdict_depends_on_the_unit_of_utility_or_on_the_file(tmp_path):
    sentences = set()
    for unit in 1, 1e-6, 1e-10:
        drawn = [instance.population for instance in paper.large_instances(30)]
        people = {"mine": [pt.Population(unit * one.utility, one.p_healthy) for one in drawn]}
        notebook = paper.Run("13_your_study", {"budgets": [3], "out_dir": tmp_path})
        rows = notebook.experiment(people, ["optimal_disjoint", "greedy_dynamic"], 3, 5)
        paper.show_added(notebook, "study", rows)
        notebook.finish([])
        table = pd.read_csv(tmp_path / "figures/study_added.csv")
        assert table["mean"][0] == pytest.approx(rows.expected[30:].mean(), rel=1e-5, abs=0)
        sentences.add(*verdicts(table))
    (sentence,) = sentences
    assert re.search(r"beats disjoint pools \(\+[\d.]+% ± 0\.\d\d\)", sentence)
