"""Reading pumping orders from a CSV file or a sheet, which a scheduler may have edited."""

from collections.abc import Callable
from fractions import Fraction
from pathlib import Path
from typing import Any

from pipebench.errors import InputError
from pipebench.formats.cells.dates import Calendar
from pipebench.formats.cells.rows import Rows
from pipebench.formats.cells.values import read_cell
from pipebench.formats.schedules.order_amounts import amount, check_lots, confirmed_rate, lots_in
from pipebench.formats.schedules.order_times import Times, time_text
from pipebench.formats.schedules.starting_state import PLANNED_FOR, StartingState, check_same_day
from pipebench.formats.tables import read_table
from pipebench.formats.text import Names, fold
from pipebench.formats.workbooks.carrying.revision import TableLayout
from pipebench.model.instance import Instance
from pipebench.model.limits import MAX_ORDERS
from pipebench.model.orders import Order, Orders, order_mistakes, too_many_orders
from pipebench.model.record import InvalidRecordError, columns

KEYS = {
    "lots": ("pipe", "direction", "product", "start", "end", "volume", "fixed"),
    "volumes": (
        *("pipe", "direction", "product", "fed_by", "start", "end"),
        *("rate", "volume", "batch", "fixed"),
    ),
}
PLAN_ENDS, INFEASIBLE = "The plan ends here.", "This plan is infeasible:"

_NEEDED = {"lots": ("pipe", "direction", "product", "start"), "volumes": ("pipe", "start")}
_COLUMNS = {column.name: column for column in columns(Order)}


def read_orders(path: Path, instance: Instance, *, expects_day: bool = True) -> Orders:
    """The orders in a file. The plan covers the horizon, unless a row says where it ends."""
    table = read_table(path, "orders", KEYS[instance.model], needed=_NEEDED[instance.model])
    if not instance.by_volume and "fed_by" in table.grid.headings(table.header):
        by_lots = f"but {instance.name} is by lots: give --model volumes"
        table.found.append(((table.header, 0), f"these are orders by volume, {by_lots}"))
        table.raise_mistakes()
    if not {"end", "volume"} & table.columns.keys():
        missing = "there is no column 'end', and no 'volume' to take its place"
        table.found.append(((table.header, 0), missing))
        table.raise_mistakes()
    if instance.by_volume and len(table.rows) > MAX_ORDERS:
        raise InputError(f"{path}: {too_many_orders(len(table.rows))}")
    texts = [x for row in table.grid.rows.values() for x in row.values() if isinstance(x, str)]
    starts = (fold(str(row.get("start", ""))) for row in table.rows.values())
    is_dated = not any(start.startswith(("day", "hour")) for start in starts)
    stated = StartingState.in_remarks([text for text in texts if PLANNED_FOR in text])
    check_same_day(stated, instance, str(path), is_dated=is_dated or not expects_day)
    return _Reader(instance, table).orders()


def table_layouts(instance: Instance) -> dict[str, TableLayout]:
    """The one table that is read in a file of orders."""
    remarks = PLAN_ENDS, INFEASIBLE, PLANNED_FOR
    return {"orders": TableLayout(KEYS[instance.model], _NEEDED[instance.model], remarks=remarks)}


