import importlib
import sys
from functools import partial
from pathlib import Path

import pytest
from processes import run

import pooltest as pt
from pooltest import paper
from pooltest.experiments.policies import policies_of


def test_every_kind_of_spec_ends_with_its_functions_name(ideas, monkeypatch):
    monkeypatch.chdir(ideas.parent)
    specs = ["ideas.py:same", "ideas:same", "pooltest:individual", "lookahead", "ppo:5+"]
    names = [policy.name for policy in policies_of([*specs, *specs, partial(pt.lookahead)])[0]]
    assert names == [*specs, "notebook:lookahead"]


def test_namesakes_stay_apart(ideas, values):
    Path("ideas.py").write_text("from pooltest import individual as same\n")
    found = values([f"{ideas}:same", "ideas.py:same"])
    assert found["ideas.py:same"] == found["greedy_dynamic"] != found["ideas.py 2:same"]


@pytest.mark.parametrize(
    ("code", "spec", "cause"),
    [
        ("", "lokahead", "Did you mean 'lookahead'"),
        ("", "ppo:6", "unknown method 'ppo:6'"),
        ("", "bad.py", "name a function in that file too"),
        ("", "gone.py:f", "there is no file gone.py"),
        ("", "gone:f", "No module named 'gone'"),
        ("", "a/b:f", "is not one of our names"),
        ("def policy(a, b, c): pass", "bad.py:polcy", "Did you mean 'policy'"),
        ("def f(state): pass", "bad.py:f", r"must be a function of \(population, budget, max_pool"),
        ("f = 3", "bad.py:f", "must be a function of"),
        ("def f(seen): return 9", "bad.py:f", "learning.as_method"),
        ("\ndef f(:", "bad.py:f", r"SyntaxError.*\n  at bad.py, line 2: def f\(:"),
        ("\n\nimport absent", "bad.py:f", "No module named 'absent'\n  at bad.py, line 3"),
        ("raise SystemExit(2)", "bad.py:f", "SystemExit: 2\n  at bad.py, line 1"),
    ],
)
def test_a_bad_spec_is_refused_with_its_cause(ideas, code, spec, cause):
    Path("bad.py").write_text(code)
    with pytest.raises(ValueError, match=cause):
        policies_of([spec])


@pytest.mark.slow
def test_workers_get_a_function_as_it_is_in_memory(ideas, values, monkeypatch):
    Path("tuned.py").write_text(
        "import pooltest as pt\nSIZE = 1\n"
        "def policy(people, budget, max_pool):\n    return pt.greedy_dynamic(people, budget, SIZE)\n"
    )
    monkeypatch.syspath_prepend(Path.cwd())
    tuned = importlib.import_module("tuned")
    try:
        before = values([tuned.policy], n_jobs=2)
        tuned.SIZE = 3
        after = values([tuned.policy], n_jobs=2)
    finally:
        del sys.modules["tuned"]
    assert before["policy"] != after["policy"] == after["greedy_dynamic"]


IN_A_NOTEBOOK = """
import functools, os, pooltest as pt
from pooltest import paper

@functools.lru_cache
def size(max_pool):
    return size(max_pool - 1) if max_pool > 2 else max_pool

def mine(people, budget, max_pool):
    return pt.greedy_dynamic(people, budget, size(max_pool))

def fatal(people, budget, max_pool, parent=os.getpid()):
    return pt.individual(people, budget, max_pool) if os.getpid() == parent else os._exit(1)

instances = paper.large_instances(6, n=8)
one, two = (paper.compare(instances, [mine], 2, 3, n_jobs=jobs) for jobs in (1, 2))
assert one.equals(two)
try:
    paper.compare(instances, ["individual", fatal], 2, 3, n_jobs=2)
except ValueError as error:
    print(error)
"""


@pytest.mark.slow
def test_workers_take_a_cached_helper_and_name_what_kills_them(tmp_path):
    said = run(sys.executable, "-c", IN_A_NOTEBOOK, cwd=tmp_path).stdout
    assert "failed while measuring fatal" in said and "n_jobs = 1" in said


def test_a_readers_function_never_passes_for_one_of_ours():
    def milp(people, budget, max_pool):
        return pt.individual(people, budget, max_pool)

    rows = paper.compare(paper.large_instances(2), [milp, pt.individual], 5, 5)
    table = paper.summary(rows)
    assert list(table.label) == ["milp (notebook)", "Individual tests"]
    assert table.paper_mean.isna().all()
