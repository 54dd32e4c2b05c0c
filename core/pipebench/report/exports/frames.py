"""Runs and what they hold as pandas data frames."""

import warnings
from collections.abc import Iterable
from typing import TYPE_CHECKING

from pipebench.analysis.comparison import Comparison, compare
from pipebench.errors import InputError, unknown
from pipebench.experiment.run import Run
from pipebench.report.exports.spreadsheets import TABLES

if TYPE_CHECKING:
    import pandas as pd

_TEXTS = (
    *("instance", "algorithm", "spec", "resolved", "simulator", "code", "series", "status"),
    *("bound_assumes", "error", "warnings", "processor", "source"),
)
_FLAGS = ("feasible", "charge_all")
_COUNTS = ("run", "seed", "master_seed", "interfaces", "stops", "breaches", "size", "products")


def to_frame(runs: Iterable[Run] | Comparison, table: str = "runs") -> "pd.DataFrame":
    """One of the tables that `pipebench export` writes, as a pandas data frame.

    Args:
        runs: Runs, which are merged as `compare` merges them and with its warnings, or their
            comparison.
        table: `runs`, `traces`, `fronts`, `archives` or `series`.

    Returns:
        The table. Figures are floats, and counts are integers unless one is missing. A figure that
        does not exist is NaN, and a failed run is not `feasible`.

    Raises:
        InputError: pandas is missing, the table is unknown, or there are no runs.
    """
    try:
        import pandas as pd
    except ImportError:
        raise InputError("a data frame needs pandas: pip install 'pipebench[pandas]'") from None
    if table not in TABLES:
        raise InputError(unknown("table", str(table), TABLES))
    if not isinstance(runs, Comparison):
        runs = compare(runs)
        for warning in runs.warnings:
            warnings.warn(warning, stacklevel=2)
    headings, *rows = TABLES[table](runs)
    frame = pd.DataFrame(rows, columns=list(map(str, headings)), dtype=object)
    for name in frame.columns:
        if name in _TEXTS:
            frame[name] = frame[name].infer_objects()
        elif name in _FLAGS:
            frame[name] = frame[name].eq(True)
        else:
            whole = (name in _COUNTS or name.endswith("evaluations")) and frame[name].notna().all()
            frame[name] = frame[name].astype("int64" if whole else "float64")
    return frame