class _Reader:
    def __init__(self, instance: Instance, table: Rows) -> None:
        self._instance, self._table = instance, table
        self._until: Fraction | None = None
        self._only_rates = dict(_only_rates(instance))
        stated = (row.get(key) for row in table.rows.values() for key in ("start", "end"))
        self._times = Times(instance, stated, table.grid.epoch)
        self._names = {
            "pipe": Names("pipe", [each.name for each in instance.equipment]),
            "product": Names("product", instance.products),
        }

    def orders(self) -> Orders:
        table, by_row = self._table, {}
        for number in table.rows:
            if not table.found.full and (order := self._order(number)):
                by_row[number] = order
        numbers, orders = list(by_row), list(by_row.values())
        for position, field, message, other in order_mistakes(self._instance, orders):
            if other is not None:
                message += f" the one at {table.grid.place(numbers[other])}"
            table.found.append(((numbers[position], table.columns.get(field, 0)), message))
        table.raise_mistakes()
        until = self._until and max([self._until, *(order.end for order in orders)])
        return Orders(tuple(orders), until if until != self._instance.hours else None)

    def _order(self, number: int) -> Order | None:
        """The order of a row, unless the row has mistakes or only says where the plan ends."""
        table, row, before = self._table, self._table.rows[number], len(self._table.found)
        if row.keys() == {"end"} and PLAN_ENDS in table.grid.rows[number].values():
            until = self._read(number, "end", self._times.hours)
            self._until = until or self._instance.boundaries[1]
            return None
        for key in _NEEDED[self._instance.model]:
            if key not in row:
                table.found.append(((number, table.columns[key]), f"the {key} is missing"))
        if not row.keys() & {"end", "volume"}:
            place = number, table.columns.get("end", 0)
            table.found.append((place, "the end is missing, and so is the volume"))
        fields = {
            key: self._read(number, key, self._reader(key))
            for key in row
            if key not in ("rate", "volume")
        }
        if len(table.found) > before:
            return None
        with table.found.at((number, 0)):
            fields["end"], fields["rate"] = self._end_and_rate(number, fields)
            if len(table.found) == before:
                return self._checked(number, fields)
        return None

    def _reader(self, key: str) -> Callable[[object], Any]:
        if key in ("start", "end"):
            return self._times.hours
        if key == "direction":
            return lambda cell: Names(key, _COLUMNS[key].choices).find(str(cell).strip())
        return lambda cell: read_cell(cell, _COLUMNS[key], self._names, Calendar())

    def _read(self, number: int, key: str, read: Callable[[object], Any]) -> Any:
        """What a cell says, or None once its mistake is noted."""
        with self._table.found.at((number, self._table.columns[key])):
            return read(self._table.rows[number][key])
        return None

    def _end_and_rate(self, number: int, fields: dict[str, Any]) -> tuple[Any, Any]:
        row, instance = self._table.rows[number], self._instance
        start, end, rate = fields["start"], fields.get("end"), self._only_rates.get(fields["pipe"])
        if end is not None and end <= start:
            raise InputError("the order must end after it starts")
        if not instance.by_volume:
            lot = instance.pipes[instance.pipe_index(fields["pipe"])].lot
            if end is None:
                return start + instance.period_hours * lots_in(row["volume"], lot), rate
            if "volume" in row:
                lots = (end - start) // instance.period_hours
                self._read(number, "volume", lambda cell: check_lots(cell, lot, lots))
            return end, rate
        if end and {"rate", "volume"} <= row.keys():
            return end, self._read(
                number, "volume", lambda cell: confirmed_rate(end - start, row["rate"], cell)
            )
        stated = {key: self._read(number, key, amount) for key in ("rate", "volume") if key in row}
        if None in stated.values():
            return None, None
        if end and "volume" in stated:
            is_only_rate = rate and abs(rate * (end - start) - stated["volume"]) <= rate / 10**5
            return end, rate if is_only_rate else stated["volume"] / (end - start)
        rate = stated.get("rate", rate)
        if rate is None:
            raise InputError("give two of the end, the rate and the volume")
        return end or start + stated["volume"] / rate, rate

    def _checked(self, number: int, fields: dict[str, Any]) -> Order | None:
        instance, table = self._instance, self._table
        if fields["end"] > instance.hours:
            last = time_text(instance, instance.hours)
            raise InputError(f"this volume takes the order past the end of the horizon, {last}")
        if fields.get("direction") == "backward" and not instance.by_volume:
            pipe = instance.pipes[instance.pipe_index(fields["pipe"])]
            if not pipe.reversible:
                raise InputError(f"{pipe.name} is not reversible")
        try:
            return Order(**fields)
        except InvalidRecordError as error:
            for mistake in error.mistakes:
                column = table.columns.get(str(mistake.path[0]), 0)
                table.found.append(((number, column), mistake.message))
            return None


def _only_rates(instance: Instance) -> list[tuple[str, Fraction]]:
    """The rate of each pipe that has only one, so that its orders need not state it."""
    return [
        (pipe.name, pipe.lot / instance.period_hours)
        for pipe in instance.pipes
        if not pipe.dimensions or pipe.dimensions.least_rate == pipe.dimensions.flow_rate
    ]
