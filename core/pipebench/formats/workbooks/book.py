"""What the reader of each format fills, so that all treat a cell alike and keep the same limits."""

import math
import re
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import product
from typing import NamedTuple, TypeAlias

from pipebench.errors import InputError
from pipebench.formats.cells.dates import EPOCH
from pipebench.formats.cells.grid import Address, Grid, Unusable
from pipebench.formats.workbooks.noise import as_computed, as_typed
from pipebench.formats.workbooks.number_formats import display

MAX_CELLS = 2_000_000

MISLEADING = "the cell's format shows another number than it holds; what it holds is read"
CONDITIONAL = "a conditional format may strike the cell through or show another number"
REPAIR = "open it in a spreadsheet program, and save it again as .xlsx"

_NO_RESULT = Unusable(
    "a formula without its result: open and save the file in a spreadsheet program"
    " (in LibreOffice, press Ctrl+Shift+F9 first)"
)
_STRUCK = "the cell is struck through, and is read all the same"
_STALE = "the file says that its formulas are not calculated; the stored result is read"
_ALL_ZERO = (
    "every formula here gives 0, as if none were calculated;"
    " in LibreOffice, Ctrl+Shift+F9 calculates them"
)
_ERROR = re.compile(
    r"#[¡¿]?[^\W\d][\w/ .]{0,20}[!?]|#N[/.]?[ADV]|#GETTING_DATA|(Err\w{0,3}|Fehler) ?: ?\d{3}"
)
_DURATION = re.compile(r"(-?)P(?:0+Y)?(?:0+M)?(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_CHARACTERS_A_CELL = 100  # any number of cells may share a long text, so it counts as several
_MOST_MISSING = 20_000  # results of arrays that are marked as missing: more than a whole row
_SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")

Area: TypeAlias = tuple[range, range]
"""Rows and columns."""


@dataclass(frozen=True)
class Style:
    """What matters of a cell's style. `doubt` is a warning for whoever reads the cell."""

    number_format: str = "General"
    struck: bool = False
    doubt: str | None = None


class Run(NamedTuple):
    """A stretch of a cell's text in one font. With `struck` as None, the cell's style decides."""

    text: str
    struck: bool | None = None
    raised: bool = False


class Book:
    """The sheets of a workbook, filled one at a time.

    Attributes:
        is_stale: Whether the file asks for its formulas to be calculated.
        merged: The merged areas of the sheet that is being filled.
        conditional: Its areas under a conditional format that may change what a cell says.
        has_arrays: Whether that sheet has had a formula that fills an area.
    """

    def __init__(self, source: str) -> None:
        self.source, self.epoch, self.is_stale = source, EPOCH, False
        self.grids: list[Grid] = []
        self._cells_left = MAX_CELLS

    def check_room(self, cells: int) -> None:
        """Raise `InputError` if so many more cells would pass the limit."""
        if cells > self._cells_left:
            raise InputError(f"is past the limit of {MAX_CELLS:,} cells for a workbook")

    def spend(self, cells: int) -> None:
        """Count cells against the limit."""
        self.check_room(cells)
        self._cells_left -= cells

    @contextmanager
    def sheet(self, name: str, *, hidden: bool) -> Iterator[Grid]:
        """Fill a sheet. If that fails, the grid holds the fault: nobody may need this sheet."""
        grid = Grid(self.source, {}, name, self.epoch)
        self.grids.append(grid)
        self.merged: list[Area] = []
        self.conditional: list[Area] = []
        self._results: dict[Address, float] = {}
        self.has_arrays = False
        self._awaited: set[Address] = set()
        if hidden:
            self.hide_row(0)
        try:
            yield grid
            self._finish(grid)
        except Exception as error:  # zipfile, the XML parser and xlrd have errors of their own
            self.grids[-1] = Grid(self.source, {}, name, fault=failure(error))

    def hide_row(self, row: int) -> None:
        """Say that a row is hidden. Row 0 stands for the whole sheet."""
        what = "the row is hidden or filtered out" if row else "the sheet is hidden"
        self.grids[-1].doubts[row, 0] = f"{what}, and is read all the same"

    def expect_results(self, area: Area) -> None:
        """Say that one formula fills an area: an array, a spill or a data table."""
        self.spend(len(area[0]) * len(area[1]))
        self.has_arrays = True
        self._awaited.update(product(*area))

    def put(self, at: Address, value: object, style: Style, *, computed: bool | None) -> None:
        """Add a cell.

        Args:
            at: Its row and column.
            value: What is stored: a number, a truth value, a list of `Run`, an `Unusable` or None.
            style: Its style.
            computed: Whether it has a formula; None where the format does not tell.
        """
        grid, struck, doubt = self.grids[-1], style.struck, style.doubt
        if at in self._awaited:
            self._awaited.remove(at)
            computed = True
        is_plain = style.number_format == "General" and not (computed or struck or doubt)
        if is_plain and type(value) is int:  # most cells, with nothing to judge
            self._store(at, value)
            return
        if isinstance(value, list):
            self.spend(sum(len(run.text) for run in value) // _CHARACTERS_A_CELL + len(value) // 4)
            value, struck = _joined(value, struck)
        if computed and (value is None or (self.is_stale and value in (0, "0", ""))):
            value = _NO_RESULT
        elif _stands_for_error(value, computed):
            value = Unusable(f"the error {value}")
        elif value is None or (isinstance(value, str) and not value.strip()):
            self.spend(1)
            return
        elif isinstance(value, int | float | str) and not isinstance(value, bool):
            shown = display(style.number_format, value)
            if shown.misleads and value:
                doubt = MISLEADING
            if shown.text and value:
                grid.units[at] = shown.text
            if not isinstance(value, str):
                if computed:
                    self._results[at] = value
                if shown.kind != "number" and (value or shown.kind in ("clock", "duration")):
                    value = shown.convert(value, self.epoch)
                elif isinstance(value, float):
                    value = as_typed(value) if computed is False else as_computed(value)
        if struck or doubt or (computed and self.is_stale and value is not _NO_RESULT):
            grid.doubts[at] = _STRUCK if struck else doubt or _STALE
        self._store(at, value)

    def _store(self, at: Address, value: object) -> None:
        cells = self.grids[-1].rows.setdefault(at[0], {})
        self.spend(max(1, at[1] - next(reversed(cells), 0)))  # a row counts up to its last value
        cells[at[1]] = value

    def _finish(self, grid: Grid) -> None:
        for row, column in sorted(self._awaited)[:_MOST_MISSING]:
            grid.rows.setdefault(row, {})[column] = _NO_RESULT
        # LibreOffice saves a library's zeros as they are.
        if len(self._results) > 1 and not any(self._results.values()):
            grid.doubts.update(dict.fromkeys(self._results, _ALL_ZERO))
        numbers = sorted(grid.rows)
        for area in self.conditional:
            grid.doubts.update(dict.fromkeys(self._filled(area, numbers), CONDITIONAL))
        for area in self.merged:
            self._merge(grid, area, numbers)
        for number in numbers:
            if cells := grid.rows.pop(number):
                grid.rows[number] = dict(sorted(cells.items()))

    def _merge(self, grid: Grid, area: Area, numbers: list[int]) -> None:
        """The first cell of an area covers whatever the others hold."""
        rows, columns = area
        value = grid.rows.get(rows.start, {}).get(columns.start)
        for row, column in self._filled(area, numbers):
            del grid.rows[row][column]
        for row in _within(numbers, rows) if value is not None else ():
            grid.rows[row][columns.start], grid.spans[row, columns.start] = value, columns
            if row > rows.start:
                grid.continued.add((row, columns.start))

    def _filled(self, area: Area, numbers: list[int]) -> list[Address]:
        """The cells of an area that hold anything, at a cost that does not grow with the area."""
        found = []
        for row in _within(numbers, area[0]):
            cells = self.grids[-1].rows[row]
            fewer = min(cells, area[1], key=len)
            self.spend(len(fewer) or 1)
            found += [(row, column) for column in fewer if column in area[1] and column in cells]
        return found


def failure(error: Exception) -> str:
    """Why a file or a sheet cannot be read and what to do, in words that follow its name."""
    if isinstance(error, InputError):
        return str(error)
    cause = " ".join(str(error).split())[:80] or type(error).__name__
    return f"is damaged ({cause}); {REPAIR}"


def is_error(text: str) -> bool:
    """Whether a text is how some language shows an error, such as `#DIV/0!` or `Err:502`."""
    return bool(_ERROR.fullmatch(text.strip()))


def iso_days(text: str, epoch: datetime) -> float:
    """An ISO 8601 date, time or duration as a spreadsheet's number of days."""
    if stated := _DURATION.fullmatch(text):
        days, hours, minutes, seconds = (float(part or 0) for part in stated.groups()[1:])
        return (days + (hours + (minutes + seconds / 60) / 60) / 24) * (-1 if stated[1] else 1)
    if re.match(r"T?\d\d:", text):
        text = f"{epoch.date()}T{text.removeprefix('T')}"
    return (datetime.fromisoformat(text).replace(tzinfo=None) - epoch) / timedelta(days=1)


def _stands_for_error(value: object, computed: bool | None) -> bool:
    """Typed text is never an error, since a name may look like one."""
    if isinstance(value, str):
        return bool(computed) and is_error(value)
    return isinstance(value, float) and not math.isfinite(value)


def _within(numbers: list[int], rows: range) -> list[int]:
    return numbers[bisect_left(numbers, rows.start) : bisect_left(numbers, rows.stop)]


def _joined(runs: Sequence[Run], struck: bool) -> tuple[str | Unusable, bool]:
    """A cell's text, and whether all of it is struck through."""
    if len(runs) == 1 and runs[0].struck is None:
        return runs[0].text, struck and bool(runs[0].text.strip())
    text = ""
    for run in runs:  # a power or a footnote's mark is no further digit of the number before it
        text += (
            run.text.translate(_SUPERSCRIPTS) if run.raised and text[-1:].isdigit() else run.text
        )
    strokes = {struck if run.struck is None else run.struck for run in runs if run.text.strip()}
    if len(strokes) > 1:
        remedy = "delete what does not count"
        return Unusable(
            f"text that is partly struck through ({text[:40]!r}): {remedy}", text
        ), False
    return text, True in strokes
