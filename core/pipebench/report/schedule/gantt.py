"""A Gantt chart with a character for each pipe and period, which reads without colour too."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby, takewhile

import numpy as np
from rich.cells import cell_len, set_cell_size
from rich.text import Text

from pipebench.formats.schedules.days import day_name
from pipebench.model.instance import Instance
from pipebench.report.palette import colour, ink_on
from pipebench.report.schedule.events import breaches, operations
from pipebench.report.schedule.pipe_use import PipeUse
from pipebench.report.schedule.times import periods_of
from pipebench.simulation.replay import Replay
from pipebench.solving.changes import Changes

_IDLE, _FED = "·", "="
# Where several fall in one period, the later shows.
_MARKS = {"backward": "<", "maintenance": "m", "seal": "s", "reversal": "r", "breach": "!"}
_WIDEST_NAME, _WIDEST_ENDS = 24, 32
_Block = tuple[str, range]


def gantt(
    replay: Replay,
    uses: Sequence[PipeUse],
    width: int,
    changes: Changes | None = None,
    periods: int | None = None,
) -> Iterator[Text]:
    """The lines of the chart and its key. A horizon that is wider than `width` goes on below.

    With `periods`, it ends after the day in which so many are over.
    """
    instance = replay.instance
    cell = len(_symbol(len(instance.products)))
    labels = _labels(uses)
    margin = cell_len(labels[0])
    signed = [use.by_period(instance) for use in uses]
    lots, marks = np.abs(signed).tolist(), _marks(replay, signed)
    was: dict[str, dict[int, str]] = defaultdict(dict)
    for each in changes.differences if changes else ():
        product = each.was and each.was.product
        mark = _cell(instance.product_number(product) if product else 0, cell)
        mark = _FED * cell if each.was and each.was.fed_by else mark
        was[each.pipe] |= dict.fromkeys(periods_of(instance, each), mark)
    days = _blocks(instance, (width - margin - 1) // cell)
    drawn = list(takewhile(lambda block: block[1].start < (periods or instance.periods), days))
    for blocks in _bands(drawn, cell, width - margin):
        yield Text(
            " " * margin + "".join(" " + b[0].ljust(_width(b, cell)) for b in blocks).rstrip(),
            "dim",
        )
        for use, label, row in zip(uses, labels, lots, strict=True):
            line = Text(label)
            for block in blocks:
                line.append(" ")
                for lot, same in groupby(row[block[1].start : block[1].stop]):
                    line.append(_cell(lot, cell) * len(list(same)), _style(lot))
                line.append(" " * (_width(block, cell) - cell * len(block[1])))
            line.rstrip()
            yield line
            for name, marked in (("", marks[use.pipe.name]), ("was", was[use.pipe.name])):
                below = "".join(_marked(block, marked, cell) for block in blocks) if marked else ""
                if below := below.rstrip():
                    yield Text(name.rjust(margin) + below, "bold")
        yield Text()
    key = [
        Text.assemble((_symbol(number).zfill(cell), _style(number)), f" {product}")
        for number, product in enumerate(instance.products, 1)
    ]
    shown = {mark for row in marks.values() for mark in row.values()}
    others = [
        f"{_IDLE} idle",
        *(f"{mark} {meaning}" for meaning, mark in _MARKS.items() if mark in shown),
    ]
    if any(_FED in mark for row in was.values() for mark in row.values()):
        others.append(f"{_FED} fed by a pipe")
    yield Text("   ").join([*key, *map(Text, others)])


def _labels(uses: Sequence[PipeUse]) -> list[str]:
    """Each pipe and its ends, all of one width."""

    def column(texts: list[str], most: int) -> list[str]:
        size = min(most, max(map(cell_len, texts)))
        return [
            set_cell_size(t, size) if cell_len(t) <= size else set_cell_size(t, size - 1) + "…"
            for t in texts
        ]

    names, ends = (
        column([use.label for use in uses], _WIDEST_NAME),
        column([use.ends for use in uses], _WIDEST_ENDS),
    )
    return [f"{name}  {way}" for name, way in zip(names, ends, strict=True)]


def _marked(block: _Block, marks: Mapping[int, str], cell: int) -> str:
    return " " + "".join(marks.get(period, " ").ljust(cell) for period in block[1]).ljust(
        _width(block, cell)
    )


def _cell(product: int, size: int) -> str:
    return _symbol(product).rjust(size, "0" if product else _IDLE)


def _symbol(product: int) -> str:
    return np.base_repr(product, 36) if product else _IDLE


def _style(product: int) -> str:
    return f"{ink_on(colour(product - 1))} on {colour(product - 1)}" if product else "dim"


def _marks(replay: Replay, signed: list[list[int]]) -> dict[str, dict[int, str]]:
    marks = {
        pipe.name: {period: _MARKS["backward"] for period, lot in enumerate(row) if lot < 0}
        for pipe, row in zip(replay.instance.pipes, signed, strict=True)
    }
    events = [*operations(replay), *breaches(replay)]
    for event in sorted(events, key=lambda event: list(_MARKS).index(event.kind)):
        if event.pipe in marks:
            periods = periods_of(replay.instance, event)
            marks[str(event.pipe)] |= dict.fromkeys(periods, _MARKS[event.kind])
    return marks


def _blocks(instance: Instance, most: int) -> Iterator[_Block]:
    """The periods by the day in which they begin; in tens where a day is too short or long."""
    if not 4 <= 24 / instance.period_hours <= most:
        for start in range(0, instance.periods, 10):
            yield f"period {start + 1}", range(start, min(start + 10, instance.periods))
        return
    for day, same in groupby(
        range(instance.periods),
        lambda period: instance.local_time.day_at(instance.boundaries[period]),
    ):
        periods = list(same)
        yield day_name(instance, day), range(periods[0], periods[-1] + 1)


def _width(block: _Block, cell: int) -> int:
    return max(len(block[0]), cell * len(block[1]))


def _bands(blocks: Sequence[_Block], cell: int, width: int) -> Iterator[list[_Block]]:
    band: list[_Block] = []
    for block in blocks:
        if band and sum(_width(each, cell) + 1 for each in (*band, block)) > width:
            yield band
            band = []
        band.append(block)
    yield band
