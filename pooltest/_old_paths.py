"""Import paths of earlier releases, which programs and copies of their notebooks still use.

Nothing in the package uses them. Each is made on first import, from the modules that now hold its names.
"""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

MOVED = {
    "experiments": "",
    "presentation": "",
    "cli.comparison": "paper.runner.comparison",
    "cli.kernel": "paper.runner.kernel",
    "cli.reproduce": "paper.runner.batch paper.runner.request",
    "experiments.campaign": "lab.campaign lab.names",
    "experiments.checkpoints": "paper.checkpoints",
    "experiments.claims": "paper.claims",
    "experiments.forecast": "lab.forecasts",
    "experiments.instances": "paper.instances",
    "experiments.labels": "drawing.style paper.tables",
    "experiments.parallel": "parallel",
    "experiments.policies": "paper.policies",
    "experiments.registry": "registry",
    "experiments.summaries": "paper.summaries",
    "experiments.sweep": "paper.sweep",
    "experiments.training": "learning.training",
    "paper.batch": "paper.runner.batch paper.runner.request",
    "paper.comparison": "paper.runner.comparison",
    "paper.kernel": "paper.runner.kernel",
    "presentation.authors": "paper.authors",
    "presentation.decoding": "sheets.decoding",
    "presentation.headers": "lab.headers",
    "presentation.lesson": "lesson.game",
    "presentation.numerals": "sheets.numerals",
    "presentation.parameters": "paper.parameters",
    "presentation.people_plots": "lab.plots lesson.widgets",
    "presentation.plots": "paper.plots drawing.charts",
    "presentation.results": "lab.results lab.records lab.recording text",
    "presentation.roster": "lab.roster",
    "presentation.run": "paper.run",
    "presentation.sheets": "sheets.table",
    "presentation.style": "drawing.style",
    "presentation.tables": "paper.tables",
    "presentation.trees": "drawing.trees",
    "presentation.widgets": "lesson.widgets",
    "presentation.workbooks": "sheets.workbooks",
}


class _OldPaths(MetaPathFinder, Loader):
    def find_spec(self, name: str, *_: Any, **__: Any) -> ModuleSpec | None:
        package, _dot, old = name.partition(".")
        if package == "pooltest" and old in MOVED:
            return ModuleSpec(name, self, is_package=not MOVED[old])
        return None

    def exec_module(self, module: ModuleType) -> None:
        for home in MOVED[module.__name__.partition(".")[2]].split():
            names = vars(import_module(f"pooltest.{home}"))
            vars(module).update({name: names[name] for name in names if not name.startswith("_")})


sys.meta_path.insert(0, _OldPaths())  # first, so that a leftover folder of that name cannot win
