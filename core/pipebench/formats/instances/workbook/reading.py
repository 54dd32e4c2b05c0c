"""An instance read from a workbook."""

import re
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path as File

from pipebench.errors import InputError
from pipebench.formats.cells.grid import Grid
from pipebench.formats.cells.rows import Rows
from pipebench.formats.cells.units import (
    heading_key,
    split_heading,
    unit_doubt,
    unit_mistake,
    usual_unit,
)
from pipebench.formats.instances.assembly import Path, Place, assemble
from pipebench.formats.instances.layout import (
    SETTINGS,
    SETTINGS_HEADER,
    TABLES,
    TANKS,
    Row,
    Table,
    plugin_tables_of,
)
from pipebench.formats.instances.plugin_rules import InstalledRules, PluginTables
from pipebench.formats.instances.workbook.meanings import unit_of
from pipebench.formats.instances.workbook.sheet_names import LISTS, table_key
from pipebench.formats.mistakes import FileError, Findings, note_unread, warn
from pipebench.formats.text import fold_key
from pipebench.formats.workbooks.carrying.revision import TableLayout
from pipebench.formats.workbooks.reading import read_workbook
from pipebench.model.instance import Instance

_DAY = re.compile(r"day_?([1-9]\d{0,4})")


def read_workbook_instance(path: File, rules: InstalledRules) -> Instance:
    """Read an instance. Raises `FileError` with every mistake and its cell."""
    grids, plugins = read_workbook(path), PluginTables(rules)
    reader = _Reader(grids, plugins)
    for grid in sorted(grids, key=lambda each: fold_key(each.sheet) != "settings"):
        reader.read(grid)
    if "settings" not in reader.sheets:
        found = [(reader.places[place][1], message) for place, message in reader.found]
        raise FileError(str(path), [("", "the workbook has no sheet named settings"), *found])
    return assemble(
        reader.document, str(path), reader.places.get, reader.found, plugins, grids[0].epoch
    )


def table_layouts(instance: Instance) -> dict[str, TableLayout]:
    """The sheets that are read in the workbook of an instance."""
    tables = (*TABLES.values(), *plugin_tables_of(instance))
    return {"settings": TableLayout(SETTINGS_HEADER, SETTINGS_HEADER, any_order=True)} | {
        table.key: TableLayout(table.columns, table.required, any_order=table is TANKS)
        for table in tables
    }


