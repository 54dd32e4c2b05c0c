"""An instance as a workbook: a sheet of settings, and one for the pipes, the tanks and each rule."""

import re
from collections.abc import Collection
from difflib import get_close_matches
from pathlib import Path as File

from pipebench.errors import unknown
from pipebench.formats.cells.grid import Grid
from pipebench.formats.cells.values import joined
from pipebench.formats.cells.workbook import Sheet, read_workbook, workbook_bytes
from pipebench.formats.instances.assembly import Path, Place, assemble
from pipebench.formats.instances.layout import (
    PIPES,
    RULE_TABLES,
    SETTINGS,
    TABLES,
    TANKS,
    Row,
    Table,
    rows_of,
    settings_of,
)
from pipebench.formats.mistakes import FileError, Findings
from pipebench.formats.text import fold_key
from pipebench.model.instance import Instance

_SHEETS = ("settings", *TABLES)
_SETTINGS_HEADER = ("setting", "value")
_DAY = re.compile(r"day_?([1-9]\d{0,4})")
_SETTINGS_NOTE = (
    "A pipebench instance. Give the horizon in days or in periods, and put semicolons between the names of a list.\n"
    "The sheets after the tanks are optional rules: leave empty, or delete, those that do not apply."
)


def instance_to_workbook(instance: Instance) -> bytes:
    """Every sheet and column is there, used or not, so that any instance serves as a template."""
    stated = settings_of(instance)
    rows = [[key, _cell(stated.get(key))] for key in ("version", *SETTINGS)]
    tables = [_sheet(instance, table) for table in (PIPES, TANKS, *RULE_TABLES)]
    return workbook_bytes([Sheet("settings", _SETTINGS_NOTE, _SETTINGS_HEADER, rows), *tables])


def _sheet(instance: Instance, table: Table) -> Sheet:
    keys, rows = [key for key in table.columns if key != "daily_flows"], rows_of(instance, table)
    cells = [[_cell(row.get(key)) for key in keys] for row in rows]
    by_day = [row.get("daily_flows", ()) for row in rows]
    days = instance.days if table is TANKS and (any(by_day) or instance.days <= 31) else 0
    header = [*keys, *(f"day {day}" for day in range(1, days + 1))]
    return Sheet(table.key, table.note, header, [[*row, *flows] for row, flows in zip(cells, by_day, strict=True)])


def _cell(value: object) -> object:
    return joined(value) if isinstance(value, tuple) else value


def read_workbook_instance(path: File) -> Instance:
    reader = _Reader()
    for position, grid in enumerate(read_workbook(path)):
        reader.read(position, grid)
    if "settings" not in reader.sheets:
        found = [(reader.places[place][1], message) for place, message in reader.found]
        raise FileError(str(path), [("", "the workbook has no sheet named settings"), *found])
    return assemble(reader.document, str(path), reader.places.get, reader.found)


class _Reader:
    """Gathers the sheets into the document that a TOML file would give, with the cell of each value."""

    def __init__(self) -> None:
        self.document: Row = {}
        self.places: dict[Path, Place] = {}
        self.found: Findings[Path] = Findings()
        self.sheets: set[str] = set()

    def read(self, position: int, grid: Grid) -> None:
        self._position, self._grid = position, grid
        key = fold_key(grid.sheet)
        if key.startswith("notes"):
            return
        if key not in _SHEETS:  # the user's own, unless its name or a heading says otherwise
            cells = {fold_key(cell) for row in grid.rows.values() for cell in row.values()}
            if get_close_matches(key, _SHEETS, cutoff=0.75) or any(cells & t.columns.keys() for t in TABLES.values()):
                self._complain(f"{unknown('sheet', str(grid.sheet), _SHEETS)} (one named 'notes…' is not read)")
        elif key in self.sheets:
            self._complain("the sheet is given twice")
        elif key == "settings":
            self._read_settings()
        else:
            self._read_table(TABLES[key])
        self.sheets.add(key)

    def _read_settings(self) -> None:
        if not (header := self._header(_SETTINGS_HEADER)):
            return
        columns, rows = self._records(header, _SETTINGS_HEADER)
        for number, row in rows.items():
            typed = str(row.get("setting", ""))
            if "value" in row and typed in self.document:
                self._complain(f"{typed}: is given twice", number, columns["setting"])
            elif "value" in row:
                self.document[typed] = row["value"]
            self.places[fold_key(typed),] = self._place(number, columns["value"])

    def _header(self, keys: Collection[str]) -> int | None:
        if (header := self._grid.header(keys)) is None:
            self._complain(f"no row has the headings {', '.join(keys)}")
        return header

    def _records(self, header: int, keys: Collection[str]) -> tuple[dict[str, int], dict[int, Row]]:
        faults = Findings[tuple[int, int]]()
        columns, rows = self._grid.records(header, keys, faults)
        for (row, column), message in faults:
            self._complain(message, row, column)
        return columns, rows

    def _read_table(self, table: Table) -> None:
        if not (header := self._header(table.columns)):
            return
        headings = map(fold_key, self._grid.rows[header].values())
        days = {key: int(day[1]) for key in headings if table is TANKS and (day := _DAY.fullmatch(key))}
        columns, rows = self._records(header, dict.fromkeys([*table.columns, *days]))
        if sorted(days.values()) != list(range(1, len(days) + 1)):
            self._complain("the columns of days must count from day 1, and leave none out", header)
        if absent := [key for key, column in table.columns.items() if column.required and key not in columns]:
            self._complain(f"there is no column {absent[0]!r}", header)
        self.places[table.key,] = self._place(header)
        self.document[table.key] = [dict.fromkeys(absent) | row for row in rows.values()]
        for index, (number, row) in enumerate(zip(rows, self.document[table.key], strict=True)):
            self.places[table.key, index] = self._place(number)
            self.places |= {(table.key, index, k): self._place(number, c) for k, c in columns.items() if k not in days}
            if any(key in row for key in days):
                self._gather_days(row, number, {key: columns[key] for key in sorted(days, key=days.__getitem__)})

    def _gather_days(self, row: Row, number: int, columns: dict[str, int]) -> None:
        """Blank days at the end are not counted, so that a shorter horizon needs no columns deleted."""
        flows = [row.pop(key, None) for key in columns]
        while flows[-1] is None:
            flows.pop()
        for flow, column in zip(flows, columns.values(), strict=False):
            if flow is None:
                self._complain("the flow of this day is blank; write 0 if there is none", number, column)
        if "daily_flows" in row:
            self._complain("give the flows by day either in one cell or in a column for each day", number)
        row["daily_flows"] = [0 if flow is None else flow for flow in flows]

    def _place(self, row: int | None, column: int | None = None) -> Place:
        words = self._grid.place(row, column) if row else f"sheet {self._grid.sheet}"
        return (self._position, row or 0, column or 0), words

    def _complain(self, message: str, row: int | None = None, column: int | None = None) -> None:
        self.places[path := (len(self.found),)] = self._place(row, column)
        self.found.append((path, message))
