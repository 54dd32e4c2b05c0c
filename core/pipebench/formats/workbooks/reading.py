"""Reads a workbook of any format as grids of cells."""

from pathlib import Path

from pipebench.errors import InputError
from pipebench.formats.cells.grid import Grid
from pipebench.formats.mistakes import warn
from pipebench.formats.text import read_bytes
from pipebench.formats.workbooks.archive import Archive
from pipebench.formats.workbooks.book import Book, failure
from pipebench.formats.workbooks.ods import read_ods
from pipebench.formats.workbooks.xlsx import read_xlsx

_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"


def read_workbook(path: Path) -> list[Grid]:
    """Every sheet of a file that holds anything, or has a fault."""
    return workbook_grids(read_bytes(path), str(path))


def workbook_grids(data: bytes, source: str) -> list[Grid]:
    """The same from a file's content, which decides the format: people rename such files."""
    book = Book(source)
    try:
        if data.startswith(_COMPOUND_FILE):
            from pipebench.formats.workbooks.xls import HIDES_FORMULAS, read_xls

            if "EncryptedPackage".encode("utf-16-le") in data:
                raise InputError("is protected by a password; save it without one")
            read_xls(data, book)
        elif not data.startswith(b"PK"):
            raise InputError(
                "is not a workbook (.xlsx, .xlsm, .xls or .ods); if a spreadsheet program opens"
                " it, save it from there as .xlsx"
            )
        elif "_rels/.rels" not in (archive := Archive(data)) and (
            "content.xml" in archive or "META-INF/manifest.xml" in archive
        ):
            read_ods(archive, book)
        else:
            read_xlsx(archive, book)
    except Exception as error:  # zipfile, the XML parser and xlrd have errors of their own
        raise InputError(f"{source} {failure(error)}") from None
    if data.startswith(_COMPOUND_FILE):
        warn(source, "", HIDES_FORMULAS)
    return [grid for grid in book.grids if grid.rows or grid.fault]
