"""`.ods`, the format of LibreOffice.

It is read from its XML. The libraries for it leave out merges, errors and formats, or write out every repeated cell
before a limit can stop them.
"""

import io
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta
from xml.etree.ElementTree import Element, iterparse

from pipebench.errors import InputError
from pipebench.formats.cells.grid import Unusable
from pipebench.formats.numbers import readings
from pipebench.formats.text import fold
from pipebench.formats.workbooks.book import NO_RESULT, Book
from pipebench.formats.workbooks.looks import FOREIGN, MISLEADING, OTHER_UNIT, Look

_OFFICE, _TABLE, _TEXT, _STYLE, _NUMBER = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "table", "text", "style", "datastyle")
)
_EXTENDED_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_MOST_COLUMNS, _MOST_SPACES = 16_384, 100


def read_ods(data: bytes, book: Book) -> None:
    members = book.unpack(data, b"<table:table-cell")
    if b"encryption-data" in members.get("META-INF/manifest.xml", b""):
        raise InputError(f"{book.source} is protected by a password; save it without one")
    reader = _Reader(book)
    for content in filter(None, (members.get("styles.xml"), members["content.xml"])):
        for event, element in iterparse(io.BytesIO(content), ("start", "end")):
            if event == "end":
                reader.read(element)
            elif element.tag == f"{_TABLE}table":
                reader.begin_sheet(element)


class _Reader:
    def __init__(self, book: Book) -> None:
        self._book = book
        self._styles: dict[str | None, Element] = {}

    def begin_sheet(self, table: Element) -> None:
        hidden = self._property(table.get(f"{_TABLE}style-name"), f"{_TABLE}display") == "false"
        self._grid = self._book.add_sheet(table.get(f"{_TABLE}name", ""), hidden=hidden)
        self._row = 1
        self._column_styles: list[str | None] = []
        self._merged: list[tuple[range, range]] = []

    def read(self, element: Element) -> None:
        if element.tag in (f"{_STYLE}style", f"{_NUMBER}time-style"):
            self._styles[element.get(f"{_STYLE}name", "")] = element
        elif element.tag == f"{_TABLE}null-date":
            self._book.epoch = datetime.fromisoformat(
                element.get(f"{_TABLE}date-value", "1899-12-30")
            )
        elif element.tag == f"{_TABLE}table-column":
            before = len(self._column_styles)
            count = min(_count(element, "columns-repeated"), _MOST_COLUMNS - before)
            self._column_styles += [element.get(f"{_TABLE}default-cell-style-name")] * count
            if _is_hidden(element):
                self._grid.hidden_columns.append(range(before + 1, before + count + 1))
        elif element.tag == f"{_TABLE}table-row":
            self._read_row(element)
            element.clear()
        elif element.tag == f"{_TABLE}table":
            self._book.end_sheet(self._merged)

    def _read_row(self, row: Element) -> None:
        numbers = range(self._row, self._row + _count(row, "rows-repeated"))
        self._row, cells = numbers.stop, list(self._cells(row, numbers.start))
        self._book.spend(not cells)
        if cells:
            self._book.check_room((numbers.stop - numbers.start) * (cells[-1][0].stop - 1))
            for number in numbers:
                if _is_hidden(row):
                    self._book.hide_row(number)
                for columns, value, look, computed in cells:
                    for column in columns:
                        self._book.put(number, column, value, look, computed=computed)

    def _cells(self, row: Element, number: int) -> Iterator[tuple[range, object, Look, bool]]:
        columns = range(1, 1)
        for cell in row:
            columns = range(columns.stop, columns.stop + _count(cell, "columns-repeated"))
            height, width = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
            if height > 1 or width > 1:
                self._merged.append(
                    (range(number, number + height), range(columns.start, columns.start + width))
                )
            at = columns.start
            style = cell.get(f"{_TABLE}style-name") or next(
                iter(self._column_styles[at - 1 : at]), None
            )
            value, look = self._value(cell, style)
            if not isinstance(value, str) or value.strip():
                struck = self._property(style, f"{_STYLE}text-line-through-style") not in (
                    None,
                    "none",
                )
                yield (
                    columns,
                    value,
                    replace(look, struck=struck),
                    f"{_TABLE}formula" in cell.attrib,
                )

    def _value(self, cell: Element, style: str | None) -> tuple[object, Look]:
        kind, paragraphs = cell.get(f"{_OFFICE}value-type"), cell.findall(f"{_TEXT}p")
        shown = "\n".join(map(_text, paragraphs))
        if "error" in (kind, cell.get(_EXTENDED_TYPE)):
            return Unusable(f"the error {shown[:40]}"), Look()
        if kind in ("float", "currency", "percentage"):
            number = float(cell.attrib[f"{_OFFICE}value"])
            if kind == "percentage" or "%" in shown:
                return number, Look("percentage")
            return number, Look(doubt=_doubt(number, shown) if paragraphs else None)
        if kind == "date":
            moment = datetime.fromisoformat(cell.attrib[f"{_OFFICE}date-value"]).replace(
                tzinfo=None
            )
            return (moment - self._book.epoch) / timedelta(days=1), Look("date")
        if kind == "time":
            time_style = self._property(style, f"{_STYLE}data-style-name")
            wraps = self._property(time_style, f"{_NUMBER}truncate-on-overflow") != "false"
            return _days(cell.attrib[f"{_OFFICE}time-value"]), Look(
                "clock" if wraps else "duration"
            )
        if kind == "boolean":
            return cell.get(f"{_OFFICE}boolean-value") == "true", Look()
        if kind is None and not paragraphs and f"{_TABLE}formula" in cell.attrib:
            return NO_RESULT, Look()
        return cell.get(f"{_OFFICE}string-value") or shown, Look()

    def _property(self, style: str | None, name: str) -> str | None:
        """As the style states it, or else its parent."""
        own = self._styles.get(style)
        parent = None if own is None else self._styles.get(own.get(f"{_STYLE}parent-style-name"))
        parts = (part for each in (own, parent) if each is not None for part in each.iter())
        return next((part.attrib[name] for part in parts if name in part.attrib), None)


def _count(element: Element, what: str) -> int:
    return max(1, int(element.get(f"{_TABLE}number-{what}", 1)))


def _is_hidden(element: Element) -> bool:
    return element.get(f"{_TABLE}visibility", "visible") != "visible"


def _text(element: Element) -> str:
    if element.tag == f"{_TEXT}s":
        return " " * min(int(element.get(f"{_TEXT}c", 1)), _MOST_SPACES)
    own = {f"{_TEXT}tab": "\t", f"{_TEXT}line-break": "\n"}.get(element.tag, element.text or "")
    return own + "".join(_text(child) + (child.tail or "") for child in element)


def _days(duration: str) -> float:
    if not (stated := _DURATION.fullmatch(duration)):
        raise ValueError(f"{duration!r} is no duration")
    days, hours, minutes, seconds = (float(part or 0) for part in stated.groups()[1:])
    return (days + (hours + (minutes + seconds / 60) / 60) / 24) * (-1 if stated[1] else 1)


def _doubt(number: float, shown: str) -> str | None:
    """The file has each number as it is shown, which is in doubt if more than rounding sets the two apart."""
    text = fold(shown)
    if digits := re.search(r"\d([\d.,' ]*\d)?(e[+-]?\d+)?", text):
        with suppress(InputError):
            if all(
                abs(each - abs(number)) > 0.5 + abs(number) / 10
                for each in readings(digits[0]).values()
            ):
                return MISLEADING
        return FOREIGN if OTHER_UNIT.search(text[digits.end() :]) else None
    return None if text else MISLEADING
