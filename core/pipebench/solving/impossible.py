"""The pumping in a schedule that nobody could carry out, whatever it would cost."""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple

from pipebench.model.intervals import Interval, Timed
from pipebench.rules import FlowLimit, Maintenance, TankRate
from pipebench.rules.base import Breach, window
from pipebench.rules.feeding import Feeding
from pipebench.simulation.replay import Replay
from pipebench.simulation.shortfalls import Shortfall, shortfalls
from pipebench.solving.splicing import Windows, line_of, united

_OF_THE_EQUIPMENT = {rule.key for rule in (Maintenance, Feeding, TankRate, FlowLimit)}


class Fault(NamedTuple):
    """A time in which a pipe or blender must not do what it does, and why.

    It covers whole periods with lots, and begins on a whole minute by volume.
    """

    pipe: str
    start: Fraction
    end: Fraction
    cause: str
    rule: str | None = None


def impossible_pumping(played: Replay) -> list[Fault]:
    """Pumping that the equipment rules out, that draws what is not there, or that has no room.

    The faults come in order of time. Those after the first may only follow from it.
    """
    faults = breaching_pumping(played, (b for b in played.breaches if b.rule in _OF_THE_EQUIPMENT))
    if played.score.violation and played.orders.orders:
        for shortfall in shortfalls(played):
            if shortfall.kind in ("overdrawn", "overfilled"):
                faults += _at_the_tank(played, shortfall)
    return sorted(faults, key=lambda fault: fault.start)


def breaching_pumping(played: Replay, breaches: Iterable[Breach]) -> list[Fault]:
    """The pipe of each breach, or else those that pump at its area at the time."""
    faults = []
    for breach in breaches:
        start, end = breach.start or Fraction(0), breach.end or Fraction(0)
        if start == end:
            end = played.instance.boundaries[breach.period + 1]
        pipes = [breach.pipe] if breach.pipe else _pumping_at(played, str(breach.area), start, end)
        cause = f"at {breach.area} {breach.message}" if breach.area else breach.message
        faults += [Fault(p, *_rounded(played, start, end), cause, breach.rule) for p in pipes]
    return faults


def windows_of(faults: Iterable[Fault]) -> Windows:
    return united(*({fault.pipe: [Interval(fault.start, fault.end)]} for fault in faults))


def windows_to_stop(played: Replay, faults: Iterable[Fault]) -> Windows:
    """When each pipe must stand to avoid these faults. Pipes that feed each other stop together."""
    orders = played.orders if played.instance.by_volume else ()
    times = ((fault.pipe, Interval(fault.start, fault.end)) for fault in faults)
    return united(*({name: [time] for name in line_of(orders, pipe, time)} for pipe, time in times))


def _at_the_tank(played: Replay, shortfall: Shortfall) -> Iterator[Fault]:
    instance, tank, start = played.instance, shortfall.tank, shortfall.start
    drawn, place = shortfall.kind == "overdrawn", (tank.area, tank.product)
    users: dict[str, Iterable[Timed]] = {}
    for pipe, pumpings in zip(instance.pipes, played.pumpings, strict=True):
        if tank.area in (pipe.origin, pipe.destination):
            users[pipe.name] = [
                each
                for each in pumpings
                if place
                == ((each.source, each.product) if drawn else (each.target, each.delivered))
            ]
    for blender in instance.blenders:
        share = blender.yields.get(tank.product, 0) if blender.area == tank.area else 0
        if share < 0 if drawn else share > 0:
            users[blender.name] = played.orders.of(blender.name)
    cause = f"there is no {tank.label} to draw" if drawn else f"there is no room for {tank.label}"
    for name, uses in users.items():
        for use in uses:
            if use.start <= start < use.end:
                yield Fault(name, *_rounded(played, start, use.end), cause)


def _pumping_at(played: Replay, area: str, start: Fraction, end: Fraction) -> list[str]:
    return [
        pipe.name
        for pipe, pumpings in zip(played.instance.pipes, played.pumpings, strict=True)
        if area in (pipe.origin, pipe.destination)
        and any(each.start < end and start < each.end for each in pumpings)
    ]


def _rounded(played: Replay, start: Fraction, end: Fraction) -> Interval:
    minutes = math.floor(60 * start), math.ceil(60 * end)
    if played.instance.by_volume:
        start, end = (Fraction(each, 60) for each in minutes)
    return window(played.instance, start, end)
