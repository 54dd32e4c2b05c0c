"""For a compiled search that scores its own moves: the operating rules, without knowing any of them.

Keep a `Trace` of one schedule up to date, and after a move call `run_check` for each check that watches a changed
pipe or tank. Importing this module imports numba.
"""

from pipebench.rules.lanes import Trace
from pipebench.simulation.checks import Checks, checks_of, run_check

__all__ = ["Checks", "Trace", "checks_of", "run_check"]
