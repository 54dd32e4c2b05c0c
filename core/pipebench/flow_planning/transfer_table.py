"""A table of transfers, as CSV or as a sheet of a workbook."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from pathlib import Path
from typing import Any

from pipebench.errors import InputError
from pipebench.flow_planning.plan import FlowTransfer, transfer_mistakes
from pipebench.formats.cells.values import as_number, as_text
from pipebench.formats.mistakes import warn
from pipebench.formats.schedules.order_times import Times, time_cell
from pipebench.formats.tables import read_table
from pipebench.formats.text import Names
from pipebench.model.instance import Instance
from pipebench.model.numbers import exact

SHEET = "transfers"
KEYS = ("by", "direction", "product", "start", "end", "volume", "delivered_volume")
MAX_TRANSFERS = 100_000
_NEEDED = ("by", "product", "volume")


def transfer_rows(instance: Instance, transfers: Iterable[FlowTransfer]) -> list[list[object]]:
    """The cells under `KEYS`."""
    return [
        [
            each.by,
            each.direction,
            each.product,
            time_cell(instance, each.start),
            time_cell(instance, each.end),
            exact(each.volume),
            None if each.delivered is None else exact(each.delivered),
        ]
        for each in transfers
    ]


def read_transfers(path: Path, instance: Instance, end: Fraction) -> list[FlowTransfer]:
    """Read transfers that lie before the hour `end`. Blank times are the plan's start and end."""
    table, transfers = read_table(path, SHEET, KEYS, _NEEDED), []
    if len(table.rows) > MAX_TRANSFERS:
        raise InputError(
            f"{path}: {len(table.rows):,} rows are past the limit of {MAX_TRANSFERS:,}"
        )
    stated = (row.get(key) for row in table.rows.values() for key in ("start", "end"))
    readers = _readers(instance, Times(instance, stated, table.grid.epoch))
    for number, row in table.rows.items():
        fields: dict[str, Any] = {"start": Fraction(0), "end": end}
        mistakes = len(table.found)
        for key, column in table.columns.items():
            with table.found.at((number, column)):
                if key in row:
                    fields[key.removesuffix("_volume")] = readers[key](row[key])
                elif key in _NEEDED:
                    raise InputError(f"{key} is missing")
        if len(table.found) == mistakes:
            transfers.append(FlowTransfer(**fields))
            for field, message in transfer_mistakes(instance, transfers[-1], end):
                column = table.columns.get(field) or table.columns.get(f"{field}_volume", 0)
                table.found.append(((number, column), message))
        if table.found.full:
            break
    table.raise_mistakes()
    if not transfers:
        warn(str(path), "", "it holds no transfer")
    return transfers


def _readers(instance: Instance, times: Times) -> dict[str, Callable[[object], object]]:
    def finder(what: str, names: Iterable[str]) -> Callable[[object], str]:
        known = Names(what, names)
        return lambda cell: known.find(as_text(cell))

    def volume(cell: object) -> float:
        return float(as_number(cell))

    carriers = [each.name for each in instance.equipment] + [link.name for link in instance.links]
    return {
        "by": finder("pipe, link or blender", carriers),
        "direction": finder("direction", ("forward", "backward")),
        "product": finder("product", instance.products),
        "start": times.any_time,
        "end": times.any_time,
        "volume": volume,
        "delivered_volume": volume,
    }
