"""`.xlsx` and `.xlsm`, strict or not.

openpyxl's parser of sheets is used directly: its public readers give a formula or its result but not both, and either
leave merged and hidden cells out or make an object of every cell that a merge covers.
"""

import io
import re
import zipfile
from datetime import time
from functools import cache
from typing import Any
from xml.etree.ElementTree import Element

from openpyxl import load_workbook
from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

from pipebench.formats.cells.dates import clock_hours
from pipebench.formats.cells.grid import Unusable
from pipebench.formats.workbooks.book import NO_RESULT, Book
from pipebench.formats.workbooks.looks import Look

_STRICT = re.compile(
    rb"(?<=[\"'])http://purl\.oclc\.org/ooxml/(spreadsheetml|officeDocument|drawingml)/"
)
_UNCALCULATED = re.compile(
    rb"<(\w+:)?calcPr\b[^>]*(fullCalcOnLoad=.(1|true)|(calcOnSave|calcCompleted)=.(0|false))"
)
_CONSTANTS = {"TRUE()": True, "FALSE()": False}  # as LibreOffice writes them
_YES = ("1", "true")


class _Parser(WorkSheetParser):  # type: ignore[misc]
    def parse_cell(self, element: Element) -> dict[str, Any]:
        return {**super().parse_cell(element), "formula": element.findtext(FORMULA_TAG)}


def read_xlsx(data: bytes, book: Book) -> None:
    members = book.unpack(data, b"<c ")
    if any(_STRICT.search(content, 0, 2000) for content in members.values()):
        data = _transitional(members)
    is_stale = any(
        _UNCALCULATED.search(members[name]) for name in members if name.endswith("workbook.xml")
    )
    workbook = load_workbook(io.BytesIO(data), read_only=True, keep_links=False)
    book.epoch = workbook.epoch
    for sheet in workbook.worksheets:
        _read_sheet(sheet, book, is_stale)


def _transitional(members: dict[str, bytes]) -> bytes:
    """A strict workbook differs from an ordinary one in its namespaces, and in dates that openpyxl reads as well."""
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(
                name, _STRICT.sub(rb"http://schemas.openxmlformats.org/\1/2006/", content)
            )
    return data.getvalue()


def _read_sheet(sheet: Any, book: Book, is_stale: bool) -> None:
    @cache
    def look_of(style: int) -> Look:
        cell = ReadOnlyCell(sheet, 1, 1, None, style_id=style or 0)
        return Look.of(cell.number_format or "", bool(cell.font.strike))

    grid = book.add_sheet(sheet.title, hidden=sheet.sheet_state != "visible")
    with sheet._get_source() as source:
        parser = _Parser(source, sheet._shared_strings, data_only=True)
        for row, cells in parser.parse():
            if _is_hidden(parser.row_dimensions.pop(str(row), {}), "ht"):
                book.hide_row(row)
            for cell in cells:
                look, computed = look_of(cell["style_id"]), cell["formula"] is not None
                if (value := _value(cell, look, is_stale)) is None:
                    book.spend(1)
                else:
                    book.put(row, cell["column"], value, look, computed=computed)
                if (
                    computed
                    and is_stale
                    and value is not NO_RESULT
                    and cell["formula"] not in _CONSTANTS
                ):
                    doubt = "the file says that its formulas are not calculated; the stored result is read"
                    grid.doubts.setdefault((row, cell["column"]), doubt)
            book.spend(not cells)
    hidden = (column for column in parser.column_dimensions.values() if _is_hidden(column, "width"))
    grid.hidden_columns.extend(
        range(int(column["min"]), int(column["max"]) + 1) for column in hidden
    )
    merged = parser.merged_cells.mergeCell if parser.merged_cells else ()
    book.end_sheet(
        [(range(at.min_row, at.max_row + 1), range(at.min_col, at.max_col + 1)) for at in merged]
    )


def _value(cell: dict[str, Any], look: Look, is_stale: bool) -> object:
    """A library that cannot calculate stores no result or a 0, and asks the next program to calculate."""
    value, formula = cell["value"], cell["formula"]
    if formula in _CONSTANTS:
        return _CONSTANTS[formula]
    gives_blank = cell["data_type"] == "str"
    if formula is not None and (
        (value is None and not gives_blank) or (is_stale and value in (None, 0, "0"))
    ):
        return NO_RESULT
    if isinstance(value, time):  # a strict workbook has these as text, whatever their format
        return float((clock_hours(value) or 0) / 24) if look.kind != "number" else value
    return Unusable(f"the error {value}") if cell["data_type"] == "e" else value


def _is_hidden(attributes: dict[str, str], size: str) -> bool:
    return attributes.get("hidden") in _YES or float(attributes.get(size, 1)) == 0
