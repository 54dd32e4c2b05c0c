"""Cutting and joining schedules, in either model."""

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from pipebench.model.conversion import AnySchedule, orders_of
from pipebench.model.instance import Instance
from pipebench.model.intervals import Interval, difference, overlay, union
from pipebench.model.orders import Order, Orders
from pipebench.model.plan import as_plan
from pipebench.model.schedule import Schedule

Windows: TypeAlias = Mapping[str, Sequence[Interval]]
"""Stretches of time, in order, by the name of a pipe or blender."""


def names(instance: Instance) -> list[str]:
    """Everything that takes orders: the pipes, and then the blenders."""
    return [pipe.name for pipe in instance.pipes] + [each.name for each in instance.blenders]


def everywhere(instance: Instance, start: Fraction, end: Fraction) -> Windows:
    return {name: [Interval(start, end)] for name in names(instance) if start < end}


def united(*several: Windows) -> Windows:
    times = defaultdict[str, list[Interval]](list)
    for windows in several:
        for pipe, each in windows.items():
            times[pipe] += each
    return {pipe: union(each) for pipe, each in times.items()}


def outside(windows: Windows, others: Windows) -> Windows:
    rest = {pipe: difference(each, others.get(pipe, ())) for pipe, each in windows.items()}
    return {pipe: each for pipe, each in rest.items() if each}


def periods_in(instance: Instance, windows: Windows) -> NDArray[np.bool_]:
    """By pipe and period, whether a window touches it."""
    touched = np.zeros(instance.shape, np.bool_)
    for row, pipe in zip(touched, instance.pipes, strict=True):
        for window in windows.get(pipe.name, ()):
            periods = instance.periods_between(*window)
            row[periods.start : periods.stop] = True
    return touched


def idle(instance: Instance) -> AnySchedule:
    if instance.by_volume:
        return Orders()
    return Schedule.from_array(np.zeros(instance.shape, np.int8))


def fitted(instance: Instance, schedule: AnySchedule) -> AnySchedule:
    """A schedule and then its outlook, cut at the horizon or standing still up to it."""
    if isinstance(schedule, Orders):
        return Orders((*schedule, *schedule.outlook)).before(instance.hours).merged()
    if type(schedule) is Schedule and len(schedule.lots[0]) == instance.periods:
        return schedule
    return Schedule.from_array(as_plan(schedule).continued(instance.periods))


def spliced(
    instance: Instance, schedule: AnySchedule, other: AnySchedule, windows: Windows
) -> AnySchedule:
    """The schedule that does what `other` does in these windows. Both cover the horizon."""
    if not windows:
        return schedule
    if isinstance(schedule, Schedule) and isinstance(other, Schedule):
        lots = np.where(periods_in(instance, windows), other.to_array(), schedule.to_array())
        return Schedule.from_array(lots)
    ours, theirs = orders_of(instance, schedule), orders_of(instance, other)
    orders = [order for order in ours if order.pipe not in windows]
    for pipe, times in windows.items():
        orders += _parts(ours.of(pipe), times, within=False)
        orders += _parts(theirs.of(pipe), times, within=True)
    return Orders(tuple(orders)).merged()


def stopped(instance: Instance, schedule: AnySchedule, windows: Windows) -> AnySchedule:
    """The schedule that stands still in these windows."""
    return spliced(instance, schedule, idle(instance), windows)


def paused(orders: Orders, pipes: Container[str], start: Fraction, hours: Fraction) -> Orders:
    """The orders with these pipes standing for so many hours, and then going on as before."""
    stopping, end = Orders(tuple(o for o in orders if o.pipe in pipes)), start + hours
    late = (replace(o, start=o.start + end, end=o.end + end) for o in stopping.after(start))
    return Orders((*(o for o in orders if o.pipe not in pipes), *stopping.before(start), *late))


def line_of(orders: Iterable[Order], pipe: str, window: Interval) -> set[str]:
    """A pipe, and those that feed it or are fed by it in this window, however far along."""
    during = (o for o in orders if o.fed_by and o.start < window.end and window.start < o.end)
    links, line = {(order.pipe, str(order.fed_by)) for order in during}, {pipe}
    while joining := {link for link in links if not line.isdisjoint(link)}:
        line.update(*joining)
        links -= joining
    return line


def unmarked(instance: Instance, schedule: AnySchedule) -> Orders:
    """The orders without what changes no pumping: marks, names, and needless cuts."""
    blends = {blender.name: blender.product for blender in instance.blenders}
    orders = (
        replace(order, fixed=False, batch=None, product=blends.get(order.pipe, order.product))
        for order in orders_of(instance, schedule)
    )
    return Orders(tuple(orders)).merged()


def with_marks(orders: Orders, plan: Orders) -> Orders:
    """Give the orders that keep their place in a plan its batch names and its `fixed` marks."""
    marked: list[Order] = []
    for order in orders:
        parts = list(_marked_parts(order, plan.of(order.pipe)))
        name = next((part.batch for part in parts if part.batch), None)
        for part in parts:  # an order that has grown is still the same batch
            name = part.batch or name
            marked.append(replace(part, batch=name))
    return Orders(tuple(marked)).merged()


def _marked_parts(order: Order, planned: Sequence[Order]) -> Iterator[Order]:
    for start, end, (new, old) in overlay([order], planned):
        if new:
            alike = old and (old.fed_by, old.direction) == (new.fed_by, new.direction)
            # A blender's order need not name its product.
            alike = alike and (old.product == new.product or not (old.product and new.product))
            batch, fixed = (
                old.batch if alike else None,
                alike and old.fixed and old.rate == new.rate,
            )
            yield replace(order, start=start, end=end, batch=batch, fixed=bool(fixed))


def _parts(orders: Sequence[Order], times: Sequence[Interval], *, within: bool) -> Iterator[Order]:
    for start, end, (order, window) in overlay(orders, times):
        if order and bool(window) == within:
            whole = (start, end) == (order.start, order.end)
            yield order if whole else replace(order, start=start, end=end)
