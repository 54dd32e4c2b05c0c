"""The sheets of a plan's workbook that follow from its orders. They are for people to read."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

from pipebench.formats.schedules.days import daily_ranges, daily_times, day_name
from pipebench.formats.schedules.order_times import time_cell
from pipebench.formats.workbooks.writing import Sheet
from pipebench.model.instance import Instance
from pipebench.simulation.batches import linefills, passages, transmix
from pipebench.simulation.deliveries import deliveries
from pipebench.simulation.instructions import SHEET_HOURS, instructions
from pipebench.simulation.replay import Replay

_DERIVED = "This follows from the orders as they were written, and is not read."


def derived_sheets(played: Replay, end: Fraction, warning: str) -> Iterator[Sheet]:
    """`end` is the hour at which the plan ends, and `warning` says if it is infeasible."""
    yield _next_hours(played, end, warning)
    yield _deliveries(played)
    yield _levels(played, end)
    if played.instance.by_volume:
        yield _batches(played)
        yield _linefill(played)
    if lost := transmix(played):
        rows = [(area, round(volume, 2)) for area, volume in lost.items()]
        yield Sheet("transmix", f"The m³ lost to mixing. {_DERIVED}", ("terminal", "volume"), rows)


def _next_hours(played: Replay, end: Fraction, warning: str) -> Sheet:
    instance, until = played.instance, min(end, Fraction(SHEET_HOURS))
    rows = [
        (each.station, instance.clock(each.hours), *each[2:6], *map(_whole, each[6:]))
        for each in instructions(played, until)
    ]
    title = f"{instance.name}: {instance.clock(Fraction(0))} to {instance.clock(until)}"
    return Sheet(
        f"next {SHEET_HOURS} hours",
        f"What each station does, in order of time. {_DERIVED}",
        ("station", "time", "action", "pipe", "product", "batch", "m³/h", "m³"),
        rows,
        title=f"{title}. The plan is infeasible." if warning else title,
    )


def _deliveries(played: Replay) -> Sheet:
    rows = []
    for each in deliveries(played):
        times = (_minute(played.instance, hours) for hours in (each.start, each.end))
        rows.append((each.area, each.product, round(each.volume, 2), *times, each.pipe, each.batch))
    note = f"What goes into each terminal's tanks, in m³. {_DERIVED}"
    header = ("terminal", "product", "volume", "start", "end", "pipe", "batch")
    return Sheet("deliveries", note, header, rows)


def _levels(played: Replay, end: Fraction) -> Sheet:
    rows, days = [], list(played.instance.local_time.windows(end))
    for tank, ranges in daily_ranges(played, days):
        for which, levels in zip(
            ("lowest", "highest", "last"), zip(*ranges, strict=True), strict=True
        ):
            rounded = (round(level, 2) for level in (tank.minimum, tank.maximum, *levels))
            rows.append((tank.area, tank.product, which, *rounded))
    note = f"Each tank's lowest, highest and last level of each day, in m³. {_DERIVED}"
    names = (day_name(played.instance, day) for day in range(len(days)))
    return Sheet("levels", note, ("area", "product", "level", "minimum", "maximum", *names), rows)


def _batches(played: Replay) -> Sheet:
    rows: list[Sequence[object]] = []
    for each in passages(played):
        times = (t if t is None else _minute(played.instance, t) for t in (each.head, each.tail))
        volumes = (round(volume, 2) or None for volume in (each.taken, each.added))
        rows.append((each.batch, each.product, each.area, *times, *volumes))
    note = f"When each batch reaches each station, and the m³ of its tank. {_DERIVED}"
    header = ("batch", "product", "station", "head", "tail", "into tank", "from tank")
    return Sheet("batches", note, header, rows)


def _linefill(played: Replay) -> Sheet:
    instance, rows = played.instance, []
    for band, at in linefills(played, [instance.boundaries[t] for t in daily_times(instance)]):
        names = instance.pipes[band.pipe].name, band.batch, band.product
        rows.append((time_cell(instance, at.hours), *names, round(at.near, 2), round(at.far, 2)))
    note = f"Where each batch is on each day, in m³ from its pipe's origin. {_DERIVED}"
    return Sheet("linefill", note, ("time", "in pipe", "batch", "product", "from", "to"), rows)


def _minute(instance: Instance, hours: Fraction) -> object:
    return time_cell(
        instance, Fraction(math.floor(hours * 60), 60) if instance.by_volume else hours
    )


def _whole(amount: Fraction | None) -> Fraction | None:
    """Whole m³ are all that a control room reads, unless the amount is small."""
    return amount and round(amount, 0 if amount >= 100 else 2)
