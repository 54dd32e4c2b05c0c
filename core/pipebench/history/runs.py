"""A schedule of either model as runs of pumping in whole numbers, which are quick and exact."""

from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

from pipebench.model.conversion import AnySchedule
from pipebench.model.instance import Instance
from pipebench.model.memo import per_problem
from pipebench.model.numbers import common_unit
from pipebench.model.orders import Order, Orders
from pipebench.model.schedule import Schedule
from pipebench.model.stocks import stocks_of


class Run(NamedTuple):
    """An order in ticks and units a tick. It has a `product`, or the index of a `feeder`."""

    start: int
    end: int
    rate: int
    backward: bool
    product: str | None
    feeder: int | None = None
    batch: str | None = None


Contents = list[tuple[str, int, str | None]]
"""The product, volume and any name of each batch in a pipe, from its origin end."""


@dataclass(frozen=True)
class Runs:
    """What is to be played, with time in ticks of `tick` hours and volume in units of `unit` m³.

    `edges` are the periods' boundaries. `contents` and `by_pipe` have an entry for each pipe.
    `blending` has the tank, start, end and rate of each flow to or from a blender.
    """

    tick: Fraction
    unit: Fraction
    edges: list[int]
    contents: list[Contents]
    by_pipe: list[list[Run]]
    blending: list[tuple[int, int, int, int]]


def runs_of(instance: Instance, schedule: AnySchedule) -> Runs:
    """The runs of a schedule that fits the instance, and is of its model."""
    if isinstance(schedule, Orders):
        return _of_orders(instance, schedule)
    return _of_lots(instance, schedule)


def _of_lots(instance: Instance, schedule: Schedule) -> Runs:
    stocks, by_pipe = stocks_of(instance), []
    for volume, row in zip(stocks.lot.tolist(), schedule.to_array().tolist(), strict=True):
        runs, end = [], 0
        for lot, same in groupby(row):
            start, end = end, end + len(list(same))
            if lot:
                runs.append(Run(start, end, volume, lot < 0, instance.products[abs(lot) - 1]))
        by_pipe.append(runs)
    edges = list(range(instance.periods + 1))
    return Runs(instance.period_hours, stocks.unit, edges, _linefills(instance), by_pipe, [])


@per_problem
def _linefills(instance: Instance) -> list[Contents]:
    return [
        [(product, volume * len(list(same)), None) for product, same in groupby(pipe.linefill)]
        for pipe, volume in zip(instance.pipes, stocks_of(instance).lot.tolist(), strict=True)
    ]


def _of_orders(instance: Instance, orders: Orders) -> Runs:
    blenders = {blender.name: blender for blender in instance.blenders}
    piped = [order for order in orders if order.pipe not in blenders]
    blended = [
        (instance.tank_index(blender.area, product), order, order.rate * share)
        for blender in instance.blenders
        for order in orders.of(blender.name)
        for product, share in blender.yields.items()
    ]
    held = [pipe.dimensions.contents for pipe in instance.pipes if pipe.dimensions]
    times = [time for order in orders for time in (order.start, order.end)]
    tick = common_unit([instance.period_hours, instance.hours_into_period, *times])
    rate_unit = common_unit([*(order.rate for order in piped), *(rate for *_, rate in blended)])
    volumes = (batch.volume for contents in held for batch in contents)
    unit = common_unit([stocks_of(instance).unit, rate_unit * tick, *volumes])
    rate_unit = unit / tick

    def timing(order: Order, rate: Fraction) -> tuple[int, int, int]:
        return order.start // tick, order.end // tick, rate // rate_unit

    by_pipe: list[list[Run]] = [[] for _ in instance.pipes]
    for order in piped:
        feeder = instance.pipe_index(order.fed_by) if order.fed_by else None
        run = Run(*timing(order, order.rate), order.backward, order.product, feeder, order.batch)
        by_pipe[instance.pipe_index(order.pipe)].append(run)
    return Runs(
        tick,
        unit,
        [edge // tick for edge in instance.boundaries],
        [[(b.product, b.volume // unit, b.name) for b in contents] for contents in held],
        by_pipe,
        [(tank, *timing(order, rate)) for tank, order, rate in blended],
    )
