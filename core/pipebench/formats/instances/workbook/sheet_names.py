"""Which sheets of a workbook are an instance's, and which are the user's own."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from difflib import get_close_matches
from itertools import islice

from pipebench.errors import InputError
from pipebench.formats.cells.grid import Grid
from pipebench.formats.cells.headings import REMARKS
from pipebench.formats.instances.layout import SETTINGS_HEADER, TABLES, Table
from pipebench.formats.mistakes import warn
from pipebench.formats.text import fold_key

# The first release left every other name free, so a sheet of the user's may have that of a table.
_FIRST_TABLES = (
    *("tanks", "pipes", "incompatible", "batch_size", "heating", "maintenance", "area_limit"),
    *("reversal", "closing_stock", "pumping_cost", "interface_cost", "storage_cost"),
)
LISTS = "notes for lists"  # the names for the template's drop-down lists
_TOP_ROWS = 30  # a header is sought no further down in a sheet of the user's, which may be long
_OWN = "one named 'notes…' is not read"


def table_key(grid: Grid, grids: Collection[Grid], tables: Mapping[str, Table]) -> str | None:
    """The key of the table that a sheet holds, or None for a sheet of the user's own.

    A sheet that looks like a table under another name gets a warning.

    Raises:
        InputError: Such a sheet seems to take the table's place.
    """
    key = fold_key(grid.sheet)
    keys = {"settings": SETTINGS_HEADER} | {name: table.columns for name, table in tables.items()}
    if key.startswith("notes"):
        return None
    if grid.fault:
        absent = keys.keys() - {fold_key(each.sheet) for each in grids if each is not grid}
        return next(iter(get_close_matches(key, absent, cutoff=0.75)), None)
    if _only_shares_name(grid, key):
        _warn_unread(grid, f"as it lacks the headings {', '.join(tables[key].required)}")
        return None
    if key in keys:
        return key
    grid = replace(grid, rows=dict(islice(grid.rows.items(), _TOP_ROWS)))
    by_key = {fold_key(each.sheet): each for each in grids}
    for meant in get_close_matches(key, keys, cutoff=0.75):
        if _only_shares_name(grid, meant):
            continue
        is_headed = grid.header(keys[meant])
        if meant not in by_key or (
            is_headed and by_key[meant].header(keys[meant]) == max(by_key[meant].rows)
        ):
            raise InputError(f"unknown sheet {grid.sheet!r}; did you mean {meant!r}? ({_OWN})")
        if is_headed:
            _warn_unread(grid, f"though its name is like {meant!r}")
            return None
    alike = {table.key: _likeness(grid, table) for table in tables.values()}
    meant = max(alike, key=lambda each: (alike[each], len(tables[each].required)))
    if alike[meant] == 1 and meant not in by_key:
        raise InputError(
            f"unknown sheet {grid.sheet!r}; by its headings, did you mean {meant!r}? ({_OWN})"
        )
    if alike[meant] > 1 / 2:
        _warn_unread(grid, f"though its headings are like those of {meant!r}")
    return None


def _warn_unread(grid: Grid, reason: str) -> None:
    warn(grid.source, grid.place(), f"it is not read, {reason}")


def _only_shares_name(grid: Grid, key: str) -> bool:
    is_later = key in TABLES and key not in _FIRST_TABLES
    return is_later and not _has_headings(grid, TABLES[key], spare=1)


def _has_headings(grid: Grid, table: Table, spare: int = 0) -> bool:
    header = grid.header(table.columns) if len(table.columns) > 1 else None
    return header is not None and len(set(table.required) - grid.headings(header)) <= spare


def _likeness(grid: Grid, table: Table) -> float:
    """The share of a sheet's headings that are a table's, if it has all that the table requires."""
    if not _has_headings(grid, table):
        return 0
    headings = {key for key in grid.headings(grid.header(table.columns) or 0) if key not in REMARKS}
    return sum(key in table.columns or key.startswith("day_") for key in headings) / len(headings)
