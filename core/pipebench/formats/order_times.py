"""The times of pumping orders: period boundaries, as dates where the instance has a start and else as days."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from fractions import Fraction

from pipebench.errors import InputError
from pipebench.formats.numbers import number_text, read_number
from pipebench.formats.text import fold
from pipebench.model.instance import Instance

_SECOND = Fraction(1, 3600)
_CLOCK = r"(?:[ ,t]+(?P<hour>\d\d?)[:h](?P<minute>\d\d)(?::(?P<second>\d\d)(?:\.0+)?)? ?(?P<half>[ap]m)?)?"
_DAY = re.compile(r"day ?(?P<day>\d{1,70})" + _CLOCK)
_YEAR_FIRST = re.compile(r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)" + _CLOCK)
_YEAR_LAST = re.compile(r"(?P<one>\d\d?)[-/.](?P<other>\d\d?)[-/.](?P<year>\d{4}|\d\d)" + _CLOCK)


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
        dates = [text for value in values if _YEAR_LAST.fullmatch(text := fold(str(value)))]
        inside = {day_first: sum(self._is_inside(text, day_first) for text in dates) for day_first in (True, False)}
        self._day_first = [day_first for day_first, count in inside.items() if count == max(inside.values())]

    def boundary(self, value: object) -> int:
        """How many periods are over at this time."""
        instance, shown = self._instance, str(value)[:40]
        hours, *others = {self._hours(value, day_first) for day_first in self._day_first}
        if others and any(self._is_inside(value, day_first) for day_first in self._day_first):
            raise InputError(f"{shown} is ambiguous, as the day or the month may be first: write the year first")
        nearest = round(hours / instance.period_hours)
        is_on_it = abs(hours - nearest * instance.period_hours) <= min(_SECOND, instance.period_hours / 10)
        if is_on_it and 0 <= nearest <= instance.periods:
            return nearest
        if not 0 <= hours <= instance.hours:
            horizon = f"{boundary_text(instance, 0)} to {boundary_text(instance, instance.periods)}"
            raise InputError(f"{shown} is outside the horizon, {horizon}")
        before, after = (boundary_text(instance, hours // instance.period_hours + step) for step in (0, 1))
        raise InputError(f"{shown} is inside a period: choose {before} or {after}")

    def _is_inside(self, value: object, day_first: bool) -> bool:
        with suppress(InputError):
            return 0 <= self._hours(value, day_first) <= self._instance.hours
        return False

    def _hours(self, value: object, day_first: bool) -> Fraction:
        if isinstance(value, date):
            return self._since_start(value if isinstance(value, datetime) else datetime.combine(value, time()))
        text = fold(str(value))
        if text.startswith("hour "):
            return read_number(text.removeprefix("hour "))
        with suppress(ValueError):
            if stated := _DAY.fullmatch(text):
                return (int(stated["day"]) - 1) * 24 + _clock(stated) - self._instance.hours_into_day
        if stated := _YEAR_FIRST.fullmatch(text) or _YEAR_LAST.fullmatch(text):
            try:
                midnight, clock = self._midnight(stated, day_first), _clock(stated)
            except ValueError:
                raise InputError(f"there is no such time as {text}") from None
            return self._since_start(midnight) + clock
        raise InputError(f"{str(value)[:40]!r} is not a time such as {boundary_text(self._instance, 1)!r}")

    def _midnight(self, stated: re.Match[str], day_first: bool) -> datetime:
        year = int(stated["year"])
        if stated.re is _YEAR_FIRST:
            return datetime(year, int(stated["month"]), int(stated["day"]))
        if len(stated["year"]) == 2 and self._instance.start:
            year = self._instance.start.year + (year - self._instance.start.year) % 100
        day, month = (stated["one"], stated["other"]) if day_first else (stated["other"], stated["one"])
        return datetime(year, int(month), int(day))

    def _since_start(self, moment: datetime) -> Fraction:
        if self._instance.start is None:
            example = boundary_text(self._instance, 1)
            raise InputError(f"the instance has no start date, so write a time such as {example!r}")
        since = moment.replace(tzinfo=None) - self._instance.start.replace(microsecond=0)
        return since // timedelta(microseconds=1) * _SECOND / 10**6


def _clock(stated: re.Match[str]) -> Fraction:
    """The hours since midnight, up to 24:00."""
    hour, minute, second = (int(stated[part] or 0) for part in ("hour", "minute", "second"))
    if max(minute, second) > 59 or (hour, minute, second) > (24, 0, 0) or (stated["half"] and not 1 <= hour <= 12):
        raise ValueError(stated[0])
    if stated["half"]:
        hour = hour % 12 + 12 * (stated["half"] == "pm")
    return hour + (minute * 60 + second) * _SECOND
