"""The cells of a CSV file or a sheet, each in its place."""

import csv
import io
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from datetime import datetime
from typing import TypeAlias

from pipebench.errors import InputError
from pipebench.formats.cells.dates import EPOCH
from pipebench.formats.output import unguarded
from pipebench.formats.text import fold_key

Cells: TypeAlias = dict[int, object]
"""The cells of a row that are not blank, by column from 1."""

Address: TypeAlias = tuple[int, int]
"""A row and a column. Column 0 stands for the whole row, and row 0 with it for the whole sheet."""


@dataclass(frozen=True)
class Unusable:
    """A cell that has no value and is not blank. It is a mistake only where it is read."""

    what: str

    def __str__(self) -> str:
        return self.what


@dataclass(frozen=True)
class Grid:
    """The rows that are not blank, by number from 1. `sheet` is None in a CSV file.

    A merged cell is in the first column of each of its rows: `continued` below the first, and with the columns that it
    `spans`. `doubts` say where a sheet shows something other than it holds. Its serial dates count from `epoch`.
    """

    source: str
    rows: dict[int, Cells]
    sheet: str | None = None
    epoch: datetime = EPOCH
    continued: set[Address] = field(default_factory=set)
    spans: dict[Address, range] = field(default_factory=dict)
    doubts: dict[Address, str] = field(default_factory=dict)
    hidden_columns: list[range] = field(default_factory=list)

    def place(self, row: int = 0, column: int = 0) -> str:
        if self.sheet is None:
            return f"line {row}"
        within = f", cell {letters(column)}{row}" if column else f", row {row}"
        return f"sheet {self.sheet}{within if row else ''}"

    def headings(self, row: int) -> set[str]:
        return set(map(fold_key, self.rows[row].values()))

    def header(self, keys: Collection[str]) -> int | None:
        """The first row that has two of these headings, or the last that they are merged down to."""
        header, most = None, min(2, len(keys))
        for number, cells in self.rows.items():
            count = sum(key in keys for key in self.headings(number))
            if header and (
                count < most or not any((number, column) in self.continued for column in cells)
            ):
                break
            if count >= most:
                header, most = number, count
        return header


def csv_grid(text: str, keys: Collection[str], source: str) -> Grid:
    """Read CSV with whichever of comma, semicolon, tab and bar gives a header with these headings."""
    for delimiter in ",;\t|":
        lines = (line.split(delimiter) for line in text[:100_000].replace('"', "").split("\n"))
        if Grid(source, {n: dict(enumerate(cells)) for n, cells in enumerate(lines, 1)}).header(
            keys
        ):
            return Grid(
                source,
                {number: cells for number, cells in _csv_rows(text, delimiter, source) if cells},
            )
    return Grid(source, {})


def _csv_rows(text: str, delimiter: str, source: str) -> Iterator[tuple[int, Cells]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for row in reader:
            if any(
                re.search(f"\n.*{re.escape(delimiter)}", cell) for cell in row
            ):  # it would swallow rows
                raise csv.Error("a quote is not closed")
            yield (
                line,
                {
                    column: unguarded(cell.strip())
                    for column, cell in enumerate(row, 1)
                    if cell.strip()
                },
            )
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{source}, line {line}: {error}") from None


def letters(column: int) -> str:
    return letters((column - 1) // 26) + chr(ord("A") + (column - 1) % 26) if column else ""
