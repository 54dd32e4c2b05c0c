"""Reads `.ods` (OpenDocument), the format of LibreOffice, from its XML.

The libraries for it leave out merges, errors and formats, or write out every repeated cell before
a limit can stop them.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from itertools import groupby
from xml.etree.ElementTree import Element

from pipebench.errors import InputError
from pipebench.formats.cells.grid import Grid, Unusable
from pipebench.formats.numbers import readings
from pipebench.formats.text import tidy
from pipebench.formats.workbooks.archive import Archive, local, stream
from pipebench.formats.workbooks.book import MISLEADING, Area, Book, Run, Style, is_error, iso_days
from pipebench.formats.workbooks.number_formats import CLOCK, DATE, PERCENTAGE, display
from pipebench.formats.workbooks.ods_styles import OFFICE, STYLE, TABLE, TEXT, Styles

_PARTS = ("styles", "automatic-styles", "null-date", "table-column", "table-row", "shapes")
_EXTENDED_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_NUMBER = re.compile(r"\d([\d.,'\u2019\s]*\d)?([eE][+-]?\d+)?( ?\d*/\d+)?")
_MOST_COLUMNS, _MOST_SPACES = 16_384, 100


def read_ods(archive: Archive, book: Book) -> None:
    """Fill the book with every sheet."""
    manifest = "META-INF/manifest.xml"
    if manifest in archive and b"encryption-data" in archive.read(manifest):
        raise InputError("is protected by a password; save it without one")
    styles = Styles()
    for common in archive.tree("styles.xml").iterfind(f"{OFFICE}styles"):
        styles.add(common)
    # The parser's failure ends the whole file, so it must not pass for the fault of one sheet.
    failures: list[Exception] = []
    parts = _parts(archive.read("content.xml"), failures)
    for table, elements in groupby(parts, key=lambda part: part[0]):
        if table is None:
            for _, element in elements:
                if local(element) == "null-date":
                    stated = element.get(f"{TABLE}date-value", "1899-12-30")
                    book.epoch = datetime.fromisoformat(stated[:10])
                elif element.tag.startswith(OFFICE):
                    styles.add(element)
            continue
        shown = styles.find("table", table.get(f"{TABLE}style-name"), f"{TABLE}display")
        with book.sheet(table.get(f"{TABLE}name", ""), hidden=shown == "false") as grid:
            reader = _SheetReader(book, grid, styles)
            for _, element in elements:
                reader.read(element)
    if failures:
        raise failures[0]


def _parts(content: bytes, failures: list[Exception]) -> Iterator[tuple[Element | None, Element]]:
    """Each element that matters, with the sheet that it is in."""
    try:
        for parents, element in stream(content, _PARTS):
            is_in_sheet = len(parents) > 3 and parents[3].tag == f"{TABLE}table"
            yield parents[3] if is_in_sheet else None, element
    except SyntaxError as error:
        failures.append(error)


class _SheetReader:
    def __init__(self, book: Book, grid: Grid, styles: Styles) -> None:
        self._book, self._grid, self._styles = book, grid, styles
        self._next_row = 1
        self._column_styles: list[str | None] = []

    def read(self, element: Element) -> None:
        if local(element) == "table-row":
            self._read_row(element)
        elif local(element) == "table-column":
            before = len(self._column_styles)
            count = min(_count(element, "columns-repeated"), _MOST_COLUMNS - before)
            self._column_styles += [element.get(f"{TABLE}default-cell-style-name")] * count
            if _is_hidden(element):
                self._grid.hidden_columns.append(range(before + 1, before + count + 1))

    def _read_row(self, row: Element) -> None:
        numbers = range(self._next_row, self._next_row + _count(row, "rows-repeated"))
        self._next_row, cells = numbers.stop, list(self._cells(row, numbers.start))
        self._book.spend(not cells)
        if not cells:
            return
        self._book.check_room((numbers.stop - numbers.start) * (cells[-1][0].stop - 1))
        for number in numbers:
            if _is_hidden(row):
                self._book.hide_row(number)
            for columns, value, style, computed in cells:
                for column in columns:
                    self._book.put((number, column), value, style, computed=computed)

    def _cells(self, row: Element, number: int) -> Iterator[tuple[range, object, Style, bool]]:
        """The columns, value and style of each cell that holds anything, and if it is computed."""
        columns = range(1, 1)
        for cell in row:
            if not local(cell).endswith("table-cell"):
                continue
            columns = range(columns.stop, columns.stop + _count(cell, "columns-repeated"))
            at = columns.start
            if _count(cell, "rows-spanned") > 1 or _count(cell, "columns-spanned") > 1:
                self._book.merged.append(_spanned(cell, "", number, at))
            if f"{TABLE}number-matrix-rows-spanned" in cell.attrib:
                self._book.expect_results(_spanned(cell, "matrix-", number, at))
            computed = f"{TABLE}formula" in cell.attrib
            if computed or f"{OFFICE}value-type" in cell.attrib or len(cell):
                name = (
                    cell.get(f"{TABLE}style-name")
                    or row.get(f"{TABLE}default-cell-style-name")
                    or next(iter(self._column_styles[at - 1 : at]), None)
                )
                value, style = self._value(cell, self._styles.of_cell(name), computed)
                if computed or self._book.has_arrays or not _is_blank(value):
                    yield columns, value, style, computed

    def _value(self, cell: Element, style: Style, computed: bool) -> tuple[object, Style]:
        kind = cell.get(f"{OFFICE}value-type")
        paragraphs = [child for child in cell if child.tag in (f"{TEXT}p", f"{TEXT}h")]
        runs = [run for each in paragraphs for run in (Run("\n"), *self._runs(each, Run("")))][1:]
        shown = "".join(run.text for run in runs).strip()
        errors = [text for key, text in cell.items() if key.endswith("}error-value")]
        if errors or "error" in (kind, cell.get(_EXTENDED_TYPE)):
            return Unusable(f"the error {(shown or ''.join(errors))[:40]}"), style
        if kind in (None, "string", "void"):
            stored = cell.get(f"{OFFICE}string-value")
            if stored and tidy(stored).strip() != shown and not is_error(shown):
                return [Run(tidy(stored))], style
            return runs if paragraphs or stored is not None else None, style
        if is_error(shown):  # Excel stores an error as the number 0
            return Unusable(f"the error {shown}"), style
        key = f"{kind}-value" if kind in ("date", "time", "boolean") else "value"
        if not (stored := cell.get(f"{OFFICE}{key}", "").strip()):
            return None if computed or not shown else Unusable(f"{shown[:40]!r}, unstored"), style
        if kind == "boolean":
            return stored.lower() in ("true", "1"), style
        try:
            number = float(stored) if key == "value" else iso_days(stored, self._book.epoch)
        except (ValueError, OverflowError):
            return Unusable(f"the error {stored[:40]}"), style
        if computed and not number and not paragraphs:
            return None, style  # a program that calculates also stores the text that it shows
        return number, _as_shown(style, kind, number, shown if paragraphs else None)

    def _runs(self, element: Element, font: Run) -> Iterator[Run]:
        """The text of a paragraph or a span, which inherits the font around it."""
        if element.tag == f"{TEXT}s":
            yield Run(" " * min(_whole(element.get(f"{TEXT}c")), _MOST_SPACES))
        elif local(element) in ("tab", "line-break"):
            yield Run("\t" if local(element) == "tab" else "\n")
        elif element.tag.startswith(TEXT) and local(element) not in ("ruby-text", "note"):
            if name := element.get(f"{TEXT}style-name"):
                family = "paragraph" if local(element) in ("p", "h") else "text"
                struck = self._styles.is_struck(family, name)
                position = self._styles.find(family, name, f"{STYLE}text-position") or ""
                raised = bool(re.match(r"super|[1-9]", position))
                font = Run("", font.struck if struck is None else struck, raised)
            yield font._replace(text=tidy(element.text or ""))
            for child in element:
                yield from self._runs(child, font)
                yield font._replace(text=tidy(child.tail or ""))


def _as_shown(style: Style, kind: str | None, number: float, shown: str | None) -> Style:
    """A cell's style, with what its type and its stored text add to its number format."""
    stated = display(style.number_format, number)
    if kind == "percentage" or "%" in (shown or ""):
        return replace(style, number_format=PERCENTAGE)
    if stated.kind != "number":
        return style
    if kind in ("date", "time"):
        return replace(style, number_format=DATE if kind == "date" else CLOCK)
    if shown is None:
        return style
    if not (digits := _NUMBER.search(shown)):
        is_plain = shown.startswith("#") or (number == 1 and shown)  # too narrow, or TRUE
        return replace(style, doubt=MISLEADING) if number and not is_plain else style
    if not stated.text and (beside := shown.replace(digits[0], " ", 1).strip(" -−+()")):
        style = replace(style, number_format='0"{}"'.format(beside.replace('"', "")))
    with suppress(InputError):  # more than rounding sets the two apart
        errors = (
            abs(each - abs(number)) for each in readings(digits[0].replace("\u2019", "'")).values()
        )
        if stated.misleads or min(errors) > 0.5 + abs(number) / (2 if digits[2] else 10):
            return replace(style, doubt=MISLEADING)
    return style


def _is_blank(value: object) -> bool:
    return not any(run.text.strip() for run in value) if isinstance(value, list) else value is None


def _spanned(cell: Element, prefix: str, row: int, column: int) -> Area:
    height, width = (_count(cell, f"{prefix}{what}-spanned") for what in ("rows", "columns"))
    return range(row, row + height), range(column, column + width)


def _count(element: Element, what: str) -> int:
    return _whole(element.get(f"{TABLE}number-{what}"))


def _whole(text: str | None) -> int:
    return max(1, int(text or 1))


def _is_hidden(element: Element) -> bool:
    return element.get(f"{TABLE}visibility", "visible") != "visible"
