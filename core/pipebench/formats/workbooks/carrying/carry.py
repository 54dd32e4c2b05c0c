"""Carries a user's own work from the file that a command read into the one that it writes."""

import csv
import io
import re
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import partial
from pathlib import Path

from pipebench.formats.cells.csv_grid import csv_grid
from pipebench.formats.cells.dates import Calendar
from pipebench.formats.cells.grid import Grid
from pipebench.formats.mistakes import warn
from pipebench.formats.numbers import cell_text
from pipebench.formats.output import OWN_WORKBOOK, WORKBOOK_SUFFIXES, csv_text
from pipebench.formats.text import read_bytes, read_text
from pipebench.formats.workbooks.carrying.matching import Clocks
from pipebench.formats.workbooks.carrying.pairing import Pairing, orphans
from pipebench.formats.workbooks.carrying.revision import TableLayout
from pipebench.formats.workbooks.reading import workbook_grids
from pipebench.model.instance import Instance

_TEXT_TABLES = (".csv", ".tsv", ".txt")


@dataclass(frozen=True)
class Origin:
    """The file that a new one follows from, as it was when it was read.

    Attributes:
        path: Its name.
        content: Its bytes if it is a workbook, its text if it is CSV, and otherwise None.
        instance: The instance that it holds, or that its orders are for.
        hours: How much later the new file starts.
    """

    path: Path
    content: bytes | str | None
    instance: Instance
    hours: Fraction = Fraction(0)

    @classmethod
    def read(cls, path: Path | str, instance: Instance, hours: Fraction = Fraction(0)) -> "Origin":
        """Take in a file. A name that is no workbook or CSV file has nothing to carry on."""
        suffix = Path(path).suffix.lower() if Path(path).is_file() else ""
        read = read_bytes if suffix in WORKBOOK_SUFFIXES else read_text
        content = read(path) if suffix in (*WORKBOOK_SUFFIXES, *_TEXT_TABLES) else None
        return cls(Path(path), content, instance, hours)


def carry_on(
    content: bytes | str,
    path: Path,
    instance: Instance,
    origin: Origin | None,
    tables: Mapping[str, TableLayout],
) -> bytes | str:
    """A file's content, with the user's own columns, notes and sheets from the one before it.

    The result is the user's file with its tables brought up to date. It is read back before it
    is used, and whatever cannot be kept gets a warning.

    Args:
        content: What pipebench would write by itself.
        path: Where it goes. Only `.xlsx` and `.csv` can hold the user's work.
        instance: The instance that it holds, or that its orders are for.
        origin: The file that it follows from, if any.
        tables: The tables that pipebench reads in such a file, by the names of their sheets.
    """
    if origin is None or origin.content is None:
        return content
    if isinstance(origin.content, bytes) and origin.content.endswith(OWN_WORKBOOK):
        return content
    with warnings.catch_warnings(action="ignore"):  # the readers have had their say
        calendars = [
            Calendar(x.start, x.hours_into_day, time_zone=x.time_zone)
            for x in (origin.instance, instance)
        ]
        clocks = Clocks(calendars[0], calendars[1], float(origin.hours))
        can_hold = path.suffix.lower() in (".xlsx", ".csv")
        new = _grids(content, tables) if can_hold else []
        pairing = Pairing(_grids(origin.content, tables), new, tables, clocks)
        lost = f"your own columns and sheets are not carried on: they stay in {origin.path}"
        remarks = [lost] if pairing.has_own_work else []
        for version in _versions(pairing, origin, content) if can_hold else ():
            with suppress(Exception):  # openpyxl fails in many ways, on parts that nobody needs
                carried, said = version()
                if pairing.is_met_by(_grids(carried, tables)):
                    content, remarks = carried, said
                    break
    for remark in remarks:
        warn(str(path), "", remark)
    return content


def _grids(content: bytes | str, tables: Mapping[str, TableLayout]) -> list[Grid]:
    if isinstance(content, bytes):
        return workbook_grids(content, "")
    name, layout = next(iter(tables.items()))
    rows = csv_grid(content.lstrip("\ufeff"), layout.keys, "").rows
    return [Grid("", dict(enumerate(rows.values(), 1)), name)]


def _versions(
    pairing: Pairing, origin: Origin, content: bytes | str
) -> Iterator[Callable[[], tuple[bytes | str, list[str]]]]:
    """The ways to make the file, from the one that keeps most. Each gives warnings too."""
    if isinstance(content, str):
        if pairing.has_own_work:  # quotes tell a note of 250 from the end of 17,250
            yield from (partial(_as_csv, pairing, origin, quoted) for quoted in (False, True))
        return
    from pipebench.formats.workbooks.carrying.workbook import edited_workbook, rebuilt_workbook

    old = origin.content if isinstance(origin.content, bytes) else b""
    is_xlsx = b"[Content_Types].xml" in old  # in the archive's index
    for simplify in (False, True) if is_xlsx else ():
        yield partial(edited_workbook, pairing, old, content, simplify=simplify)
    lost = f"your own cells keep their values, but not the formulas and formats of {origin.path}"
    if is_xlsx or pairing.has_own_work:  # an .xlsx file may hold comments and charts too
        yield partial(rebuilt_workbook, pairing, content, [lost] if old else [])


def _as_csv(pairing: Pairing, origin: Origin, quoted: bool) -> tuple[str, list[str]]:
    (revision,) = pairing.revisions.values()
    first = 1 if isinstance(origin.content, str) else revision.old.header
    rows = [cells for number, cells in revision.revised_rows().items() if number >= first]
    columns = sorted({column for cells in rows for column in cells})
    text = csv_text([_csv_cell(cells.get(column, "")) for column in columns] for cells in rows)
    if quoted:
        out = io.StringIO()
        writer = csv.writer(out, lineterminator="\n", quoting=csv.QUOTE_ALL)
        writer.writerows(csv.reader(io.StringIO(text)))
        text = out.getvalue()
    remarks = [
        f"the row {row} is gone, and with it your {cell_text(value)!r} under {heading}"
        for _, row, heading, value in orphans(revision, {})
    ]
    if pairing.own_sheets:
        remarks.append(f"CSV cannot hold your sheets {', '.join(pairing.own_sheets)}")
    return text if text.isascii() else "\ufeff" + text, remarks


def _csv_cell(value: object) -> object:
    """A negative number stays one, where text with a minus sign would be guarded as a formula."""
    text = cell_text(value)
    return Decimal(text) if re.fullmatch(r"-[1-9]\d*(\.\d+)?|-0\.\d{1,6}", text) else text
