"""What would really happen at a tank that a schedule takes below empty, or above full.

The fitness lets a level run on past either. In fact demand goes unserved, and production is cut.
"""

from bisect import bisect_left
from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise
from typing import Literal, NamedTuple, TypeAlias

from pipebench.history.history import History
from pipebench.model.intervals import overlay
from pipebench.model.network import Tank

Kind: TypeAlias = Literal["unserved", "cut", "overdrawn", "overfilled"]


class Shortfall(NamedTuple):
    """The m³ that cannot flow at a tank on one day, from the hour `start` on.

    Demand is `unserved` and production is `cut`. If that is not enough, pipes or blenders have
    `overdrawn` what is not there, or `overfilled` the tank: their orders cannot be carried out.
    """

    tank: Tank
    kind: Kind
    day: int
    start: Fraction
    volume: Fraction


class Blockage(NamedTuple):
    """A stretch of time in which so many m³/h of one kind cannot flow at a tank."""

    kind: Kind
    start: Fraction
    end: Fraction
    rate: Fraction


def shortfalls(history: History, until: Fraction | None = None) -> list[Shortfall]:
    """Those of every tank before this hour, or in the whole horizon, in order of time."""
    end = history.instance.hours if until is None else until
    tanks = history.tanks_outside_limits()
    found = (each for tank in tanks for each in real_level(history, tank, end)[1])
    return sorted(found, key=lambda each: each.start)


def real_level(history: History, tank: Tank, hours: Fraction) -> tuple[Fraction, list[Shortfall]]:
    """A tank's level at this time, which is never negative, and its shortfalls until then."""
    level, blocked = blockages(history, tank, hours)
    clock, by_day = history.instance.local_time, dict[tuple[Kind, int], Shortfall]()
    for kind, start, end, rate in blocked:
        day = clock.day_at(start)
        while start < end:
            until = min(end, clock.hours_on(day + 1))
            so_far = by_day.get((kind, day)) or Shortfall(tank, kind, day, start, Fraction(0))
            by_day[kind, day] = so_far._replace(volume=so_far.volume + rate * (until - start))
            start, day = until, day + 1
    return level, list(by_day.values())


def blockages(history: History, tank: Tank, hours: Fraction) -> tuple[Fraction, list[Blockage]]:
    """The same, with the stretches of time in place of the days."""
    level, found = max(tank.opening, Fraction(0)), list[Blockage]()
    for start, end, net, piped in _steady_flows(history, tank, hours):
        before, level = level, level + net * (end - start)
        if not net or (level >= 0 if net < 0 else level <= tank.maximum):
            continue
        room = before if net < 0 else max(Fraction(0), tank.maximum - before)
        since, own = start + room / abs(net), net - piped
        parts: dict[Kind, Fraction]
        if net < 0:
            unserved = min(-net, max(Fraction(0), -own))
            level, parts = Fraction(0), {"unserved": unserved, "overdrawn": -net - unserved}
        else:
            cut = min(net, max(Fraction(0), own))
            level, parts = level - cut * (end - since), {"cut": cut, "overfilled": net - cut}
        found += (Blockage(kind, since, end, rate) for kind, rate in parts.items() if rate)
    return level, found


class _Slope(NamedTuple):
    start: Fraction
    end: Fraction
    rate: Fraction


def _steady_flows(
    history: History, tank: Tank, until: Fraction
) -> Iterator[tuple[Fraction, Fraction, Fraction, Fraction]]:
    """The start and end, the tank's net m³/h, and the part of that from pipes and blenders."""
    curve = history.level_curve(tank.area, tank.product, corners_only=True)
    curve = curve[: bisect_left(curve, (until,)) + 1]
    slopes = [_Slope(a, z, (last - first) / (z - a)) for (a, first), (z, last) in pairwise(curve)]
    piped = history.net_flows(tank.area, tank.product, with_blending=True)
    for start, end, (slope, flow) in overlay(slopes, piped):
        if start >= until:
            return
        yield start, min(end, until), slope.rate, flow.rate if flow else Fraction(0)
