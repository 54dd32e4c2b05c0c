"""The pumping in a schedule that nobody could carry out, whatever it would cost."""

import math
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple
from weakref import WeakKeyDictionary

from pipebench.model.intervals import Interval, Timed, intersection, union
from pipebench.model.network import Tank
from pipebench.rules import FlowLimit, Maintenance, TankRate
from pipebench.rules.base import Breach, window
from pipebench.rules.feeding import Feeding
from pipebench.simulation.replay import Replay
from pipebench.simulation.shortfalls import blockages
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


_found = WeakKeyDictionary[Replay, list[Fault]]()


def impossible_pumping(played: Replay) -> list[Fault]:
    """Pumping that the equipment rules out, that draws what is not there, or that has no room.

    The faults come in order of time. Those after the first may only follow from it.
    """
    if played not in _found:
        breaches = (each for each in played.breaches if each.rule in _OF_THE_EQUIPMENT)
        faults = breaching_pumping(played, breaches)
        for tank in played.tanks_outside_limits() if played.score.violation else ():
            faults += _at_the_tank(played, tank)
        _found[played] = sorted(faults, key=lambda fault: fault.start)
    return _found[played]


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


def _at_the_tank(played: Replay, tank: Tank) -> Iterator[Fault]:
    if not played.net_flows(tank.area, tank.product, with_blending=True):
        return
    blocked = blockages(played, tank, played.instance.hours)[1]
    for kind, cause in (
        ("overdrawn", f"there is no {tank.label} to draw"),
        ("overfilled", f"there is no room for {tank.label}"),
    ):
        if times := union(each for each in blocked if each.kind == kind):
            for name, uses in _users(played, tank, drawing=kind == "overdrawn"):
                for start, end in intersection(times, uses):
                    yield Fault(name, *_rounded(played, start, end), cause)


def _users(played: Replay, tank: Tank, *, drawing: bool) -> Iterator[tuple[str, Sequence[Timed]]]:
    """Each pipe and blender at a tank, and when it draws from it, or else fills it."""
    instance, place = played.instance, (tank.area, tank.product)
    for pipe, pumpings in zip(instance.pipes, played.pumpings, strict=True):
        if tank.area in (pipe.origin, pipe.destination) and drawing:
            yield pipe.name, [p for p in pumpings if (p.source, p.product) == place]
        elif tank.area in (pipe.origin, pipe.destination):
            yield pipe.name, [p for p in pumpings if (p.target, p.delivered) == place]
    for blender in instance.blenders:
        share = blender.yields.get(tank.product, 0) if blender.area == tank.area else 0
        if share and (share < 0) == drawing:
            yield blender.name, played.orders.of(blender.name)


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
