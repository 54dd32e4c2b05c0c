"""The cells of a CSV file or a sheet, each in its place."""

from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import datetime
from functools import cache
from typing import TypeAlias

from pipebench.errors import InputError
from pipebench.formats.cells.dates import EPOCH
from pipebench.formats.cells.units import heading_key
from pipebench.formats.mistakes import warn
from pipebench.formats.text import fold_key

Cells: TypeAlias = dict[int, object]
"""The cells of a row that are not blank, by column from 1."""

Address: TypeAlias = tuple[int, int]
"""A row and a column. Column 0 stands for the whole row, and row 0 with it for the whole sheet."""


@dataclass(frozen=True)
class Unusable:
    """A cell that has no value and is not blank. It is a mistake only where it is read.

    Attributes:
        what: What it holds, in words that follow "must be a number, not".
        text: Its text, if it has any.
    """

    what: str
    text: str = ""

    def __str__(self) -> str:
        return self.what


@dataclass(frozen=True)
class Grid:
    """The cells of a sheet or a CSV file.

    Attributes:
        source: The name of the file.
        rows: The rows that are not blank, by number from 1. A merged cell is in the first column
            of each of its rows.
        sheet: The name of the sheet, or None in a CSV file.
        epoch: The day from which its serial dates count.
        continued: The places of merged cells below their first row.
        spans: The columns that each merged cell covers.
        doubts: A warning for each place that shows something other than it holds.
        units: The text that a cell's number format shows beside its value.
        hidden_columns: The columns that are hidden.
        fault: Why the sheet could not be read, in words that follow its name.
    """

    source: str
    rows: dict[int, Cells]
    sheet: str | None = None
    epoch: datetime = EPOCH
    continued: set[Address] = field(default_factory=set)
    spans: dict[Address, range] = field(default_factory=dict)
    doubts: dict[Address, str] = field(default_factory=dict)
    units: dict[Address, str] = field(default_factory=dict)
    hidden_columns: list[range] = field(default_factory=list)
    fault: str | None = None

    def place(self, row: int = 0, column: int = 0) -> str:
        """An address in words."""
        if self.sheet is None:
            return f"line {row}"
        within = f", cell {letters(column)}{row}" if column else f", row {row}"
        return f"sheet {self.sheet}{within if row else ''}"

    def headings(self, row: int) -> set[str]:
        """The cells of a row as keys."""
        return set(map(heading_key, self.rows[row].values()))

    def header(self, keys: Collection[str]) -> int | None:
        """The first row that has two of these headings, or the last that they are merged down to.

        Raises:
            InputError: The sheet could not be read.
        """
        if self.fault:
            raise InputError(f"{self.source}, {self.place()} {self.fault}")
        header, most = None, min(2, len(keys))
        for number, cells in self.rows.items():
            count = sum(key in keys for key in self.headings(number))
            is_continued = any((number, column) in self.continued for column in cells)
            if header and (count < most or not is_continued):
                break
            if count >= most:
                header, most = number, count
        return header


def find_table(
    grids: list[Grid], name: str, keys: Collection[str], needed: Collection[str]
) -> tuple[Grid, int]:
    """The sheet of this name, or else the only one with the `needed` columns; and its header."""
    source = grids[0].source
    named = [grid for grid in grids if fold_key(grid.sheet) == name]
    others = [grid for grid in grids if not fold_key(grid.sheet).startswith("notes")]
    candidates = named or others or grids
    intact = [grid for grid in candidates if not grid.fault and grid.header(keys)]
    headed = [(grid, header) for grid in intact or candidates if (header := grid.header(keys))]
    if not headed:
        where = f" of the sheet {name}" if named else ""
        raise InputError(f"{source}: no row{where} has the headings {', '.join(keys)}")
    for grid in candidates:
        if grid.fault:  # it may hold such a table too
            warn(source, grid.place(), f"it is not read, as it {grid.fault}")
    complete = [(grid, header) for grid, header in headed if grid.headings(header) >= {*needed}]
    if len(complete) > 1:
        sheets = " and ".join(repr(grid.sheet) for grid, _ in complete[:2])
        raise InputError(
            f"{source}: the sheets {sheets} both hold {name}; name the one to read {name!r}"
        )
    return (complete or headed)[0]


def letters(column: int) -> str:
    """A column's name in a spreadsheet: 28 is `AB`."""
    return letters((column - 1) // 26) + chr(ord("A") + (column - 1) % 26) if column else ""


@cache
def column_number(name: str) -> int:
    """The reverse of `letters`."""
    return 26 * column_number(name[:-1]) + ord(name[-1].upper()) - ord("A") + 1 if name else 0
