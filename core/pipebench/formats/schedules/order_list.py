"""Reading pumping orders from a CSV file or a sheet, which a scheduler may have edited."""

from collections.abc import Callable
from fractions import Fraction
from pathlib import Path

import numpy as np

from pipebench.errors import InputError
from pipebench.formats.cells.calendar import Calendar
from pipebench.formats.cells.rows import Rows
from pipebench.formats.cells.values import as_number, as_text, read_cell
from pipebench.formats.numbers import ambiguous, number_text, readings
from pipebench.formats.schedules.order_times import Times, boundary_text
from pipebench.formats.tables import read_table
from pipebench.formats.text import Names
from pipebench.model.instance import Instance
from pipebench.model.plan import Plan
from pipebench.model.record import Column
from pipebench.model.schedule import Schedule

KEYS = ("pipe", "direction", "product", "start", "end", "volume", "fixed")
PLAN_ENDS = "The plan ends here."
_DIRECTIONS = Names("direction", ("forward", "backward"))
_FIXED = Column("fixed", bool, None, (), many=False, optional=True, default=False)


def read_orders(path: Path, instance: Instance) -> Plan:
    """A pipe is idle wherever it has no order. The plan covers the horizon, unless a row says where it ends."""
    table = read_table(path, "orders", KEYS, needed=("pipe", "direction", "product", "start"))
    if not {"end", "volume"} & table.columns.keys():
        table.found.append(
            ((table.header, 0), "there is no column 'end', and no 'volume' to take its place")
        )
        table.raise_mistakes()
    reader = _Reader(instance, table)
    for number in table.rows:
        if not table.found.full:
            reader.read(number)
    table.raise_mistakes()
    last_order = int(np.flatnonzero(reader.lots.any(axis=0)).max(initial=0)) + 1
    schedule = Schedule.from_array(reader.lots[:, : max(reader.end, last_order)])
    return Plan(schedule.lots, schedule.reversed_pipes, frozenset(reader.fixed))


class _Reader:
    def __init__(self, instance: Instance, table: Rows) -> None:
        self.lots = np.zeros(instance.shape, np.int8)
        self.end, self.fixed = instance.periods, set[tuple[int, int]]()
        self._row_at = np.zeros(instance.shape, np.int32)
        self._instance, self._table = instance, table
        self._calendar = Calendar(instance.start, instance.hours_into_day, table.grid.epoch, "")
        pipes, products = (
            Names("pipe", [pipe.name for pipe in instance.pipes]),
            Names("product", instance.products),
        )
        times = Times(
            instance,
            (row.get(key) for row in table.rows.values() for key in ("start", "end")),
            table.grid.epoch,
        )
        self._readers: dict[str, Callable[[object], int]] = {
            "pipe": lambda cell: instance.pipe_index(pipes.find(as_text(cell))),
            "direction": lambda cell: 1 if _DIRECTIONS.find(as_text(cell)) == "forward" else -1,
            "product": lambda cell: instance.product_number(products.find(as_text(cell))),
            "start": times.boundary,
            "end": times.boundary,
        }

    def read(self, number: int) -> None:
        row, found, columns, values = (
            self._table.rows[number],
            self._table.found,
            self._table.columns,
            {},
        )
        if row.keys() == {"end"} and PLAN_ENDS in self._table.grid.rows[number].values():
            with found.at((number, columns["end"])):
                self.end = self._readers["end"](row["end"])
            return
        wanted = [
            key for key in self._readers if key != "end" or "end" in row or "volume" not in row
        ]
        for key in wanted:
            with found.at((number, columns.get(key, 0))):
                if key not in row:
                    raise InputError(
                        f"the {key} is missing" + ", and so is the volume" * (key == "end")
                    )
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
            with found.at((number, columns.get("fixed", 0))):
                if "fixed" in row and read_cell(row["fixed"], _FIXED, {}, self._calendar):
                    self.fixed |= {
                        (values["pipe"], period) for period in range(values["start"], values["end"])
                    }

    def _place(
        self, number: int, pipe: int, direction: int, product: int, start: int, end: int
    ) -> None:
        name = self._instance.pipes[pipe].name
        if end <= start:
            raise InputError("the order must end after it starts")
        if end > self._instance.periods:
            last = boundary_text(self._instance, self._instance.periods)
            raise InputError(f"this volume takes the order past the end of the horizon, {last}")
        if direction < 0 and not self._instance.pipes[pipe].reversible:
            raise InputError(f"{name} is not reversible")
        if other := int(self._row_at[pipe, start:end].max()):
            raise InputError(
                f"this order for {name} overlaps the one at {self._table.grid.place(other)}"
            )
        self.lots[pipe, start:end], self._row_at[pipe, start:end] = direction * product, number


def _volumes(cell: object) -> set[Fraction]:
    return set(readings(cell).values()) if isinstance(cell, str) else {as_number(cell)}


def _is_volume_of(volume: Fraction, lot: Fraction, lots: int) -> bool:
    """A spreadsheet may have rounded a long one."""
    return abs(volume - lot * lots) <= lot / 10**5


def _lots_in(cell: object, lot: Fraction) -> int:
    """The length of an order that has no end. Whole lots decide which way to read `1.400`."""
    stated = _volumes(cell)
    counts = {
        lots
        for volume in stated
        if (lots := round(volume / lot)) > 0 and _is_volume_of(volume, lot, lots)
    }
    if len(counts) == 1:
        return counts.pop()
    if len(stated) > 1:
        raise ambiguous(str(cell))
    fewer = max(1, (volume := stated.pop()) // lot)
    choices = f"{number_text(lot * fewer)} or {number_text(lot * (fewer + 1))}"
    raise InputError(
        f"{number_text(volume)} m³ is no whole number of lots of {number_text(lot)}: choose {choices}"
    )


def _check_volume(cell: object, lot: Fraction, lots: int) -> None:
    """The times decide the volume, and so which way to read `1.400`."""
    stated = _volumes(cell)
    if any(_is_volume_of(volume, lot, lots) for volume in stated):
        return
    given = f"the times give {number_text(lot * lots)} m³ ({lots} × {number_text(lot)})"
    if len(stated) > 1:
        raise InputError(f"{given}, and {ambiguous(str(cell))}")
    raise InputError(
        f"{given}, not {number_text(stated.pop())}: change the times or the volume, or leave it blank"
    )
