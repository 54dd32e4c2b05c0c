"""Sheets as an `.xlsx` file. openpyxl is slow to import, so that waits until it is needed."""

import io
import math
import re
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, time, timedelta
from fractions import Fraction
from typing import Any

from pipebench.errors import InputError
from pipebench.formats.cells.grid import letters
from pipebench.formats.numbers import decimal_text, number_text
from pipebench.formats.output import OWN_WORKBOOK
from pipebench.formats.workbooks.book import MAX_CELLS
from pipebench.formats.workbooks.noise import EXCEL_DIGITS

_EXCEL_ROWS, _EXCEL_COLUMNS, _EXCEL_CHARACTERS = 1_048_576, 16_384, 32_767
_SPARE_ROWS = 1000
_UPRIGHT_WIDTH, _SIDEWAYS_WIDTH = 110, 230  # characters that fit across a page
_TO_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\xa0\u0300-\u036f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")


@dataclass(frozen=True)
class Formula:
    """A formula to write. It must hold no text of a user's; plain text never becomes one."""

    text: str


@dataclass(frozen=True)
class Sheet:
    """A header and its rows, under a note.

    `hints` explain headings, `lists` give a column its drop-down list, and `title` heads each
    printed page.
    """

    name: str
    note: str
    header: Sequence[str]
    rows: Sequence[Sequence[object]]
    hints: Mapping[str, str] = field(default_factory=dict)
    lists: Mapping[str, Formula] = field(default_factory=dict)
    hidden: bool = False
    title: str = ""

    @property
    def notes(self) -> list[str]:
        return [line for line in self.note.splitlines() if line]

    @property
    def first_row(self) -> int:
        """The number of the first row under the header."""
        return len(self.notes) + 2


def workbook_bytes(sheets: Sequence[Sheet]) -> bytes:
    """The content of an `.xlsx` file with these sheets."""
    from openpyxl import Workbook

    _check_size(sheets)
    book = Workbook()
    book.remove(book.active)
    for sheet in sheets:
        page = book.create_sheet(sheet.name)
        _fill_page(page, sheet)
        _add_guides(page, sheet)
        _set_up_printing(page, sheet)
    data = io.BytesIO()
    book.save(data)
    with zipfile.ZipFile(data, "a") as archive:
        archive.comment = OWN_WORKBOOK
    return data.getvalue()


def _fill_page(page: Any, sheet: Sheet) -> None:
    from openpyxl.styles import Font

    header = sheet.first_row - 1
    for number, row in enumerate([*([line] for line in sheet.notes), sheet.header, *sheet.rows], 1):
        for column, value in enumerate(row, 1):
            if value is not None:
                cell = page.cell(number, column)
                fill_cell(cell, value)
                if number <= header:
                    cell.font = Font(italic=number < header, bold=number == header)
    for column, heading in enumerate(sheet.header):
        longest = max(
            len(str(row[column])) for row in (sheet.header, *sheet.rows) if column < len(row)
        )
        least = 18 if heading in sheet.lists or heading.endswith("_hour") else 10  # a name or date
        page.column_dimensions[letters(column + 1)].width = min(60, max(least, longest + 3))
    page.freeze_panes = f"A{sheet.first_row}"
    page.sheet_state = "hidden" if sheet.hidden else "visible"


def _set_up_printing(page: Any, sheet: Sheet) -> None:
    """The table alone on A4, as few pages wide as stays legible, with its header on each."""
    columns, header = range(1, len(sheet.header) + 1), sheet.first_row - 1
    width = sum(page.column_dimensions[letters(column)].width for column in columns)
    setup, page.sheet_properties.pageSetUpPr.fitToPage = page.page_setup, True
    setup.paperSize = page.PAPERSIZE_A4
    setup.orientation = "portrait" if width <= _UPRIGHT_WIDTH else "landscape"
    setup.fitToWidth, setup.fitToHeight = math.ceil(width / _SIDEWAYS_WIDTH), 0
    page.page_margins.left = page.page_margins.right = 0.5
    page.print_title_rows, page.print_options.gridLines = f"{header}:{header}", True
    page.oddHeader.left.text = f"&A  {sheet.title[:100].replace('&', '&&')}"
    page.oddFooter.right.text = "Page &P of &N"
    if not sheet.hints:  # a sheet to fill in would not print the rows that are added to it
        page.print_area = f"A{header}:{letters(columns[-1])}{header + len(sheet.rows)}"


def _add_guides(page: Any, sheet: Sheet) -> None:
    """A name that is not in its list gets a question and no refusal: its row may come later."""
    from openpyxl.comments import Comment
    from openpyxl.worksheet.datavalidation import DataValidation

    last = min(sheet.first_row + len(sheet.rows) + _SPARE_ROWS, _EXCEL_ROWS)
    for column, heading in enumerate(sheet.header, 1):
        if hint := sheet.hints.get(heading):
            page.cell(sheet.first_row - 1, column).comment = Comment(
                hint, "pipebench", height=110, width=320
            )
        if source := sheet.lists.get(heading):
            cells = f"{letters(column)}{sheet.first_row}:{letters(column)}{last}"
            rule = DataValidation("list", source.text, sqref=cells, allow_blank=True)
            rule.showErrorMessage, rule.errorStyle = True, "warning"
            rule.error = "This is not in the list."
            page.add_data_validation(rule)


def _check_size(sheets: Sequence[Sheet]) -> None:
    cells = sum(len(row) for sheet in sheets for row in (sheet.header, *sheet.rows))
    fits = all(len(s.header) <= _EXCEL_COLUMNS and len(s.rows) <= _EXCEL_ROWS - 10 for s in sheets)
    if cells > 0.99 * MAX_CELLS or not fits:
        limits = f"{MAX_CELLS:,} cells, in {_EXCEL_COLUMNS:,} columns"
        raise InputError(f"this is past the limits of a workbook: {limits}")


def fill_cell(cell: Any, value: object) -> None:
    """Write a value. Whatever Excel would round, or take for a formula, goes in as text."""
    if isinstance(value, bool | time | timedelta):
        cell.value = value
    elif isinstance(value, Formula):
        cell.value = f"={value.text}"
    elif isinstance(value, datetime) and value.year > 1901 and not value.microsecond:
        cell.value = value
        cell.number_format = "yyyy-mm-dd hh:mm:ss" if value.second else "yyyy-mm-dd hh:mm"
    elif isinstance(value, int | Fraction) and (digits := _short_decimal(Fraction(value))):
        cell.value, cell.data_type = digits, "n"  # openpyxl would print a float with noise
    else:
        text = number_text(value) if isinstance(value, Fraction) else str(value)
        text = _TO_ESCAPE.sub(lambda character: f"_x{ord(character[0]):04X}_", text)
        if len(text) > _EXCEL_CHARACTERS:
            raise InputError(
                f"{text[:30]!r}… is past Excel's limit of"
                f" {_EXCEL_CHARACTERS:,} characters in a cell"
            )
        cell.value, cell.data_type = text, "s"
        if not text[:1].isalpha():
            cell.quotePrefix = True  # so that it is still text after an edit


def _short_decimal(number: Fraction) -> str | None:
    text = decimal_text(number)
    return text if text and len(re.sub(r"\D", "", text).strip("0")) <= EXCEL_DIGITS else None
