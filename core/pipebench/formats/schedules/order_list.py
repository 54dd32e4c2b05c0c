"""Pumping orders as a CSV file or a sheet, for a scheduler to edit."""

from collections.abc import Callable
from fractions import Fraction
from pathlib import Path

import numpy as np

from pipebench.errors import InputError
from pipebench.formats.cells.grid import Grid, csv_grid
from pipebench.formats.cells.values import as_number, as_text
from pipebench.formats.cells.workbook import Sheet, read_workbook, workbook_bytes
from pipebench.formats.mistakes import FileError, Findings
from pipebench.formats.numbers import ambiguous, number_text, readings
from pipebench.formats.output import csv_text
from pipebench.formats.schedules.order_times import Times, boundary_text, boundary_time
from pipebench.formats.schedules.orders import pumping_orders
from pipebench.formats.text import Names, read_text
from pipebench.model.instance import Instance
from pipebench.model.schedule import Schedule

_HEADER = ("pipe", "direction", "product", "start", "end", "volume")
_DIRECTIONS = Names("direction", ("forward", "backward"))
_NOTE = "Pumping orders. Forward is from the pipe's origin. A volume, in m³, may be left blank: the times decide it."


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
    grids = read_workbook(path) if path.suffix.lower() == ".xlsx" else [csv_grid(read_text(path), _HEADER, str(path))]
    headed = [(grid, header) for grid in grids if (header := grid.header(_HEADER))]
    if len(headed) != 1:
        raise InputError(
            f"{path}: {'more than one sheet' if headed else 'no row'} has the headings {', '.join(_HEADER)}"
        )
    (grid, header), found = headed[0], Findings[tuple[int, int]]()
    columns, rows = grid.records(header, _HEADER, found)
    absent = [key for key in _HEADER if key not in columns and key != "volume"]
    found += [((header, 0), f"there is no column {key!r}") for key in absent]
    reader = _Reader(instance, grid, columns, rows, found)
    for number in () if absent else rows:
        if not found.full:
            reader.read(number)
    if found:
        raise FileError(str(path), [(grid.place(*at), message) for at, message in sorted(found, key=lambda f: f[0][0])])
    return Schedule.from_array(reader.lots)


class _Reader:
    def __init__(
        self,
        instance: Instance,
        grid: Grid,
        columns: dict[str, int],
        rows: dict[int, dict[str, object]],
        found: Findings[tuple[int, int]],
    ) -> None:
        self.lots = np.zeros(instance.shape, np.int8)
        self._row_at = np.zeros(instance.shape, np.int32)
        self._instance, self._grid, self._columns, self._rows, self._found = instance, grid, columns, rows, found
        pipes, products = Names("pipe", [pipe.name for pipe in instance.pipes]), Names("product", instance.products)
        times = Times(instance, (row.get(key) for row in rows.values() for key in ("start", "end")))
        self._readers: dict[str, Callable[[object], int]] = {
            "pipe": lambda cell: instance.pipe_index(pipes.find(as_text(cell))),
            "direction": lambda cell: 1 if _DIRECTIONS.find(as_text(cell)) == "forward" else -1,
            "product": lambda cell: instance.product_number(products.find(as_text(cell))),
            "start": times.boundary,
            "end": times.boundary,
        }

    def read(self, number: int) -> None:
        row, values = self._rows[number], {}
        for key, read in self._readers.items():
            with self._found.at((number, self._columns[key])):
                if key not in row:
                    raise InputError(f"the {key} is missing")
                values[key] = read(row[key])
        if len(values) < len(self._readers):
            return
        with self._found.at((number, 0)):
            self._place(number, **values)
            if "volume" in row:
                with self._found.at((number, self._columns["volume"])):
                    lot = self._instance.pipes[values["pipe"]].lot
                    _check_volume(row["volume"], lot, values["end"] - values["start"])

    def _place(self, number: int, pipe: int, direction: int, product: int, start: int, end: int) -> None:
        name = self._instance.pipes[pipe].name
        if end <= start:
            raise InputError("the order must end after it starts")
        if direction < 0 and not self._instance.pipes[pipe].reversible:
            raise InputError(f"{name} is not reversible")
        if other := int(self._row_at[pipe, start:end].max()):
            raise InputError(f"this order for {name} overlaps the one at {self._grid.place(other)}")
        self.lots[pipe, start:end], self._row_at[pipe, start:end] = direction * product, number


def _check_volume(cell: object, lot: Fraction, lots: int) -> None:
    """The times decide the volume, and so which way to read `1.400`. A spreadsheet may have rounded a long one."""
    stated = set(readings(cell).values()) if isinstance(cell, str) else {as_number(cell)}
    if any(abs(volume - lot * lots) <= lot / 10**5 for volume in stated):
        return
    given = f"the times give {number_text(lot * lots)} m³ ({lots} × {number_text(lot)})"
    if len(stated) > 1:
        raise InputError(f"{given}, and {ambiguous(str(cell))}")
    raise InputError(f"{given}, not {number_text(stated.pop())}: change the times or the volume, or leave it blank")
