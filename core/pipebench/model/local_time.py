"""The clock on the wall, which is not the hours since the start where it is put forward or back."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from fractions import Fraction
from typing import Literal, get_args
from zoneinfo import ZoneInfo

from pipebench.errors import InputError
from pipebench.model.intervals import Interval

Weekday = Literal["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
WEEKDAYS: tuple[str, ...] = get_args(Weekday)

_CHANGE_GRID = Fraction(1, 2)  # clocks change on the hour or the half hour


@dataclass(frozen=True)
class LocalTime:
    """Converts between the hours that have passed since the start, and those that a clock shows.

    Days count from 0, which is the day of the start. Without a `zone`, every day has 24 hours.
    """

    start: datetime | None = None
    hours_into_day: Fraction = Fraction(0)
    zone: str | None = None

    @property
    def time_of_day(self) -> Fraction:
        """The hours past midnight at the start."""
        if self.start is None:
            return self.hours_into_day
        return self.start.hour + Fraction(60 * self.start.minute + self.start.second, 3600)

    def shown(self, hours: Fraction) -> Fraction:
        """How far the clock has moved on when so many hours have passed."""
        if not (self.start and self.zone):
            return hours
        start = self.start.replace(tzinfo=ZoneInfo(self.zone))
        later = (start.astimezone(UTC) + _duration(hours)).astimezone(start.tzinfo)
        return hours + _offset(later) - _offset(start)

    def passed(self, shown: Fraction) -> Fraction:
        """The hours that have passed when the clock has first moved on so far."""
        if not (self.start and self.zone):
            return shown
        start = self.start.replace(tzinfo=ZoneInfo(self.zone))
        return shown - _offset(start + _duration(shown)) + _offset(start)

    def passed_at_reading(self, shown: Fraction) -> Fraction:
        """The same for a time that someone wrote, which must come exactly once."""
        hours = self.passed(shown)
        if self.start and self.zone and not self.is_unique(shown):
            moment = f"{self.start + _duration(shown):%Y-%m-%d %H:%M}"
            cause = "comes twice" if self.shown(hours) == shown else "is skipped"
            remedy = f"write the hours since the start, such as 'hour {float(hours):g}'"
            raise InputError(f"{moment} {cause} as the clocks of {self.zone} change: {remedy}")
        return hours

    def is_unique(self, shown: Fraction) -> bool:
        """Whether the clock shows this time once, and not twice or never."""
        if not (self.start and self.zone):
            return True
        moment = self.start.replace(tzinfo=ZoneInfo(self.zone)) + _duration(shown)
        return _offset(moment) == _offset(moment.replace(fold=1))

    def settings(self, until: Fraction) -> list[tuple[Fraction, Fraction]]:
        """Each hour from which the clock is set anew, with what to add for the time of day."""
        found = [(Fraction(0), self.time_of_day)]
        first = -(self.time_of_day % _CHANGE_GRID)
        for step in range(1, math.ceil((until - first) / _CHANGE_GRID) if self.zone else 0):
            hours = first + step * _CHANGE_GRID
            ahead = self.time_of_day + self.shown(hours) - hours
            if ahead != found[-1][1]:
                found.append((hours, ahead))
        return found

    def date_at(self, hours: Fraction) -> datetime | None:
        """The local date and time, to the second; None without a start."""
        return self.start and self.start + _duration(self.shown(hours))

    def day_at(self, hours: Fraction) -> int:
        return (self.time_of_day + self.shown(hours)) // 24

    def weekday(self, day: int) -> str:
        """The day of the week. Without a start, day 0 is a Monday."""
        return WEEKDAYS[(day + (self.start.weekday() if self.start else 0)) % 7]

    def hours_on(self, day: int, time_of_day: Fraction = Fraction(0)) -> Fraction:
        """The hours that have passed at a time on a day."""
        return self.passed(24 * day + time_of_day - self.time_of_day)

    def windows(
        self,
        until: Fraction,
        weekdays: Sequence[str] = (),
        from_time: Fraction = Fraction(0),
        to_time: Fraction = Fraction(24),
    ) -> Iterator[Interval]:
        """Each window between two times of day that opens on one of these days, or on any.

        One that ends sooner than it begins runs through midnight. They are cut at the start.
        """
        for day in range(-1, self.day_at(until) + 1):
            if not weekdays or self.weekday(day) in weekdays:
                start = max(Fraction(0), self.hours_on(day, from_time))
                end = min(until, self.hours_on(day + (to_time <= from_time), to_time))
                if start < end:
                    yield Interval(start, end)


def zone_mistake(zone: str) -> str:
    """Why this is not the name of a time zone; empty if it is one."""
    try:
        ZoneInfo(zone)
    except (KeyError, ValueError, OSError):
        return f"unknown time zone {zone[:60]!r}; write one such as 'Europe/Lisbon'"
    return ""


def _duration(hours: Fraction) -> timedelta:
    return timedelta(seconds=round(hours * 3600))


def _offset(moment: datetime) -> Fraction:
    return Fraction(round((moment.utcoffset() or timedelta()).total_seconds()), 3600)
