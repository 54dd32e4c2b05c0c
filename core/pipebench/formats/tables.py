"""A file that holds one table, as CSV or as a sheet of a workbook."""

from collections.abc import Collection
from pathlib import Path

from pipebench.formats.cells.csv_grid import csv_grid
from pipebench.formats.cells.grid import Grid, find_table
from pipebench.formats.cells.rows import Rows
from pipebench.formats.output import WORKBOOK_SUFFIXES
from pipebench.formats.text import read_text
from pipebench.formats.workbooks.reading import read_workbook


def read_table(path: Path, name: str, keys: Collection[str], needed: Collection[str]) -> Rows:
    """Read the sheet with this name, or else the only one that has the `needed` columns."""
    is_workbook = path.suffix.lower() in WORKBOOK_SUFFIXES
    grids = read_workbook(path) if is_workbook else [csv_grid(read_text(path), keys, str(path))]
    table = Rows(*find_table(grids or [Grid(str(path), {})], name, keys, needed), keys, needed)
    if absent := [key for key in needed if key not in table.columns]:
        table.found += [((table.header, 0), f"there is no column {key!r}") for key in absent]
        table.raise_mistakes()
    return table
