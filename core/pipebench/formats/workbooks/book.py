"""What the reader of each format fills, so that all of them treat a cell alike and keep the same limits."""

import io
import re
import zipfile
from bisect import bisect_left
from datetime import datetime, timedelta

from pipebench.errors import InputError
from pipebench.formats.cells.dates import EPOCH
from pipebench.formats.cells.grid import Address, Grid, Unusable
from pipebench.formats.text import tidy
from pipebench.formats.workbooks.looks import MISLEADING, STRUCK, Look
from pipebench.formats.workbooks.noise import as_computed, as_typed

MAX_UNPACKED_BYTES = 128 * 2**20
MAX_CELLS = 2_000_000

NO_RESULT = Unusable(
    "a formula without its result: open and save the file in a spreadsheet program"
    " (in LibreOffice, press Ctrl+Shift+F9 first)"
)

_ALL_ZERO = "every formula here gives 0, as if none were calculated; in LibreOffice, Ctrl+Shift+F9 calculates them"
_CHARACTERS_A_CELL = (
    100  # a long text may be shared by any number of cells, so it counts as several
)
_ESCAPED = re.compile(r"_x([0-9A-Fa-f]{4})_")


class Book:
    """Sheets are filled one at a time, row by row from the top and each row from the left."""

    def __init__(self, source: str) -> None:
        self.source, self.epoch = source, EPOCH
        self.grids: list[Grid] = []
        self._cells_left = MAX_CELLS
        self._results: dict[Address, float] = {}

    def unpack(self, data: bytes, cell_tag: bytes) -> dict[str, bytes]:
        """The members of an archive. Counting the tags of its cells refuses a large one before it is parsed."""
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                limit = f"{MAX_UNPACKED_BYTES >> 20} MB"
                raise InputError(f"{self.source} unpacks past the limit of {limit} for a workbook")
            members = {}
            for member in archive.infolist():
                with archive.open(member) as file:
                    members[member.filename] = file.read(member.file_size)
        self.check_room(sum(content.count(cell_tag) for content in members.values()))
        return members

    def check_room(self, cells: int) -> None:
        if cells > self._cells_left:
            raise InputError(
                f"{self.source} is past the limit of {MAX_CELLS:,} cells for a workbook"
            )

    def spend(self, cells: int) -> None:
        self.check_room(cells)
        self._cells_left -= cells

    def add_sheet(self, name: str, *, hidden: bool) -> Grid:
        self.grids.append(grid := Grid(self.source, {}, name, self.epoch))
        self._results.clear()
        if hidden:
            grid.doubts[0, 0] = "the sheet is hidden, and is read all the same"
        return grid

    def hide_row(self, row: int) -> None:
        self.grids[-1].doubts[row, 0] = (
            "the row is hidden or filtered out, and is read all the same"
        )

    def put(
        self, row: int, column: int, value: object, look: Look, *, computed: bool | None
    ) -> None:
        """`computed` is None where a format does not tell. A row counts against the limit as far as its last value."""
        grid = self.grids[-1]
        if isinstance(value, str):
            self.spend(len(value) // _CHARACTERS_A_CELL)
            if not (value := _ESCAPED.sub(lambda code: chr(int(code[1], 16)), tidy(value))).strip():
                return
        elif isinstance(value, datetime) and value < datetime.max.replace(microsecond=0):
            value = (value + timedelta(seconds=0.5)).replace(microsecond=0)
        elif isinstance(value, int | float) and not isinstance(value, bool):
            if computed:
                self._results[row, column] = value
            if doubt := MISLEADING if look.hides_sign and value < 0 else value and look.doubt:
                grid.doubts[row, column] = doubt
            if look.kind != "number" and (value or look.kind in ("clock", "duration")):
                value = look.shown(value, self.epoch)
            elif isinstance(value, float):
                value = as_typed(value) if computed is False else as_computed(value)
        if look.struck:
            grid.doubts[row, column] = STRUCK
        cells = grid.rows.setdefault(row, {})
        self.spend(max(1, column - next(reversed(cells), 0)))
        cells[column] = value

    def end_sheet(self, merged: list[tuple[range, range]]) -> None:
        """`merged` has the rows and columns of each merged cell."""
        if len(self._results) > 1 and not any(
            self._results.values()
        ):  # LibreOffice saves a library's zeros as they are
            self.grids[-1].doubts.update(dict.fromkeys(self._results, _ALL_ZERO))
        self._merge(merged)

    def _merge(self, areas: list[tuple[range, range]]) -> None:
        """The first cell of an area covers whatever the others hold."""
        grid = self.grids[-1]
        numbers = sorted(grid.rows)
        for rows, columns in areas:
            value = grid.rows.get(rows.start, {}).get(columns.start)
            for number in numbers[
                bisect_left(numbers, rows.start) : bisect_left(numbers, rows.stop)
            ]:
                cells = grid.rows[number]
                covered = [
                    column
                    for column in min(cells, columns, key=len)
                    if column in columns and column in cells
                ]
                self.spend(min(len(cells), len(columns)))
                for column in covered:
                    del cells[column]
                if value is not None:
                    cells[columns.start], grid.spans[number, columns.start] = value, columns
                    if number > rows.start:
                        grid.continued.add((number, columns.start))
        for number in numbers:
            if cells := grid.rows.pop(number):
                grid.rows[number] = dict(sorted(cells.items()))
