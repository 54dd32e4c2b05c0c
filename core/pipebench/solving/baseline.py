"""Staying near a plan: which of its hours are held, and what a change to the others costs."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from pipebench.errors import InputError
from pipebench.model.conversion import AnySchedule, in_model, orders_of, over_horizon, plan_end
from pipebench.model.instance import Instance
from pipebench.model.intervals import Interval, intersection
from pipebench.model.numbers import exact
from pipebench.model.orders import Orders
from pipebench.model.plan import as_plan
from pipebench.model.rule import Rule
from pipebench.model.schedule import Schedule
from pipebench.rules import ChangedOrders, ChangePrice, HeldLots, HeldOrders, Maintenance
from pipebench.rules.base import window
from pipebench.simulation.replay import replay
from pipebench.solving.impossible import Fault, impossible_pumping, windows_of
from pipebench.solving.splicing import (
    Windows,
    everywhere,
    fitted,
    line_of,
    names,
    outside,
    periods_in,
    spliced,
    stopped,
    united,
    unmarked,
)

HELD = (HeldLots, HeldOrders)
PRICED = (ChangePrice, ChangedOrders)

_CHANGES_AN_INTERFACE = 10  # saving one is worth moving an order or two, not a day's pumping
NEAR_HOURS, _NEAR_PRICE = 48, 10  # times the usual: crews and customers count on those orders
_RELEASED_PRICE = 10  # times the usual, so that released orders change only as far as they must

Prices = list[tuple[Windows, Fraction]]


def default_price(instance: Instance) -> Fraction:
    """The price of a change: a tenth of an interface, and at least that of the largest lot."""
    weights = instance.weights
    largest_lot = max(pipe.lot for pipe in instance.pipes)
    return _stated(max(weights.interface / _CHANGES_AN_INTERFACE, weights.volume * largest_lot))


@dataclass(frozen=True)
class Baseline:
    """The plan that a new schedule should stay near.

    Attributes:
        plan: The plan, in the instance's model.
        prices: What a change costs in each of some windows.
        frozen_or_fixed: When each pipe is meant to do just what the plan says.
        released: The parts of that which cannot be kept.
        near: The first days' orders, if changing them costs more than changing later ones.
    """

    plan: AnySchedule
    prices: Prices
    frozen_or_fixed: Windows
    released: tuple[Fault, ...]
    near: Windows

    @classmethod
    def of(
        cls, instance: Instance, plan: AnySchedule, keep_hours: Fraction, price: Fraction | None
    ) -> "Baseline":
        """Without a `price`, changes have the default one."""
        plan = in_model(instance, plan if isinstance(plan, Orders) else as_plan(plan))
        over_horizon(instance, plan)  # refuses a plan that does not fit
        end = plan_end(instance, plan)
        frozen = min(window(instance, Fraction(0), Fraction(keep_hours)).end, end)
        fixed = _fixed(instance, plan)
        released = tuple(_releases(instance, plan, frozen, fixed))
        planned, usual = everywhere(instance, Fraction(0), end), default_price(instance)
        prices = [(planned, usual if price is None else price)]
        near = _near_orders(instance, plan, end) if price is None else {}
        if near:
            prices = [(near, _stated(_NEAR_PRICE * usual)), (outside(planned, near), usual)]
        if instance.by_volume:
            prices.append((windows_of(released), _stated(_RELEASED_PRICE * usual)))
        held = united(everywhere(instance, Fraction(0), frozen), fixed)
        return cls(plan, [each for each in prices if all(each)], held, released, near)

    @property
    def held(self) -> Windows:
        """When each pipe must do just what the plan says."""
        return outside(self.frozen_or_fixed, windows_of(self.released))

    def start(self, instance: Instance) -> AnySchedule:
        """The schedule from which a search begins, on an instance that may reach further."""
        start = fitted(instance, self.plan)
        if not isinstance(start, Orders):
            return stopped(instance, start, windows_of(self.released))
        with suppress(InputError):  # an outlook binds nobody, so one that does not fit is left out
            start.check_fits(instance)
            return unmarked(instance, start)
        return unmarked(instance, over_horizon(instance, self.plan))

    def constrain(self, instance: Instance) -> Instance:
        """The instance with the held hours as a rule, and the price of changes in its fitness."""
        plan = over_horizon(instance, self.plan)
        plan = unmarked(instance, plan) if isinstance(plan, Orders) else plan
        rules = [*instance.rules, *steering_rules(instance, plan, self.held)]
        for windows, price in self.prices:
            rules += steering_rules(instance, plan, windows, price)
        return replace(instance, rules=tuple(rules))


def steering_rules(
    instance: Instance, plan: AnySchedule, windows: Windows, price: Fraction | None = None
) -> Iterator[Rule]:
    """The rules that hold a schedule to a plan in these windows, or put a price on leaving it."""
    if isinstance(plan, Orders):
        for pipe, times in windows.items():
            for time in times:
                if price is None:
                    kept = spliced(instance, Orders(), plan, {pipe: [time]})
                    yield HeldOrders(pipe, *time, tuple(orders_of(instance, kept)))
                else:
                    yield ChangedOrders(pipe, *time, tuple(plan.of(pipe)), price)
        return
    touched = periods_in(instance, windows)
    for each, lots, inside in zip(instance.pipes, plan.to_array(), touched, strict=True):
        if periods := tuple(np.flatnonzero(inside).tolist()):
            lots_row = each.name, periods, tuple(lots[inside].tolist())
            yield HeldLots(*lots_row) if price is None else ChangePrice(*lots_row, price)


def held_in(instance: Instance) -> tuple[AnySchedule, Windows]:
    """What an instance's steering rules hold the pipes to, and when."""
    if instance.by_volume:
        rules = instance.rules_of(HeldOrders)
        windows = united(*({each.pipe: [Interval(each.from_hour, each.to_hour)]} for each in rules))
        return Orders(tuple({order: None for rule in rules for order in rule.orders})), windows
    lots, edges, held = np.zeros(instance.shape, np.int8), instance.boundaries, []
    for rule in instance.rules_of(HeldLots):
        lots[instance.pipe_index(rule.pipe), list(rule.periods)] = list(map(int, rule.lots))
        held.append({rule.pipe: [Interval(*edges[at : at + 2]) for at in rule.periods]})
    return Schedule.from_array(lots), united(*held)


