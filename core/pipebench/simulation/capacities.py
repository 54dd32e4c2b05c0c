"""The most that pipes, tanks and blenders can move, in either model, whatever the schedule."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pipebench.model.blender import Blender
from pipebench.model.instance import Instance, dimensions_of
from pipebench.model.intervals import Interval, union
from pipebench.model.network import Batch, Link
from pipebench.model.stocks import stocks_of
from pipebench.rules import FlowLimit, Maintenance, Reversal, TankRate

Floats: TypeAlias = NDArray[np.float64]


@dataclass(frozen=True)
class Way:
    """A pipe in a direction in which it may pump. Pipes and areas go by their index.

    Attributes:
        pipe: The pipe.
        backward: Whether it pumps towards its origin.
        source: The area at the inlet.
        target: The area at the outlet.
        linefill: Its batches at the start, from the outlet.
        rates: By product, the most m³/h at which that may enter; 0 if no rate is allowed.
    """

    pipe: int
    backward: bool
    source: int
    target: int
    linefill: tuple[Batch, ...]
    rates: tuple[float, ...]

    @property
    def volume(self) -> float:
        """The m³ that the pipe holds."""
        return float(sum(batch.volume for batch in self.linefill))

    def held(self, product: str) -> float:
        """The m³ of a product in the pipe at the start."""
        return float(sum(batch.volume for batch in self.linefill if batch.product == product))


class Capacities:
    """An instance's limits as floats. Each method takes hours from the start of the horizon."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.ways = tuple(_ways(instance))
        self._closed = Maintenance.windows(instance)

    def pipe_hours(self, pipe: int, times: Floats) -> Floats:
        """The hours by each time in which a pipe is not under maintenance."""
        name = self.instance.pipes[pipe].name
        return _open_hours(self._closed.get((name, None, None), []), times)

    def blender_hours(self, blender: Blender, times: Floats) -> Floats:
        """The hours by each time in which a blender and all its tanks are in use."""
        tanks = [(None, blender.area, product) for product in blender.yields]
        subjects = [(blender.name, None, None), *tanks]
        return _open_hours((w for each in subjects for w in self._closed.get(each, [])), times)

    def through_tank(self, area: str, product: str, way: str, times: Floats) -> Floats | None:
        """The most m³ by each time that a tank can take `"in"` from pipes, or give `"out"`.

        It is None if the tank has no limit of its own.
        """
        stated = TankRate.rates(self.instance, area, product, way)
        closed = self._closed.get((None, area, product), [])
        if not stated and not closed:
            return None
        index = self.instance.area_index(area)
        meeting = [w for w in self.ways if index == (w.target if way == "in" else w.source)]
        rate = float(stated[1]) if stated else sum(max(each.rates) for each in meeting)
        return rate * _open_hours(closed, times)


def link_products(instance: Instance, link: Link) -> list[str]:
    """The products that a link may carry: those with a tank at both its ends."""
    tanks = {(tank.area, tank.product) for tank in instance.tanks}
    return [
        product
        for product in instance.products
        if link.product in (None, product)
        and {(link.origin, product), (link.destination, product)} <= tanks
    ]


def idle_levels(instance: Instance) -> Floats:
    """By area, product and period boundary from the start: the m³ if no pipe pumps."""
    stocks = stocks_of(instance)
    idle: NDArray[Any] = stocks.idle
    if max(stocks.unit.numerator, stocks.unit.denominator) > 2**53 or idle.dtype == object:
        idle = idle.astype(object) * stocks.unit.numerator / stocks.unit.denominator
    else:
        idle = idle * float(stocks.unit.numerator) / stocks.unit.denominator
    opening = [float(tank.opening) for tank in instance.all_tanks]
    levels = np.column_stack([opening, idle.astype(np.float64)])
    return levels.reshape(len(instance.areas), len(instance.products), -1)


def tank_limits(instance: Instance) -> tuple[Floats, Floats]:
    """The minimum and the maximum, by area and product, with a last axis of one for time."""
    limits = np.array([(tank.minimum, tank.maximum) for tank in instance.all_tanks], np.float64)
    least, most = limits.T.reshape(2, len(instance.areas), len(instance.products), 1)
    return least, most


def _open_hours(closed: Iterable[Interval], times: Floats) -> Floats:
    hours = times.copy()
    for start, end in union(closed):
        hours -= np.clip(times, float(start), float(end)) - float(start)
    return np.maximum.accumulate(hours)  # rounding must not make time run backward


def _ways(instance: Instance) -> Iterator[Way]:
    limited = {row.pipe for row in instance.rules_of(FlowLimit)}
    for index, pipe in enumerate(instance.pipes):
        size = dimensions_of(instance, pipe)
        ends = instance.area_index(pipe.origin), instance.area_index(pipe.destination)
        either_way = pipe.direction_is_free or Reversal.allowance(instance, pipe)[0] > 0
        for backward in (False, True) if either_way else (pipe.heading < 0,):
            rates = (float(size.flow_rate),) * len(instance.products)
            if pipe.name in limited:
                ranges = (FlowLimit.rates(instance, pipe, backward, p) for p in instance.products)
                rates = tuple(float(most) if least <= most else 0.0 for least, most in ranges)
            linefill = size.contents if backward else size.contents[::-1]
            yield Way(index, backward, ends[backward], ends[not backward], linefill, rates)
