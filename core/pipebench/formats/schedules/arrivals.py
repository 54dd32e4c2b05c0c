"""What a schedule brings to each terminal, and where it leaves the tanks each day."""

from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby

from pipebench.history.history import History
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
        # Lots follow each other without a pause for as long as the idle periods before them stay as many.
        runs = groupby(
            enumerate(lots),
            lambda each: (each[1].target, each[1].delivered, each[1].period - each[0]),
        )
        for (area, product, _), run in runs:
            periods = [lot.period for _, lot in run]
            found.append(
                Delivery(
                    area,
                    product,
                    pipe.name,
                    range(periods[0], periods[-1] + 1),
                    pipe.lot * len(periods),
                )
            )
    return sorted(
        found, key=lambda each: (history.instance.area_index(each.area), each.periods.start)
    )


def daily_times(instance: Instance) -> list[int]:
    """The start, and the end of each period in which a day or the horizon ends."""
    days = [(instance.hours_into_day + time) // 24 for time in instance.boundaries[:-1]]
    return [
        0,
        *(time for time in range(1, instance.periods) if days[time] != days[time - 1]),
        instance.periods,
    ]


def daily_levels(history: History) -> list[tuple[Tank, list[Fraction]]]:
    """Each tank's levels at the `daily_times`. One that does not exist is listed only if something is left in it."""
    rows = zip(
        history.instance.all_tanks, history.levels_at(daily_times(history.instance)), strict=True
    )
    return [(tank, levels) for tank, levels in rows if tank.maximum or any(levels)]
