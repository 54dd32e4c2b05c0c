"""The times of pumping orders: period boundaries, as dates where the instance has a start and else as days."""

from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime, timedelta
from fractions import Fraction

from pipebench.errors import InputError
from pipebench.formats.cells.calendar import Calendar
from pipebench.formats.cells.dates import ambiguous_date
from pipebench.formats.cells.grid import Unusable
from pipebench.formats.numbers import number_text
from pipebench.model.instance import Instance

_SECOND = Fraction(1, 3600)


def boundary_time(instance: Instance, boundary: int) -> datetime | str:
    """The time at which this many periods are over, to the second; for periods too short for that, `hour H`."""
    hours = boundary * instance.period_hours
    if instance.period_hours < 10 * _SECOND:
        return f"hour {number_text(hours)}"
    if instance.start is not None:
        return instance.start.replace(microsecond=0) + timedelta(seconds=round(hours / _SECOND))
    minutes, second = divmod(round((instance.hours_into_day + hours) / _SECOND), 60)
    day, minute = divmod(minutes, 24 * 60)
    return f"day {day + 1} {minute // 60:02}:{minute % 60:02}" + f":{second:02}" * bool(second)


def boundary_text(instance: Instance, boundary: int) -> str:
    moment = boundary_time(instance, boundary)
    return moment if isinstance(moment, str) else moment.isoformat(" ").removesuffix(":00")


class Times:
    """Reads the times of one file. `02/03/2026` is read only if the horizon settles which number is the month."""

    def __init__(self, instance: Instance, values: Iterable[object], epoch: datetime) -> None:
        self._instance = instance
        self._calendar = Calendar(
            instance.start, instance.hours_into_day, epoch, boundary_text(instance, 1)
        )
        inside = dict.fromkeys((True, False), 0)
        for value in set(values) if instance.start else ():
            with suppress(InputError):  # its own row reports that
                for day_first, hours in self._calendar.readings(value).items():
                    inside[day_first] += 0 <= hours <= instance.hours
        self._orders = [
            day_first for day_first, count in inside.items() if count == max(inside.values())
        ]

    def boundary(self, value: object) -> int:
        """How many periods are over at this time."""
        instance, hours, shown = self._instance, self._hours(value), _shown(value)
        nearest = round(hours / instance.period_hours)
        is_on_it = abs(hours - nearest * instance.period_hours) <= min(
            _SECOND, instance.period_hours / 10
        )
        if is_on_it and 0 <= nearest <= instance.periods:
            return nearest
        if not 0 <= hours <= instance.hours:
            horizon = f"{boundary_text(instance, 0)} to {boundary_text(instance, instance.periods)}"
            raise InputError(f"{shown} is outside the horizon, {horizon}")
        before, after = (
            boundary_text(instance, hours // instance.period_hours + step) for step in (0, 1)
        )
        raise InputError(f"{shown} is inside a period: choose {before} or {after}")

    def _hours(self, value: object) -> Fraction:
        by_order = self._calendar.readings(value)
        readings = {by_order[order] for order in self._orders if order in by_order}
        if len(readings) > 1 and any(0 <= hours <= self._instance.hours for hours in readings):
            raise ambiguous_date(value)
        if not readings:
            shown = value if isinstance(value, Unusable) else repr(_shown(value))
            raise InputError(f"must be a time such as {self._calendar.example!r}, not {shown}")
        return min(readings)


def _shown(value: object) -> str:
    return (f"{float(value):.12g}" if isinstance(value, Fraction) else str(value))[:60]
