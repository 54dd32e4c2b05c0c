"""pymoo's crowding distance, made quick for small fronts and the same on every processor."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.operators.survival.rank_and_crowding.metrics import CrowdingDiversity

from pipebench import compiled


class Crowding(CrowdingDiversity):  # type: ignore[misc]
    """The crowding distance, compiled: a generation has many fronts of only a few points."""

    def do(self, objectives: NDArray[np.float64], n_remove: int = 0) -> Any:
        if len(objectives) == 1 and not n_remove:
            return [np.inf]
        distances = np.zeros(len(objectives))
        _add_distances(objectives, objectives.argsort(axis=0, kind="stable"), distances)
        # A front is cut by places, since pymoo's sort orders equals differently on each processor.
        return distances.argsort(kind="stable").argsort() if n_remove else distances.tolist()


@compiled(allocates=False)
def _add_distances(
    objectives: NDArray[np.float64], orders: NDArray[np.int64], distances: NDArray[np.float64]
) -> None:
    size, count = objectives.shape
    for objective in range(count):
        values, order = objectives[:, objective], orders[:, objective]
        span = (values[order[-1]] - values[order[0]]) * count
        if span or size == 1:
            for at in range(1, size - 1):
                distances[order[at]] += (values[order[at + 1]] - values[order[at - 1]]) / span
            distances[order[0]] = distances[order[-1]] = np.inf
