"""Excel workbooks as grids of exact values. openpyxl is slow to import, so that waits until it is needed."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from fractions import Fraction
from pathlib import Path
from typing import Any

from pipebench.errors import InputError
from pipebench.formats.cells.grid import Grid, Unusable
from pipebench.formats.numbers import decimal_text, number_text
from pipebench.formats.output import OWN_WORKBOOK
from pipebench.formats.text import read_bytes, tidy

MAX_UNPACKED_BYTES = 128 * 2**20
MAX_CELLS = 2_000_000

_EXCEL_ROWS, _EXCEL_COLUMNS, _EXCEL_CHARACTERS, _EXCEL_DIGITS = 1_048_576, 16_384, 32_767, 15
_NO_RESULT = Unusable("a formula without its result: save the file in Excel")
_ESCAPED = re.compile(r"_x([0-9A-Fa-f]{4})_")
_TO_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\xa0\u0300-\u036f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")


@dataclass(frozen=True)
class Sheet:
    """A header and its rows, under a note."""

    name: str
    note: str
    header: Sequence[str]
    rows: Sequence[Sequence[object]]


def read_workbook(path: Path) -> list[Grid]:
    """Every sheet, with each formula's last result. A formula without one is `Unusable`, and never a blank."""
    data = read_bytes(path)
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which do not matter here
            return _read_grids(data, path)
    except InputError:
        raise
    except Exception as error:  # zipfile, the XML parser and openpyxl each have errors of their own
        cause = " ".join(str(error).split())[:80] or type(error).__name__
        raise InputError(f"{path} is not an Excel workbook (.xlsx), or is damaged: {cause}") from None


def _read_grids(data: bytes, path: Path) -> list[Grid]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(f"{path} unpacks past the limit of {MAX_UNPACKED_BYTES >> 20} MB for a workbook")
    values: dict[tuple[str, int, int], object] = {}
    for sheet, cell in _cells(data, path, results=False):
        if cell.value is not None:
            values[sheet, cell.row, cell.column] = _NO_RESULT if cell.data_type == "f" else _value(cell)
    if _NO_RESULT in values.values():
        for sheet, cell in _cells(data, path, results=True):
            if cell.value is not None or cell.data_type == "str":  # the second is a formula that gives ""
                values[sheet, cell.row, cell.column] = _value(cell)
    grids: dict[str, Grid] = {}
    for (sheet, row, column), value in values.items():
        if str(value).strip():
            grids.setdefault(sheet, Grid({}, sheet)).rows.setdefault(row, {})[column] = value
    return list(grids.values())


def _cells(data: bytes, path: Path, *, results: bool) -> Iterator[tuple[str, Any]]:
    from openpyxl import load_workbook
    from openpyxl.cell.read_only import EMPTY_CELL

    left = MAX_CELLS
    for sheet in load_workbook(io.BytesIO(data), read_only=True, data_only=results, keep_links=False).worksheets:
        sheet.reset_dimensions()  # the stated ones may be wrong
        for row in sheet.iter_rows():
            if (left := left - max(1, len(row))) < 0:
                raise InputError(f"{path} is past the limit of {MAX_CELLS:,} cells for a workbook")
            yield from ((sheet.title, cell) for cell in row if cell is not EMPTY_CELL)


def _value(cell: Any) -> object:
    """A float is the decimal that Excel shows: 0.1 + 0.2 is 0.3."""
    value = "" if cell.value is None else cell.value
    if cell.data_type == "e":
        return Unusable(f"the error {value}")
    if isinstance(value, float):
        return Fraction(f"{value:.{_EXCEL_DIGITS}g}")
    return _ESCAPED.sub(lambda code: chr(int(code[1], 16)), tidy(value)) if isinstance(value, str) else value


def workbook_bytes(sheets: Sequence[Sheet]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    _check_size(sheets)
    book = Workbook()
    book.remove(book.active)
    for sheet in sheets:
        page = book.create_sheet(sheet.name)
        notes = [[line] for line in sheet.note.splitlines() if line]
        for number, row in enumerate([*notes, sheet.header, *sheet.rows], 1):
            for column, value in enumerate(row, 1):
                if value is not None:
                    _fill(page.cell(number, column), value)
                    if number <= len(notes) + 1:
                        is_note = number <= len(notes)
                        page.cell(number, column).font = Font(italic=is_note, bold=not is_note)
        for column in range(len(sheet.header)):
            longest = max(len(str(row[column])) for row in (sheet.header, *sheet.rows) if column < len(row))
            page.column_dimensions[get_column_letter(column + 1)].width = min(60, max(10, longest + 3))
        page.freeze_panes = f"A{len(notes) + 2}"
    book.save(data := io.BytesIO())
    with zipfile.ZipFile(data, "a") as archive:
        archive.comment = OWN_WORKBOOK
    return data.getvalue()


def _check_size(sheets: Sequence[Sheet]) -> None:
    too_large = sum(len(row) for sheet in sheets for row in (sheet.header, *sheet.rows)) > 0.99 * MAX_CELLS
    if too_large or any(len(s.header) > _EXCEL_COLUMNS or len(s.rows) > _EXCEL_ROWS - 10 for s in sheets):
        raise InputError(f"this is past the limits of a workbook: {MAX_CELLS:,} cells, in {_EXCEL_COLUMNS:,} columns")


def _fill(cell: Any, value: object) -> None:
    """Whatever Excel would round, or take for a formula, goes in as text."""
    if isinstance(value, bool):
        cell.value = value
    elif isinstance(value, datetime) and value.year > 1900 and not value.microsecond:
        cell.value, cell.number_format = value, "yyyy-mm-dd hh:mm" + ":ss" * bool(value.second)
    elif isinstance(value, int | Fraction) and (digits := _short_decimal(Fraction(value))):
        cell.value, cell.data_type = digits, "n"  # as digits, because openpyxl would print a float with noise
    else:
        text = number_text(value) if isinstance(value, Fraction) else str(value)
        text = _TO_ESCAPE.sub(lambda character: f"_x{ord(character[0]):04X}_", text)
        if len(text) > _EXCEL_CHARACTERS:
            raise InputError(f"{text[:30]!r}… is past Excel's limit of {_EXCEL_CHARACTERS:,} characters in a cell")
        cell.value, cell.data_type = text, "s"
        if not text[:1].isalpha():
            cell.quotePrefix = True  # so that it is still text after an edit


def _short_decimal(number: Fraction) -> str | None:
    text = decimal_text(number)
    return text if text and len(re.sub(r"\D", "", text).strip("0")) <= _EXCEL_DIGITS else None
