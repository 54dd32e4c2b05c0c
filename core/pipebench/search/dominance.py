"""The compiled test of Pareto dominance, for the archive and for drafts.

In NumPy it would take a tenth of a genetic algorithm's time. A *point* is a row of the four
objectives, with NaN for one that is not in use, and then the fitness and stops that break a tie.
"""

import numpy as np
from numpy.typing import NDArray

from pipebench.simulation.compiler import compiled


@compiled(allocates=False, inline=True)
def place_among(
    points: NDArray[np.float64], interfaces: float, volume: float, stops: float, fitness: float
) -> int:
    """Where a schedule belongs among these points.

    That is -1 if one of them is as good; else the index of one that it betters; else their number.
    """
    place = len(points)
    for index in range(len(points)):
        gains = loses = False  # `|` and not `or`: these branches could not be predicted
        for objective, value in enumerate((float(interfaces), volume, float(stops), fitness)):
            gains |= value < points[index, objective]
            loses |= value > points[index, objective]
        if not gains and (loses or (fitness, stops) >= (points[index, 4], points[index, 5])):
            return -1
        if not loses:
            place = index
    return place


@compiled(allocates=False)
def place_of(
    points: NDArray[np.float64], interfaces: int, volume: float, stops: int, fitness: float
) -> int:
    """`place_among`, to be called from Python."""
    return place_among(points, interfaces, volume, stops, fitness)


@compiled(allocates=False)
def first_with_place(
    start: int,
    points: NDArray[np.float64],
    interfaces: NDArray[np.int64],
    volume: NDArray[np.float64],
    stops: NDArray[np.int64],
    fitness: NDArray[np.float64],
    violation: NDArray[np.float64],
    breaches: NDArray[np.int64],
) -> int:
    """The first feasible schedule from `start` on that belongs among the points, or else -1."""
    for at in range(start, len(fitness)):
        feasible = not (violation[at] or breaches[at])
        if (
            feasible
            and place_among(points, interfaces[at], volume[at], stops[at], fitness[at]) >= 0
        ):
            return at
    return -1
