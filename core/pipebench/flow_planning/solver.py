"""HiGHS, as SciPy ships it.

SciPy's `linprog` cannot start from a basis, so this is the one file that uses its binding directly.
These programmes are very degenerate: from nothing, the interior point method is several times as
quick as the simplex method, and from the basis that it leaves, a small change takes a few pivots.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize._highspy import _core as highs

from pipebench.errors import PipebenchError
from pipebench.flow_planning.programme import Matrices
from pipebench.simulation.capacities import Floats

_STATUS = highs.HighsModelStatus


class UnsolvedError(PipebenchError):
    """The solver ended with neither an optimum nor a proof that there is none."""


@dataclass(frozen=True)
class Optimum:
    """A best solution, with the duals of the variables and of the rows, and its basis."""

    values: Floats
    reduced_costs: Floats
    duals: Floats
    basis: Any


def minimise(
    matrices: Matrices, prices: Floats, near: Optimum | None = None, seconds: float = np.inf
) -> Optimum | None:
    """Solve a linear programme, perhaps from the optimum of one like it; None if it has none."""
    for method in ("ipm", "simplex") if near is None else ("simplex", "ipm"):
        solver = highs._Highs()
        for option, value in {
            "output_flag": False,
            "solver": method,
            "time_limit": seconds,
        }.items():
            solver.setOptionValue(option, value)
        solver.passModel(_model(matrices, prices))
        if near and method == "simplex":
            solver.setBasis(near.basis)
        solver.run()
        status = solver.getModelStatus()
        if status == _STATUS.kOptimal:
            found = solver.getSolution()
            arrays = map(np.array, (found.col_value, found.col_dual, found.row_dual))
            return Optimum(*arrays, solver.getBasis())  # type: ignore[call-arg]
        if status in (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible):  # no price is negative
            return None
        if status == _STATUS.kTimeLimit:
            break
    raise UnsolvedError(
        f"the linear programme was not solved: {solver.modelStatusToString(status)}"
    )


def _model(matrices: Matrices, prices: Floats) -> Any:
    model, matrix = highs.HighsLp(), matrices.matrix.tocsc()
    model.num_row_, model.num_col_ = matrix.shape
    model.col_cost_, model.col_lower_, model.col_upper_ = prices, matrices.lower, matrices.upper
    model.row_lower_, model.row_upper_ = matrices.least, matrices.most
    terms = model.a_matrix_
    terms.format_ = highs.MatrixFormat.kColwise
    terms.num_row_, terms.num_col_ = matrix.shape
    terms.start_, terms.index_ = matrix.indptr.tolist(), matrix.indices.tolist()
    terms.value_ = matrix.data.tolist()
    return model
