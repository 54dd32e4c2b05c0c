"""An instance as a workbook: a sheet of settings, and one for the pipes, the tanks and each rule."""

import re
from pathlib import Path as File

from pipebench.errors import unknown
from pipebench.formats.assembly import Path, Place, assemble
from pipebench.formats.cells import joined
from pipebench.formats.grid import REMARKS, Grid
from pipebench.formats.layout import PIPES, RULE_TABLES, SETTINGS, TABLES, TANKS, Row, Table, rows_of, settings_of
from pipebench.formats.mistakes import FileError, Findings
from pipebench.formats.text import fold_key
from pipebench.formats.workbook import Sheet, read_workbook, workbook_bytes
from pipebench.model.instance import Instance

_SHEETS = ("settings", *TABLES)
_DAY = re.compile(r"day_?([1-9]\d{0,4})")
_SETTINGS_NOTE = (
    "A pipebench instance. Give the horizon in days or in periods, and each area and product in a cell of its own.\n"
    "The sheets after the tanks are optional rules: leave empty, or delete, those that do not apply."
)


def instance_to_workbook(instance: Instance) -> bytes:
    """Every sheet and column is there, used or not, so that any instance serves as a template."""
    stated = settings_of(instance)
    values = [(key, stated.get(key)) for key in ("version", *SETTINGS)]
    rows = [[key, *value] if isinstance(value, tuple) else [key, value] for key, value in values]
    tables = [_sheet(instance, table) for table in (PIPES, TANKS, *RULE_TABLES)]
    return workbook_bytes([Sheet("settings", _SETTINGS_NOTE, ["setting", "value"], rows), *tables])


def _sheet(instance: Instance, table: Table) -> Sheet:
    keys, rows = [key for key in table.columns if key != "daily_flows"], rows_of(instance, table)
    cells = [[joined(row[key]) if isinstance(row.get(key), tuple) else row.get(key) for key in keys] for row in rows]
    by_day = [row.get("daily_flows", ()) for row in rows]
    days = instance.days if table is TANKS and (any(by_day) or instance.days <= 31) else 0
    header = [*keys, *(f"day {day}" for day in range(1, days + 1))]
    return Sheet(table.key, table.note, header, [[*row, *flows] for row, flows in zip(cells, by_day, strict=True)])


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
        if key in REMARKS or not grid.rows:
            return
        if key not in _SHEETS:
            self._complain(f"{unknown('sheet', str(grid.sheet), _SHEETS)} (a sheet named notes is not read)")
        elif key in self.sheets:
            self._complain("the sheet is given twice")
        elif key == "settings":
            self._read_settings()
        else:
            self._read_table(TABLES[key])
        self.sheets.add(key)

    def _read_settings(self) -> None:
        rows = {number: list(cells.items()) for number, cells in self._grid.rows.items()}
        keys = {number: fold_key(cells[0][1]) for number, cells in rows.items()}
        header = next((number for number, key in keys.items() if key == "setting"), 0)
        for number, ((column, typed), *cells) in rows.items():
            key, values = keys[number], [value for _, value in cells]
            if number <= header and key not in ("version", *SETTINGS):
                continue
            is_list = key in SETTINGS and SETTINGS[key].many
            if values and any(fold_key(given) == key for given in self.document):
                self._complain(f"{key}: is given twice", number, column)
            elif len(values) > 1 and not is_list:
                self._complain(f"{key}: a value too many", number, cells[1][0])
            elif values:
                self.document[str(typed)] = values if is_list else values[0]
            if values or (key,) not in self.places:
                self.places[key,] = self._place(number, cells[0][0] if cells else column + 1)

    def _read_table(self, table: Table) -> None:
        grid, faults = self._grid, Findings[tuple[int, int]]()
        if (header := grid.header(table.columns)) is None:
            self._complain(f"no row has the headings {', '.join(table.columns)}")
            return
        headings = map(fold_key, grid.rows[header].values())
        days = {key: int(day[1]) for key in headings if table is TANKS and (day := _DAY.fullmatch(key))}
        columns, rows = grid.records(header, dict.fromkeys([*table.columns, *days]), faults)
        for (row, column), message in faults:
            self._complain(message, row, column)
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
