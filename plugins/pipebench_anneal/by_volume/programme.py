"""A programme that is linear but for volumes, each of which is a rate times a duration.

It is solved by successive linear programming: each step linearises the volumes at the present
values, and keeps the rates and times within a trust region. HiGHS solves the steps, through SciPy.
"""

import math
from collections.abc import Iterable

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

TIME, RATE, OTHER = range(3)

Linear = Iterable[tuple[int, float]]
"""Variables, each with its coefficient."""
Volumes = Iterable[tuple[int, int, int, float]]
"""The variables of a rate, a start and an end, each time with a coefficient of their volume."""


class Programme:
    """Variables with present values, and rows that may be missed at a high price.

    Args:
        price: About what a m³ costs. Missing a row, and moving a variable, are priced from it.
    """

    def __init__(self, price: float) -> None:
        self._price = price
        self._variables: list[tuple[float, float, float, float, int]] = []
        self._limits: list[tuple[float, float, float]] = []
        self._linear: list[tuple[int, int, float]] = []
        self._volumes: list[tuple[int, int, int, int, float]] = []
        self.values = np.empty(0)

    def variable(
        self,
        kind: int = OTHER,
        value: float = 0,
        least: float = -math.inf,
        most: float = math.inf,
        cost: float = 0,
    ) -> int:
        self._variables.append((value, least, most, cost, kind))
        return len(self._variables) - 1

    def confine(self, variable: int, least: float, most: float) -> None:
        """Narrow a variable's range, but never so as to leave out its value."""
        value, low, high, cost, kind = self._variables[variable]
        low, high = max(low, min(least, value)), min(high, max(most, value))
        self._variables[variable] = value, low, high, cost, kind

    def row(
        self,
        linear: Linear = (),
        volumes: Volumes = (),
        least: float = -math.inf,
        most: float = math.inf,
        margin: float = 0,
    ) -> None:
        """Keep a sum within limits, and so far inside them as rounding the times may need."""
        row = len(self._limits)
        self._limits.append((least, most, min(margin, (most - least) / 2)))
        self._linear += [(row, *entry) for entry in linear]
        self._volumes += [(row, *entry) for entry in volumes]

    def distance(self, linear: Linear, target: float, cost: float) -> None:
        """Charge for how far a sum is from a target."""
        above, below = (self.variable(least=0, cost=cost) for _ in range(2))
        self.row([*linear, (above, -1), (below, 1)], least=target, most=target)

    def step(self, minutes: float, rate: float, seconds: float, *, margins: bool = False) -> bool:
        """Move the values, by at most so much. Say whether HiGHS finished within the seconds."""
        start, least, most, cost, kind = np.array(self._variables).T
        values = self.values = self.values if len(self.values) else start
        matrix, reached = self._linearised()
        low, high, margin = np.array(self._limits).T
        low, high = low + margins * margin - reached, high - margins * margin - reached
        reach = np.choose(kind.astype(int), [minutes, rate, math.inf])
        # A variable moves up or down, at a small price that keeps it still where nothing is gained.
        moving = self._price * np.where(kind == OTHER, 0, 1e-3)
        slack = sparse.identity(len(low), format="csc")
        missing = np.full(2 * len(low), 1e3 * self._price)
        furthest = np.minimum(reach, np.maximum(0, [most - values, values - least])).ravel()
        found = milp(
            np.concatenate([cost + moving, moving - cost, missing]),
            constraints=LinearConstraint(
                sparse.hstack([matrix, -matrix, slack, -slack]), low, high
            ),
            bounds=Bounds(0, np.concatenate([furthest, np.full(len(missing), math.inf)])),
            options={"time_limit": seconds},
        )
        if found.success:
            up, down = found.x[: 2 * len(values)].reshape(2, -1)
            self.values = values + up - down
        return bool(found.success)

    def round(self, kind: int) -> None:
        """Make the variables of this kind whole, as far as their ranges allow."""
        _, least, most, _, kinds = np.array(self._variables).T
        whole = np.clip(np.floor(self.values + 0.5 + 1e-6), np.ceil(least), np.floor(most))
        whole = np.where(np.ceil(least) <= most, whole, np.clip(self.values, least, most))
        self.values = np.where(kinds == kind, whole, self.values)

    def _linearised(self) -> tuple[sparse.csc_array, np.ndarray]:
        """The rows' slopes at the present values, and their sums there."""
        values, count = self.values, len(self._limits)
        linear = np.array(self._linear).reshape(-1, 3)
        volumes = np.array(self._volumes).reshape(-1, 5)
        rows, columns = linear[:, :2].astype(int).T
        volume_rows, rate, start, end = volumes[:, :4].astype(int).T
        by_rate = volumes[:, 4] * (values[end] - values[start]) / 60
        by_time = volumes[:, 4] * values[rate] / 60
        reached = np.bincount(rows, linear[:, 2] * values[columns], count)
        reached += np.bincount(volume_rows, by_rate * values[rate], count)
        slopes = np.concatenate([linear[:, 2], by_rate, by_time, -by_time])
        places = (
            np.concatenate([rows, *[volume_rows] * 3]),
            np.concatenate([columns, rate, end, start]),
        )
        return sparse.csc_array((slopes, places), shape=(count, len(values))), reached
