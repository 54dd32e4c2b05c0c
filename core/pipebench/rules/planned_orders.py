"""Rules that hold a search by volume to a plan. `solve` adds them to a copy of an instance."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from pipebench.history.history import History
from pipebench.model.instance import Instance
from pipebench.model.intervals import Interval, overlay
from pipebench.model.orders import Order, Orders
from pipebench.model.record import Amount, PipeName
from pipebench.rules.base import Breach, Charge, ScoredRule

SAME_TIME_HOURS = 1
"""A start or a stop that moves by no more than this is not a new one."""


@dataclass(frozen=True)
class _PlannedOrders(ScoredRule):
    """What a plan has a pipe or a blender do in a window. It stands where it has no order."""

    _models = ("volumes",)
    _may_name_a_blender = True

    pipe: PipeName
    from_hour: Amount
    to_hour: Amount
    orders: tuple[Order, ...]

    def planned(self, instance: Instance) -> list[Order]:
        """The orders in order of time, with those that only continue another joined to it."""
        return self._plain(instance, self.orders)

    def _plain(self, instance: Instance, orders: Iterable[Order]) -> list[Order]:
        blends = any(blender.name == self.pipe for blender in instance.blenders)
        plain = (
            replace(order, batch=None, fixed=False, product=None if blends else order.product)
            if blends or order.batch or order.fixed  # making an order is slow
            else order
            for order in orders
        )
        return Orders(tuple(plain)).merged().of(self.pipe)

    def _differences(self, history: History) -> Iterator[tuple[Fraction, Fraction, Fraction]]:
        """When the pipe does anything else, and by what share of its flow rate: at most 1."""
        instance = history.instance
        rates = {blender.name: blender.flow_rate for blender in instance.blenders}
        rates |= {p.name: p.dimensions.flow_rate for p in instance.pipes if p.dimensions}
        window = [Interval(self.from_hour, self.to_hour)]
        actual = self._plain(instance, history.orders.of(self.pipe))
        layers = (
            [order for order in orders if order.start < self.to_hour and order.end > self.from_hour]
            for orders in (self.planned(instance), actual)
        )
        for start, end, (inside, old, new) in overlay(window, *layers):
            if not inside or not (old or new):
                continue
            if not (old and new) or _supply(old) != _supply(new):
                yield start, end, Fraction(1)
            elif old.rate != new.rate:
                yield start, end, min(Fraction(1), abs(old.rate - new.rate) / rates[self.pipe])


@dataclass(frozen=True)
class HeldOrders(_PlannedOrders):
    """Frozen hours and fixed orders: doing anything else in the window is a breach.

    Args:
        pipe: The pipe or blender.
        from_hour: When the window begins.
        to_hour: When it ends.
        orders: What the pipe does. Their parts outside the window do not count.
    """

    key = "held_orders"
    hard = True

    @classmethod
    def findings(cls, history: History) -> Iterator[Breach]:
        for rule in history.instance.rules_of(cls):
            faults = [
                (*times, "a frozen order changes") for *times, _ in rule._differences(history)
            ]
            yield from cls.breaches(history.instance, faults, rule.pipe)  # type: ignore[arg-type]


@dataclass(frozen=True)
class ChangedOrders(_PlannedOrders):
    """A price on departing from a plan in a window.

    A period's length of pumping something else, or of pumping in place of standing, is one change.
    Another rate counts in proportion to the flow rate. So does each time in the window at which
    only one of the two schedules starts or ends an order, with none of the other's within an hour.

    Args:
        pipe: The pipe or blender.
        from_hour: When the window begins.
        to_hour: When it ends.
        orders: All the plan's orders for the pipe.
        price: The price of one change.
    """

    key = "changed_orders"
    hard = False

    price: Amount

    @classmethod
    def findings(cls, history: History) -> Iterator[Charge]:
        instance = history.instance
        for rule in instance.rules_of(cls):
            hours = sum(share * (end - start) for start, end, share in rule._differences(history))
            old = _times(rule.planned(instance))
            new = _times(rule._plain(instance, history.orders.of(rule.pipe)))
            moved = rule._unmatched(instance, old, new) + rule._unmatched(instance, new, old)
            yield Charge(cls.key, rule.pipe, rule.price * (hours / instance.period_hours + moved))

    def _unmatched(self, instance: Instance, times: set[Fraction], others: set[Fraction]) -> int:
        known, end = sorted(others), min(self.to_hour, instance.hours)
        return sum(
            bisect_left(known, time - SAME_TIME_HOURS)
            == bisect_right(known, time + SAME_TIME_HOURS)
            for time in times
            if time > 0 and self.from_hour <= time < end
        )


def _supply(order: Order) -> tuple[str | None, str | None, str]:
    return order.product, order.fed_by, order.direction


def _times(orders: Sequence[Order]) -> set[Fraction]:
    return {time for order in orders for time in (order.start, order.end)}
