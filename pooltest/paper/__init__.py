"""For readers and batch runs: the paper's experiments, and its claims checked against them.

A notebook starts a `Run`, draws instances, compares methods on them, sums up, and ends with its
claims. `reproduce` runs whole notebooks. The files, in that order:

- `run` holds one notebook's parameters, and writes its files. `ledger` has those that all share.
  `edits` forgets a running notebook's results when its parameters change.
- `instances` draws the populations, and `populations` finds those that a reader names. `authors` reads
  the authors' own, and `later` remakes those of their later experiment.
- `sweep` compares methods on them, chunk by chunk. `measures` does one chunk, and `checkpoints` keeps it.
  `study` is the experiment that notebooks call, which adapts a sweep to any people. `assumptions`
  checks and describes its scenario.
- `stored_plans` has the plans that are too slow to find each time, and `shipped_rows` measures them.
- `summaries` takes means and paired differences, which `tables`, `gain_tables` and `plots` show.
  `policies` describes the trained PPO policies.
- `claims` has the paper's numbers, and `verdicts/` judges each claim. `reproduction` says which of its
  rows we reproduce.
- `teaching` sets a cell's own answer beside the library's.
- `added/` puts a reader's own methods beside the paper's.
- `runner/` is `pooltest reproduce`.
"""

from pooltest.drawing.charts import lines, welfare_by_budget
from pooltest.drawing.style import label
from pooltest.paper import verdicts
from pooltest.paper.added.comparison import show_added
from pooltest.paper.authors import read_authors
from pooltest.paper.claims import Claim, agreement, published
from pooltest.paper.gain_tables import gain_grid
from pooltest.paper.instances import (
    instances_of,
    large_instances,
    other_populations,
    small_instances,
)
from pooltest.paper.later import later_experiment
from pooltest.paper.plots.bars import gain_bars, gain_by_runs
from pooltest.paper.plots.curves import gain_lines, learning_curves
from pooltest.paper.plots.grids import heatmaps
from pooltest.paper.plots.scatters import welfare_scatter
from pooltest.paper.plots.stacks import gain_in_parts
from pooltest.paper.policies import bucket_picks, fewer_updates, training_records
from pooltest.paper.run import Run
from pooltest.paper.runner.reproduce import reproduce
from pooltest.paper.shipped_rows import milp_baseline
from pooltest.paper.stored_plans import shipped_plans
from pooltest.paper.study import compare
from pooltest.paper.summaries import Z, baseline_of, gain_table, paired, paired_table, values_of
from pooltest.paper.teaching import beside_library
from pooltest.paper.verdicts.wording import claim_of_gain

__all__ = [
    "Claim",
    "Run",
    "Z",
    "agreement",
    "baseline_of",
    "beside_library",
    "bucket_picks",
    "claim_of_gain",
    "compare",
    "fewer_updates",
    "gain_bars",
    "gain_by_runs",
    "gain_grid",
    "gain_in_parts",
    "gain_lines",
    "gain_table",
    "heatmaps",
    "instances_of",
    "label",
    "large_instances",
    "later_experiment",
    "learning_curves",
    "lines",
    "milp_baseline",
    "other_populations",
    "paired",
    "paired_table",
    "published",
    "read_authors",
    "reproduce",
    "shipped_plans",
    "show_added",
    "small_instances",
    "training_records",
    "values_of",
    "verdicts",
    "welfare_by_budget",
    "welfare_scatter",
]
