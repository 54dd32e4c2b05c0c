"""One value of a file, as typed in TOML or in a cell, read as the type of its column."""

import csv
import io
import re
from collections.abc import Iterable, Mapping
from datetime import date, datetime, time, timedelta
from fractions import Fraction
from typing import Any

from pipebench.errors import InputError
from pipebench.formats.cells.dates import Calendar, ambiguous_date, clock_hours, date_readings
from pipebench.formats.numbers import ambiguous, number_text, read_number
from pipebench.formats.text import Names, fold
from pipebench.model.limits import MAX_SEGMENTS
from pipebench.model.local_time import WEEKDAYS
from pipebench.model.numbers import exact, nearly_equal
from pipebench.model.record import Column

MOMENTS = ("moment", "any moment")

_LONG_AGO = 50 * 365 * 24  # a number of hours that is shown as a date lies further back than this
_TRUTHS = dict.fromkeys(("true", "yes", "1", "verdadeiro", "sim"), True)
_TRUTHS |= dict.fromkeys(("false", "no", "0", "falso", "não"), False)
_SEGMENTS = re.compile(r"(\d{1,30})\s*(?:[×*]|[xX]\s)\s*(.+)")
_NEGATIVE = re.compile(r"\((\d[\d.,\s]*)\)|(\d[\d.,\s]*)-")  # as accountants and SAP write it
_DAY_ENDING = r"(?<=^...)(|s|nes|rs|ur)day$"


class TomlFloat(str):
    """A float as it was typed, so that it is read as that decimal."""


def read_cell(value: object, column: Column, names: Mapping[str, Names], calendar: Calendar) -> Any:
    """A value in its column's type, with each name in its declared spelling.

    A list may be text with semicolons.
    """
    if not column.many:
        return column.convert(_read_one(value, column, names, calendar))
    items = _items(value)
    if column.name == "linefill":
        return _linefill(items, names)
    if column.choices == WEEKDAYS:
        return _weekdays(items)
    return column.convert([_read_one(item, column, names, calendar) for item in items])


def joined(items: Iterable[object]) -> str:
    """A list as the text of one cell."""
    text = io.StringIO()
    cells = (number_text(item) if isinstance(item, Fraction) else str(item) for item in items)
    csv.writer(text, delimiter=";", lineterminator="").writerow(cells)
    return text.getvalue()


def as_text(value: object) -> str:
    """A name or word. A spreadsheet turns a name such as `12` into a number."""
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, int | Fraction) and not isinstance(value, bool):
        return number_text(exact(value))
    raise InputError(f"must be text, not {_shown(value)}")


def as_number(value: object) -> Fraction:
    """A number, stored as one or typed as text. Raises `InputError` for anything else."""
    if isinstance(value, TomlFloat):
        if re.fullmatch(r"[+-]?[1-9]\d{0,2}\.\d\d0", value):  # only thousands need that 0
            raise ambiguous(value)
        return exact(value)
    if isinstance(value, str):
        negative = _NEGATIVE.fullmatch(value.strip())
        return -read_number(negative[1] or negative[2]) if negative else read_number(value)
    if isinstance(value, int | Fraction) and not isinstance(value, bool):
        return exact(value)
    raise InputError(f"must be a number, not {_shown(value)}")


def _read_one(
    value: object, column: Column, names: Mapping[str, Names], calendar: Calendar
) -> object:
    if column.role in MOMENTS:
        return _hours_from_start(value, calendar, may_be_past=column.role == "any moment")
    if column.type is Fraction:
        is_hours = column.role == "time of day" or "hours" in column.name.split("_")
        hours = clock_hours(value) if is_hours else None
        return as_number(value) if hours is None else hours
    if column.type is int:
        number = as_number(value)
        return round(number) if nearly_equal(number, round(number)) else number
    if column.type is datetime:
        return _date(value, calendar.epoch)
    if column.type is bool:
        return value if isinstance(value, bool) else _TRUTHS.get(fold(as_text(value)), value)
    if column.choices:
        return Names("value", column.choices).find(as_text(value))
    if column.role is None and isinstance(value, str):
        return str(value)
    return _named(as_text(value), column.role, names)


def _named(typed: str, role: str | None, names: Mapping[str, Names]) -> str:
    return names[role].find(typed) if role and role in names else typed


def _items(value: object) -> list[object]:
    if isinstance(value, list):
        return value
    if not isinstance(value, str) or isinstance(value, TomlFloat):
        return [value]
    try:
        lines = csv.reader(io.StringIO(value.strip()), delimiter=";", skipinitialspace=True)
        return [item for line in lines for item in line if item.strip()]
    except csv.Error as error:
        raise InputError(f"is no list with semicolons: {error}") from None


def _linefill(items: list[object], names: Mapping[str, Names]) -> tuple[str, ...]:
    linefill: list[str] = []
    for item in map(as_text, items):
        counted = _SEGMENTS.fullmatch(item)
        count, product = counted.groups() if counted else (1, item)
        if not int(count):
            raise InputError(f"{item!r} counts no segment")
        if len(linefill) + int(count) > MAX_SEGMENTS:
            raise InputError(f"the segments are past the limit of {MAX_SEGMENTS:,}")
        linefill += [_named(product, "product", names)] * int(count)
    return tuple(linefill)


def _weekdays(items: list[object]) -> tuple[str, ...]:
    """Such as `Sat, Sun`, `Monday` or `Mon-Fri`."""
    names, days = Names("weekday", WEEKDAYS), set[int]()
    for part in (part for item in items for part in as_text(item).split(",")):
        words = [fold(word) for word in re.split(r"[-–]| to ", part, maxsplit=1)]
        ends = [WEEKDAYS.index(names.find(re.sub(_DAY_ENDING, "", word))) for word in words]
        days |= {(ends[0] + later) % 7 for later in range((ends[-1] - ends[0]) % 7 + 1)}
    return tuple(WEEKDAYS[day] for day in sorted(days))


def _hours_from_start(value: object, calendar: Calendar, *, may_be_past: bool) -> Fraction:
    if len(readings := set(calendar.readings(value).values())) > 1:
        raise ambiguous_date(value)
    if readings and min(readings) < -_LONG_AGO:
        raise InputError(
            f"{value} is decades before the start; if it is hours, give the cell the format General"
        )
    if readings:
        return min(readings) if may_be_past else max(Fraction(0), *readings)
    if (hours := clock_hours(value)) is None:
        try:
            return as_number(value)
        except InputError:
            if not isinstance(value, str) or not re.search(r"[^\d\s.,+-]", value):
                raise
        raise InputError(
            f"{_shown(value)} is not a number of hours, nor a date such as 2026-03-02 06:00"
        )
    if not isinstance(value, timedelta):
        raise InputError(
            f"{value} may be a time of day or hours from the start:"
            " give a date with it, or a number"
        )
    return hours


def _date(value: object, epoch: datetime) -> datetime:
    moments = set(date_readings(value, epoch).values())
    if len(moments) > 1:
        raise ambiguous_date(value)
    if not moments:
        raise InputError(f"must be a date such as 2026-03-02 06:00, not {_shown(value)}")
    return moments.pop()


def _shown(value: object) -> str:
    if isinstance(value, str):
        return repr(value[:40])
    if isinstance(value, date | time | timedelta):
        return f"the {'date' if isinstance(value, date) else 'time'} {value}"
    kinds = {list: "a list", dict: "a table", bool: "true or false"}
    return kinds.get(type(value), "a number" if isinstance(value, int | Fraction) else str(value))
