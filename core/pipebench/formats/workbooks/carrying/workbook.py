"""Builds the workbook that holds both the new tables and the user's own work."""

import io
import re
import zipfile
from typing import Any

from openpyxl import Workbook, load_workbook
from openpyxl.styles import Font

from pipebench.formats.cells.grid import Cells, letters
from pipebench.formats.text import fold_key
from pipebench.formats.workbooks.archive import Archive
from pipebench.formats.workbooks.carrying.editing import (
    COLUMN_WIDTH,
    copy_sheet,
    follow_rows,
    revise,
)
from pipebench.formats.workbooks.carrying.pairing import Pairing, orphans
from pipebench.formats.workbooks.carrying.revision import plain
from pipebench.formats.workbooks.writing import fill_cell
from pipebench.formats.workbooks.xlsx import areas

_PAST_ROWS = "notes on past rows"
_RANGES = re.compile(rb'<(?:\w+:)?(?:mergeCell|hyperlink|c)\s[^>]*?\br(?:ef)?="([^"]+)"')
_MOST_CELLS = 1_000_000
_DISPENSABLE = b"family|charset|autoFilter|dataValidations|conditionalFormatting|pageSetup|extLst"
_SIMPLER = (
    (rb"<(%s)\b[^>]*?(/>|(?<!/)>.*?(</\1>|\Z))" % _DISPENSABLE, b""),
    (rb'<definedName [^>]*"_xlnm[^<]*(</definedName>)?', b""),
    (rb"<fill ?/>|<fill></fill>", b"<fill><patternFill/></fill>"),
    (rb"purl\.oclc\.org/ooxml/(\w+)/", rb"schemas.openxmlformats.org/\1/2006/"),  # strict
)
_SIMPLIFIED = "your filters, drop-down lists, conditional formats and print settings are not kept"


def edited_workbook(
    pairing: Pairing, old: bytes, new: bytes, *, simplify: bool
) -> tuple[bytes, list[str]]:
    """The user's `.xlsx` file brought up to date, and warnings. openpyxl may fail on it.

    With `simplify`, what it most often fails on is left out.
    """
    _check_editable(old)
    book = load_workbook(io.BytesIO(_simplified(old) if simplify else old), rich_text=True)
    remarks, gone = [_SIMPLIFIED] if simplify else [], []
    if _has_shapes_or_macros(Archive(old)):
        remarks.append("your shapes, text boxes and macros are not kept")
    for name, revision in pairing.by_sheet.items():
        replaced, comments = revise(book[name], revision)
        gone += orphans(revision, comments)
        if replaced:
            cells = ", ".join(replaced[:5]) + (", …" if len(replaced) > 5 else "")
            remarks.append(f"in the sheet {name}, values replace the formulas of {cells}")
    follow_rows(book, pairing.by_sheet)
    return _completed(book, pairing, new, gone, remarks)


def rebuilt_workbook(pairing: Pairing, new: bytes, remarks: list[str]) -> tuple[bytes, list[str]]:
    """The same from values alone, which any file that pipebench reads can give."""
    book, revisions = Workbook(), pairing.by_sheet
    book.remove(book.active)
    for grid in pairing.old:
        name = grid.sheet or ""
        if grid.fault:
            remarks = [*remarks, f"the sheet {name} is left out, as it {grid.fault}"]
        elif name in revisions:
            _add_values(book, name, revisions[name].revised_rows(), revisions[name].old.header)
        elif name != "notes for lists":  # it is nothing without its formulas
            _add_values(book, name, grid.rows, 0)
    gone = [row for revision in revisions.values() for row in orphans(revision, {})]
    return _completed(book, pairing, new, gone, remarks)


def _has_shapes_or_macros(archive: Archive) -> bool:
    drawings = (name for name in archive if re.fullmatch(r".*/drawings/[^/]+\.xml", name))
    has_shapes = any(re.search(rb"<(\w+:)?sp[ >]", archive.read(name)) for name in drawings)
    return has_shapes or any(name.endswith("vbaproject.bin") for name in archive)


def _simplified(data: bytes) -> bytes:
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(out, "w") as new:
        for name in old.namelist():
            content = old.read(name)
            for pattern, replacement in _SIMPLER if name.endswith((".xml", ".rels")) else ():
                content = re.sub(pattern, replacement, content, flags=re.DOTALL)
            new.writestr(name, content)
    return out.getvalue()


def _check_editable(data: bytes) -> None:
    """Raise `ValueError` where openpyxl would not fail, but lose the styles or fill the memory."""
    archive = Archive(data)
    if "xl/styles.xml" not in archive:
        raise ValueError("openpyxl seeks the styles nowhere else")
    for name in archive:  # it makes an object of every cell up to the furthest, even a merged one
        stated = _RANGES.findall(archive.read(name)) if name.endswith(".xml") else []
        ends = [(rows[-1], columns[-1]) for rows, columns in areas(b" ".join(stated).decode())]
        if ends and max(row for row, _ in ends) * max(column for _, column in ends) > _MOST_CELLS:
            raise ValueError("too many cells to edit")


def _add_values(book: Any, name: str, rows: dict[int, Cells], header: int) -> None:
    if name not in book:
        name = book.create_sheet(re.sub(r"[\\*?:/\[\]\x00-\x1f]", " ", name)[:31] or None).title
    for number, cells in rows.items():
        for column, value in cells.items():
            if plain(value) is not None:
                cell = book[name].cell(number, column)
                fill_cell(cell, plain(value))
                book[name].column_dimensions[letters(column)].width = COLUMN_WIDTH
                if number == header:
                    cell.font = Font(bold=True)


def _completed(
    book: Any, pairing: Pairing, new: bytes, gone: list[list[object]], remarks: list[str]
) -> tuple[bytes, list[str]]:
    """Add the sheets that have no old one to revise, and save the workbook."""
    pages = load_workbook(io.BytesIO(new)).worksheets
    places = {key: book.sheetnames.index(name) for key, name in pairing.outdated.items()}
    for name in pairing.outdated.values():
        book.remove(book[name])
    has_lists = all(page.title in book for page in pages if page.title.startswith("notes"))
    for page in pages:
        key = fold_key(page.title)
        if key in pairing.revisions or key.startswith("notes"):
            continue
        namesake = next((each for each in book if fold_key(each.title) == key), None)
        if namesake is not None and key not in pairing.tables:
            page.title = f"pipebench {page.title}"[:31]
        elif namesake is not None and not pairing.has_rows(key):
            continue
        elif namesake is not None:
            namesake.title = f"notes {namesake.title}"[:31]
            remarks = [*remarks, f"your own sheet {page.title} is now {namesake.title!r}"]
        copy_sheet(page, book, places.get(key), with_links=has_lists)
    if gone:
        last = book[_PAST_ROWS].max_row if _PAST_ROWS in book else 0
        header: list[object] = ["sheet", "row", "column", "value"]
        rows = gone if last else [header, *gone]
        numbered = {n: dict(enumerate(row, 1)) for n, row in enumerate(rows, last + 1)}
        _add_values(book, _PAST_ROWS, numbered, header=1)
        remarks = [*remarks, f"your notes of rows that are gone are in the sheet {_PAST_ROWS!r}"]
    data = io.BytesIO()
    book.save(data)
    return data.getvalue(), remarks
