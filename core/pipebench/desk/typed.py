"""Times and numbers from the browser: text as a person types it, or numbers from the chart."""

from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import TypeAlias

from pipebench.errors import InputError
from pipebench.formats.cells.dates import EPOCH, Calendar
from pipebench.formats.cells.values import as_number
from pipebench.formats.schedules.order_times import Times
from pipebench.model.instance import Instance
from pipebench.model.numbers import exact

Typed: TypeAlias = str | float


def number(field: str, value: Typed) -> Fraction:
    with _naming(field):
        return as_number(value) if isinstance(value, str) else exact(value)


def time(instance: Instance, field: str, value: Typed) -> Fraction:
    """A time in the horizon, as an orders file has it. A number is hours, and is rounded."""
    with _naming(field):
        if isinstance(value, str):
            return Times(instance, [value], EPOCH).hours(value.strip())
        return min(max(rounded(instance, exact(value)), Fraction(0)), instance.hours)


def moment(instance: Instance, field: str, value: str) -> Fraction:
    """A time as an instance's tables have it, which may lie outside the horizon."""
    with _naming(field):
        example = instance.clock(Fraction(0))
        calendar = Calendar(
            instance.start, instance.hours_into_day, EPOCH, example, instance.time_zone
        )
        readings = set(calendar.readings(value.strip()).values())
        if len(readings) != 1:
            raise InputError(f"must be a time such as {example!r}, not {value[:40]!r}")
        return readings.pop()


def rounded(instance: Instance, hours: Fraction) -> Fraction:
    """To whole periods of lots, or else to whole seconds."""
    step = Fraction(1, 3600) if instance.by_volume else instance.period_hours
    return round(hours / step) * step


@contextmanager
def _naming(field: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{field}: {error}") from None
