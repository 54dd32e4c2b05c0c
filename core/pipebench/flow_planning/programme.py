"""A linear programme, built from whole arrays of variables and constraints."""

import math
from collections import defaultdict
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import coo_array, csr_array

from pipebench.simulation.capacities import Floats

Indices: TypeAlias = NDArray[np.int64]


class Matrices(NamedTuple):
    """Minimise an objective, where `least <= matrix @ x <= most` and `lower <= x <= upper`."""

    matrix: csr_array
    least: Floats
    most: Floats
    lower: Floats
    upper: Floats
    whole: NDArray[np.bool_]
    objectives: dict[str, Floats]


class Programme:
    """Variables and rows are arrays of their indices, and arguments broadcast as NumPy's do."""

    def __init__(self) -> None:
        self._columns: list[Floats] = []
        self._rows: list[Floats] = []
        self._terms: list[Floats] = []
        self._charges: dict[str, list[Floats]] = defaultdict(list)
        self._column_count = self._row_count = 0

    def variables(
        self,
        shape: tuple[int, ...],
        upper: ArrayLike = np.inf,
        lower: ArrayLike = 0,
        *,
        whole: bool = False,
    ) -> Indices:
        """New variables between these bounds."""
        first, self._column_count = self._column_count, self._column_count + math.prod(shape)
        indices = np.arange(first, self._column_count).reshape(shape)
        self._columns.append(_table(indices, lower, upper, whole)[1:])
        return indices

    def rows(
        self, shape: tuple[int, ...], least: ArrayLike = -np.inf, most: ArrayLike = np.inf
    ) -> Indices:
        """New constraints, each of which holds a sum between these limits."""
        first, self._row_count = self._row_count, self._row_count + math.prod(shape)
        indices = np.arange(first, self._row_count).reshape(shape)
        self._rows.append(_table(indices, least, most)[1:])
        return indices

    def add(self, rows: ArrayLike, variables: ArrayLike, factors: ArrayLike = 1) -> None:
        """Add variables, times their factors, to the sums of rows."""
        self._terms.append(_table(rows, variables, factors))

    def charge(self, objective: str, variables: ArrayLike, prices: ArrayLike = 1) -> None:
        """Add variables, times their prices, to the objective of this name."""
        self._charges[objective].append(_table(variables, prices))

    def matrices(self) -> Matrices:
        """The programme as solvers take it."""
        (lower, upper, whole), (least, most) = np.hstack(self._columns), np.hstack(self._rows)
        rows, columns, factors = np.hstack(self._terms)
        places = rows.astype(np.int64), columns.astype(np.int64)
        matrix = coo_array((factors, places), (len(least), len(lower))).tocsr()
        objectives: dict[str, Floats] = {}
        for name, charges in self._charges.items():
            variables, prices = np.hstack(charges)
            objectives[name] = np.zeros(len(lower))
            np.add.at(objectives[name], variables.astype(np.int64), prices)
        return Matrices(matrix, least, most, lower, upper, whole > 0, objectives)


def _table(*arrays: ArrayLike) -> Floats:
    """A row for each array, once they are broadcast together."""
    return np.array([each.ravel() for each in np.broadcast_arrays(*arrays)], np.float64)
