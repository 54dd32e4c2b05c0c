"""How a schedule differs from a plan, as far as the plan goes."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from typing import Literal

import numpy as np

from pipebench.formats.schedules.orders import Order, pumping_orders
from pipebench.model.instance import Instance
from pipebench.model.plan import Plan, as_plan
from pipebench.model.schedule import Schedule


@dataclass(frozen=True)
class Change:
    """An order as it `was` in the plan, and as it is `now`.

    One that moves may also grow or shrink.
    """

    was: Order | None
    now: Order | None

    @property
    def kind(self) -> Literal["added", "dropped", "moved"]:
        return "added" if self.was is None else "dropped" if self.now is None else "moved"

    @property
    def order(self) -> Order:
        return next(order for order in (self.now, self.was) if order)


@dataclass(frozen=True)
class Changes:
    """How a schedule differs from a plan.

    Attributes:
        plan: The plan that it is compared with.
        lots: The (pipe, period) that differ, from 0.
        orders: The pumping orders that are added, dropped or moved.
        price: What a search paid for all those lots.
        released: Those lots that were frozen or fixed, but that maintenance made impossible.
    """

    plan: Plan
    lots: tuple[tuple[int, int], ...]
    orders: tuple[Change, ...]
    price: Fraction | None = None
    released: tuple[tuple[int, int], ...] = ()


def changes(instance: Instance, plan: Schedule, schedule: Schedule) -> Changes:
    """Compare a schedule with a plan. Orders come pipe by pipe, in order of time."""
    plan, lots = as_plan(plan), as_plan(schedule).over(instance).to_array()
    before = pumping_orders(instance, plan.over(instance))
    lots[:, plan.periods :] = 0
    after = pumping_orders(instance, Schedule.from_array(lots))
    same, found = set(before) & set(after), list[Change]()
    for pipe in instance.pipes:
        was, now = (
            [o for o in orders if o.pipe == pipe.name and o not in same]
            for orders in (before, after)
        )
        found += sorted(_paired(was, now), key=lambda change: change.order.start)
    places = tuple((pipe, period) for pipe, period in np.argwhere(plan.differs_from(lots)).tolist())
    return Changes(plan, places, tuple(found))


def _paired(was: list[Order], now: list[Order]) -> Iterator[Change]:
    """Pair old and new orders of one product and direction, the nearest first, as moved ones."""
    alike = [
        (old, new)
        for old, new in product(was, now)
        if (old.product, old.direction) == (new.product, new.direction)
    ]
    taken: set[Order] = set()
    alike.sort(key=lambda pair: max(o.start for o in pair) - min(o.end for o in pair))
    for old, new in alike:
        if old not in taken and new not in taken:
            taken |= {old, new}
            yield Change(old, new)
    yield from (Change(old, None) for old in was if old not in taken)
    yield from (Change(None, new) for new in now if new not in taken)
