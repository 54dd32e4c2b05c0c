"""Reads CSV as a grid, and notices the quotes and commas that would change a value in silence."""

import csv
import io
import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from typing import NamedTuple

from pipebench.errors import InputError
from pipebench.formats.cells.grid import Grid, Unusable
from pipebench.formats.cells.headings import REMARKS
from pipebench.formats.cells.units import heading_key, usual_unit
from pipebench.formats.output import unguarded

MAX_LINES, MAX_CELLS = 1_000_000, 8_000_000

_END = "\0"  # no text file holds it, so a cell that does has a quote that was never closed
_THOUSANDS = re.compile(r"[-+−(]?\d{1,3},\d{3}(\.\d+)?\)?( ?m[3³])?")
_DECIMALS = re.compile(r"[-+−(]?\d+([. ]\d{3})*,(\d{1,3}|\d{6,})\)?( ?m[3³])?")


class _Record(NamedTuple):
    line: int
    fields: list[str]
    text: str


def csv_grid(text: str, keys: Collection[str], source: str) -> Grid:
    """Read CSV with whichever of comma, semicolon, tab and bar gives a header with these keys."""
    for delimiter in ",;\t|":
        top: list[_Record] = []
        with suppress(InputError):
            top.extend(_records(text[:100_000], delimiter, source))
        if header := _grid(top, source).header(keys):
            if text.count("\n") > MAX_LINES or text.count(delimiter) > MAX_CELLS:
                limits = f"{MAX_LINES:,} lines and {MAX_CELLS:,} cells"
                raise InputError(f"{source} is past the limits of {limits} for CSV")
            records = list(_records(text, delimiter, source))
            grid = _grid(records, source)
            headings = {column: heading_key(cell) for column, cell in grid.rows[header].items()}
            read = [column for column, key in headings.items() if key in keys]
            for record in records:
                if record.line > header and _swallows_rows(record, delimiter, read):
                    raise InputError(f"{source}, line {record.line}: a quote is not closed")
            if delimiter == ",":
                head, *body = (record for record in records if record.line >= header)
                for column in read:
                    _mark_split_numbers(grid, head, body, column, column + 1 in read)
            return grid
    return Grid(source, {})


def _records(text: str, delimiter: str, source: str) -> Iterator[_Record]:
    lines = [*io.StringIO(f"{text}\n{_END}")]
    reader, done = csv.reader(lines, delimiter=delimiter, skipinitialspace=True), 0
    try:
        for fields in reader:
            if any(field.strip(f"{_END} \t\n") for field in fields):
                yield _Record(done + 1, fields, "".join(lines[done : reader.line_num]))
            done = reader.line_num
    except csv.Error as error:
        raise InputError(f"{source}, line {done + 1}: {error}; is a quote not closed?") from None


def _grid(records: list[_Record], source: str) -> Grid:
    grid = Grid(source, {})
    for line, fields, _ in records:
        cells = enumerate((field.removesuffix(_END).strip() for field in fields), 1)
        grid.rows[line] = {column: unguarded(cell) for column, cell in cells if cell}
    return grid


def _swallows_rows(record: _Record, delimiter: str, read: list[int]) -> bool:
    """Whether a cell of several lines holds rows of the table, and not just a long remark."""
    for column, field in enumerate(record.fields, 1):
        for line in field.split("\n")[1:]:
            if delimiter in line and (column in read or field.endswith(_END)):
                return True
            others = line.split(delimiter)
            if len(others) >= max(read) and _is_like(others, record.fields, read):
                return True
    return False


def _is_like(one: list[str], other: list[str], read: list[int]) -> bool:
    """Whether two rows have numbers in the same columns, where both have a value."""
    pairs = enumerate(zip(one, other, strict=False), 1)
    return all(
        _is_number(first) == _is_number(second)
        for column, (first, second) in pairs
        if column in read and first.strip() and second.strip()
    )


def _mark_split_numbers(
    grid: Grid, head: _Record, body: list[_Record], column: int, is_next_read: bool
) -> None:
    """Make unusable each number, such as 17,250, whose end may have spilled into the next column.

    That is so in a row that is too long, and beside a column that does not hold numbers. Beside
    a column of names that is read, it is so only in a row that is too short.
    """
    if column >= len(head.fields) or not head.fields[column].strip():
        return  # a value without a heading is refused as such
    filled = [record for record in body if column + 1 in grid.rows[record.line]]
    pairs = [",".join(record.fields[column - 1 : column + 1]).strip() for record in filled]
    beside = heading_key(head.fields[column])
    holds_numbers = is_next_read or (
        beside not in REMARKS
        and all(len(record.fields) > column for record in body)
        and all(_is_number(record.fields[column]) for record in filled)
        and not all(map(_THOUSANDS.fullmatch, pairs))
    )
    for (line, fields, text), typed in zip(filled, pairs, strict=True):
        is_suspect = not holds_numbers or len(fields) > len(head.fields)
        if is_next_read and not usual_unit(beside) and len(fields) < len(head.fields):
            is_suspect = bool(_THOUSANDS.fullmatch(typed))
        is_unquoted = typed in text
        if (
            is_suspect
            and is_unquoted
            and (_THOUSANDS.fullmatch(typed) or _DECIMALS.fullmatch(typed))
        ):
            grid.rows[line][column] = Unusable(
                f"{typed}, which its comma splits over two columns: put quotes around the number,"
                f" or around {fields[column].strip()} if that is a value of its own"
            )


def _is_number(text: str) -> bool:
    return bool(re.fullmatch(r"[-+−( ]*\d[\d.,:/ eE+T)-]*", text.strip()))
