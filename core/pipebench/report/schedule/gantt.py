"""A Gantt chart in characters: one for each pipe and period, so that it reads without colour too."""

from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np
from rich.cells import cell_len, set_cell_size
from rich.text import Text

from pipebench.model.instance import Instance
from pipebench.report.palette import colour, ink_on
from pipebench.report.schedule.events import PipeUse, breaches, day_name, hours_past_midnight, operations
from pipebench.simulation.replay import Replay

_IDLE = "·"
_MARKS = {"backward": "<", "maintenance": "m", "seal": "s", "reversal": "r", "breach": "!"}  # the later shows
_WIDEST_LABEL = 24
_Block = tuple[str, range]


def gantt(replay: Replay, uses: Sequence[PipeUse], width: int) -> Iterator[Text]:
    """The lines of the chart and its key. A horizon that is wider than `width` goes on below."""
    instance = replay.instance
    cell = len(_symbol(len(instance.products)))
    margin = min(_WIDEST_LABEL, max(cell_len(use.label) for use in uses))
    lots, marks = np.abs(replay.schedule.to_array()).tolist(), _marks(replay, uses)
    for blocks in _bands(list(_blocks(instance, (width - margin - 1) // cell)), cell, width - margin):
        yield Text(" " * margin + "".join(" " + b[0].ljust(_width(b, cell)) for b in blocks).rstrip(), "dim")
        for use, row in zip(uses, lots, strict=True):
            label = use.label if cell_len(use.label) <= margin else set_cell_size(use.label, margin - 1) + "…"
            line, below = Text(set_cell_size(label, margin)), " " * margin
            for block in blocks:
                line.append(" ")
                for lot, same in groupby(row[block[1].start : block[1].stop]):
                    line.append(_symbol(lot).rjust(cell, "0" if lot else _IDLE) * len(list(same)), _style(lot))
                line.append(" " * (_width(block, cell) - cell * len(block[1])))
                marked = (marks[use.pipe.name].get(period, " ").ljust(cell) for period in block[1])
                below += " " + "".join(marked).ljust(_width(block, cell))
            line.rstrip()
            yield line
            if below.strip():
                yield Text(below.rstrip(), "bold")
        yield Text()
    key = [
        Text.assemble((_symbol(number).zfill(cell), _style(number)), f" {product}")
        for number, product in enumerate(instance.products, 1)
    ]
    shown = {mark for row in marks.values() for mark in row.values()}
    others = [f"{_IDLE} idle", *(f"{mark} {meaning}" for meaning, mark in _MARKS.items() if mark in shown)]
    yield Text("   ").join([*key, *map(Text, others)])


def _symbol(product: int) -> str:
    return np.base_repr(product, 36) if product else _IDLE


def _style(product: int) -> str:
    return f"{ink_on(colour(product - 1))} on {colour(product - 1)}" if product else "dim"


def _marks(replay: Replay, uses: Sequence[PipeUse]) -> dict[str, dict[int, str]]:
    marks = {
        use.pipe.name: {lot.period: _MARKS["backward"] for lot in lots if lot.backward}
        for use, lots in zip(uses, replay.transfers, strict=True)
    }
    for event in sorted([*operations(replay), *breaches(replay)], key=lambda event: list(_MARKS).index(event.kind)):
        if event.pipe is not None:
            marks[event.pipe].update(dict.fromkeys(event.periods, _MARKS[event.kind]))
    return marks


def _blocks(instance: Instance, most: int) -> Iterator[_Block]:
    """The periods by the day in which they begin; in tens where a day is too short for a heading, or too long."""
    if not 4 <= 24 / instance.period_hours <= most:
        for start in range(0, instance.periods, 10):
            yield f"period {start + 1}", range(start, min(start + 10, instance.periods))
        return
    opening = hours_past_midnight(instance)
    for day, same in groupby(range(instance.periods), lambda period: (opening + period * instance.period_hours) // 24):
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
