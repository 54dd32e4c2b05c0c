"""A flow plan: totals by step, with what they do to the stocks and what holds them back."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Literal, NamedTuple

from pipebench.errors import InputError, unknown
from pipebench.model.flows import Movement
from pipebench.model.instance import Instance
from pipebench.model.intervals import Interval
from pipebench.model.numbers import exact
from pipebench.rules import ClosingStock, PumpingCost

ShortfallKind = Literal["short", "over", "below safety stock", "above safety stock"]


class FlowTransfer(NamedTuple):
    """The m³ of one product that a pipe, a link or a blender moves evenly between two times.

    Attributes:
        by: The name of the pipe, link or blender.
        product: The product.
        start: When it begins, in hours from the start of the horizon.
        end: When it ends. A link unloads its days in transit later.
        volume: The m³ that are pumped in, loaded or made.
        direction: `"forward"` is from a pipe's origin.
        delivered: The m³ that leave a pipe, where its linefill makes that differ from the volume.
    """

    by: str
    product: str
    start: Fraction
    end: Fraction
    volume: float
    direction: Literal["forward", "backward"] = "forward"
    delivered: float | None = None

    @property
    def arriving(self) -> float:
        """The m³ that come out at the far end."""
        return self.volume if self.delivered is None else self.delivered


def transfer_mistakes(
    instance: Instance, transfer: FlowTransfer, end: Fraction
) -> Iterator[tuple[str, str]]:
    """Each field that keeps a transfer from being projected up to the hour `end`, and why."""
    pipes = [pipe.name for pipe in instance.pipes]
    blends = {blender.name: blender.product for blender in instance.blenders}
    names = [*pipes, *blends, *(link.name for link in instance.links)]
    if transfer.by not in names:
        yield "by", unknown("pipe, link or blender", transfer.by, names)
    if transfer.product not in instance.products:
        yield "product", unknown("product", transfer.product, instance.products)
    elif blends.get(transfer.by, transfer.product) != transfer.product:
        yield "product", f"{transfer.by} makes {blends[transfer.by]}, not {transfer.product}"
    if not 0 <= transfer.start < transfer.end <= end:
        span = f"{instance.clock(Fraction(0))} to {instance.clock(end)}"
        yield "end", f"it must end after it starts, and lie within the plan, {span}"
    for field, volume in (("volume", transfer.volume), ("delivered", transfer.delivered or 0)):
        if not 0 <= volume < math.inf:
            yield field, f"the m³ must not be negative, but are {volume:g}"
    if transfer.direction not in ("forward", "backward"):
        yield "direction", unknown("direction", transfer.direction, ("forward", "backward"))
    elif transfer.by not in pipes and transfer.direction == "backward":
        yield "direction", f"{transfer.by} is no pipe, and cannot run backward"
    if transfer.by not in pipes and transfer.arriving != transfer.volume:
        yield "delivered", f"{transfer.by} is no pipe, so it delivers its volume"


class Use(NamedTuple):
    """The m³ that a pipe, link or blender moves, and its share of capacity, also by step."""

    name: str
    kind: str
    volume: float
    share: float
    by_step: tuple[float, ...]


class Shortfall(NamedTuple):
    """The m³ by which a tank misses a limit, from the step in which it first does.

    `"short"` is demand that is not met, and `"over"` is product for which there is no room. The
    other two kinds are outside the safety stock's band, and leave a plan feasible.
    """

    area: str
    product: str
    kind: ShortfallKind
    volume: float
    step: Interval


class Saving(NamedTuple):
    """What one more m³/h of a pipe or blender, or one more m³ of a tank, would save.

    `of` is `"shortfall"` in m³, `"safety stock"` in m³ days outside its band, or `"cost"`.
    """

    kind: Literal["pipe", "blender", "tank"]
    name: str
    product: str | None
    of: str
    amount: float


@dataclass(frozen=True)
class FlowPlan:
    """What must move where, step by step. `plan_flows` makes one.

    Attributes:
        instance: The instance, as it was given.
        step: `"day"`, `"week"` or `"month"`.
        steps: The hours at which each step begins and ends.
        usable: The share of each pipe's time that may be used.
        transfers: What is pumped, carried and blended.
        stocks: By area and product, the m³ at the end of each step.
        uses: How busy each pipe, link and blender is.
        cost: The cost of pumping and of the links.
        shortfalls: Where tanks miss their limits.
        misfits: A sentence for each other thing that does not fit; only in a plan that was given.
        savings: What more capacity would save, each found by solving again.
        untried: How many other changes may save something, but were not tried.
        given: Whether the transfers are a person's, and only checked.
    """

    instance: Instance
    step: str
    steps: tuple[Interval, ...]
    usable: float
    transfers: tuple[FlowTransfer, ...]
    stocks: Mapping[tuple[str, str], tuple[float, ...]]
    uses: tuple[Use, ...]
    cost: float
    shortfalls: tuple[Shortfall, ...]
    misfits: tuple[str, ...] = ()
    savings: tuple[Saving, ...] = ()
    untried: int = 0
    given: bool = False

    @property
    def feasible(self) -> bool:
        """Whether the totals fit. That is no proof that a schedule of batches does."""
        return not self.misfits and not any(s.kind in ("short", "over") for s in self.shortfalls)

    @property
    def volume(self) -> float:
        """The m³ pumped by all pipes."""
        return round(sum(use.volume for use in self.uses if use.kind == "pipe"), 6)

    def next_instance(self) -> Instance:
        """The instance with the links' transfers as movements, and stocks as closing targets.

        A tank that has a closing target keeps it. A link that is used is left out, so that planning
        again does not count its capacity twice.

        Raises:
            InputError: If the plan ends before the horizon does.
        """
        instance = self.instance
        last = next((at for at, step in enumerate(self.steps) if step.end == instance.hours), None)
        if last is None:
            raise InputError("the flow plan ends before the horizon, so it has no closing stocks")
        links, movements = {link.name: link for link in instance.links}, list(instance.movements)
        for each in self.transfers:
            if (link := links.get(each.by)) and each.volume:
                volume, delay = exact(each.volume), 24 * link.transit_days
                arrival = each.start + delay, each.end + delay
                movements += [
                    Movement(link.origin, each.product, each.start, each.end, -volume),
                    Movement(link.destination, each.product, *arrival, volume),
                ]
        # Missing a target must cost more than pumping that m³ across the whole network.
        prices = [instance.weights.volume, *(row.cost for row in instance.rules_of(PumpingCost))]
        weight = max([Fraction(1), *prices]) * len(instance.areas)
        stated = {(row.area, row.product) for row in instance.rules_of(ClosingStock)}
        targets = []
        for tank in instance.tanks:
            if tank.maximum and (tank.area, tank.product) not in stated:
                stock = exact(round(self.stocks[tank.area, tank.product][last], 2))
                target = min(max(stock, tank.minimum), tank.maximum)
                targets.append(ClosingStock(tank.area, tank.product, target, weight))
        used = {use.name for use in self.uses if use.volume}
        return replace(
            instance,
            movements=tuple(movements),
            rules=(*instance.rules, *targets),
            links=tuple(link for link in instance.links if link.name not in used),
        )
