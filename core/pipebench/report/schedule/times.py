"""Stretches of time as reports write them."""

from fractions import Fraction

from pipebench.model.instance import Instance
from pipebench.model.intervals import Timed
from pipebench.model.numbers import plain


def span(instance: Instance, time: Timed) -> tuple[str, str]:
    """Its start and end. With lots the end is the last minute, as the thesis writes it."""
    end = time.end if instance.by_volume else max(time.start, time.end - Fraction(1, 60))
    return instance.clock(time.start), instance.clock(end)


def periods_of(instance: Instance, time: Timed) -> range:
    """The periods that it touches. An instant is in the period that is under way, or the last."""
    first = min(instance.period_at(time.start), instance.periods - 1)
    return instance.periods_between(time.start, time.end) or range(first, first + 1)


def span_to_json(instance: Instance, time: Timed) -> dict[str, float | str]:
    """Periods count from 1. By volume, it has the hours from the start too."""
    (start, end), periods = span(instance, time), periods_of(instance, time)
    numbers = {"first_period": periods.start + 1, "last_period": periods.stop}
    hours = {"start_hour": plain(time.start), "end_hour": plain(time.end)}
    return {**numbers, "from": start, "to": end, **(hours if instance.by_volume else {})}
