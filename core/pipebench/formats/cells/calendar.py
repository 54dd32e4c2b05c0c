"""Dates and days as hours from an instance's start."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from fractions import Fraction

from pipebench.errors import InputError
from pipebench.formats.cells.dates import CLOCK, EPOCH, clock_seconds, date_readings
from pipebench.formats.numbers import read_number
from pipebench.formats.text import fold
from pipebench.model.local_time import LocalTime

_DAY = re.compile(r"day ?(?P<day>\d{1,70})" + CLOCK)
_YEAR = timedelta(days=366)
_ZONED_HOURS = 40 * 366 * 24


@dataclass(frozen=True)
class Calendar:
    """Turns the times in a file into hours from an instance's start.

    Attributes:
        start: The instance's start, if it has one.
        hours_into_day: The hours of day 1 that are over at the start.
        epoch: The day from which the file's serial dates count.
        example: A time to suggest where there is no start.
    """

    start: datetime | None = None
    hours_into_day: Fraction = Fraction(0)
    epoch: datetime = EPOCH
    example: str = "day 2 08:00"
    time_zone: str | None = None

    def readings(self, value: object) -> dict[bool, Fraction]:
        """The hours that a date, `day 2 08:00` or `hour 32` may stand for.

        The keys say whether the day comes before the month. A bare number is a serial date only if
        that falls within a year of the start.
        """
        text = fold(str(value))
        if text.startswith("hour "):
            return dict.fromkeys((True, False), read_number(text.removeprefix("hour ")))
        if stated := _DAY.fullmatch(text):
            with suppress(ValueError):
                midnight = self._first_midnight() + (int(stated["day"]) - 1) * 24
                hours = midnight + Fraction(clock_seconds(stated), 3600)
                return dict.fromkeys((True, False), self._passed(hours))
        moments = date_readings(value, self.epoch)
        is_number = moments and re.fullmatch(r"\d+([.,/]\d+)?", text)
        if is_number and (
            self.start is None or abs(moments[True] - self.start.replace(tzinfo=None)) > _YEAR
        ):
            return {}
        return {
            day_first: self._passed(self._since_start(moment))
            for day_first, moment in moments.items()
        }

    def _passed(self, shown: Fraction) -> Fraction:
        """A time decades away is a mistake that its reader names, so no zone is asked about it."""
        zone = self.time_zone if abs(shown) < _ZONED_HOURS else None
        return LocalTime(self.start, zone=zone).passed_at_reading(shown)

    def _first_midnight(self) -> Fraction:
        """When day 1 begins, in hours from the start."""
        if self.start is None:
            return -self.hours_into_day
        return self._since_start(datetime.combine(self.start, time()))

    def _since_start(self, moment: datetime) -> Fraction:
        if self.start is None:
            raise InputError(
                f"the instance has no start date, so write a time such as {self.example!r}"
            )
        if moment.tzinfo is not None:
            raise InputError(f"{moment}: give the local time, without a time zone")
        since = moment - self.start.replace(microsecond=0, tzinfo=None)
        return Fraction(since // timedelta(microseconds=1), 3600 * 10**6)
