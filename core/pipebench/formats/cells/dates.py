"""Dates and clock times, as people type them and spreadsheets save them."""

import re
from contextlib import suppress
from datetime import date, datetime, time, timedelta

from pipebench.errors import InputError
from pipebench.formats.text import fold

CLOCK = r"(?:[ ,t]+(?P<hour>\d\d?)[:h](?P<minute>\d\d)(?::(?P<second>\d\d)(?:\.0+)?)? ?(?P<half>[ap]m)?)?"

_YEAR_FIRST = re.compile(r"(?P<year>\d{4})[-/.](?P<one>\d\d?)[-/.](?P<other>\d\d?)" + CLOCK)
_YEAR_LAST = re.compile(r"(?P<one>\d\d?)[-/.](?P<other>\d\d?)[-/.](?P<year>\d{4}|\d\d)" + CLOCK)


def date_readings(value: object) -> dict[bool, datetime]:
    """The moments that a value may stand for, by whether a day comes before its month; none if it is no date."""
    if isinstance(value, date):
        return dict.fromkeys((True, False), value if isinstance(value, datetime) else datetime.combine(value, time()))
    text = fold(value) if isinstance(value, str) else ""
    found = {}
    if stated := _YEAR_FIRST.fullmatch(text) or _YEAR_LAST.fullmatch(text):
        year, one, other = (int(stated[part]) for part in ("year", "one", "other"))
        year += 2000 * (len(stated["year"]) == 2)
        for day_first in (True, False):
            month, day = (other, one) if day_first and stated.re is _YEAR_LAST else (one, other)
            with suppress(ValueError, OverflowError):
                found[day_first] = datetime(year, month, day) + timedelta(seconds=clock_seconds(stated))
    elif "-" in text:
        with suppress(ValueError):
            found = date_readings(datetime.fromisoformat(text.upper()))
    return found


def ambiguous_date(value: object) -> InputError:
    return InputError(f"{value} is ambiguous, as the day or the month may be first: write the year first")


def clock_seconds(stated: re.Match[str]) -> int:
    """The seconds since midnight of a match of `CLOCK`, up to 24:00. Raises `ValueError` if there is no such time."""
    hour, minute, second = (int(stated[part] or 0) for part in ("hour", "minute", "second"))
    if max(minute, second) > 59 or (hour, minute, second) > (24, 0, 0) or (stated["half"] and not 1 <= hour <= 12):
        raise ValueError(stated[0])
    if stated["half"]:
        hour = hour % 12 + 12 * (stated["half"] == "pm")
    return (hour * 60 + minute) * 60 + second
