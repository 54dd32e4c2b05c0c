"""The archive's inner loop. In NumPy it would take a tenth of a genetic algorithm's time."""

import numpy as np
from numpy.typing import NDArray

from pipebench.simulation.compiler import compiled


@compiled(allocates=False)
def first_wanted(
    start: int,
    kept: NDArray[np.float64],
    interfaces: NDArray[np.int64],
    volume: NDArray[np.float64],
    stops: NDArray[np.int64],
    fitness: NDArray[np.float64],
    violation: NDArray[np.float64],
    breaches: NDArray[np.int64],
) -> int:
    """The first feasible schedule from `start` on that `is_wanted`, or else -1."""
    for at in range(start, len(fitness)):
        if not (violation[at] or breaches[at]) and _is_wanted(
            kept, interfaces[at], volume[at], stops[at], fitness[at]
        ):
            return at
    return -1


@compiled(allocates=False)
def is_wanted(
    kept: NDArray[np.float64], interfaces: int, volume: float, stops: int, fitness: float
) -> bool:
    return _is_wanted(kept, interfaces, volume, stops, fitness)


@compiled(allocates=False, inline=True)
def _is_wanted(kept: NDArray[np.float64], a: int, b: float, c: int, d: float) -> bool:
    """Whether no row of `kept` beats or equals these objectives.

    A row has the four objectives, NaN where one is not in use, and then the fitness and stops that break a tie.
    """
    for row in range(len(kept)):
        gains = (a < kept[row, 0]) | (b < kept[row, 1]) | (c < kept[row, 2]) | (d < kept[row, 3])
        loses = (a > kept[row, 0]) | (b > kept[row, 1]) | (c > kept[row, 2]) | (d > kept[row, 3])
        wins_tie = (d < kept[row, 4]) | ((d == kept[row, 4]) & (c < kept[row, 5]))
        if (not gains) & (loses | (not wins_tie)):
            return False
    return True
