"""Schedules of lots as orders, and orders as lots."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import groupby
from typing import TypeAlias

import numpy as np

from pipebench.errors import InputError
from pipebench.model.instance import Instance
from pipebench.model.orders import Order, Orders
from pipebench.model.plan import Plan, as_plan, whole
from pipebench.model.schedule import Lots, Schedule

AnySchedule: TypeAlias = Schedule | Orders


class NotLotsError(InputError):
    """Something asked for the lots of a plan that pumps other volumes."""


def in_model(instance: Instance, schedule: AnySchedule) -> AnySchedule:
    """The schedule as the instance's model has it: `Orders` by volume, and else lots."""
    if instance.by_volume:
        return orders_of(instance, schedule)
    return lots_of(instance, schedule) if isinstance(schedule, Orders) else schedule


def over_horizon(instance: Instance, schedule: AnySchedule) -> AnySchedule:
    """The schedule in the instance's model, idle after a plan's end. It must fit the instance."""
    schedule = in_model(instance, schedule)
    if isinstance(schedule, Schedule):
        return whole(schedule, instance)
    schedule.check_fits(instance)
    return Orders(schedule.orders)


def plan_end(instance: Instance, schedule: AnySchedule) -> Fraction:
    """The hour at which a plan ends."""
    if isinstance(schedule, Orders):
        return min(schedule.until or instance.hours, instance.hours)
    return instance.boundaries[min(len(schedule.lots[0]), instance.periods)]


def orders_of(instance: Instance, schedule: AnySchedule) -> Orders:
    """A schedule as orders: one for each unbroken run of lots, at a lot a period.

    Args:
        instance: The instance that the schedule is for, in either model.
        schedule: A schedule or a plan of lots. `Orders` are returned as they are.

    Returns:
        The orders, with a plan's end, its fixed orders and its outlook.

    Raises:
        InputError: If the schedule does not fit the instance.
    """
    if isinstance(schedule, Orders):
        return schedule
    whole(schedule, instance)
    plan = as_plan(schedule)
    orders = _runs(instance, plan.to_array(), 0, plan.fixed)
    outlook = _runs(instance, plan.outlook.to_array(), plan.periods) if plan.outlook else ()
    until = instance.boundaries[plan.periods] if plan.periods < instance.periods else None
    return Orders(tuple(orders), until, tuple(outlook))


def lots_of(instance: Instance, orders: Orders) -> Plan:
    """Orders as a plan of lots. Raises `NotLotsError` unless each is a run of whole lots."""
    orders.check_fits(instance)
    periods = instance.period_at(plan_end(instance, orders))
    last = max((order.end for order in (*orders, *orders.outlook)), default=Fraction(0))
    lots = np.zeros((len(instance.pipes), max(periods, instance.period_at(last))), np.int8)
    fixed = set[tuple[int, int]]()
    for order in (*orders.outlook, *orders):
        if not order.product or order.fed_by:
            raise _not_lots(instance, order, "is fed by another pipe")
        pipe = instance.pipe_index(order.pipe)
        if order.start % instance.period_hours or order.end % instance.period_hours:
            raise _not_lots(instance, order, "begins or ends inside a period")
        if order.rate * instance.period_hours != instance.pipes[pipe].lot:
            raise _not_lots(instance, order, "does not pump a lot a period")
        run = instance.period_at(order.start), instance.period_at(order.end)
        sign = -1 if order.backward else 1
        lots[pipe, slice(*run)] = sign * instance.product_number(order.product)
        fixed |= {(pipe, period) for period in range(*run) if order.fixed}
    periods = max([1, periods, *(instance.period_at(order.end) for order in orders)])
    planned, later = Schedule.from_array(lots[:, :periods]), lots[:, periods:]
    outlook = Schedule.from_array(later) if later.size else None
    return Plan(planned.lots, planned.reversed_pipes, frozenset(fixed), outlook)


def _not_lots(instance: Instance, order: Order, cause: str) -> NotLotsError:
    place = f"the order for {order.pipe} from {instance.clock(order.start)}"
    return NotLotsError(f"{place} {cause}, which needs the model by volume: give --model volumes")


def _runs(
    instance: Instance, lots: Lots, first: int, fixed: frozenset[tuple[int, int]] = frozenset()
) -> Iterator[Order]:
    def hours(periods: int) -> Fraction:
        return max(Fraction(0), periods * instance.period_hours - instance.hours_into_period)

    for index, (pipe, row) in enumerate(zip(instance.pipes, lots.tolist(), strict=True)):
        marked = [(lot, (index, period) in fixed) for period, lot in enumerate(row)]
        end = first
        for (lot, is_fixed), run in groupby(marked):
            start, end = end, end + len(list(run))
            if lot:
                yield Order(
                    pipe.name,
                    hours(start),
                    hours(end),
                    pipe.lot / instance.period_hours,
                    instance.products[abs(lot) - 1],
                    direction="forward" if lot > 0 else "backward",
                    fixed=is_fixed,
                )
