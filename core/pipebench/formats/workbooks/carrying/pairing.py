"""Pairs the sheets of a user's file with those that pipebench would write in its place."""

import re
from collections.abc import Mapping
from dataclasses import replace

from pipebench.formats.cells.grid import Address, Grid, find_table, letters
from pipebench.formats.cells.headings import REMARKS
from pipebench.formats.cells.rows import Rows
from pipebench.formats.numbers import cell_text
from pipebench.formats.text import fold_key
from pipebench.formats.workbooks.carrying.matching import Clocks
from pipebench.formats.workbooks.carrying.revision import Revision, TableLayout, is_time, plain

_WRITTEN_ONLY = (
    "notes_for_lists",
    "deliveries",
    "levels",
    "next_24_hours",
    "batches",
    "linefill",
    "transmix",
)


class Pairing:
    """What becomes of each old sheet.

    Attributes:
        revisions: The edits to each table that stays, by its key.
        outdated: The name of each sheet that pipebench wrote and now replaces, by its key.
        own_sheets: The sheets that are the user's.
    """

    def __init__(
        self, old: list[Grid], new: list[Grid], tables: Mapping[str, TableLayout], clocks: Clocks
    ) -> None:
        self.old, self.tables = old, tables
        self.new = {fold_key(grid.sheet): grid for grid in new}
        by_key = {fold_key(grid.sheet): grid for grid in old}
        if len(tables) == 1:  # a file's only table may be under any name
            ((key, layout),) = tables.items()
            by_key[key] = find_table(old, key, layout.keys, layout.needed)[0]
        self.revisions: dict[str, Revision] = {}
        self.outdated: dict[str, str] = {}
        for key, grid in by_key.items():
            revision = None if grid.fault else self._revision(key, grid, clocks)
            if key in tables or (revision and revision.has_own_cells):
                self.revisions |= {key: revision} if revision else {}
            elif revision or key.startswith("pipebench_"):
                self.outdated[key] = grid.sheet or ""
        ours = {*self.outdated.values(), *self.by_sheet}
        self.own_sheets = [
            grid.sheet or ""
            for grid in old
            if grid.sheet not in ours and fold_key(grid.sheet) not in _WRITTEN_ONLY
        ]

    @property
    def by_sheet(self) -> dict[str, Revision]:
        """The revisions by the names of the old sheets."""
        return {each.old.grid.sheet or "": each for each in self.revisions.values()}

    @property
    def has_own_work(self) -> bool:
        """Whether the user has added anything. The template's notes on settings are not theirs."""
        return bool(self.own_sheets) or any(
            revision.has_own_cells
            for key, revision in self.revisions.items()
            if key != "settings" or key in self.new
        )

    def has_rows(self, key: str) -> bool:
        """Whether a new table has any."""
        table = _table(self.new[key], self.tables[key])
        return bool(table and table.rows)

    def is_met_by(self, grids: list[Grid]) -> bool:
        """Whether these sheets hold just the new tables, with no new mistake."""
        by_name = {grid.sheet: grid for grid in grids}
        for key in self.revisions.keys() & self.tables.keys():
            revision = self.revisions[key]
            table = _table(by_name.get(revision.old.grid.sheet) or by_name[key], self.tables[key])
            if not table or len(table.found) > len(revision.old.found):
                return False
            if _records(table) != _records(revision.new):
                return False
        return True

    def _revision(self, key: str, old: Grid, clocks: Clocks) -> Revision | None:
        new, layout = self.new.get(key), self.tables.get(key)
        if layout is None and new and not key.startswith("notes"):
            # The header of a sheet that is only written is its first row of several cells.
            header = next((number for number, cells in new.rows.items() if len(cells) > 1), 0)
            keys = new.headings(header) - {*REMARKS} if header else set()
            layout = TableLayout(keys, [each for each in keys if not is_time(each)])
        if layout is None or not (table := _table(old, layout)):
            return None
        headings = {column: name for name, column in table.columns.items()}
        later = _table(new or replace(old, rows={table.header: {**headings}}), layout)
        return Revision(table, later, layout, clocks) if later else None


def orphans(revision: Revision, comments: Mapping[Address, str]) -> list[list[object]]:
    """The sheet, row, column and value of what the user wrote in each row that is gone."""
    old = revision.old
    return [
        [
            old.grid.sheet,
            ", ".join(map(cell_text, old.rows[number].values())),
            cell_text(old.grid.rows[old.header].get(column, letters(column))),
            plain(cell),
        ]
        for (number, column), cell in (*revision.orphans.items(), *comments.items())
        if plain(cell) is not None
    ]


def _table(grid: Grid, layout: TableLayout) -> Rows | None:
    """A sheet as the table, unless it lacks its headings. Columns by day count as keys."""
    header = grid.header(layout.keys) if layout.keys else None
    if header is None or len({*layout.needed} - grid.headings(header)) > 1:
        return None
    has_days, has_times = "daily_flows" in layout.keys, any(map(is_time, layout.keys))
    by_day = [
        key
        for key in grid.headings(header)
        if (has_days and re.fullmatch(r"day_?\d+", key)) or (has_times and is_time(key))
    ]
    return Rows(grid, header, {*layout.keys, *by_day}, layout.needed, lambda key: None)


def _records(table: Rows) -> list[list[tuple[str, str]]]:
    rows = (row for row in table.rows.values() if row.keys() != {"setting"})
    return sorted(sorted((key, cell_text(cell)) for key, cell in row.items()) for row in rows)
