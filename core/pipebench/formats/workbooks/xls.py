"""`.xls`, the format of Excel 97 to 2003."""

import io
from functools import cache
from typing import Any

import xlrd

from pipebench.formats.cells.dates import EPOCH, MAC_EPOCH
from pipebench.formats.cells.grid import Unusable
from pipebench.formats.workbooks.book import Book
from pipebench.formats.workbooks.looks import Look

HIDES_FORMULAS = (
    "an .xls file does not show which cells are formulas, so none is checked for a missing result, and any long number"
    " is taken for a result; save it as .xlsx"
)


def read_xls(data: bytes, book: Book) -> None:
    workbook = xlrd.open_workbook(
        file_contents=data,
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
        logfile=io.StringIO(),
    )

    @cache
    def look_of(index: int) -> Look:
        style = workbook.xf_list[index]
        known = workbook.format_map.get(style.format_key)
        return Look.of(
            (known and known.format_str) or "",
            bool(workbook.font_list[style.font_index].struck_out),
        )

    book.epoch = MAC_EPOCH if workbook.datemode else EPOCH
    for sheet in workbook:
        grid = book.add_sheet(sheet.name, hidden=bool(sheet.visibility))
        book.check_room(sum(map(sheet.row_len, range(sheet.nrows))))
        for row in range(sheet.nrows):
            if (stated := sheet.rowinfo_map.get(row)) and (stated.hidden or not stated.height):
                book.hide_row(row + 1)
            for column, cell in enumerate(sheet.row(row), 1):
                if cell.value != "":
                    book.put(row + 1, column, _value(cell), look_of(cell.xf_index), computed=None)
        grid.hidden_columns.extend(
            range(at + 1, at + 2) for at, each in sheet.colinfo_map.items() if each.hidden
        )
        areas = sheet.merged_cells
        book.end_sheet(
            [
                (range(top + 1, end + 1), range(left + 1, right + 1))
                for top, end, left, right in areas
            ]
        )
        workbook.unload_sheet(sheet.name)


def _value(cell: Any) -> object:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return Unusable(f"the error {xlrd.error_text_from_code.get(cell.value, cell.value)}")
    return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value
