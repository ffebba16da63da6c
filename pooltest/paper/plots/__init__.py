"""Figures of results. Each takes what a sweep or a summary gives, and returns a Figure.

The files are named after what they draw: `bars`, `curves`, `grids`, `scatters` and `stacks`. A sweep's
workers import them, so none loads matplotlib, which is slow, until it draws.
"""

from pooltest.paper.plots.bars import gain_bars, gain_by_runs, gains
from pooltest.paper.plots.curves import budgets_and_gaps, gain_lines, learning_curves
from pooltest.paper.plots.grids import heatmaps
from pooltest.paper.plots.scatters import welfare_against_missed, welfare_scatter
from pooltest.paper.plots.stacks import gain_in_parts
