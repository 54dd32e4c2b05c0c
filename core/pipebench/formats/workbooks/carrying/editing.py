"""Edits and copies openpyxl's sheets, with their styles, formulas and comments."""

import re
from collections.abc import Mapping
from copy import copy
from datetime import datetime
from fractions import Fraction
from typing import Any

from openpyxl.formula import Tokenizer

from pipebench.formats.cells.grid import letters
from pipebench.formats.cells.rows import Rows
from pipebench.formats.workbooks.carrying.revision import Revision, plain
from pipebench.formats.workbooks.number_formats import display
from pipebench.formats.workbooks.writing import fill_cell

_STYLES = ("font", "fill", "border", "alignment", "number_format", "protection", "quotePrefix")
_PAGE = (
    *("freeze_panes", "sheet_state", "sheet_properties", "page_setup", "page_margins"),
    *("print_options", "print_title_rows", "HeaderFooter", "row_breaks"),
)
COLUMN_WIDTH = 18
_REFERENCE = re.compile(
    r"(?P<sheet>.+!)?(?P<left>\$?[A-Z]{0,3}\$?)(?P<top>\d+)"
    r"(?:(?P<right>:\$?[A-Z]{0,3}\$?)(?P<bottom>\d+))?",
    re.IGNORECASE,
)
_LAST_ROW = 1_048_576


def revise(page: Any, revision: Revision) -> tuple[list[str], dict[tuple[int, int], str]]:
    """Apply a revision to its sheet.

    Returns:
        The cells whose formulas gave way to values, and the comments of the rows that are gone.
    """
    old = revision.old
    moves = {n: revision.moved(n) for n in range(old.header + 1, page.max_row + 1)}
    moves = {number: place for number, place in moves.items() if number != place}
    merged = _unmerge(page, revision, moves)
    for number, column in revision.totals:
        if page.cell(number, column).data_type != "f":
            page.cell(number, column).value = None
    replaced = _freeze_formulas(page, old)
    comments = {
        (number, cell.column): cell.comment.text
        for number, place in moves.items()
        for cell in (page[number] if place is None else ())
        if cell.comment
    }
    _move_rows(page, moves)
    for area in merged:
        page.merge_cells(area)
    for (number, column), value in revision.values.items():
        cell = page.cell(number, column)
        replaced += [cell.coordinate] if cell.data_type == "f" else []
        if number == old.header and cell.value is None:
            _copy_style(page.cell(number, min(old.columns.values())), cell)
            page.column_dimensions[letters(column)].width = COLUMN_WIDTH
        _write(cell, value)
    return replaced, comments


def copy_sheet(source: Any, book: Any, index: int | None, *, with_links: bool) -> None:
    """Copy in a sheet of another workbook, with its drop-down lists from other sheets or not."""
    page = book.create_sheet(source.title, index)
    for cell in (cell for row in source.iter_rows() for cell in row):
        if cell.value is not None or cell.has_style:
            _copy_cell(cell, page.cell(cell.row, cell.column))
    for name in _PAGE:
        setattr(page, name, getattr(source, name))
    for name, column in source.column_dimensions.items():
        page.column_dimensions[name].width = column.width
    for area in source.merged_cells.ranges:
        page.merge_cells(area.coord)
    for validation in source.data_validations.dataValidation:
        if with_links or "!" not in validation.formula1:
            page.add_data_validation(validation)


def follow_rows(book: Any, revisions: Mapping[str, Revision]) -> None:
    """Rewrite every formula and named range of an openpyxl workbook. `revisions` are by sheet."""
    by_name = {name.casefold(): revision for name, revision in revisions.items()}
    for page in book.worksheets:
        for cell in (cell for row in page.iter_rows() for cell in row if cell.data_type == "f"):
            if isinstance(cell.value, str):
                cell.value = _followed(cell.value, page.title, by_name)
            elif getattr(cell.value, "text", None):  # an array formula
                cell.value.text = _followed(cell.value.text, page.title, by_name)
    for owner in (book, *book.worksheets):
        for name in owner.defined_names.values():
            name.attr_text = _followed(f"={name.attr_text}", "", by_name)[1:]


