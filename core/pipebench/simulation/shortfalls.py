"""What would really happen at a tank that a schedule takes below empty, or above full.

The fitness lets a level run on past either. In fact demand goes unserved, and production is cut.
"""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise
from typing import Literal, NamedTuple, TypeAlias

from pipebench.history.history import History
from pipebench.model.intervals import Interval, overlay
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


def shortfalls(history: History, until: Fraction | None = None) -> list[Shortfall]:
    """Those of every tank before this hour, or in the whole horizon, in order of time."""
    end = history.instance.hours if until is None else until
    tanks = history.tanks_outside_limits()
    found = (each for tank in tanks for each in real_level(history, tank, end)[1])
    return sorted(found, key=lambda each: each.start)


def real_level(history: History, tank: Tank, hours: Fraction) -> tuple[Fraction, list[Shortfall]]:
    """A tank's level at this time, which is never negative, and its shortfalls until then."""
    level, lost = max(tank.opening, Fraction(0)), defaultdict[tuple[Kind, int], Fraction](Fraction)
    since: dict[tuple[Kind, int], Fraction] = {}
    for day, start, end, own, piped in _steady_flows(history, tank, hours):
        net, parts = own + piped, dict[Kind, Fraction]()
        room = level if net < 0 else max(Fraction(0), tank.maximum - level)
        blocked = end - start - room / abs(net) if net else Fraction(0)
        level += net * (end - start)
        if blocked > 0 and net < 0:
            unserved = min(-net, max(Fraction(0), -own))
            level, parts = Fraction(0), {"unserved": unserved, "overdrawn": -net - unserved}
        elif blocked > 0:
            cut = min(net, max(Fraction(0), own))
            level, parts = level - cut * blocked, {"cut": cut, "overfilled": net - cut}
        for kind, rate in parts.items():
            if rate:
                since.setdefault((kind, day), end - blocked)
                lost[kind, day] += rate * blocked
    return level, [Shortfall(tank, *key, since[key], volume) for key, volume in lost.items()]


class _Slope(NamedTuple):
    start: Fraction
    end: Fraction
    rate: Fraction


def _steady_flows(
    history: History, tank: Tank, until: Fraction
) -> Iterator[tuple[int, Fraction, Fraction, Fraction, Fraction]]:
    """The day, the start and end, the tank's own m³/h, and the m³/h from pipes and blenders."""
    curve, clock = history.level_curve(tank.area, tank.product), history.instance.local_time
    slopes = [_Slope(a, z, (last - first) / (z - a)) for (a, first), (z, last) in pairwise(curve)]
    piped = history.net_flows(tank.area, tank.product, with_blending=True)
    days: list[Interval] = list(clock.windows(until))
    for start, end, (day, slope, flow) in overlay(days, slopes, piped):
        if day is None:
            return
        rate = flow.rate if flow else Fraction(0)
        yield clock.day_at(start), start, end, slope.rate - rate, rate
