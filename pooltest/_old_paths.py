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
    "cli.comparison": "paper.runner.check",
    "cli.kernel": "paper.runner.kernel",
    "cli.reproduce": "paper.runner.reproduce paper.runner.request paper.runner.copies",
    "drawing.trees": "model.plan drawing.style",
    "experiments": "",
    "experiments.campaign": "lab.advice.campaign lab.advice.consistency lab.names",
    "experiments.checkpoints": "paper.checkpoints",
    "experiments.claims": "paper.claims",
    "experiments.forecast": "lab.advice.forecasts",
    "experiments.instances": "paper.instances",
    "experiments.labels": "drawing.style paper.tables",
    "experiments.parallel": "parallel",
    "experiments.policies": "paper.policies",
    "experiments.registry": "registry",
    "experiments.summaries": "paper.summaries",
    "experiments.sweep": "paper.sweep",
    "experiments.training": "learning.training",
    "inference.noisy_sampling": "inference.block_sampler",
    "inference.sampling": "inference.sampled_posterior",
    "inference.single_test": "inference.best_pool",
    "lab.arrivals": "lab.attendance",
    "lab.campaign": "lab.advice.campaign lab.advice.consistency",
    "lab.choosing": "lab.advice.choosing",
    "lab.columns": "lab.results.columns",
    "lab.forecasts": "lab.advice.forecasts",
    "lab.pending": "lab.advice.pending",
    "lab.plots": "lab.advice.plots",
    "lab.pools": "lab.results.grouping",
    "lab.recording": "lab.results.write lab.results.fill",
    "learning.adjusted_plan": "learning.learned_greedy",
    "learning.evolution": "learning.learned_greedy_training",
    "learning.imitation": "learning.supervised",
    "learning.imitation_training": "learning.supervised_training",
    "learning.ppo_plan": "learning.ppo",
    "lesson.game": "lesson.pooling_game lesson.classes lesson.quiz lesson.marking",
    "methods.adjusted": "methods.dynamic.greedy_network",
    "methods.bound": "methods.upper_bound",
    "methods.climb": "methods.dynamic.lookahead_search",
    "methods.disjoint": "methods.static.optimal_disjoint",
    "methods.few_tests": "methods.dynamic.optimal_few_tests",
    "methods.fixed_overlap": "methods.static.refined_overlapping",
    "methods.floor": "methods.dynamic.lookahead_floor",
    "methods.greedy": "methods.dynamic.greedy",
    "methods.integer_programme": "methods.static.milp",
    "methods.optimal": "methods.dynamic.optimal methods.dynamic.optimal_few_people",
    "methods.overlapping": "methods.static.optimal_overlapping",
    "methods.pool_list": "methods.dynamic.optimal_candidates",
    "methods.refined": "methods.static.refined_disjoint",
    "methods.rollout": "methods.dynamic.lookahead",
    "methods.round_search": "methods.static.seat_search methods.static.seat_moves",
    "methods.rounds": "methods.dynamic.in_rounds methods.dynamic.in_rounds_search",
    "methods.seating": "methods.static.seating",
    "methods.simple_static": "methods.static.individual methods.static.greedy_disjoint",
    "paper.batch": "paper.runner.reproduce paper.runner.request paper.runner.copies",
    "paper.comparison": "paper.runner.check",
    "paper.kernel": "paper.runner.kernel",
    "paper.parameters": "paper.runner.parameters",
    "paper.solved": "paper.stored_plans",
    "presentation": "",
    "presentation.authors": "paper.authors",
    "presentation.decoding": "sheets.decoding",
    "presentation.headers": "lab.headers",
    "presentation.lesson": "lesson.pooling_game lesson.classes lesson.quiz lesson.marking",
    "presentation.numerals": "sheets.numerals",
    "presentation.parameters": "paper.runner.parameters",
    "presentation.people_plots": "lab.advice.plots lesson.widgets",
    "presentation.plots": "paper.plots drawing.charts",
    "presentation.results": "lab.results.read lab.records lab.results.write text",
    "presentation.roster": "lab.roster",
    "presentation.run": "paper.run",
    "presentation.sheets": "sheets.table",
    "presentation.style": "drawing.style",
    "presentation.tables": "paper.tables",
    "presentation.trees": "model.plan drawing.style",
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
