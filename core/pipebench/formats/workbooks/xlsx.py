"""Reads `.xlsx` and `.xlsm` (ECMA-376), strict or not, from the few parts that hold the cells.

openpyxl refuses a whole file for a fault in a part that nobody needs, and python-calamine gives
no number formats, fonts or hidden rows.
"""

import posixpath
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from urllib.parse import unquote
from xml.etree.ElementTree import Element

from pipebench.errors import InputError
from pipebench.formats.cells.dates import MAC_EPOCH
from pipebench.formats.cells.grid import Grid, Unusable, column_number
from pipebench.formats.text import tidy
from pipebench.formats.workbooks.archive import Archive, local, stream
from pipebench.formats.workbooks.book import Area, Book, Run, Style, iso_days
from pipebench.formats.workbooks.number_formats import BUILT_IN, CLOCK, DATE, DURATION, display

LAST_ROW, LAST_COLUMN = 1_048_576, 16_384

_YES, _NO = ("1", "true", "on"), ("0", "false", "off")
_CONSTANTS = {"TRUE()": True, "FALSE()": False}  # as LibreOffice writes them
_ESCAPED = re.compile(r"_x([0-9A-Fa-f]{4})_")
_CELL = re.compile(r"\$?([A-Za-z]{0,3})\$?(\d{0,9})")
_INTEGER = re.compile(r"-?\d{1,300}")
_SHEET_PARTS = ("row", "col", "mergeCell", "conditionalFormatting")
_INHERITED = (
    "the cell lacks the format of its row or column, which some programs show on it;"
    " it is read without"
)


def read_xlsx(archive: Archive, book: Book) -> None:
    """Fill the book with every worksheet."""
    main = _target(_relationships(archive, ""), "officeDocument", "xl/workbook.xml")
    if main not in archive or main.endswith(".bin"):
        raise InputError("is no workbook that pipebench reads; save it as .xlsx")
    workbook, parts = archive.tree(main), _relationships(archive, main)
    if any(each.get("date1904") in _YES for each in workbook.iterfind("{*}workbookPr")):
        book.epoch = MAC_EPOCH
    book.is_stale = any(
        each.get("fullCalcOnLoad") in _YES
        or each.get("calcOnSave") in _NO
        or each.get("calcCompleted") in _NO
        for each in workbook.iterfind("{*}calcPr")
    )
    strings = _target(parts, "sharedStrings", "xl/sharedStrings.xml")
    items = stream(archive.read(strings), ("si",)) if strings in archive else ()
    styles = archive.tree(_target(parts, "styles", "xl/styles.xml"))
    reader = _SheetReader(book, [_runs(item) for _, item in items], styles)
    for sheet in workbook.iterfind("{*}sheets/{*}sheet"):
        link = next((value for key, value in sheet.items() if key.endswith("}id")), "")
        kind, part = parts.get(link, ("worksheet", ""))
        if link and kind == "worksheet":
            hidden = sheet.get("state", "visible") != "visible"
            with book.sheet(_unescaped(sheet.get("name", "")), hidden=hidden) as grid:
                reader.read(archive.read(part), grid)


def areas(references: str) -> Iterator[Area]:
    """The rows and columns of each of `B2 B2:C9 B:C 2:9`. Anything else is passed over."""
    for reference in references.split():
        first, last = (_CELL.fullmatch(reference.split(":")[end]) for end in (0, -1))
        if first and last and any(first.groups()):
            rows = int(first[2] or 1), int(last[2] or LAST_ROW)
            columns = column_number(first[1]) or 1, column_number(last[1]) or LAST_COLUMN
            yield range(min(rows), max(rows) + 1), range(min(columns), max(columns) + 1)


def _relationships(archive: Archive, part: str) -> dict[str, tuple[str, str]]:
    """The kind and the name of each part that this one refers to, by id."""
    folder, name = posixpath.split(part)
    found = {}
    for each in archive.tree(posixpath.join(folder, "_rels", f"{name}.rels")):
        target = posixpath.join(folder, each.get("Target", "").replace("\\", "/"))
        target = posixpath.normpath(target)
        kind = each.get("Type", "").rpartition("/")[2]
        found[each.get("Id", "")] = kind, target if target in archive else unquote(target)
    return found


def _target(parts: dict[str, tuple[str, str]], kind: str, usual: str) -> str:
    return next((name for each, name in parts.values() if each == kind), usual)


