"""The paper's own facts, and the door through which notebooks reach experiments, reports and runs.

- `authors` reads the authors' instances, and `later` remakes those of their later experiment.
- `stored_plans` has the plans that are too slow to find each time, and `shipped_rows` measures them.
- `trained` describes the trained PPO policies.
- `verdicts/` judges each of the paper's claims, and each of our own.
- `teaching` sets a cell's own answer beside the library's.

The other names here come from `experiments/`, `report/` and `batch/`.
"""

from pooltest.batch.added import show_added
from pooltest.batch.reproduce import reproduce
from pooltest.batch.run import Run
from pooltest.drawing.charts import lines
from pooltest.drawing.style import label
from pooltest.experiments.compare import compare
from pooltest.experiments.instances import (
    instances_of,
    large_instances,
    other_populations,
    small_instances,
)
from pooltest.experiments.paired import Z, gain_table, paired
from pooltest.experiments.rows import baseline_of, values_of
from pooltest.paper import verdicts
from pooltest.paper.authors import read_authors
from pooltest.paper.later import later_experiment
from pooltest.paper.shipped_rows import milp_baseline
from pooltest.paper.stored_plans import shipped_plans
from pooltest.paper.teaching import beside_library
from pooltest.paper.trained import bucket_picks, fewer_updates, training_records
from pooltest.report.bars import gain_bars, gain_by_runs
from pooltest.report.claims import Claim, agreement, claim_of_gain
from pooltest.report.curves import gain_lines, learning_curves, welfare_by_budget
from pooltest.report.grids import heatmaps
from pooltest.report.latex import latex
from pooltest.report.published import published
from pooltest.report.scatters import welfare_scatter
from pooltest.report.stacks import gain_in_parts
from pooltest.report.summary import summary
from pooltest.report.tables import gain_grid, paired_table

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
    "latex",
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
    "summary",
    "training_records",
    "values_of",
    "verdicts",
    "welfare_by_budget",
    "welfare_scatter",
]
