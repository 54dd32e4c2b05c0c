"""A file that holds one table, as CSV or as a sheet of a workbook."""

from collections.abc import Collection
from pathlib import Path

from pipebench.errors import InputError
from pipebench.formats.cells.csv_grid import csv_grid
from pipebench.formats.cells.rows import Rows
from pipebench.formats.mistakes import warn
from pipebench.formats.output import WORKBOOK_SUFFIXES
from pipebench.formats.text import fold_key, read_text
from pipebench.formats.workbooks.reading import read_workbook


def read_table(path: Path, name: str, keys: Collection[str], needed: Collection[str]) -> Rows:
    """The rows of the sheet with this name, or else of the only one that has the `needed` columns."""
    is_workbook = path.suffix.lower() in WORKBOOK_SUFFIXES
    grids = read_workbook(path) if is_workbook else [csv_grid(read_text(path), keys, str(path))]
    named = [grid for grid in grids if fold_key(grid.sheet) == name]
    others = [grid for grid in grids if not fold_key(grid.sheet).startswith("notes")]
    candidates = named or others or grids
    intact = [grid for grid in candidates if not grid.fault and grid.header(keys)]
    headed = [(grid, header) for grid in intact or candidates if (header := grid.header(keys))]
    for grid in candidates:
        if grid.fault:  # it may hold a table too
            warn(grid.source, grid.place(), f"it is not read, as it {grid.fault}")
    if not headed:
        raise InputError(
            f"{path}: no row{f' of the sheet {name}' * bool(named)} has the headings {', '.join(keys)}"
        )
    complete = [
        (grid, header) for grid, header in headed if grid.headings(header).issuperset(needed)
    ]
    if len(complete) > 1:
        sheets = " and ".join(repr(grid.sheet) for grid, _ in complete[:2])
        raise InputError(
            f"{path}: the sheets {sheets} both hold {name}; name the one to read {name!r}"
        )
    table = Rows(*(complete or headed)[0], keys, needed)
    if absent := [key for key in needed if key not in table.columns]:
        table.found += [((table.header, 0), f"there is no column {key!r}") for key in absent]
        table.raise_mistakes()
    return table
