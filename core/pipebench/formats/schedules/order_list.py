"""Pumping orders as a CSV file or a sheet, for a scheduler to edit."""

from collections.abc import Callable
from fractions import Fraction
from pathlib import Path

import numpy as np

from pipebench.errors import InputError
from pipebench.formats.cells.rows import Rows
from pipebench.formats.cells.values import as_number, as_text
from pipebench.formats.numbers import ambiguous, number_text, readings
from pipebench.formats.output import csv_text
from pipebench.formats.schedules.order_times import Times, boundary_text, boundary_time
from pipebench.formats.schedules.orders import pumping_orders
from pipebench.formats.tables import read_table
from pipebench.formats.text import Names
from pipebench.formats.workbooks.writing import Sheet, workbook_bytes
from pipebench.model.instance import Instance
from pipebench.model.schedule import Schedule

_HEADER = ("pipe", "direction", "product", "start", "end", "volume")
_DIRECTIONS = Names("direction", ("forward", "backward"))
_NOTE = "Pumping orders. Forward is from the pipe's origin. Either the end or the volume, in m³, may be left blank."


def orders_to_csv(instance: Instance, schedule: Schedule) -> str:
    text = csv_text([_HEADER, *_rows(instance, schedule, boundary_text)])
    return text if text.isascii() else "\ufeff" + text  # without the mark, Excel garbles accents


def orders_to_workbook(instance: Instance, schedule: Schedule) -> bytes:
    return workbook_bytes([Sheet("orders", _NOTE, _HEADER, _rows(instance, schedule, boundary_time))])


def _rows(instance: Instance, schedule: Schedule, time: Callable[[Instance, int], object]) -> list[list[object]]:
    return [
        [o.pipe, o.direction, o.product, time(instance, o.periods.start), time(instance, o.periods.stop), o.volume]
        for o in pumping_orders(instance, schedule)
    ]


def read_orders(path: Path, instance: Instance) -> Schedule:
    """The schedule of a list of orders. A pipe is idle wherever it has none."""
    table = read_table(path, "orders", _HEADER, needed=("pipe", "direction", "product", "start"))
    if not {"end", "volume"} & table.columns.keys():
        table.found.append(((table.header, 0), "there is no column 'end', and no 'volume' to take its place"))
        table.raise_mistakes()
    reader = _Reader(instance, table)
    for number in table.rows:
        if not table.found.full:
            reader.read(number)
    table.raise_mistakes()
    return Schedule.from_array(reader.lots)


class _Reader:
    def __init__(self, instance: Instance, table: Rows) -> None:
        self.lots = np.zeros(instance.shape, np.int8)
        self._row_at = np.zeros(instance.shape, np.int32)
        self._instance, self._table = instance, table
        pipes, products = Names("pipe", [pipe.name for pipe in instance.pipes]), Names("product", instance.products)
        times = Times(
            instance, (row.get(key) for row in table.rows.values() for key in ("start", "end")), table.grid.epoch
        )
        self._readers: dict[str, Callable[[object], int]] = {
            "pipe": lambda cell: instance.pipe_index(pipes.find(as_text(cell))),
            "direction": lambda cell: 1 if _DIRECTIONS.find(as_text(cell)) == "forward" else -1,
            "product": lambda cell: instance.product_number(products.find(as_text(cell))),
            "start": times.boundary,
            "end": times.boundary,
        }

    def read(self, number: int) -> None:
        row, found, columns, values = self._table.rows[number], self._table.found, self._table.columns, {}
        wanted = [key for key in self._readers if key != "end" or "end" in row or "volume" not in row]
        for key in wanted:
            with found.at((number, columns.get(key, 0))):
                if key not in row:
                    raise InputError(f"the {key} is missing" + ", and so is the volume" * (key == "end"))
                values[key] = self._readers[key](row[key])
        if len(values) < len(wanted):
            return
        lot = self._instance.pipes[values["pipe"]].lot
        with found.at((number, 0)):
            if "end" not in values:
                values["end"] = values["start"] + _lots_in(row["volume"], lot)
            self._place(number, **values)
            if "volume" in row:
                with found.at((number, columns["volume"])):
                    _check_volume(row["volume"], lot, values["end"] - values["start"])

    def _place(self, number: int, pipe: int, direction: int, product: int, start: int, end: int) -> None:
        name = self._instance.pipes[pipe].name
        if end <= start:
            raise InputError("the order must end after it starts")
        if end > self._instance.periods:
            last = boundary_text(self._instance, self._instance.periods)
            raise InputError(f"this volume takes the order past the end of the horizon, {last}")
        if direction < 0 and not self._instance.pipes[pipe].reversible:
            raise InputError(f"{name} is not reversible")
        if other := int(self._row_at[pipe, start:end].max()):
            raise InputError(f"this order for {name} overlaps the one at {self._table.grid.place(other)}")
        self.lots[pipe, start:end], self._row_at[pipe, start:end] = direction * product, number


def _volumes(cell: object) -> set[Fraction]:
    return set(readings(cell).values()) if isinstance(cell, str) else {as_number(cell)}


def _is_volume_of(volume: Fraction, lot: Fraction, lots: int) -> bool:
    """A spreadsheet may have rounded a long one."""
    return abs(volume - lot * lots) <= lot / 10**5


def _lots_in(cell: object, lot: Fraction) -> int:
    """The length of an order that has no end. Whole lots decide which way to read `1.400`."""
    stated = _volumes(cell)
    counts = {lots for volume in stated if (lots := round(volume / lot)) > 0 and _is_volume_of(volume, lot, lots)}
    if len(counts) == 1:
        return counts.pop()
    if len(stated) > 1:
        raise ambiguous(str(cell))
    fewer = max(1, (volume := stated.pop()) // lot)
    choices = f"{number_text(lot * fewer)} or {number_text(lot * (fewer + 1))}"
    raise InputError(f"{number_text(volume)} m³ is no whole number of lots of {number_text(lot)}: choose {choices}")


def _check_volume(cell: object, lot: Fraction, lots: int) -> None:
    """The times decide the volume, and so which way to read `1.400`."""
    stated = _volumes(cell)
    if any(_is_volume_of(volume, lot, lots) for volume in stated):
        return
    given = f"the times give {number_text(lot * lots)} m³ ({lots} × {number_text(lot)})"
    if len(stated) > 1:
        raise InputError(f"{given}, and {ambiguous(str(cell))}")
    raise InputError(f"{given}, not {number_text(stated.pop())}: change the times or the volume, or leave it blank")
