"""How a schedule differs from a plan, as far as the plan goes."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import product
from typing import Literal, NamedTuple

from pipebench.model.conversion import AnySchedule, plan_end
from pipebench.model.instance import Instance
from pipebench.model.intervals import overlay
from pipebench.model.orders import Order
from pipebench.solving.impossible import Fault
from pipebench.solving.splicing import names, unmarked

KINDS = ("added", "dropped", "moved", "resized")


@dataclass(frozen=True)
class Change:
    """An order as it `was` in the plan, and as it is `now`, to its own end."""

    was: Order | None
    now: Order | None

    @property
    def kind(self) -> Literal["added", "dropped", "moved", "resized"]:
        """A moved order keeps its volume. A resized one does not, and may have moved too."""
        if self.was is None or self.now is None:
            return "added" if self.was is None else "dropped"
        return "moved" if self.was.volume == self.now.volume else "resized"

    @property
    def order(self) -> Order:
        return next(order for order in (self.now, self.was) if order)


class Difference(NamedTuple):
    """Hours in which a pipe or blender does anything else than the plan's order, if any."""

    pipe: str
    start: Fraction
    end: Fraction
    was: Order | None


@dataclass(frozen=True)
class Changes:
    """How a schedule differs from a plan.

    Attributes:
        plan: The plan that it is compared with.
        end: The hour at which the plan ends. What follows is no change.
        orders: The pumping orders that are added, dropped, moved or resized.
        differences: The stretches of time that differ, pipe by pipe.
        lots: The (pipe, period) that those touch, from 0.
        price: What a search paid for the changes.
        released: The (pipe, period) that were frozen or fixed, but that could not be kept.
        releases: The same in hours, each with its `pipe`, `start`, `end` and `cause`.
    """

    plan: AnySchedule
    end: Fraction
    orders: tuple[Change, ...]
    differences: tuple[Difference, ...]
    lots: tuple[tuple[int, int], ...]
    price: Fraction | None = None
    released: tuple[tuple[int, int], ...] = ()
    releases: tuple[Fault, ...] = ()


def changes(instance: Instance, plan: AnySchedule, schedule: AnySchedule) -> Changes:
    """Compare a schedule with a plan. Orders come pipe by pipe, in order of time."""
    end = plan_end(instance, plan)
    before, after = (unmarked(instance, each) for each in (plan, schedule))
    within = {replace(o, end=end) if o.end > end else o: o for o in after if o.start < end}
    same = within.keys() & set(before)
    found, differences, lots = list[Change](), list[Difference](), dict[tuple[int, int], None]()
    for index, name in enumerate(names(instance)):
        was = [order for order in before.of(name) if order not in same]
        cut = [order for order in within if order.pipe == name and order not in same]
        paired = _paired(was, [within[order] for order in cut])
        found += sorted(paired, key=lambda change: change.order.start)
        for start, until, (old, new) in overlay(was, cut):
            if not (old and new and _kind(old) == _kind(new) and old.rate == new.rate):
                differences.append(Difference(name, start, until, old))
                periods = instance.periods_between(start, until)
                lots |= {(index, period): None for period in periods if index < len(instance.pipes)}
    return Changes(plan, end, tuple(found), tuple(differences), tuple(lots))


def _kind(order: Order) -> tuple[str | None, ...]:
    return order.product, order.fed_by, order.direction


def _paired(was: list[Order], now: list[Order]) -> Iterator[Change]:
    """Pair old and new orders of one product and direction, the nearest first."""
    alike = [(old, new) for old, new in product(was, now) if _kind(old) == _kind(new)]
    alike.sort(key=lambda pair: max(o.start for o in pair) - min(o.end for o in pair))
    paired_old, paired_new = set[Order](), set[Order]()
    for old, new in alike:
        if old not in paired_old and new not in paired_new:
            paired_old.add(old)
            paired_new.add(new)
            yield Change(old, new)
    yield from (Change(old, None) for old in was if old not in paired_old)
    yield from (Change(None, new) for new in now if new not in paired_new)
