"""The planted plan: batches in a cycle at the head of each route, and off-takes along it.

A route changes its rates only between shifts of some hours, so its orders are few and long.
"""

import math
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import cycle, pairwise
from random import Random
from typing import NamedTuple

from pipebench.instances.planted.routes import Route
from pipebench.model.blender import Blender
from pipebench.model.instance import Instance, dimensions_of
from pipebench.model.intervals import Interval
from pipebench.model.orders import Order, Orders

SHIFT_HOURS = 6
"""The shortest shift, unless the horizon is too short for a dozen of them."""

_CHANCE_OF_A_STAND = 0.35  # after a batch
_CHANCE_OF_AN_INJECTION = 0.5  # in a shift in which the area's own product passes


class _Stream(NamedTuple):
    """What passes a point in one shift: the m³/h, and each product in turn with its share."""

    rate: Fraction = Fraction(0)
    parts: tuple[tuple[str, float], ...] = ()

    @property
    def product(self) -> str | None:
        """The product, unless an interface passes or nothing does."""
        products = {product for product, _ in self.parts}
        return products.pop() if len(products) == 1 else None


def planted_plan(
    rng: Random, network: Instance, routes: Sequence[Route], *, with_injections: bool
) -> Orders:
    """Orders in whole minutes, and whole m³/h where a range allows; none is under an hour."""
    orders: list[Order] = []
    for route in routes:
        shifts = _shifts(rng, network.hours)
        batches = list(_head_orders(rng, network, route, shifts))
        orders += filter(None, batches)
        if len(route.branches) > 1:
            orders += _fed_orders(rng, network, route, shifts, batches, with_injections)
    for blender in network.blenders:
        orders += _blending(network, blender, orders)
    return Orders(tuple(orders)).merged()


