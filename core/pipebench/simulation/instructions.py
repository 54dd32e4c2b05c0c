"""What each station's control room must do, and when."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple, TypeVar

from pipebench.history.history import History
from pipebench.model.orders import Order, Orders
from pipebench.simulation.deliveries import Delivery, deliveries

SHEET_HOURS = 24
T = TypeVar("T", Order, Delivery)


class Instruction(NamedTuple):
    """One action at a station, on a pipe or a blender. `volume` is the m³ until its next one."""

    station: str
    hours: Fraction
    action: str
    pipe: str
    product: str | None = None
    batch: str | None = None
    rate: Fraction | None = None
    volume: Fraction | None = None


def instructions(history: History, until: Fraction) -> list[Instruction]:
    """Those before this hour: station by station, in order of time."""
    instance = history.instance
    orders = Orders(tuple(replace(order, fixed=False) for order in history.orders)).merged()
    found = [*_receiving(deliveries(history))]
    for index, pipe in enumerate(instance.pipes):
        found += _pumping(history, index, orders.of(pipe.name))
    for blender in instance.blenders:
        for order, before, after in _with_neighbours(orders.of(blender.name)):
            action = "change rate" if before else "start blending"
            what = blender.name, blender.product, None, order.rate, order.volume
            found.append(Instruction(blender.area, order.start, action, *what))
            if not after:
                found.append(Instruction(blender.area, order.end, "stop", blender.name))
    due = (each for each in found if each.hours < min(until, instance.hours))
    return sorted(due, key=lambda each: (instance.area_index(each.station), each.hours))


def _pumping(history: History, index: int, orders: list[Order]) -> Iterator[Instruction]:
    pipe, first = history.instance.pipes[index], {p.start: p for p in history.pumpings[index]}
    was_running = pipe.last_direction is not None and not pipe.standing_hours
    for order, before, after in _with_neighbours(orders):
        pumping, action = first[order.start], "start"
        if before and before.direction == order.direction:
            is_same = (before.product, before.fed_by, order.batch) == (
                order.product,
                order.fed_by,
                None,
            )
            action = "change rate" if is_same else "switch"
        elif not order.start and was_running and order.direction == pipe.last_direction:
            action = "switch" if pumping.interface else "continue"
        if order.fed_by:
            action += f", fed by {order.fed_by}"
        what = pipe.name, pumping.product, pumping.batch, order.rate, order.volume
        yield Instruction(pumping.source, order.start, action, *what)
        if not after or after.direction != order.direction:
            yield Instruction(pumping.source, order.end, "stop", pipe.name)


def _receiving(found: list[Delivery]) -> Iterator[Instruction]:
    by_pipe = sorted(found, key=lambda each: (each.area, each.pipe, each.start))
    for _, same in groupby(by_pipe, lambda each: (each.area, each.pipe)):
        for each, before, after in _with_neighbours(list(same)):
            action = "switch tank" if before else "take off" if each.off_take else "receive"
            what = each.pipe, each.product, each.batch, None, each.volume
            yield Instruction(each.area, each.start, action, *what)
            if not after:
                yield Instruction(each.area, each.end, "stop receiving", each.pipe)


def _with_neighbours(items: Sequence[T]) -> Iterator[tuple[T, T | None, T | None]]:
    """Each with the one that ends as it starts, and the one that starts as it ends."""
    by_start, by_end = {each.start: each for each in items}, {each.end: each for each in items}
    return ((each, by_end.get(each.start), by_start.get(each.end)) for each in items)
