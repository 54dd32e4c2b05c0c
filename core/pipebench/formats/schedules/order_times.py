"""The times of pumping orders: dates where the instance has a start, and else days."""

from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime
from fractions import Fraction

from pipebench.errors import InputError
from pipebench.formats.cells.dates import EPOCH, Calendar, ambiguous_date
from pipebench.formats.cells.grid import Unusable
from pipebench.formats.numbers import number_text
from pipebench.model.instance import Instance

_SECOND = Fraction(1, 3600)


def time_cell(instance: Instance, hours: Fraction) -> datetime | str:
    """A time as it is read back exactly: to the second, or else as `hour H`.

    With lots the nearest second will do, since a time is read as the boundary that it is next to.
    """
    seconds = (hours if instance.start else instance.hours_into_day + hours) / _SECOND
    is_finer = (
        seconds.denominator > 1 if instance.by_volume else instance.period_hours < 10 * _SECOND
    )
    clock = instance.local_time
    if is_finer or not clock.is_unique(clock.shown(hours)):
        return f"hour {number_text(hours)}"
    if date := clock.date_at(hours):
        return date.replace(microsecond=0)
    minutes, second = divmod(round(seconds), 60)
    day, minute = divmod(minutes, 24 * 60)
    text = f"day {day + 1} {minute // 60:02}:{minute % 60:02}"
    return f"{text}:{second:02}" if second else text


def time_text(instance: Instance, hours: Fraction) -> str:
    moment = time_cell(instance, hours)
    return moment if isinstance(moment, str) else moment.isoformat(" ").removesuffix(":00")


def read_time(instance: Instance, text: str, flag: str) -> Fraction:
    """The hours from the start of a time on the command line, written as in orders."""
    try:
        return Times(instance, [text], EPOCH).any_time(text)
    except InputError as error:
        raise InputError(f"{flag}: {error}") from None


class Times:
    """Reads the times of one file. `02/03/2026` is read only if the horizon settles its month."""

    def __init__(self, instance: Instance, values: Iterable[object], epoch: datetime) -> None:
        self._instance = instance
        self._calendar = Calendar(
            instance.start,
            instance.hours_into_day,
            epoch,
            time_text(instance, instance.boundaries[1]),
            instance.time_zone,
        )
        inside = dict.fromkeys((True, False), 0)
        for value in set(values) if instance.start else ():
            with suppress(InputError):  # its own row reports that
                for day_first, hours in self._calendar.readings(value).items():
                    inside[day_first] += 0 <= hours <= instance.hours
        self._orders = [
            day_first for day_first, count in inside.items() if count == max(inside.values())
        ]

    def hours(self, value: object) -> Fraction:
        """The hours from the start at which an order begins or ends. With lots, a boundary."""
        instance, hours = self._instance, self.any_time(value)
        if not instance.by_volume and hours % instance.period_hours:
            around = instance.boundaries[instance.period_at(hours) :][:2]
            before, after = (time_text(instance, time) for time in around)
            raise InputError(f"{_shown(value)} is inside a period: choose {before} or {after}")
        return hours

    def any_time(self, value: object) -> Fraction:
        """The hours from the start, which lie within the horizon."""
        instance, hours = self._instance, self._hours(value)
        if not instance.by_volume:
            boundary = round(hours / instance.period_hours) * instance.period_hours
            if abs(hours - boundary) <= min(_SECOND, instance.period_hours / 10):
                hours = boundary
        elif not isinstance(value, str):  # a spreadsheet's serial date is not exact
            hours = round(hours / _SECOND) * _SECOND
        if not 0 <= hours <= instance.hours:
            first, last = (time_text(instance, time) for time in (Fraction(0), instance.hours))
            raise InputError(f"{_shown(value)} is outside the horizon, {first} to {last}")
        return hours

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
