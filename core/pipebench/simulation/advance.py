"""Planning again: the state of a schedule at some time is itself an instance."""

import math
import re
import warnings
from collections.abc import Container, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from pipebench.errors import InputError, InputWarning, unknown
from pipebench.model.conversion import AnySchedule, NotLotsError, in_model, over_horizon, plan_end
from pipebench.model.instance import Instance
from pipebench.model.limits import size_excesses
from pipebench.model.network import Tank
from pipebench.model.numbers import exact, readable
from pipebench.model.orders import Orders
from pipebench.model.plan import Plan
from pipebench.model.schedule import Schedule
from pipebench.simulation.replay import Replay, replay
from pipebench.simulation.shortfalls import shortfalls
from pipebench.simulation.state import state_at


def advance(
    instance: Instance,
    schedule: AnySchedule,
    periods: int | None = None,
    *,
    hours: Fraction | float | None = None,
    keep_horizon: bool = False,
    stocks: Mapping[tuple[str, str], Fraction | float] | None = None,
    metered: AnySchedule | None = None,
) -> tuple[Instance, Any]:
    """Move an instance on in time, along a schedule.

    Args:
        instance: The instance, in either model.
        schedule: What is pumped.
        periods: How many periods are over.
        hours: Or else how many hours. With lots, that must be a whole number of periods.
        keep_horizon: Whether to add as many periods at the end as are over.
        stocks: Gauged levels by area and product, which take the place of the schedule's.
        metered: What was really pumped in the time that is over, in place of the schedule's.

    Returns:
        The instance that remains, and the rest of the schedule: `Orders` by volume, and else lots.
        The rest of a `Plan` is a plan. Demand at an empty tank has gone unserved, and production
        at a full one has been cut. A plan that draws what is not there gets an `InputWarning`.

    Raises:
        InputError: If the time is not within the schedule, or that does not fit the instance.
    """
    schedule = in_model(instance, schedule)
    now = time_to_advance_to(instance, schedule, periods, hours)
    played = replay(instance, over_horizon(instance, schedule if metered is None else metered))
    if metered is None and (fault := impossible_order(played, now, stocks or {})):
        warnings.warn(InputWarning(fault), stacklevel=2)
    remaining = state_at(played, now)
    over = instance.periods - remaining.periods
    remaining = replace(
        remaining,
        name=_rolled_name(instance.name, over) if keep_horizon else f"{instance.name}+{over}",
        tanks=_gauged(instance, list(remaining.all_tanks), stocks or {}),
    )
    if not isinstance(schedule, Orders):
        rest: AnySchedule = _rest(schedule, over)
    elif keep_horizon and over:
        rest = replace(schedule, until=plan_end(instance, schedule)).after(now)
    else:
        rest = schedule.after(now)
    return lengthened(remaining, instance.periods) if keep_horizon else remaining, rest


def lengthened(instance: Instance, periods: int) -> Instance:
    """The instance with a horizon of so many periods. Each tank's flow goes on at its last rate."""
    sizes = {"areas": len(instance.areas), "products": len(instance.products)}
    if excesses := size_excesses(**sizes, periods=periods):
        raise InputError(excesses[0][1])
    hours = periods * instance.period_hours - instance.hours_into_period
    added_days = (
        math.ceil((instance.hours_into_day + instance.local_time.shown(hours)) / 24) - instance.days
    )
    tanks = (
        replace(
            tank,
            flow=tank.flow * hours / instance.hours,
            daily_flows=tank.daily_flows + tank.daily_flows[-1:] * added_days,
        )
        for tank in instance.tanks
    )
    return replace(instance, periods=periods, tanks=tuple(tanks))


def time_to_advance_to(
    instance: Instance, schedule: AnySchedule, periods: int | None, hours: Fraction | float | None
) -> Fraction:
    """The hours that so many periods or hours are, if the schedule can be advanced that far."""
    end = plan_end(instance, schedule)
    if (periods is None) == (hours is None):
        raise InputError("give either the periods or the hours to advance by")
    if periods is not None:
        last = instance.periods_between(Fraction(0), end)[-1]
        if not 0 <= periods <= last:
            raise InputError(f"cannot advance by {periods} periods: choose from 0 to {last}")
        return instance.boundaries[periods]
    now = exact(hours)
    if not 0 <= now < end:
        span = f"from {instance.clock(Fraction(0))} until before {instance.clock(end)}"
        raise InputError(f"cannot advance by {readable(now)} hours: choose a time {span}")
    if not instance.by_volume and now % instance.period_hours:
        before, after = (
            instance.clock(t) for t in instance.boundaries[instance.period_at(now) :][:2]
        )
        raise NotLotsError(
            f"{instance.clock(now)} is inside a period of an instance by lots: "
            f"choose {before} or {after}, or give --model volumes"
        )
    return now


def impossible_order(played: Replay, now: Fraction, gauged: Container[tuple[str, str]]) -> str:
    """Why the plan cannot have been carried out until now; empty if it can, or a gauge knows."""
    for tank, kind, _, start, volume in shortfalls(played, now):
        if kind == "overdrawn" and (tank.area, tank.product) not in gauged:
            since = played.instance.clock(start)
            drawn = f"from {since} it draws {readable(volume)} m³ of {tank.label}"
            cause = "that is not there" if tank.maximum else "and there is no such tank"
            remedy = "give the metered pumping, or a gauge of that tank"
            return f"the plan cannot have been carried out: {drawn} {cause}; {remedy}"
    return ""


def _rolled_name(name: str, periods: int) -> str:
    """A horizon that rolls for months adds up its periods, so that its name stays short."""
    rolled = re.fullmatch(r"(.+)\+([0-9]{1,9})", name)
    return f"{rolled[1]}+{int(rolled[2]) + periods}" if rolled else f"{name}+{periods}"


def _rest(schedule: Schedule, time: int) -> Schedule:
    lots = tuple(row[time:] for row in schedule.lots)
    if not isinstance(schedule, Plan):
        return Schedule(lots, schedule.reversed_pipes)
    fixed = frozenset((pipe, period - time) for pipe, period in schedule.fixed if period >= time)
    return replace(schedule, lots=lots, fixed=fixed)


def _gauged(
    instance: Instance, tanks: list[Tank], stocks: Mapping[tuple[str, str], Fraction | float]
) -> tuple[Tank, ...]:
    for (area, product), level in stocks.items():
        for role, name, known in (
            ("area", area, instance.areas),
            ("product", product, instance.products),
        ):
            if name not in known:
                raise InputError(f"stocks: {unknown(role, name, known)}")
        index = instance.tank_index(area, product)
        tanks[index] = replace(tanks[index], opening=exact(level))
    return tuple(tanks)
