"""The times of pumping orders: period boundaries, as dates where the instance has a start and else as days."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime, time, timedelta
from fractions import Fraction

from pipebench.errors import InputError
from pipebench.formats.cells.dates import CLOCK, ambiguous_date, clock_seconds, date_readings
from pipebench.formats.numbers import number_text, read_number
from pipebench.formats.text import fold
from pipebench.model.instance import Instance

_SECOND = Fraction(1, 3600)
_DAY = re.compile(r"day ?(?P<day>\d{1,70})" + CLOCK)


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

    def __init__(self, instance: Instance, values: Iterable[object]) -> None:
        self._instance = instance
        inside = dict.fromkeys((True, False), 0)
        for value in set(values) if instance.start else ():
            for day_first, moment in date_readings(value).items():
                inside[day_first] += 0 <= self._since_start(moment.replace(tzinfo=None)) <= instance.hours
        self._orders = [day_first for day_first, count in inside.items() if count == max(inside.values())]

    def boundary(self, value: object) -> int:
        """How many periods are over at this time."""
        instance, hours, shown = self._instance, self._hours(value), str(value)[:40]
        nearest = round(hours / instance.period_hours)
        is_on_it = abs(hours - nearest * instance.period_hours) <= min(_SECOND, instance.period_hours / 10)
        if is_on_it and 0 <= nearest <= instance.periods:
            return nearest
        if not 0 <= hours <= instance.hours:
            horizon = f"{boundary_text(instance, 0)} to {boundary_text(instance, instance.periods)}"
            raise InputError(f"{shown} is outside the horizon, {horizon}")
        before, after = (boundary_text(instance, hours // instance.period_hours + step) for step in (0, 1))
        raise InputError(f"{shown} is inside a period: choose {before} or {after}")

    def _hours(self, value: object) -> Fraction:
        text, moments = fold(str(value)), date_readings(value)
        if text.startswith("hour "):
            return read_number(text.removeprefix("hour "))
        if stated := _DAY.fullmatch(text):
            with suppress(ValueError):
                return (int(stated["day"]) - 1) * 24 + clock_seconds(stated) * _SECOND + self._first_midnight()
        readings = {self._since_start(moments[order]) for order in self._orders if order in moments}
        if len(readings) > 1 and any(0 <= hours <= self._instance.hours for hours in readings):
            raise ambiguous_date(value)
        if not readings:
            raise InputError(f"{str(value)[:60]!r} is not a time such as {boundary_text(self._instance, 1)!r}")
        return min(readings)

    def _first_midnight(self) -> Fraction:
        """In hours from the start. Where that is a date, `day 1 08:00` is eight o'clock on it."""
        start = self._instance.start
        return self._since_start(datetime.combine(start, time())) if start else -self._instance.hours_into_day

    def _since_start(self, moment: datetime) -> Fraction:
        if self._instance.start is None:
            example = boundary_text(self._instance, 1)
            raise InputError(f"the instance has no start date, so write a time such as {example!r}")
        if moment.tzinfo is not None:
            raise InputError(f"{moment}: give the local time, without a time zone")
        since = moment - self._instance.start.replace(microsecond=0)
        return since // timedelta(microseconds=1) * _SECOND / 10**6
