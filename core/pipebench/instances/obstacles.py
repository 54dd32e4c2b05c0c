"""Necessary conditions for feasibility, checked without a search.

Each grants the pipes more than they can do, so an obstacle is a proof that nothing is feasible.
Finding none proves nothing.
"""

import heapq
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pipebench.model.instance import Instance
from pipebench.model.numbers import readable
from pipebench.model.stocks import stocks_of
from pipebench.rules import Maintenance, Reversal


@dataclass(frozen=True)
class _Direction:
    """A pipe in one direction.

    `line` has its products from the outlet, and `lots` the most that it can have pumped by the end
    of each period.
    """

    source: int
    target: int
    lot: int
    line: NDArray[np.int64]
    lots: NDArray[np.int64]


def obstacles(instance: Instance) -> list[str]:
    """A sentence for each tank, area or product that no schedule can keep within its limits."""
    network = _Network(instance)
    tanks = [
        found
        for product in range(len(instance.products))
        for found in network.tank_obstacles(product)
    ]
    return tanks or [*network.area_obstacles(), *network.product_obstacles()]


class _Network:
    """Volumes are in the unit of `Stocks`, by area, product and period."""

    def __init__(self, instance: Instance) -> None:
        self._instance, stocks = instance, stocks_of(instance)
        self._unit = stocks.unit
        # Sums over areas must not overflow.
        self._type = np.int64 if stocks.reach < 2**50 else object
        shape = len(instance.areas), len(instance.products), -1
        self._idle, self._minimum, self._maximum = (
            levels.astype(self._type, copy=False).reshape(shape)
            for levels in (stocks.idle, stocks.minimum, stocks.maximum)
        )
        self._into: dict[int, list[_Direction]] = defaultdict(list)
        self._out_of: dict[int, list[_Direction]] = defaultdict(list)
        for direction in _directions(instance):
            self._into[direction.target].append(direction)
            self._out_of[direction.source].append(direction)
        self._can_take_away = [
            self._most_pumped(self._out_of[area]) for area in range(len(instance.areas))
        ]

    def tank_obstacles(self, product: int) -> Iterator[str]:
        lacking = self._minimum[:, product] - self._idle[:, product]
        excess = self._idle[:, product] - self._maximum[:, product]
        earliest = self._earliest(product, lacking < 0)
        for area, name in enumerate(self._instance.areas):
            tank = f"{self._instance.products[product]} at {name}"
            if (lacking[area] > 0).any():
                arriving = (
                    self._most_delivered(direction, product, earliest[direction.source])
                    for direction in self._into[area]
                )
                yield from self._beyond(
                    tank, "needs", lacking[area], "pipes can bring", sum(arriving, self._none())
                )
            yield from self._beyond(
                tank, "must shed", excess[area], "pipes can take", self._can_take_away[area]
            )

    def area_obstacles(self) -> Iterator[str]:
        for area, name in enumerate(self._instance.areas):
            lacking = np.maximum(self._minimum[area] - self._idle[area], 0).sum(axis=0)
            excess = np.maximum(self._idle[area] - self._maximum[area], 0).sum(axis=0)
            subject = f"{name}, over all its products,"
            yield from self._beyond(
                subject, "needs", lacking, "pipes can bring", self._most_pumped(self._into[area])
            )
            yield from self._beyond(
                subject, "must shed", excess, "pipes can take", self._can_take_away[area]
            )

    def product_obstacles(self) -> Iterator[str]:
        pipes = [(int(pipe.lot / self._unit), pipe.linefill) for pipe in self._instance.pipes]
        room = sum(lot * len(linefill) for lot, linefill in pipes)
        for product, name in enumerate(self._instance.products):
            held = sum(lot * linefill.count(name) for lot, linefill in pipes)
            lacking = (self._minimum[:, product] - self._idle[:, product]).sum(axis=0)
            excess = (self._idle[:, product] - self._maximum[:, product]).sum(axis=0)
            subject = f"{name}, over all its tanks,"
            always = np.ones(self._instance.periods, object)
            yield from self._beyond(subject, "needs", lacking, "the pipes hold", always * held)
            yield from self._beyond(
                subject, "must shed", excess, "the pipes can hold", always * (room - held)
            )

    def _earliest(self, product: int, has_spare: NDArray[np.bool_]) -> dict[int, int]:
        """The first period in which each area can have the product to pump out."""
        never = self._instance.periods
        queue = [
            (int(spare.argmax()) if spare.any() else never, area)
            for area, spare in enumerate(has_spare)
        ]
        for area, directions in self._into.items():
            queue += [
                (int(depths[0]), area)
                for direction in directions
                if len(depths := np.flatnonzero(direction.line == product))
            ]
        heapq.heapify(queue)
        earliest: dict[int, int] = {}
        while queue:
            period, area = heapq.heappop(queue)
            if area not in earliest:
                earliest[area] = period
                for direction in self._out_of[area]:
                    heapq.heappush(queue, (period + len(direction.line), direction.target))
        return earliest

    def _most_delivered(self, direction: _Direction, product: int, earliest: int) -> NDArray[Any]:
        """The most of a product that can arrive: the linefill's, and any pumped from `earliest`."""
        from_linefill = np.cumsum([0, *(direction.line == product)])[
            np.minimum(direction.lots, len(direction.line))
        ]
        too_early = direction.lots[earliest - 1] if earliest else 0
        lots = from_linefill + np.maximum(direction.lots - too_early - len(direction.line), 0)
        return np.asarray(lots.astype(self._type) * direction.lot)

    def _most_pumped(self, directions: list[_Direction]) -> NDArray[Any]:
        return sum(
            (direction.lots.astype(self._type) * direction.lot for direction in directions),
            self._none(),
        )

    def _none(self) -> NDArray[Any]:
        return np.zeros(self._instance.periods, self._type)

    def _beyond(
        self, subject: str, verb: str, needed: NDArray[Any], means: str, most: NDArray[Any]
    ) -> Iterator[str]:
        """A sentence on the first period by whose end more is needed than is possible."""
        for period in np.flatnonzero(needed > most)[:1].tolist():
            wanted, possible = (
                readable(int(volumes[period]) * self._unit) for volumes in (needed, most)
            )
            time = self._instance.clock(Fraction(period + 1) * self._instance.period_hours)
            limit = f"at most {possible} m³" if most[period] else "none"
            yield f"{subject} {verb} {wanted} m³ by {time}, and {means} {limit} by then"


def _directions(instance: Instance) -> Iterator[_Direction]:
    is_open = {pipe.name: np.ones(instance.periods, np.int64) for pipe in instance.pipes}
    for window in instance.rules_of(Maintenance):
        if window.pipe is not None:
            closed = window.periods(instance)
            is_open[window.pipe][closed.start : closed.stop] = 0
    unit = stocks_of(instance).unit
    for pipe in instance.pipes:
        origin = instance.area_index(pipe.origin)
        destination = instance.area_index(pipe.destination)
        line = np.array([instance.product_number(product) - 1 for product in pipe.linefill])
        lot, lots = int(pipe.lot / unit), is_open[pipe.name].cumsum()
        either_way = pipe.direction_is_free or Reversal.allowance(instance, pipe)[0] > 0
        if either_way or pipe.heading > 0:
            yield _Direction(origin, destination, lot, line[::-1], lots)
        if either_way or pipe.heading < 0:
            yield _Direction(destination, origin, lot, line, lots)
