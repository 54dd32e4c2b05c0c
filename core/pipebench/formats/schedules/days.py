"""Where a schedule leaves the tanks each day."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from datetime import timedelta
from fractions import Fraction

from pipebench.history.history import History, level_on
from pipebench.model.instance import Instance
from pipebench.model.intervals import Interval
from pipebench.model.network import Tank


def daily_times(instance: Instance) -> list[int]:
    """The start, and the end of each period in which a day or the horizon ends."""
    shown = map(instance.local_time.shown, instance.boundaries[:-1])
    days = [(instance.hours_into_day + time) // 24 for time in shown]
    return [
        0,
        *(time for time in range(1, instance.periods) if days[time] != days[time - 1]),
        instance.periods,
    ]


def daily_levels(
    history: History, times: Sequence[int] | None = None
) -> list[tuple[Tank, list[Fraction]]]:
    """Each tank's levels at the `daily_times`, or at these. A missing one shows if not empty."""
    levels_by_tank = history.levels_at(times or daily_times(history.instance))
    rows = zip(history.instance.all_tanks, levels_by_tank, strict=True)
    return [(tank, levels) for tank, levels in rows if tank.maximum or any(levels)]


def day_name(instance: Instance, day: int) -> str:
    """A short name for a day, counted from 0."""
    if instance.start is None:
        return f"day {day + 1}"
    return f"{instance.start + timedelta(day):%d %b}"


def daily_ranges(
    history: History, days: Sequence[Interval]
) -> Iterator[tuple[Tank, list[tuple[Fraction, Fraction, Fraction]]]]:
    """Each tank's lowest, highest and last level on each of these days."""
    outside = set(history.tanks_outside_limits())
    for tank in history.instance.all_tanks:
        if not tank.maximum and tank not in outside:
            continue
        curve, ranges = history.level_curve(tank.area, tank.product), []
        for start, end in days:
            inside = curve[bisect_left(curve, (start,)) : bisect_left(curve, (end,))]
            levels = [level_on(curve, start), *(level for _, level in inside), level_on(curve, end)]
            ranges.append((min(levels), max(levels), levels[-1]))
        yield tank, ranges
