"""pymoo's crowding distance, made quick for small fronts and the same on every processor."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.operators.survival.rank_and_crowding.metrics import CrowdingDiversity


class Crowding(CrowdingDiversity):  # type: ignore[misc]
    """The crowding distance in plain Python, which beats NumPy on fronts of a few points."""

    def do(self, objectives: NDArray[np.float64], n_remove: int = 0) -> Any:
        size, count = objectives.shape
        distances = [0.0] * size
        for values in objectives.T.tolist():
            order = sorted(range(size), key=values.__getitem__)
            if span := (values[order[-1]] - values[order[0]]) * count:
                for before, own, after in zip(order, order[1:], order[2:], strict=False):
                    distances[own] += (values[after] - values[before]) / span
                distances[order[0]] = distances[order[-1]] = math.inf
            elif size == 1:
                return np.full(1, math.inf)
        # A front is cut by places, since pymoo's sort orders equals differently on each processor.
        return np.argsort(distances, kind="stable").argsort() if n_remove else distances
