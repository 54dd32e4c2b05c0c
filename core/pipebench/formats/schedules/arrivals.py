"""What a schedule brings to each terminal, and where it leaves the tanks each day."""

from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby

from pipebench.model.history import History
from pipebench.model.instance import Instance
from pipebench.model.network import Tank


@dataclass(frozen=True)
class Delivery:
    """Unbroken periods, counted from 0, in which one product leaves a pipe at one area."""

    area: str
    product: str
    pipe: str
    periods: range
    volume: Fraction


def deliveries(history: History) -> list[Delivery]:
    """Area by area, in order of time."""
    found = []
    for pipe, lots in zip(history.instance.pipes, history.transfers, strict=True):
        keys = ((lot.target, lot.delivered, lot.period - count) for count, lot in enumerate(lots))
        done = 0
        for (area, product, idled), same in groupby(keys):
            periods = range(idled + done, idled + (done := done + len(list(same))))
            found.append(Delivery(area, product, pipe.name, periods, pipe.lot * len(periods)))
    return sorted(found, key=lambda each: (history.instance.area_index(each.area), each.periods.start))


def daily_times(instance: Instance) -> list[int]:
    """The start, the first period boundary at or after each further 24 hours, and the end."""
    days = range(instance.hours // 24 + 1) if instance.period_hours < 24 else None
    times = range(instance.periods) if days is None else (-(-24 * day // instance.period_hours) for day in days)
    return sorted({*times, instance.periods})


def daily_levels(history: History) -> dict[Tank, list[Fraction]]:
    """Each tank's level at the `daily_times`. A tank that does not exist is listed only if something is left in it."""
    instance, times = history.instance, daily_times(history.instance)
    found = {}
    for tank in instance.all_tanks:
        levels = history.levels(tank.area, tank.product)
        if tank.maximum or any(levels):
            found[tank] = [levels[time] for time in times]
    return found
