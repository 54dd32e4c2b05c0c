"""Tank levels as whole numbers of one small unit, which keeps them exact."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipebench.model.flows import Flow
from pipebench.model.instance import Instance
from pipebench.model.local_time import WEEKDAYS
from pipebench.model.memo import per_problem
from pipebench.model.network import Tank
from pipebench.model.numbers import common_unit


@dataclass(frozen=True)
class Stocks:
    """Volumes in multiples of `unit` m³, as Python integers where 64 bits could overflow.

    `idle` is each tank's level at each period's end if no pipe pumps. With lots, no level or limit
    is ever past `reach`.
    """

    unit: Fraction
    reach: int
    lot: NDArray[Any]
    minimum: NDArray[Any]
    maximum: NDArray[Any]
    idle: NDArray[Any]


@per_problem
def stocks_of(instance: Instance) -> Stocks:
    tanks = instance.all_tanks
    days = instance.day_edges
    tick = common_unit([instance.period_hours, instance.hours_into_period, *days])
    step = common_unit([instance.period_hours, instance.hours_into_period])
    steps = np.array([int(end / step) for end in instance.boundaries[1:]], object)
    flows = [
        [
            flow * tick / (end - start)
            for flow, (start, end) in zip(t.daily_flows, pairwise(days), strict=False)
        ]
        or [t.flow / steps[-1]]
        for t in tanks
    ]
    dated = added_by_date(instance)
    added = [volume for volumes in dated.values() for volume in volumes]
    lots = [pipe.lot for pipe in instance.pipes]
    levels = [level for tank in tanks for level in (tank.minimum, tank.maximum, tank.opening)]
    unit = common_unit([*lots, *levels, *added, *(flow for row in flows for flow in row)])

    most_flow = max(abs(tank.flow) + sum(map(abs, tank.daily_flows)) for tank in tanks)
    most_flow += max(map(abs, added), default=0)
    reach = int(
        (2 * max(map(abs, levels)) + most_flow + instance.periods * _most_through_an_area(instance))
        / unit
    )
    dtype = np.int64 if reach * instance.periods < 2**62 else object

    def whole(volumes: list[Fraction]) -> NDArray[Any]:
        return np.array([int(volume / unit) for volume in volumes], dtype)

    idle = np.empty((len(tanks), instance.periods), dtype)
    for row, tank, flow in zip(idle, tanks, flows, strict=True):
        if tank.daily_flows:
            row[:] = _flowed_by_day(instance, tick, [int(rate / unit) for rate in flow])
        else:
            row[:] = steps.astype(dtype) * int(flow[0] / unit)
        row += int(tank.opening / unit)
    for index, volumes in dated.items():
        idle[index] += whole(volumes)
    return Stocks(
        unit,
        reach,
        whole(lots),
        whole([t.minimum for t in tanks]),
        whole([t.maximum for t in tanks]),
        idle,
    )


@per_problem
def mean_flows(instance: Instance) -> list[tuple[Fraction, Fraction]]:
    """Each tank's mean demand and mean production over the horizon, in m³/h."""
    stocks = stocks_of(instance)
    openings = np.array(
        [[tank.opening // stocks.unit] for tank in instance.all_tanks], stocks.idle.dtype
    )
    flows = np.diff(stocks.idle, prepend=openings)
    totals = (abs(side).sum(axis=1).tolist() for side in (flows.clip(max=0), flows.clip(min=0)))
    scale = stocks.unit / instance.hours
    return [(out * scale, into * scale) for out, into in zip(*totals, strict=True)]


def _most_through_an_area(instance: Instance) -> Fraction:
    through = dict.fromkeys(instance.areas, Fraction(0))
    for pipe in instance.pipes:
        through[pipe.origin] += pipe.lot
        through[pipe.destination] += pipe.lot
    return max(through.values())


def _flowed_by_day(instance: Instance, tick: Fraction, rates: list[int]) -> list[int]:
    """What has flowed by each period's end, at `rates` a tick for each day."""
    days, period_ticks = (
        [edge // tick for edge in instance.day_edges],
        instance.period_hours // tick,
    )
    now, day, flowed, totals = 0, 0, 0, []
    end = -(instance.hours_into_period // tick)
    for _ in range(instance.periods):
        end += period_ticks
        while now < end:
            until = min(end, days[day + 1])
            flowed += rates[day] * (until - now)
            now, day = until, day + (until == days[day + 1])
        totals.append(flowed)
    return totals


class _Rate(NamedTuple):
    start: Fraction
    end: Fraction
    per_hour: Fraction


def added_by_date(instance: Instance) -> dict[int, list[Fraction]]:
    """By the index of each tank that has such rows: what they have added by each period's end."""
    rates, flows = defaultdict(list), defaultdict(list)
    for row in instance.movements:
        each = _Rate(row.from_hour, row.to_hour, row.volume / (row.to_hour - row.from_hour))
        rates[instance.tank_index(row.area, row.product)].append(each)
    for flow in instance.flows:
        flows[instance.tank_index(flow.area, flow.product)].append(flow)
    for tank, rows in flows.items():
        rates[tank] += _departures(instance, instance.all_tanks[tank], rows)
    return {tank: list(_totals(instance, each)) for tank, each in rates.items()}


def _departures(instance: Instance, tank: Tank, rows: Sequence[Flow]) -> Iterator[_Rate]:
    """How far the row that counts is from the tank's own flow, wherever neither changes."""
    clock, days = instance.local_time, instance.day_edges
    times = set(days if tank.daily_flows else ())
    times |= {time for row in rows for time in (row.from_hour, row.to_hour) if time is not None}
    if any(row.weekdays for row in rows):
        times |= {window.end for window in clock.windows(instance.hours)}
    inside = sorted(time for time in times if 0 < time < instance.hours)
    waiting = sorted(rows, key=lambda row: (row.from_hour, row._weekly), reverse=True)
    begun: list[Flow] = []
    for start, end in pairwise([Fraction(0), *inside, instance.hours]):
        while waiting and waiting[-1].from_hour <= start:
            begun.append(waiting.pop())
        while begun and _is_over(begun[-1], start):
            begun.pop()
        weekday = clock.weekday(clock.day_at(start))
        holding = (row for row in reversed(begun) if not _is_over(row, start))
        if row := next((row for row in holding if weekday in (row.weekdays or WEEKDAYS)), None):
            own = tank.flow / instance.hours
            if tank.daily_flows:
                day = bisect_right(days, start) - 1
                own = tank.daily_flows[day] / (days[day + 1] - days[day])
            yield _Rate(start, end, row.flow_per_day / 24 - own)


def _is_over(row: Flow, hours: Fraction) -> bool:
    return row.to_hour is not None and row.to_hour <= hours


def _totals(instance: Instance, rates: Sequence[_Rate]) -> Iterator[Fraction]:
    steps = [(each.start, each.per_hour) for each in rates] + [
        (each.end, -each.per_hour) for each in rates
    ]
    steps.sort(reverse=True)
    rate = offset = Fraction(0)  # between two steps the total is a straight line
    for now in instance.boundaries[1:]:
        while steps and steps[-1][0] < now:
            time, change = steps.pop()
            rate, offset = rate + change, offset - change * max(time, Fraction(0))
        yield rate * now + offset