def _followed(formula: str, home: str, revisions: Mapping[str, Revision]) -> str:
    """A reference to one row follows it. A longer range keeps its rows, and gains those added."""
    tokens, has_changed = Tokenizer(formula).items, False
    for token in tokens:
        found = _REFERENCE.fullmatch(token.value) if token.subtype == "RANGE" else None
        if not found:
            continue
        sheet = found["sheet"] or ""
        name = sheet[:-1].removeprefix("'").removesuffix("'").replace("''", "'") or home
        if not (revision := revisions.get(name.casefold())):
            continue
        top: int | None
        top, bottom = int(found["top"]), int(found["bottom"] or found["top"])
        if top == bottom:
            top = revision.moved(top)
            bottom = top or 0
        else:
            top += revision.added if top > revision.last else 0
            bottom = min(bottom + revision.added, _LAST_ROW) if bottom >= revision.last else bottom
        end = f"{found['right']}{bottom}" if found["right"] else ""
        followed = f"{sheet}{found['left']}{top}{end}" if top else "#REF!"
        token.value, has_changed = followed, has_changed or followed != token.value
    return "=" + "".join(token.value for token in tokens) if has_changed else formula


def _freeze_formulas(page: Any, old: Rows) -> list[str]:
    """Put values for the formulas that would be refused, as openpyxl saves none with its result.

    Those are headings, cells without a heading, and blanks in the columns that are read.
    """
    headings, read, frozen = old.grid.rows[old.header], {*old.columns.values()}, []
    for cell in (cell for row in page.iter_rows(old.header) for cell in row):
        if cell.data_type == "f":
            value = old.grid.rows.get(cell.row, {}).get(cell.column)
            is_blank = value is None and cell.column in read
            if is_blank or cell.row == old.header or cell.column not in headings:
                _write(cell, plain(value))
                frozen.append(cell.coordinate)
    return frozen


def _unmerge(page: Any, revision: Revision, moves: Mapping[int, int | None]) -> list[str]:
    """Split the merged cells that are in the way. Returns where to merge those that only move."""
    old, again = revision.old, []
    for area in [*page.merged_cells.ranges]:
        rows, columns = range(area.min_row, area.max_row + 1), range(area.min_col, area.max_col + 1)
        is_read = any(n in old.rows for n in rows) and any(
            c in columns for c in old.columns.values()
        )
        if not is_read and not any(number in moves for number in rows):
            continue
        page.unmerge_cells(area.coord)
        places = [revision.moved(number) or 0 for number in rows]
        if not is_read and places[0] and places == [*range(places[0], places[0] + len(rows))]:
            again.append(f"{letters(columns[0])}{places[0]}:{letters(columns[-1])}{places[-1]}")
        else:
            for number in (number for number in rows[1:] if number in old.rows):
                _copy_cell(page.cell(rows[0], columns[0]), page.cell(number, columns[0]))
    return again


def _move_rows(page: Any, moves: Mapping[int, int | None]) -> None:
    spare = page.parent.create_sheet()
    heights = {number: page.row_dimensions[number].height for number in moves}
    for number in moves:
        page.row_dimensions[number].hidden, page.row_dimensions[number].height = False, None
        for cell in page[number]:
            _copy_cell(cell, spare.cell(number, cell.column))
            cell.value = cell.comment = cell.hyperlink = None
            cell.style = "Normal"
    for number, place in moves.items():
        if place is not None:
            page.row_dimensions[place].height = heights[number]
            for cell in spare[number]:
                _copy_cell(cell, page.cell(place, cell.column))
    page.parent.remove(spare)


def _copy_cell(source: Any, target: Any) -> None:
    target.hyperlink, target.comment = copy(source.hyperlink), copy(source.comment)
    target.value = source.value
    target.data_type = source.data_type
    if source.has_style:
        _copy_style(source, target)


def _copy_style(source: Any, target: Any) -> None:
    for name in _STYLES:
        setattr(target, name, copy(getattr(source, name)))


def _write(cell: Any, value: object) -> None:
    """Write a value under the cell's own number format, if that suits it."""
    own, was_filled = cell.number_format, cell.value is not None
    cell.value = None
    if value is None:
        return
    cell.number_format, cell.quotePrefix = "General", False
    fill_cell(cell, value)
    if isinstance(value, datetime):
        suits = display(own, 1).kind == "date" and "h" in own.lower() and not value.second
    else:
        suits = isinstance(value, int | Fraction) and display(own, float(value)).kind == "number"
    if suits and was_filled:
        cell.number_format = own
