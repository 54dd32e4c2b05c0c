"""What dated flows and movements add to the tanks' idle levels. No solver sees the rows."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from pipebench.model.flows import Flow
from pipebench.model.instance import Instance
from pipebench.model.local_time import WEEKDAYS
from pipebench.model.network import Tank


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
