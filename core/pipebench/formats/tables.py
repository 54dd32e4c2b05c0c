"""A file that holds one table, as CSV or as a sheet of a workbook."""

from collections.abc import Collection
from pathlib import Path

from pipebench.errors import InputError
from pipebench.formats.cells.csv_grid import csv_grid
from pipebench.formats.cells.grid import Grid
from pipebench.formats.cells.rows import Rows
from pipebench.formats.mistakes import warn
from pipebench.formats.output import WORKBOOK_SUFFIXES
from pipebench.formats.text import fold_key, read_text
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


def find_table(
    grids: list[Grid], name: str, keys: Collection[str], needed: Collection[str]
) -> tuple[Grid, int]:
    """The sheet of this name, or else the only one with the `needed` columns; and its header."""
    source = grids[0].source
    named = [grid for grid in grids if fold_key(grid.sheet) == name]
    others = [grid for grid in grids if not fold_key(grid.sheet).startswith("notes")]
    candidates = named or others or grids
    intact = [grid for grid in candidates if not grid.fault and grid.header(keys)]
    headed = [(grid, header) for grid in intact or candidates if (header := grid.header(keys))]
    if not headed:
        where = f" of the sheet {name}" if named else ""
        raise InputError(f"{source}: no row{where} has the headings {', '.join(keys)}")
    for grid in candidates:
        if grid.fault:  # it may hold such a table too
            warn(source, grid.place(), f"it is not read, as it {grid.fault}")
    complete = [(grid, header) for grid, header in headed if grid.headings(header) >= {*needed}]
    if len(complete) > 1:
        sheets = " and ".join(repr(grid.sheet) for grid, _ in complete[:2])
        raise InputError(
            f"{source}: the sheets {sheets} both hold {name}; name the one to read {name!r}"
        )
    return (complete or headed)[0]
