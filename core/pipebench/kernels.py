"""Tools for local searches. Importing this module imports numba.

A `Draft` scores a change to one pipe, with every rule, and the core counts it. A search that would
rather score its own moves keeps a `Trace` of one schedule up to date, and after a move calls
`run_check` for each check that watches a changed pipe or tank.
"""

from pipebench.incremental.by_volume.runs import volume_draft
from pipebench.incremental.draft import Draft, Figures, draft_of
from pipebench.incremental.random_stream import random_below, random_fraction, random_stream
from pipebench.incremental.rows import (
    gather_lots,
    lots_before,
    move_stretch,
    new_row,
    next_other,
    previous_other,
    scatter_lots,
)
from pipebench.rules.lanes import Trace
from pipebench.simulation.by_volume.draft import edit_runs, keep, rescore, undo
from pipebench.simulation.by_volume.layout import RUN, Mode, Network, VolumeDraft
from pipebench.simulation.by_volume.plans import as_orders, runs_of
from pipebench.simulation.by_volume.stations import inlets_of
from pipebench.simulation.checks import Checks, checks_of, run_check

__all__ = [
    "RUN",
    "Checks",
    "Draft",
    "Figures",
    "Mode",
    "Network",
    "Trace",
    "VolumeDraft",
    "as_orders",
    "checks_of",
    "draft_of",
    "edit_runs",
    "gather_lots",
    "inlets_of",
    "keep",
    "lots_before",
    "move_stretch",
    "new_row",
    "next_other",
    "previous_other",
    "random_below",
    "random_fraction",
    "random_stream",
    "rescore",
    "run_check",
    "runs_of",
    "scatter_lots",
    "undo",
    "volume_draft",
]