def _shifts(rng: Random, hours: Fraction) -> list[Interval]:
    end = math.floor(hours * 60)
    shortest = max(60, min(60 * SHIFT_HOURS, end // 12 // 15 * 15))
    minutes = [0]
    while minutes[-1] + 3 * shortest <= end:
        minutes.append(minutes[-1] + rng.randrange(shortest, shortest * 3 // 2 + 1, 15))
    return [Interval(*pair) for pair in pairwise(Fraction(at, 60) for at in (*minutes, end))]


def _whole_rate(wanted: float | Fraction, least: Fraction, most: Fraction) -> Fraction:
    """The rate in a range that is nearest to the wanted one, and whole if any is."""
    lowest, highest = max(1, math.ceil(least)), math.floor(most)
    return Fraction(min(max(round(wanted), lowest), highest)) if lowest <= highest else most


def _head_orders(
    rng: Random, network: Instance, route: Route, shifts: Sequence[Interval]
) -> Iterator[Order | None]:
    """An order or None for each shift. A lone reversible pipe may turn round halfway."""
    pipe = network.pipes[route.head]
    size = dimensions_of(network, pipe)
    usual = rng.uniform(0.7, 0.85) * float(size.flow_rate)
    rates = {
        product: _whole_rate(round(usual * pace, -1), size.least_rate, size.flow_rate)
        for product, pace in zip(reversed(route.slate), [0.8, *[1] * 100], strict=False)
    }
    turns = pipe.reversible and len(route.branches) == 1 and rng.random() < 0.5
    first = route.cycle.index(size.contents[0].product)
    products = cycle(route.cycle[first:] + route.cycle[:first])
    longest = 4 + min(4, len(route.branches))  # a batch must last to the far depots
    waiting: list[str | None] = []
    for number, (start, end) in enumerate(shifts):
        if not waiting:
            stand = rng.randint(2, 4) if rng.random() < _CHANCE_OF_A_STAND else 0
            waiting = [None] * stand + [next(products)] * rng.randint(longest // 2, longest)
        product = waiting.pop()
        backward = turns and number > len(shifts) // 2
        if product and turns:  # one product goes back, and the others forward
            forward = route.slate[1:] or route.slate
            product = route.slate[0] if backward else product if product in forward else forward[0]
        if product is None:
            yield None
        else:
            order = Order(pipe.name, start, end, rates[product], product)
            yield replace(order, direction="backward") if backward else order


def _fed_orders(
    rng: Random,
    network: Instance,
    route: Route,
    shifts: Sequence[Interval],
    batches: Sequence[Order | None],
    with_injections: bool,
) -> Iterator[Order]:
    """Each station takes its share while a product of its own passes, and passes on the rest."""
    stations = route.stations()
    entering = {
        route.head: [
            _Stream(order.rate, ((str(order.product), 1.0),)) if order else _Stream()
            for order in batches
        ]
    }
    for feeder, branches in route.branches.items():
        if not branches:
            continue
        sizes = [dimensions_of(network, network.pipes[branch]) for branch in branches]
        sold = rng.sample(route.slate, math.ceil(len(route.slate) * rng.uniform(0.6, 1)))
        made = rng.choice(route.slate) if with_injections and rng.random() < 0.4 else None
        usual_take = rng.uniform(0.35, 0.6)
        entering |= {branch: [] for branch in branches}
        for shift, stream in zip(
            shifts, _delivered(network, feeder, shifts, entering[feeder]), strict=True
        ):
            onward = stream.rate
            if made and stream.product == made:
                onward += round(onward / 6, -1) if rng.random() < _CHANCE_OF_AN_INJECTION else 0
            elif stream.product in sold and rng.random() < 1.5 / stations[feeder]:
                onward = round(onward * Fraction(1 - usual_take), -1)
                if onward < sum(size.least_rate for size in sizes):
                    onward = Fraction(0)
            for number, (branch, size) in enumerate(zip(branches, sizes, strict=True)):
                share = size.flow_rate / sum(later.flow_rate for later in sizes[number:])
                rate = Fraction(0)
                if onward >= size.least_rate and onward:
                    rate = _whole_rate(onward * share, size.least_rate, size.flow_rate)
                    name, fed_by = network.pipes[branch].name, network.pipes[feeder].name
                    yield Order(name, *shift, rate, fed_by=fed_by)
                entering[branch].append(_Stream(rate, stream.parts if rate else ()))
                onward -= rate


def _delivered(
    network: Instance, pipe: int, shifts: Sequence[Interval], entering: Sequence[_Stream]
) -> Iterator[_Stream]:
    """What leaves a pipe in each shift. Floats will do, since this only steers the off-takes."""
    contents = dimensions_of(network, network.pipes[pipe]).contents
    held = deque((batch.product, float(batch.volume)) for batch in reversed(contents))
    for (start, end), stream in zip(shifts, entering, strict=True):
        moved = left = float(stream.rate * (end - start))
        held.extend((product, share * moved) for product, share in stream.parts)
        shares: dict[str, float] = {}
        while left > 0 and held:
            product, volume = held.popleft()
            if volume > left:
                held.appendleft((product, volume - left))
            shares[product] = shares.get(product, 0) + min(volume, left) / moved
            left -= volume
        yield _Stream(stream.rate, tuple(shares.items()))


def _blending(network: Instance, blender: Blender, orders: Sequence[Order]) -> list[Order]:
    """Blend while the pipe that takes most of the product does so, and at its rate."""
    leaving = [
        [order for order in orders if order.pipe == pipe.name and order.product == blender.product]
        for pipe in network.pipes
        if pipe.origin == blender.area
    ]
    busiest = max(leaving, key=lambda of_pipe: sum(o.volume for o in of_pipe), default=[])
    limits = blender.minimum_rate, blender.flow_rate
    return [
        Order(blender.name, o.start, o.end, _whole_rate(o.rate, *limits), blender.product)
        for o in busiest
        if not o.backward
    ]
