"""A workbook of any format as grids of exact values. Each format's library is imported only when it is needed."""

import warnings
from pathlib import Path

from pipebench.errors import InputError
from pipebench.formats.cells.grid import Grid
from pipebench.formats.mistakes import warn
from pipebench.formats.text import read_bytes
from pipebench.formats.workbooks.book import Book

_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"


def read_workbook(path: Path) -> list[Grid]:
    """Every sheet that holds anything. The content decides the format, because people rename such files."""
    data, book, doubt = read_bytes(path), Book(str(path)), None
    if data.startswith(_COMPOUND_FILE) and "EncryptedPackage".encode("utf-16-le") in data:
        raise InputError(f"{path} is protected by a password; save it without one")
    try:
        with warnings.catch_warnings(
            action="ignore"
        ):  # about styles and extensions, which do not matter here
            if data.startswith(_COMPOUND_FILE):
                from pipebench.formats.workbooks.xls import HIDES_FORMULAS, read_xls

                read_xls(data, book)
                doubt = HIDES_FORMULAS
            elif (
                b"META-INF/manifest.xml" in data and b"[Content_Types].xml" not in data
            ):  # in the archive's index
                from pipebench.formats.workbooks.ods import read_ods

                read_ods(data, book)
            else:
                from pipebench.formats.workbooks.xlsx import read_xlsx

                read_xlsx(data, book)
    except InputError:
        raise
    except Exception as error:  # zipfile, the XML parser and each library have errors of their own
        cause = " ".join(str(error).split())[:80] or type(error).__name__
        raise InputError(
            f"{path} is not a workbook (.xlsx, .xlsm, .xls or .ods), or is damaged: {cause}"
        ) from None
    if doubt:
        warn(str(path), "", doubt)
    return [grid for grid in book.grids if grid.rows]
