"""Where a schedule leaves the tanks each day."""

from fractions import Fraction

from pipebench.history.history import History
from pipebench.model.instance import Instance
from pipebench.model.network import Tank


def daily_times(instance: Instance) -> list[int]:
    """The start, and the end of each period in which a day or the horizon ends."""
    days = [(instance.hours_into_day + time) // 24 for time in instance.boundaries[:-1]]
    return [
        0,
        *(time for time in range(1, instance.periods) if days[time] != days[time - 1]),
        instance.periods,
    ]


def daily_levels(history: History) -> list[tuple[Tank, list[Fraction]]]:
    """Each tank's levels at the `daily_times`. A missing tank is listed if anything is in it."""
    rows = zip(
        history.instance.all_tanks, history.levels_at(daily_times(history.instance)), strict=True
    )
    return [(tank, levels) for tank, levels in rows if tank.maximum or any(levels)]
