"""The least changes to one tank that keep it within its limits under a given schedule."""

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

from pipebench.model.instance import Instance
from pipebench.model.numbers import readable
from pipebench.simulation.replay import Replay, replay

_WHOLE_FROM = 10  # m³; a smaller amount is given in hundredths


class Adjustment(NamedTuple):
    """A changed instance, and the changes in words."""

    instance: Instance
    words: list[str]


def more_stock_or_room(played: Replay, index: int) -> Adjustment | None:
    tank, lacking = played.instance.all_tanks[index], _lacking(played, index)
    highest = max(_levels(played, index))
    room = _rounded_up(highest + lacking - tank.maximum)
    words = [f"{readable(lacking)} m³ more {tank.label} at the start"] if lacking else []
    if room:
        words.append(f"room for {readable(room)} m³ more {tank.label}")
    changed = _with_tank(
        played.instance, index, opening=tank.opening + lacking, maximum=tank.maximum + room
    )
    return Adjustment(changed, words) if words else None


def smaller_flow(played: Replay, index: int) -> Adjustment | None:
    """Cut the demand on a tank that runs short, or else its production, by whole per cent."""
    instance, tank = played.instance, played.instance.all_tanks[index]
    sign, name = (-1, "demand for") if _lacking(played, index) else (1, "production of")
    levels = _levels(played, index)
    no_flow = replay(_scaled(instance, index, sign, Fraction(0)), played.schedule)
    without = _levels(no_flow, index)
    share = Fraction(0)
    for level, other in zip(levels, without, strict=True):
        beyond = level - tank.maximum if sign > 0 else tank.minimum - level
        if beyond > 0:
            if beyond > abs(other - level):
                return None
            share = max(share, beyond / abs(other - level))
    percent = math.ceil(100 * share)
    if not percent:
        return None
    volume = readable(_rounded_up(abs(without[-1] - levels[-1]) * percent / 100))
    words = f"{percent} % less {name} {tank.label} ({volume} m³ over the horizon)"
    return Adjustment(_scaled(instance, index, sign, 1 - Fraction(percent, 100)), [words])


def lower_minimum(played: Replay, index: int) -> Adjustment | None:
    tank, lacking = played.instance.all_tanks[index], _lacking(played, index)
    if not 0 < lacking <= tank.minimum:
        return None
    words = f"a minimum of {tank.label} that is {readable(lacking)} m³ lower"
    return Adjustment(_with_tank(played.instance, index, minimum=tank.minimum - lacking), [words])


TANK_REMEDIES = (more_stock_or_room, smaller_flow, lower_minimum)


def _levels(played: Replay, index: int) -> list[Fraction]:
    """The tank's level wherever it may be at its lowest or highest, but for the start."""
    tank = played.instance.all_tanks[index]
    return [level for _, level in played.level_curve(tank.area, tank.product)[1:]]


def _lacking(played: Replay, index: int) -> Fraction:
    tank = played.instance.all_tanks[index]
    return _rounded_up(tank.minimum - min(_levels(played, index)))


def _rounded_up(volume: Fraction) -> Fraction:
    steps = 1 if volume >= _WHOLE_FROM else 100
    return Fraction(max(0, math.ceil(volume * steps)), steps)


def _with_tank(instance: Instance, index: int, **fields: Any) -> Instance:
    tanks = list(instance.all_tanks)
    tanks[index] = replace(tanks[index], **fields)
    return replace(instance, tanks=tuple(tanks))


def _scaled(instance: Instance, index: int, sign: int, factor: Fraction) -> Instance:
    """Multiply a tank's production (`sign` 1) or demand (-1), wherever the instance states it."""
    tank = instance.all_tanks[index]

    def scaled(volume: Fraction, row: Any = tank) -> Fraction:
        of_this_tank = (row.area, row.product) == (tank.area, tank.product)
        return volume * factor if of_this_tank and volume * sign > 0 else volume

    daily_flows = tuple(map(scaled, tank.daily_flows))
    return replace(
        _with_tank(instance, index, flow=scaled(tank.flow), daily_flows=daily_flows),
        flows=tuple(
            replace(row, flow_per_day=scaled(row.flow_per_day, row)) for row in instance.flows
        ),
        movements=tuple(replace(row, volume=scaled(row.volume, row)) for row in instance.movements),
    )
