"""Dates and clock times as people type and save them, and as hours from an instance's start."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from fractions import Fraction

from pipebench.errors import InputError
from pipebench.formats.numbers import read_number
from pipebench.formats.text import fold
from pipebench.model.local_time import LocalTime

EPOCH, MAC_EPOCH = datetime(1899, 12, 30), datetime(1904, 1, 1)
TIME = (
    r"(?P<hour>\d\d?)(?:[:h](?P<minute>\d\d)(?::(?P<second>\d\d)(?:\.0+)?)?h?|h|(?= ?[ap]m))"
    r" ?(?P<half>[ap]m)?"
)
CLOCK = rf"(?:(?:[ ,t]+|,? (?:at|às|a las|-) ){TIME})?"

# 1954 to 2119, so that neither a year nor 20260302 passes for a serial number.
_SERIALS = range(20_000, 80_000)
_MONTHS = (  # English, Portuguese and Spanish
    "january janeiro enero",
    "february fevereiro febrero",
    "march março marco marzo",
    "april abril",
    "may maio mayo",
    "june junho junio",
    "july julho julio",
    "august agosto",
    "september setembro septiembre",
    "october outubro octubre",
    "november novembro noviembre",
    "december dezembro diciembre",
)
_MONTH_NUMBERS = {
    name[:length]: number
    for number, names in enumerate(_MONTHS, 1)
    for name in names.split()
    for length in (3, 4, 10)
}
_YEAR, _DAY = r"(?P<year>\d{4}|\d\d)", r"(?P<day>\d\d?)(?:st|nd|rd|th|o)?"
_NAME = r"(?P<month>[^\W\d]{3,10})\.?"
_GAP, _WEEKDAY = r"(?: de | of |, ?|[-/. ] ?|)", r"(?:[^\W\d]{3,10}(?:-feira)?\.?,? )??"
_YEAR_FIRST = re.compile(
    rf"{_WEEKDAY}(?P<year>\d{{4}})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?){CLOCK}"
)
_YEAR_LAST = re.compile(rf"{_WEEKDAY}(?P<day>\d\d?)[-/.](?P<month>\d\d?)[-/.]{_YEAR}{CLOCK}")
_FORMS = (
    _YEAR_FIRST,
    _YEAR_LAST,
    re.compile(rf"{_WEEKDAY}{_DAY}{_GAP}{_NAME}{_GAP}{_YEAR}{CLOCK}"),
    re.compile(rf"{_WEEKDAY}{_NAME}{_GAP}{_DAY}\b{_GAP}{_YEAR}{CLOCK}"),
    re.compile(rf"(?P<year>\d{{4}}){_GAP}{_NAME}{_GAP}{_DAY}{CLOCK}"),
)
_NUMBERED_DAY = re.compile(r"day ?(?P<day>\d{1,70})" + CLOCK)
_A_YEAR = timedelta(days=366)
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
        if stated := _NUMBERED_DAY.fullmatch(text):
            with suppress(ValueError):
                midnight = self._first_midnight() + (int(stated["day"]) - 1) * 24
                hours = midnight + Fraction(clock_seconds(stated), 3600)
                return dict.fromkeys((True, False), self._passed(hours))
        moments = date_readings(value, self.epoch)
        is_number = moments and re.fullmatch(r"\d+([.,/]\d+)?", text)
        if is_number and (
            self.start is None or abs(moments[True] - self.start.replace(tzinfo=None)) > _A_YEAR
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


def date_readings(value: object, epoch: datetime = EPOCH) -> dict[bool, datetime]:
    """The moments that a value may stand for, by whether the day comes before the month."""
    if isinstance(value, date):
        moment = value if isinstance(value, datetime) else datetime.combine(value, time())
        return dict.fromkeys((True, False), moment)
    if (days := _serial(value)) is not None:
        return date_readings(epoch + to_the_second(days))
    text = fold(value) if isinstance(value, str) else ""
    found = {}
    if stated := next(filter(None, (form.fullmatch(text) for form in _FORMS)), None):
        year = int(stated["year"]) + (2000 if len(stated["year"]) == 2 else 0)
        typed, day = stated["month"], int(stated["day"])
        month = int(typed) if typed.isdecimal() else _MONTH_NUMBERS.get(typed, 0)
        for day_first in (True, False):
            in_order = (day, month) if stated.re is _YEAR_LAST and not day_first else (month, day)
            with suppress(ValueError, OverflowError):
                since_midnight = timedelta(seconds=clock_seconds(stated))
                found[day_first] = datetime(year, *in_order) + since_midnight
    elif "-" in text:
        with suppress(ValueError):
            found = date_readings(datetime.fromisoformat(text.upper()))
    return found


def _serial(value: object) -> Fraction | None:
    """Days since a spreadsheet's epoch, which is what a date becomes when it loses its format."""
    if isinstance(value, str) and re.fullmatch(r"\d{5}([.,]\d{1,20})?", value.strip()):
        value = read_number(value)
    return Fraction(value) if isinstance(value, int | Fraction) and int(value) in _SERIALS else None


def to_the_second(days: Fraction | float) -> timedelta:
    """A number of days, rounded to whole seconds."""
    return timedelta(seconds=round(days * 86_400))


def ambiguous_date(value: object) -> InputError:
    return InputError(
        f"{value} is ambiguous, as the day or the month may be first: write the year first"
    )


def clock_seconds(stated: re.Match[str]) -> int:
    """The seconds since midnight of a match of `CLOCK`. Raises `ValueError` past 24:00."""
    hour, minute, second = (int(stated[part] or 0) for part in ("hour", "minute", "second"))
    is_too_late = max(minute, second) > 59 or (hour, minute, second) > (24, 0, 0)
    if is_too_late or (stated["half"] and not 1 <= hour <= 12):
        raise ValueError(stated[0])
    if stated["half"]:
        hour = hour % 12 + (12 if stated["half"] == "pm" else 0)
    return (hour * 60 + minute) * 60 + second


def clock_hours(value: object) -> Fraction | None:
    """The hours of a time such as `4:30` or `28:00`, typed or formatted, or else None."""
    if isinstance(value, time) and value.tzinfo is None:
        value = datetime.combine(EPOCH, value) - EPOCH
    if isinstance(value, timedelta):
        return Fraction(value // timedelta(microseconds=1), 3600 * 10**6)
    text = fold(value) if isinstance(value, str) else ""
    if stated := re.fullmatch(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d))?", text):
        return int(stated[1]) + Fraction(int(stated[2]), 60) + Fraction(int(stated[3] or 0), 3600)
    if stated := re.fullmatch(TIME, text):
        with suppress(ValueError):
            return Fraction(clock_seconds(stated), 3600)
    return None
