"""A schedule by volume: orders that run at one rate between any two times."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise
from typing import Literal, NamedTuple, Self

from pipebench.errors import InputError, unknown
from pipebench.model.instance import Instance
from pipebench.model.limits import MAX_ORDERS
from pipebench.model.network import Pipe
from pipebench.model.record import Amount, Mistake, Name, PipeName, Positive, ProductName, Record


@dataclass(frozen=True)
class Order(Record):
    """What a pipe or a blender does between two times.

    Args:
        pipe: The name of the pipe, or of the blender.
        start: When the order begins, in hours from the start of the horizon.
        end: When it ends.
        rate: The m³/h.
        product: What the pipe draws from the tank at its inlet.
        fed_by: In place of a product, the pipe whose stream this one pumps on.
        direction: `"forward"` is from the pipe's origin.
        batch: A name for what the order draws from the tank.
        fixed: Whether planning again must keep the order as it is.

    Example:
        `Order("upper", start=0, end=3, rate=500, product="jet")`
    """

    pipe: PipeName
    start: Amount
    end: Amount
    rate: Positive
    product: ProductName | None = None
    fed_by: PipeName | None = None
    direction: Literal["forward", "backward"] = "forward"
    batch: Name | None = None
    fixed: bool = False

    @property
    def volume(self) -> Fraction:
        """The m³ that the order moves."""
        return self.rate * (self.end - self.start)

    @property
    def backward(self) -> bool:
        return self.direction == "backward"

    def _mistakes(self) -> Iterator[Mistake]:
        if self.end <= self.start:
            yield Mistake(("end",), "the order must end after it starts")
        if self.product and self.fed_by:
            yield Mistake(("fed_by",), "give either a product or the pipe that feeds the order")
        if self.batch and self.fed_by:
            yield Mistake(("batch",), "a fed order carries on its feeder's batches, and names none")


@dataclass(frozen=True)
class Orders(Record):
    """A schedule by volume. A pipe or a blender stands still wherever it has no order.

    Iterating over it gives its orders, pipe by pipe in order of time.

    Args:
        orders: The orders, in any sequence.
        until: The hour at which the plan ends, if that is before the horizon does.
        outlook: What a search that looked ahead would pump afterwards. It binds nobody.
    """

    orders: tuple[Order, ...] = ()
    until: Positive | None = None
    outlook: tuple[Order, ...] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        for field in ("orders", "outlook"):
            orders = getattr(self, field)
            object.__setattr__(self, field, tuple(sorted(orders, key=lambda o: (o.pipe, o.start))))

    def __iter__(self) -> Iterator[Order]:
        return iter(self.orders)

    def of(self, pipe: str) -> list[Order]:
        """The orders of the pipe or blender with this name, in order of time."""
        return [order for order in self.orders if order.pipe == pipe]

    def merged(self) -> Self:
        """The same schedule, with each order joined to the one before it that it only continues."""
        merged: list[Order] = []
        for order in self.orders:
            if merged and _continues(order, merged[-1]):
                merged[-1] = replace(merged[-1], end=order.end)
            else:
                merged.append(order)
        return replace(self, orders=tuple(merged))

    def before(self, hours: Fraction) -> "Orders":
        """The orders that are carried out by this time, with one that is under way cut short."""
        begun = (order for order in self.orders if order.start < hours)
        return Orders(tuple(replace(o, end=hours) if o.end > hours else o for o in begun))

    def after(self, hours: Fraction) -> "Orders":
        """What remains at this time, in an instance that starts then."""

        def rest(orders: Iterable[Order]) -> tuple[Order, ...]:
            return tuple(
                replace(order, start=max(order.start, hours) - hours, end=order.end - hours)
                for order in orders
                if order.end > hours
            )

        return Orders(rest(self.orders), self.until and self.until - hours, rest(self.outlook))

    def check_fits(self, instance: Instance) -> None:
        """Raise `InputError` unless the orders can be played on this instance."""
        if instance.by_volume and len(self.orders) > MAX_ORDERS:
            raise InputError(too_many_orders(len(self.orders)))
        for mistake in order_mistakes(instance, self.orders):
            order = self.orders[mistake.position]
            place = f"the order for {order.pipe} from {instance.clock(order.start)}"
            if mistake.other is not None:
                other = instance.clock(self.orders[mistake.other].start)
                raise InputError(f"{place}: {mistake.message} the one from {other}")
            raise InputError(f"{place}: {mistake.message}")


class OrderMistake(NamedTuple):
    """What is wrong with the order at a position. The message may lead on to an `other` order."""

    position: int
    field: str
    message: str
    other: int | None = None


def too_many_orders(count: int) -> str:
    return f"{count:,} orders are past the limit of {MAX_ORDERS:,}"


def inlet(pipe: Pipe, order: Order) -> str:
    """The area at which an order pumps into its pipe."""
    return pipe.destination if order.backward else pipe.origin


def order_mistakes(instance: Instance, orders: Sequence[Order]) -> list[OrderMistake]:
    """Everything that keeps these orders from being played. Breaches of rules are not among it."""
    pipes = {pipe.name: pipe for pipe in instance.pipes}
    found = [
        OrderMistake(position, field, message)
        for position, order in enumerate(orders)
        for field, message in _own_mistakes(instance, pipes, order)
    ]
    by_pipe: dict[str, list[int]] = defaultdict(list)
    for position in sorted(range(len(orders)), key=lambda position: orders[position].start):
        by_pipe[orders[position].pipe].append(position)
    for name, positions in by_pipe.items():
        for pair in pairwise(positions):
            if orders[pair[1]].start < orders[pair[0]].end:
                overlap = f"this order for {name} overlaps"
                found.append(OrderMistake(max(pair), "", overlap, min(pair)))
    found += _renamed_products(instance, orders)
    return found or list(_circles(orders, by_pipe))


def _own_mistakes(
    instance: Instance, pipes: dict[str, Pipe], order: Order
) -> Iterator[tuple[str, str]]:
    if order.end > instance.hours:
        yield "end", f"it ends after the horizon does, at {instance.clock(instance.hours)}"
    if order.product and order.product not in instance.products:
        yield "product", unknown("product", order.product, instance.products)
    if order.pipe not in pipes:
        yield from _blender_mistakes(instance, order)
    elif not order.fed_by:
        if not order.product:
            yield "product", "give a product, or under fed_by the pipe that feeds the order"
    elif order.fed_by not in pipes:
        yield "fed_by", unknown("pipe", order.fed_by, pipes)
    elif order.fed_by == order.pipe:
        yield "fed_by", f"{order.pipe} cannot feed itself"
    else:
        feeder, area = pipes[order.fed_by], inlet(pipes[order.pipe], order)
        if area not in (feeder.origin, feeder.destination):
            joins = f"{feeder.name} joins {feeder.origin} and {feeder.destination}"
            yield "fed_by", f"{joins}, so it does not meet {order.pipe} at its inlet, {area}"


def _blender_mistakes(instance: Instance, order: Order) -> Iterator[tuple[str, str]]:
    blender = next((each for each in instance.blenders if each.name == order.pipe), None)
    if blender is None:
        names = [each.name for each in instance.equipment]
        yield "pipe", unknown("pipe", order.pipe, names)
        return
    if order.product not in (None, blender.product):
        yield "product", f"{blender.name} makes {blender.product}, not {order.product}"
    for field, stated in (("fed_by", order.fed_by), ("batch", order.batch)):
        if stated:
            yield field, f"{blender.name} is a blender, so leave {field} blank"
    if order.backward:
        yield "direction", f"{blender.name} is a blender, and cannot run backward"


def _renamed_products(instance: Instance, orders: Sequence[Order]) -> Iterator[OrderMistake]:
    held = (batch for p in instance.pipes if p.dimensions for batch in p.dimensions.contents)
    products = {batch.name: batch.product for batch in held if batch.name}
    for position, order in enumerate(orders):
        if order.batch and order.product:
            product = products.setdefault(order.batch, order.product)
            if product != order.product:
                message = f"the batch {order.batch!r} is {product} elsewhere"
                yield OrderMistake(position, "batch", message)


def _circles(orders: Sequence[Order], by_pipe: dict[str, list[int]]) -> Iterator[OrderMistake]:
    """A circle closes when one of its orders starts, so only those times are looked at."""

    def feeder_at(pipe: str, hours: Fraction) -> str | None:
        positions = by_pipe.get(pipe, [])
        begun = bisect_right(positions, hours, key=lambda position: orders[position].start)
        last = orders[positions[begun - 1]] if begun else None
        return last.fed_by if last and last.end > hours else None

    suspects = _fed_in_a_circle({(order.pipe, order.fed_by) for order in orders if order.fed_by})
    for position, order in enumerate(orders):
        chain, feeder = [order.pipe], order.fed_by
        while feeder in suspects and feeder not in chain:
            chain.append(feeder)
            feeder = feeder_at(feeder, order.start)
        if feeder == order.pipe:
            circle = f"{', '.join(chain[:-1])} and {chain[-1]} feed each other in a circle"
            yield OrderMistake(position, "fed_by", f"{circle}; one of them must draw from a tank")
            return


def _fed_in_a_circle(feeds: set[tuple[str, str]]) -> set[str]:
    """The pipes that a circle of feeders leads to, whatever the times of their orders."""
    while True:
        fed = {pipe for pipe, _ in feeds}
        remaining = {(pipe, feeder) for pipe, feeder in feeds if feeder in fed}
        if remaining == feeds:
            return fed
        feeds = remaining


def _continues(order: Order, last: Order) -> bool:
    same = ("pipe", "rate", "product", "fed_by", "direction", "fixed")
    return (
        order.start == last.end
        and order.batch in (None, last.batch)
        and all(getattr(order, field) == getattr(last, field) for field in same)
    )