class _Reader:
    """Gathers the sheets into the document that TOML would give, with the cell of each value."""

    def __init__(self, grids: list[Grid], plugins: PluginTables) -> None:
        self.document: Row = {}
        self.places: dict[Path, Place] = {}
        self.found: Findings[Path] = Findings()
        self.sheets: set[str] = set()
        self._grids, self._plugins, self._tables = grids, plugins, dict(TABLES)
        self._positions = {grid.sheet: position for position, grid in enumerate(grids)}

    def read(self, grid: Grid) -> None:
        self._grid = grid
        try:
            key = table_key(grid, self._grids, self._tables)
        except InputError as error:
            self._add_mistake(str(error))
            return
        if key is None:
            if remedy := self._plugins.unlisted(fold_key(grid.sheet)):
                warn(grid.source, grid.place(), f"it is not read; {remedy}")
            if grid.sheet != LISTS:
                note_unread(f"the sheet {grid.sheet!r}")
            return
        if key in self.sheets:
            self._add_mistake("the sheet is given twice")
        elif key == "settings":
            self._read_settings()
            with suppress(InputError):  # the assembly reports that
                self._tables |= self._plugins.listed_in(self.document)
        elif self._tables[key].columns:
            self._read_table(self._tables[key])
        self.sheets.add(key)

    def _read_settings(self) -> None:
        if not (header := self._header(SETTINGS_HEADER)):
            return
        grid = self._grid  # a title of two cells is as wide as a setting, but names none
        kept = {
            n: cells
            for n, cells in grid.rows.items()
            if n >= header or grid.headings(n) & SETTINGS.keys()
        }
        self._grid = replace(grid, rows=kept, units={})  # here each row has its own unit
        table = self._table(header, SETTINGS_HEADER, SETTINGS_HEADER, usual_unit)
        columns = table.columns
        for number, row in table.rows.items():
            typed, unit = split_heading(row.get("setting", ""))
            if "value" in row:
                at = number, columns["value"]
                for text in (unit, grid.units.get(at, ""), *table.units_beside(number).values()):
                    self._check_unit(text, fold_key(typed), *at)
            if "value" in row and typed in self.document:
                self._add_mistake(f"{typed}: is given twice", number, columns["setting"])
            elif "value" in row:
                self.document[typed] = row["value"]
            self.places[fold_key(typed),] = self._place(number, columns["value"])

    def _check_unit(self, text: str, key: str, row: int, column: int) -> None:
        if mistake := unit_mistake(text, key, usual_unit(key)):
            self._add_mistake(mistake, row, column)
        elif text and (doubt := unit_doubt(text, usual_unit(key))):
            warn(self._grid.source, self._grid.place(row, column), doubt)

    def _header(self, keys: Collection[str]) -> int | None:
        if (header := self._grid.header(keys)) is None:
            self._add_mistake(f"no row has the headings {', '.join(keys)}")
        return header

    def _table(
        self,
        header: int,
        keys: Collection[str],
        needed: Collection[str],
        units: Callable[[str], str | None],
    ) -> Rows:
        table = Rows(self._grid, header, keys, needed, units)
        for (row, column), message in table.found:
            self._add_mistake(message, row, column)
        for heading in table.unread.values():
            is_ours = keys is SETTINGS_HEADER and heading == "notes"
            if not is_ours:
                note_unread(f"the column {heading!r} of the sheet {self._grid.sheet!r}")
        return table

    def _read_table(self, table: Table) -> None:
        if not (header := self._header(table.columns)):
            return
        headings = map(heading_key, self._grid.rows[header].values())
        days = {
            key: int(day[1]) for key in headings if table is TANKS and (day := _DAY.fullmatch(key))
        }
        keys = dict.fromkeys([*table.columns, *days])
        read = self._table(header, keys, table.required, partial(unit_of, table))
        columns, rows = read.columns, read.rows
        if sorted(days.values()) != list(range(1, len(days) + 1)):
            self._add_mistake(
                "the columns of days must count from day 1, and leave none out", header
            )
        if absent := [key for key in table.required if key not in columns]:
            self._add_mistake(f"there is no column {absent[0]!r}", header)
        self.places[table.key,] = self._place(header)
        self.document[table.key] = [dict.fromkeys(absent) | row for row in rows.values()]
        plain = {key: column for key, column in columns.items() if key not in days}
        by_day = {key: columns[key] for key in sorted(days, key=days.__getitem__)}
        for index, (number, row) in enumerate(zip(rows, self.document[table.key], strict=True)):
            self.places[table.key, index] = self._place(number)
            for key, column in plain.items():
                self.places[table.key, index, key] = self._place(number, column)
            if any(key in days for key in row) and not self.found.full:
                self._gather_days(row, number, by_day)

    def _gather_days(self, row: Row, number: int, columns: dict[str, int]) -> None:
        """Make a list of the flows by day. Blank days at the end do not count."""
        flows = [row.pop(key, None) for key in columns]
        while flows[-1] is None:
            flows.pop()
        for flow, column in zip(flows, columns.values(), strict=False):
            if flow is None:
                blank = "the flow of this day is blank; write 0 if there is none"
                self._add_mistake(blank, number, column)
        if "daily_flows" in row:
            self._add_mistake(
                "give the flows by day either in one cell or in a column for each day", number
            )
        row["daily_flows"] = [0 if flow is None else flow for flow in flows]

    def _place(self, row: int, column: int = 0) -> Place:
        return (self._positions[self._grid.sheet], row, column), self._grid.place(row, column)

    def _add_mistake(self, message: str, row: int = 0, column: int = 0) -> None:
        path = (len(self.found),)
        self.places[path] = self._place(row, column)
        self.found.append((path, message))
