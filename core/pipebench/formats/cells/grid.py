"""Rows of cells under a header, as CSV files and sheets hold them."""

import csv
import io
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import TypeAlias

from pipebench.errors import InputError, unknown
from pipebench.formats.mistakes import Findings
from pipebench.formats.output import unguarded
from pipebench.formats.text import fold_key

Cells: TypeAlias = dict[int, object]
"""The cells of a row that are not blank, by column from 1."""

_REMARKS = ("note", "notes", "comment", "comments", "remark", "remarks")


@dataclass(frozen=True)
class Unusable:
    """A cell that has no value and is not blank. It is a mistake only where it is read."""

    what: str

    def __str__(self) -> str:
        return self.what


@dataclass(frozen=True)
class Grid:
    """The rows that are not blank, by number from 1. `sheet` is None in a CSV file."""

    rows: dict[int, Cells]
    sheet: str | None = None

    def place(self, row: int, column: int | None = None) -> str:
        if self.sheet is None:
            return f"line {row}"
        return f"sheet {self.sheet}, " + (f"cell {_letters(column)}{row}" if column else f"row {row}")

    def header(self, keys: Collection[str]) -> int | None:
        """The first row that has two of these headings. Any row above it is a title."""
        for number, cells in self.rows.items():
            if sum(key in keys for key in set(map(fold_key, cells.values()))) >= min(2, len(keys)):
                return number
        return None

    def records(
        self, header: int, keys: Collection[str], found: Findings[tuple[int, int]]
    ) -> tuple[dict[str, int], dict[int, dict[str, object]]]:
        """The column of each heading, and the rows below by heading. What would go unread is a mistake."""
        headings = {column: fold_key(cell) for column, cell in self.rows[header].items()}
        columns: dict[str, int] = {}
        for column, key in headings.items():
            if key not in keys and key not in _REMARKS:
                found.append(
                    ((header, column), unknown("column", str(self.rows[header][column])[:80], [*keys, "notes"]))
                )
            elif key in keys and columns.setdefault(key, column) != column:
                found.append(((header, column), f"the column {key!r} is given twice"))
        read = {column: key for key, column in columns.items()}
        rows = {}
        for number, cells in self.rows.items():
            if number < header and _is_data(cells, read):
                found.append(((number, min(cells)), "this row is above the header"))
            if number <= header or found.full:
                continue
            if stray := next((column for column in cells if column not in headings), None):
                found.append(((number, stray), f"a value too many: {str(cells[stray])[:40]!r} has no heading"))
            if row := {read[column]: cell for column, cell in cells.items() if column in read}:
                rows[number] = row
        return columns, rows


def _is_data(cells: Cells, columns: Collection[int]) -> bool:
    """Whether a row fills too many of the table's columns to be a title."""
    return sum(column in cells for column in columns) >= min(4, max(2, len(columns)))


def csv_grid(text: str, keys: Collection[str], source: str) -> Grid:
    """Read CSV with whichever of comma, semicolon, tab and bar gives a header with these headings."""
    for delimiter in ",;\t|":
        lines = (line.split(delimiter) for line in text[:100_000].replace('"', "").split("\n"))
        if Grid({n: dict(enumerate(cells)) for n, cells in enumerate(lines, 1)}).header(keys):
            return Grid({number: cells for number, cells in _csv_rows(text, delimiter, source) if cells})
    return Grid({})


def _csv_rows(text: str, delimiter: str, source: str) -> Iterator[tuple[int, Cells]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for row in reader:
            if any(re.search(f"\n.*{re.escape(delimiter)}", cell) for cell in row):  # it would swallow rows
                raise csv.Error("a quote is not closed")
            yield line, {column: unguarded(cell.strip()) for column, cell in enumerate(row, 1) if cell.strip()}
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{source}, line {line}: {error}") from None


def _letters(column: int) -> str:
    return _letters((column - 1) // 26) + chr(ord("A") + (column - 1) % 26) if column else ""