def _near_orders(instance: Instance, plan: AnySchedule, end: Fraction) -> Windows:
    """The first two days, and on each pipe to a period past the order that is then under way."""
    soon = window(instance, Fraction(0), Fraction(NEAR_HOURS)).end
    until = dict.fromkeys(names(instance), soon)
    for order in orders_of(instance, plan).merged():
        if order.start < soon <= order.end:
            until[order.pipe] = order.end + instance.period_hours
    return {pipe: [Interval(Fraction(0), min(hours, end))] for pipe, hours in until.items()}


def _fixed(instance: Instance, plan: AnySchedule) -> Windows:
    if not isinstance(plan, Orders) and not as_plan(plan).fixed:
        return {}
    orders = (order for order in orders_of(instance, plan) if order.fixed)
    return united(*({order.pipe: [Interval(order.start, order.end)]} for order in orders))


def _releases(
    instance: Instance, plan: AnySchedule, frozen: Fraction, fixed: Windows
) -> Iterator[Fault]:
    """What cannot be kept of the frozen hours and the fixed orders.

    While every pipe is held, any impossible pumping is certain. After that only maintenance is,
    since a search may yet make room for a fixed order. Leaving something out shifts what follows,
    so the plan is played again until nothing more turns up.
    """
    held, certain = united(everywhere(instance, Fraction(0), frozen), fixed), frozen
    schedule = over_horizon(instance, plan)
    while held:
        first: dict[str, Fault] = {}
        for fault in impossible_pumping(replay(instance, schedule)):
            if fault.start < certain or fault.rule == Maintenance.key:
                for start, end in intersection([fault], held.get(fault.pipe, ()))[:1]:
                    first.setdefault(fault.pipe, fault._replace(start=start, end=end))
        if not first:
            return
        faults = list(first.values())
        if not isinstance(schedule, Orders):
            faults = [each._replace(end=each.start + instance.period_hours) for each in faults]
        elif (earliest := faults[0]).start < certain:
            certain = earliest.start
            faults = [earliest, *_with_its_line(schedule, earliest, frozen, outside(held, fixed))]
        yield from faults
        freed = windows_of(faults)
        held, schedule = outside(held, freed), stopped(instance, schedule, freed)


def _with_its_line(
    orders: Orders, fault: Fault, frozen: Fraction, held: Windows
) -> Iterator[Fault]:
    """A stream cannot change in one pipe alone, so the whole line is free from the fault on."""
    rest = Interval(fault.start, frozen)
    for pipe in sorted(line_of(orders, fault.pipe, rest)):
        cause = (
            fault.cause
            if pipe == fault.pipe
            else f"it runs in line with {fault.pipe}, where {fault.cause}"
        )
        for start, end in intersection([rest], held.get(pipe, ())):
            yield Fault(pipe, start, end, cause, fault.rule if pipe == fault.pipe else None)


def _stated(price: Fraction) -> Fraction:
    try:
        return exact(price)
    except InputError:  # it has more digits than a rule may state
        return Fraction(f"{min(max(float(price), 1e-50), 1e59):.5e}")