class _SheetReader:
    def __init__(self, book: Book, strings: list[list[Run]], styles: Element) -> None:
        self._book, self._strings = book, strings
        self._styles = dict(enumerate(_cell_styles(styles)))
        self._style = lru_cache(1024)(self._find_style)
        self._doubtful_overlays = {
            index
            for index, overlay in enumerate(_listed(styles, "dxfs"))
            if _is_on(overlay.find("{*}font/{*}strike"))
            or any(_matters(Style(each.get("formatCode", ""))) for each in overlay)
        }

    def read(self, content: bytes, grid: Grid) -> None:
        book, row = self._book, 0
        book.check_room(content.count(b"<c "))
        self._is_styled = bytearray(LAST_COLUMN + 1)  # by column
        for _, element in stream(content, _SHEET_PARTS):
            if local(element) == "row":
                row = self._read_row(element, _whole(element.get("r")) or row + 1)
            elif local(element) == "col":
                first, last = (min(_whole(element.get(end)), LAST_COLUMN) for end in ("min", "max"))
                if _is_hidden(element, "width"):
                    grid.hidden_columns.append(range(first, last + 1))
                if _matters(self._style(element.get("style"))):
                    self._is_styled[first : last + 1] = b"\1" * (last + 1 - first)
            elif local(element) == "mergeCell":
                book.merged += areas(element.get("ref", ""))
            elif any(_whole(rule.get("dxfId"), -1) in self._doubtful_overlays for rule in element):
                book.conditional += areas(element.get("sqref", ""))

    def _read_row(self, element: Element, row: int) -> int:
        """Returns the row's number, which only its cells may state."""
        book, column = self._book, 0
        is_styled = element.get("customFormat") in _YES and _matters(self._style(element.get("s")))
        for cell in [child for child in element if local(child) == "c"]:
            stated = _CELL.fullmatch(cell.get("r", ""))
            if not stated:
                raise ValueError(f"{cell.get('r', '')[:20]!r} names no cell")
            row, column = int(stated[2] or row), column_number(stated[1]) or column + 1
            index = cell.get("s")
            style = self._style(index)
            if index is None and (is_styled or self._is_styled[min(column, LAST_COLUMN)]):
                style = replace(style, doubt=_INHERITED)
            self._read_cell(cell, row, column, style)
        if _is_hidden(element, "ht"):
            book.hide_row(row)
        book.spend(not column)
        return row

    def _read_cell(self, cell: Element, row: int, column: int, style: Style) -> None:
        children = {local(child): child for child in cell}
        formula, kind = children.get("f"), cell.get("t", "n")
        if formula is not None and formula.text in _CONSTANTS:
            self._book.put((row, column), _CONSTANTS[formula.text], style, computed=False)
            return
        if formula is not None and formula.get("t") in ("array", "dataTable"):
            for area in areas(formula.get("ref", "")):
                self._book.expect_results(area)
        stored = children["v"].text or "" if "v" in children else None
        value: object
        try:
            value = _runs(children["is"]) if "is" in children else self._value(kind, stored)
        except (ValueError, LookupError, OverflowError):
            value = Unusable(f"the error {(stored or '')[:40]}")
        if kind == "d" and display(style.number_format, 1).kind == "number" and stored:
            shape = DURATION if "P" in stored else DATE if "-" in stored[:5] else CLOCK
            style = replace(style, number_format=shape)
        self._book.put((row, column), value, style, computed=formula is not None)

    def _value(self, kind: str, stored: str | None) -> object:
        if kind == "e":
            return Unusable(f"the error {(stored or '#N/A')[:40]}")
        if kind in ("str", "inlineStr") and stored is not None:
            return [Run(_unescaped(stored))]
        if not (stored := (stored or "").strip()):
            return None
        if kind == "s":
            if not stored.isdecimal():
                raise ValueError(stored)
            return self._strings[int(stored)]
        if kind == "b":
            return {"1": True, "true": True, "0": False, "false": False}[stored.lower()]
        if kind == "d":
            return iso_days(stored, self._book.epoch)
        return int(stored) if _INTEGER.fullmatch(stored) else float(stored)

    def _find_style(self, index: str | None) -> Style:
        return self._styles.get(_whole(index)) or Style()


def _cell_styles(styles: Element) -> Iterator[Style]:
    """A cell's style takes from its named parent whatever it does not set itself."""
    codes = BUILT_IN | {
        _whole(each.get("numFmtId")): _unescaped(each.get("formatCode", ""))
        for each in _listed(styles, "numFmts")
    }
    fonts = enumerate(_listed(styles, "fonts"))
    struck = {index for index, font in fonts if _is_on(font.find("{*}strike"))}
    parents = dict(enumerate(_listed(styles, "cellStyleXfs")))
    for own in _listed(styles, "cellXfs"):
        parent, ids = parents.get(_whole(own.get("xfId")), own), []
        for key, applies in (("numFmtId", "applyNumberFormat"), ("fontId", "applyFont")):
            inherits = key not in own.attrib or own.get(applies) in _NO
            ids.append(_whole(own.get(key)) or (_whole(parent.get(key)) if inherits else 0))
        yield Style(codes.get(ids[0], "General"), ids[1] in struck)


def _listed(styles: Element, name: str) -> Iterator[Element]:
    """The entries of a list of styles. Of alternatives, the last is for programs such as this."""
    for entry in styles.iterfind(f"{{*}}{name}/*"):
        yield [entry, *entry.iterfind("*/*")][-1] if local(entry) == "AlternateContent" else entry


def _matters(style: Style) -> bool:
    """Whether a style changes what a number means."""
    return style.struck or display(style.number_format, 1) != display("General", 1)


def _runs(item: Element) -> list[Run]:
    """The text of a shared or inline string, without its phonetic guides."""
    runs = []
    for child in item:
        if local(child) == "t":
            runs.append(Run(_unescaped(child.text or "")))
        elif local(child) == "r":
            font = child.find("{*}rPr")
            struck = None if font is None else _is_on(font.find("{*}strike"))
            raised = child.find("{*}rPr/{*}vertAlign[@val='superscript']") is not None
            runs.append(Run(_unescaped(child.findtext("{*}t", "")), struck, raised))
    return runs


def _unescaped(text: str) -> str:
    """Text is tidied first, so that a no-break space which is escaped on purpose stays one."""
    text = _ESCAPED.sub(lambda code: chr(int(code[1], 16)), tidy(text))
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _is_on(flag: Element | None) -> bool:
    return flag is not None and flag.get("val") not in _NO


def _is_hidden(element: Element, size: str) -> bool:
    return element.get("hidden") in _YES or bool(re.fullmatch(r"0+\.?0*", element.get(size, "")))


def _whole(text: str | None, default: int = 0) -> int:
    return int(text) if text and len(text) < 12 and text.strip().isdecimal() else default
