import ast
import inspect
import re
import subprocess
import sys
from graphlib import CycleError, TopologicalSorter
from importlib import import_module

import nbformat
import pytest

import pooltest as pt

# From the ground up. Those on one floor may not import each other. Other files stand below all.
FLOORS = [
    "drawing",
    "model",
    "inference",
    "methods",
    "learning readouts sheets",
    "registry scenarios",
    "lab",
    "experiments lesson",
    "report",
    "batch",
    "paper",
    "cli",
]
HEIGHT = {name: height for height, floor in enumerate(FLOORS) for name in floor.split()}
BASEMENT = {"checks", "compiled", "files", "notices", "parallel", "text"}
DOORS = {
    "pooltest",
    "pooltest.paper",
    "pooltest.lab",
    "pooltest.lesson",
    "pooltest.learning",
    "pooltest.readouts",
    "pooltest.scenarios",
}
LEARNING = {"torch", "stable_baselines3", "gymnasium"}


def imports(code):
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, "a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def faults(room, code):
    """The imports in `code` that a file in `room` may not make."""
    for name in imports(code):
        package, other, *_ = f"{name}.".split(".")
        if package == "pooltest" and other != room:
            if other in BASEMENT or HEIGHT.get(other, len(FLOORS)) < HEIGHT.get(room, -1):
                continue
            yield name
        elif package in LEARNING and room != "learning":
            yield name


def test_imports_point_down_and_neighbours_do_not_import_each_other(root):
    package = root / "pooltest"
    paths = [p for p in package.rglob("*.py") if p.parent != package or p.stem[0] != "_"]
    rooms = {path: path.relative_to(package).parts[0].removesuffix(".py") for path in paths}
    assert set(rooms.values()) == {*HEIGHT, *BASEMENT}
    for path, room in rooms.items():
        assert not list(faults(room, path.read_text(encoding="utf-8"))), path


@pytest.mark.parametrize(
    ("room", "code"),
    [
        ("lab", "from pooltest import paper"),
        ("experiments", "def f():\n    from pooltest.report.summary import summary"),
        ("model", "import pooltest.methods.dynamic.greedy"),
        ("checks", "from pooltest.model.plan import Plan"),
        ("drawing", "from pooltest.model.plan import Plan"),
        ("methods", "import pooltest"),
        ("lab", "from pooltest.paper.sweep import Runner"),
        ("paper", "import torch"),
    ],
)
def test_a_wrong_import_is_noticed(room, code):
    assert list(faults(room, code))


def order_of(sources):
    """The modules, each after those it imports, even inside a function. A circle raises."""

    def module_of(name):
        return name if name in sources else name.rpartition(".")[0]

    needs = {module: set(map(module_of, imports(code))) for module, code in sources.items()}
    return list(TopologicalSorter(needs).static_order())


def test_no_imports_go_round_in_a_circle(root):
    sources = {}
    for path in (root / "pooltest").rglob("*.py"):
        module = ".".join(path.relative_to(root).with_suffix("").parts)
        sources[module.removesuffix(".__init__")] = path.read_text(encoding="utf-8")
    assert set(sources) <= set(order_of(sources))
    sources["pooltest.model.population"] += (
        "\ndef late():\n    from pooltest.model.plan import Plan"
    )
    with pytest.raises(CycleError):
        order_of(sources)


@pytest.mark.parametrize("door", sorted(DOORS))
def test_all_lists_what_a_front_door_offers(door):
    module = import_module(door)
    offered = {name for name, item in vars(module).items() if not inspect.ismodule(item)}
    listed = {name for name in module.__all__ if not inspect.ismodule(getattr(module, name))}
    assert listed == {name for name in offered if not name.startswith("_")}


def test_every_method_is_public():
    assert set(pt.METHODS) <= set(pt.__all__)


def test_notebooks_use_only_the_front_doors(root):
    for path in (root / "notebooks").glob("*.ipynb"):
        cells = [cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
        ours = {name for name in imports("\n".join(cells)) if name.startswith("pooltest")}
        assert ours and ours <= DOORS, path


def test_test_files_are_named_after_what_they_test(root):
    for path in (root / "tests").glob("*/**/test_*.py"):
        name = path.name.removeprefix("test_").replace("_in_browser", "")
        folder = path.parent.relative_to(root / "tests")
        module = root / "pooltest" / folder / name
        assert module.exists() or module.with_suffix("").is_dir(), path


def test_importing_and_playing_shipped_weights_load_nothing_heavy():
    code = (
        "import sys, pooltest as pt\n"
        "people = pt.Population([1, 2, 3], [0.9, 0.8, 0.7])\n"
        "assert pt.ppo(people, 2, 3).next_pool([]) and pt.supervised(people, 2, 3).next_pool([])\n"
        "assert pt.ppo_people(people, 2, 3).next_pool([])\n"
        "print(*sys.modules)"
    )
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    heavy = {"cvxpy", "pulp", "matplotlib", "papermill", "pandas", *LEARNING}
    assert "pooltest" in loaded.stdout.split() and heavy.isdisjoint(loaded.stdout.split())


@pytest.mark.parametrize("folder", ["notebooks", "figures", "docs"])
def test_no_machine_paths_are_shipped(root, folder):
    texts = [
        path
        for path in (root / folder).iterdir()
        if path.suffix in (".ipynb", ".json", ".md", ".csv")
    ]
    assert texts
    for path in texts:
        text = re.sub(r'"image/png": "[^"]*"', "", path.read_text(encoding="utf-8"))
        assert not re.search(r"(?<![\w.])/(home|root|tmp|work|Users)/|site-packages", text), path
