"""Reads `.xls`, the format of Excel 97 to 2003, with xlrd."""

import io
from functools import cache
from itertools import pairwise
from typing import Any

import xlrd

from pipebench.formats.cells.dates import EPOCH, MAC_EPOCH
from pipebench.formats.cells.grid import Unusable
from pipebench.formats.text import tidy
from pipebench.formats.workbooks.book import Book, Run, Style
from pipebench.formats.workbooks.number_formats import BUILT_IN

HIDES_FORMULAS = (
    "an .xls file does not show which cells are formulas, so none is checked for a missing result,"
    " and any long number is taken for a result; save it as .xlsx"
)


def read_xls(data: bytes, book: Book) -> None:
    """Fill the book with every sheet."""
    workbook = xlrd.open_workbook(
        file_contents=data,
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
        logfile=io.StringIO(),
    )

    @cache
    def style_of(index: int) -> Style:
        style = workbook.xf_list[index]
        stated = workbook.format_map.get(style.format_key)
        code = (stated and stated.format_str) or BUILT_IN.get(style.format_key, "General")
        return Style(code, bool(workbook.font_list[style.font_index].struck_out))

    book.epoch = MAC_EPOCH if workbook.datemode else EPOCH
    for index, name in enumerate(workbook.sheet_names()):
        with book.sheet(name, hidden=False) as grid:
            sheet = workbook.sheet_by_index(index)
            book.check_room(sum(map(sheet.row_len, range(sheet.nrows))))
            if sheet.visibility:
                book.hide_row(0)
            for row in range(sheet.nrows):
                if (stated := sheet.rowinfo_map.get(row)) and (stated.hidden or not stated.height):
                    book.hide_row(row + 1)
                for column, cell in enumerate(sheet.row(row)):
                    if cell.value != "":
                        fonts = sheet.rich_text_runlist_map.get((row, column), [])
                        value, style = _value(cell, fonts, workbook), style_of(cell.xf_index)
                        book.put((row + 1, column + 1), value, style, computed=None)
            hidden = (at for at, column in sheet.colinfo_map.items() if column.hidden)
            grid.hidden_columns.extend(range(at + 1, at + 2) for at in hidden)
            for top, end, left, right in sheet.merged_cells:
                book.merged.append((range(top + 1, end + 1), range(left + 1, right + 1)))
        workbook.unload_sheet(index)


def _value(cell: Any, fonts: list[tuple[int, int]], workbook: Any) -> object:
    """`fonts` has the offset and the font of each run of a text, after the cell's own."""
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return Unusable(f"the error {xlrd.error_text_from_code.get(cell.value, cell.value)}")
    if cell.ctype != xlrd.XL_CELL_TEXT:
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value
    starts = [0, *(offset for offset, _ in fonts), None]
    own, *texts = (tidy(cell.value[start:end]) for start, end in pairwise(starts))
    others = (workbook.font_list[index] for _, index in fonts)
    return [Run(own)] + [
        Run(text, bool(font.struck_out), font.escapement == 1)
        for text, font in zip(texts, others, strict=True)
    ]
