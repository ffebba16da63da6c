import importlib
import pickle
import shutil
import sys
from pathlib import Path

import pytest

from pooltest.experiments import sources
from pooltest.experiments.instances import large_instances
from pooltest.experiments.measures import Cell, measure_cell
from pooltest.experiments.policies import policies_of


def policies_for(specs):
    return policies_of(specs)[0]


def loaded_value(policy):
    with policy.loaded() as function:
        return function(None, None, None)


def on_a_worker(policy):
    """As in another process, which has imported none of it."""
    sources._imported_by.cache_clear()
    return loaded_value(pickle.loads(pickle.dumps(policy)))


def write(files):
    for name, code in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(code)


def test_packages_and_folders_travel_and_unused_files_do_not(ideas):
    write({
        "far/main.py": "import pack\nfrom loose.part import B\ndef f(*_): return pack.A + B",
        "far/pack/__init__.py": "from .inner import A",
        "far/pack/inner.py": "from beside import A",
        "far/beside.py": "A = 40",
        "far/loose/part.py": "B = 2",
        "far/private.py": "",
    })  # fmt: skip
    (policy,) = policies_for(["far/main.py:f"])
    shutil.rmtree("far")
    assert "private" not in policy.sources.copies and on_a_worker(policy) == 42
    assert not {"main", "pack", "beside", "loose"} & set(sys.modules)


def test_helpers_that_import_each_other_travel_with_what_was_set_in_them(ideas):
    write({
        "far/main.py": "import a\na.b.X = 2\ndef f(*_):\n    import b\n    return b.a.g()",
        "far/a.py": "import functools, b\n@functools.cache\ndef g(): return b.X",
        "far/b.py": "import a\nX = 1",
    })  # fmt: skip
    (policy,) = policies_for(["far/main.py:f"])
    shutil.rmtree("far")
    assert on_a_worker(policy) == 2 == loaded_value(policy)


@pytest.mark.parametrize("spec", ["far/tuned.py:f", "tuned:f"])
def test_a_module_that_the_reader_has_imported_is_neither_used_nor_disturbed(
    ideas, spec, monkeypatch
):
    write({"far/tuned.py": "import size\ndef f(*_): return size.X", "far/size.py": "X = 1"})
    monkeypatch.syspath_prepend("far")
    theirs = importlib.import_module("tuned")
    write({"far/size.py": "X = 22"})
    (policy,) = policies_for([spec])
    found = loaded_value(policy), on_a_worker(policy)
    assert sys.modules.pop("tuned") is theirs and sys.modules.pop("size").X == 1
    assert found == (22, 22)


@pytest.mark.slow
def test_workers_take_a_file_whose_objects_cannot_be_pickled(ideas, values):
    code = "import pooltest, threading\nL = threading.Lock()\nwith open(__file__) as me: pass\n"
    write({"one.py": code + "def f(*given):\n    with L: return pooltest.individual(*given)"})
    assert values(["one.py:f"], n_jobs=2) == values(["one.py:f"])


def test_each_folder_has_its_own_helpers(ideas):
    for folder in "ab":
        main = "def f(*_):\n    import helpers\n    return helpers.X"
        write({f"{folder}/main.py": main, f"{folder}/helpers.py": f"X = {folder!r}"})
    assert list(map(loaded_value, policies_for(["a/main.py:f", "b/main.py:f"]))) == ["a", "b"]


@pytest.mark.parametrize("name", ["random.py", "my-idea.v2.py", "pooltest.py"])
def test_any_file_name_will_do_and_data_beside_it_is_read_afresh(ideas, name):
    code = (
        "import pathlib, random, pooltest\nX = pathlib.Path(__file__).with_name('x').read_text()\n"
    )
    for text in "12":
        write(
            {f"d/{name}": code + "def f(*_): return X, random.Random, pooltest.Plan", "d/x": text}
        )
        assert loaded_value(policies_for([f"d/{name}:f"])[0])[0] == text


@pytest.mark.parametrize("n_jobs", [1, pytest.param(2, marks=pytest.mark.slow)])
def test_an_edited_neighbour_is_never_stale(ideas, values, n_jobs):
    spec = f"{ideas}:first_few"
    alone = values([spec], n_jobs=n_jobs)["ideas.py:first_few"]
    ideas.with_name("helpers.py").write_text("def how_many():\n    return 2\n")
    paired = values([spec], n_jobs=n_jobs)["ideas.py:first_few"]
    assert alone != paired == values([spec])["ideas.py:first_few"]


@pytest.mark.slow
def test_a_dask_worker_needs_no_copy(ideas, values):
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 1, "threads_per_worker": 2, "dashboard_address": None}
    with distributed.LocalCluster(host="127.0.0.1", **options) as cluster:
        spec = f"{ideas}:first_few"
        assert values([spec], scheduler=cluster.scheduler_address) == values([spec])
        (policy,) = policies_for([spec])
        cell, some = Cell(policy, 3, 3, ("expected",)), list(enumerate(large_instances(3, n=8)))
        here = measure_cell(cell, some, int)
        shutil.rmtree(ideas.parent)
        with distributed.Client(cluster) as client:
            assert (client.submit(measure_cell, cell, some, int).result() == here).all()


def test_folders_that_policies_put_on_the_path_stay_their_own(ideas, values):
    idea = (
        "import sys, pathlib\nsys.path.insert(0, str(pathlib.Path(__file__).with_name('lib')))\n"
        "from choice import pick\ndef policy(*setting): return pick(*setting)"
    )
    for folder, method in ("one", "greedy_dynamic"), ("two", "individual"):
        write(
            {
                f"{folder}/idea.py": idea,
                f"{folder}/lib/choice.py": f"from pooltest import {method} as pick",
            }
        )
    path = list(sys.path)
    found = values(["one/idea.py:policy", "two/idea.py:policy", "individual"])
    assert found["idea.py:policy"] == found["greedy_dynamic"]
    assert found["idea.py 2:policy"] == found["individual"] != found["greedy_dynamic"]
    assert sys.path == path and "choice" not in sys.modules
