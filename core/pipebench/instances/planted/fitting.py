"""Tanks and rules that a planted plan keeps."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations, pairwise
from random import Random

from pipebench.history.history import History
from pipebench.instances.planted.routes import Route
from pipebench.model.instance import dimensions_of
from pipebench.model.network import Tank
from pipebench.model.rule import Rule
from pipebench.rules import (
    BatchSize,
    FlowLimit,
    Incompatible,
    Maintenance,
    RateChangeCost,
    Reversal,
    ShortestOrder,
    TankRate,
)
from pipebench.rules.batch_size import batches_of

_MOST_INCOMPATIBLE_PAIRS = 6
_HOURS_OF_ROOM = 8  # at the area's highest rate


def fitted_tanks(rng: Random, played: History, tightness: Fraction) -> Iterator[Tank]:
    """A tank wherever the plan needs one, with a flow that makes up for what the plan moves."""
    network = played.instance
    blends = {(blender.area, blender.product) for blender in network.blenders}
    for area in network.areas:
        meeting = [pipe for pipe in network.pipes if area in (pipe.origin, pipe.destination)]
        rates = [dimensions_of(network, pipe).flow_rate for pipe in meeting]
        room = _HOURS_OF_ROOM * max(rates, default=Fraction(0))
        for product in network.products:
            curve = played.level_curve(area, product)
            if (area, product) in blends or any(level for _, level in curve):
                yield _tank(rng, area, product, curve, room, 1 - tightness)


def _tank(
    rng: Random,
    area: str,
    product: str,
    brought: Sequence[tuple[Fraction, Fraction]],
    room: Fraction,
    slack: Fraction,
) -> Tank:
    end, total = brought[-1]
    flow = round(-total * 24 / end) * end / 24  # whole m³ a day
    changes = [volume + flow * hours / end for hours, volume in brought]
    fall, rise = -min(changes), max(changes)
    spare = fall + rise + room
    below = spare * Fraction(rng.randint(25, 75), 100)
    # The tank's own flow must take it past a limit, or else the pipes could stand idle.
    if -flow > fall:
        below = min(below, (-flow - fall) / 2)
    elif flow > rise:
        below = max(below, spare - (flow - rise) / 2)
    minimum = _down(spare / 10, 100)
    opening = minimum + _up(fall + slack * below, 10)
    maximum = opening + _up(rise + slack * (spare - below), 10)
    return Tank(area, product, maximum, opening, minimum, flow)


def fitted_rules(rng: Random, played: History, routes: Sequence[Route]) -> Iterator[Rule]:
    """The rules of a typical line, each with figures that the plan meets."""
    yield ShortestOrder(Fraction(1))
    yield RateChangeCost(Fraction(1))
    yield from _incompatible(rng, played)
    for route in routes:
        yield from _head_rules(rng, played, route.head)
    pipes = played.instance.pipes
    feeders = [pipe for route in routes for pipe, fed in route.branches.items() if fed]
    for area in dict.fromkeys(pipes[pipe].destination for pipe in feeders):
        yield from _depot_rules(rng, played, area)


def _incompatible(rng: Random, played: History) -> Iterator[Rule]:
    network = played.instance
    touching = {frozenset((p.product, p.ahead)) for pumpings in played.pumpings for p in pumpings}
    for pipe in network.pipes:
        held = (batch.product for batch in dimensions_of(network, pipe).contents)
        touching |= set(map(frozenset, pairwise(held)))
    apart = [pair for pair in combinations(network.products, 2) if frozenset(pair) not in touching]
    count = min(math.ceil(len(apart) / 2), _MOST_INCOMPATIBLE_PAIRS)
    return (Incompatible(*pair) for pair in sorted(rng.sample(apart, count)))


def _head_rules(rng: Random, played: History, index: int) -> Iterator[Rule]:
    network, pumpings = played.instance, played.pumpings[index]
    pipe = network.pipes[index]
    size = dimensions_of(network, pipe)
    closed = [volume for _, volume, end in batches_of(network, pipe, pumpings) if volume and end]
    if least := _down(min([*closed, 4 * size.flow_rate]), 500):
        yield BatchSize(least, pipe.name)
    if played.has_turns(index):
        yield Reversal(2, pipe=pipe.name)
    slowest = min(pumpings, key=lambda pumping: pumping.rate)
    most = _up(slowest.rate * Fraction(6, 5), 50)
    if most < size.flow_rate and rng.random() < 0.5:
        yield FlowLimit(pipe.name, product=slowest.product, maximum=most)
    stands = [(math.ceil(one.end), math.floor(other.start)) for one, other in pairwise(pumpings)]
    outages = [(start, end) for start, end in stands if end - start >= 12]
    if outages and rng.random() < 0.4:
        start, end = rng.choice(outages)
        yield Maintenance(Fraction(start), Fraction(end), pipe.name)


def _depot_rules(rng: Random, played: History, area: str) -> Iterator[Rule]:
    products = played.instance.products
    rates = [flow.rate for product in products for flow in played.net_flows(area, product)]
    if taken := [rate for rate in rates if rate > 0]:
        least = min(Fraction(100), _down(min(taken), 50))
        yield TankRate(area, "in", _up(max(taken) * Fraction(5, 4), 100), minimum=least)
    if len(taken) == len(rates) and rng.random() < 0.7:
        yield TankRate(area, "out", Fraction(0))


def _up(value: Fraction, step: int) -> Fraction:
    return Fraction(math.ceil(value / step) * step)


def _down(value: Fraction, step: int) -> Fraction:
    return Fraction(math.floor(value / step) * step)
