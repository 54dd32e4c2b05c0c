"""The edits that bring a user's table up to date, and leave its layout and their own cells."""

import re
from collections.abc import Collection
from dataclasses import dataclass

from pipebench.formats.cells.dates import date_readings
from pipebench.formats.cells.grid import Address, Cells, Unusable
from pipebench.formats.cells.headings import REMARKS
from pipebench.formats.cells.rows import Rows
from pipebench.formats.cells.units import heading_key
from pipebench.formats.numbers import cell_text
from pipebench.formats.workbooks.carrying.matching import Clocks, match_rows

_SAME_NOTE = 30  # characters at either end by which a line above the header is known again


@dataclass(frozen=True)
class TableLayout:
    """A table that pipebench reads.

    Attributes:
        keys: Its headings.
        needed: Those that it cannot do without.
        any_order: Whether the order of its rows means nothing, so that the user's can stay.
        remarks: How the remarks begin that pipebench itself writes in a column of notes.
    """

    keys: Collection[str]
    needed: Collection[str] = ()
    any_order: bool = False
    remarks: tuple[str, ...] = ()


class Revision:
    """How to turn an old table into one that says what a new one says.

    Attributes:
        moves: The new number of each old row below the header. A row that is gone has None.
        values: What to write, or with None to blank, once the rows have moved.
        totals: The old places of the numbers in rows of totals, which only a formula keeps true.
        orphans: The user's cells of the rows that are gone, by old address.
    """

    def __init__(self, old: Rows, new: Rows, layout: TableLayout, clocks: Clocks) -> None:
        self.old, self.new, self._remarks = old, new, layout.remarks
        self.values: dict[Address, object] = {}
        matches = match_rows(old, new, clocks)
        first = {later: earlier for earlier, later in reversed(matches.items())}
        # A setting without a value is only a prompt in the new table, or a remark in the old.
        numbers = [n for n, row in new.rows.items() if n in first or row.keys() != {"setting"}]
        slots = [n for n, row in old.rows.items() if n in matches or row.keys() != {"setting"}]
        if layout.any_order:
            numbers.sort(key=lambda number: (number not in first, first.get(number, 0)))
        self.last = max(slots or old.grid.rows)
        self.added = max(0, len(numbers) - len(slots))
        places = dict(
            zip(numbers, [*slots, *range(self.last + 1, self.last + 1 + self.added)], strict=False)
        )
        self.moves: dict[int, int | None] = dict.fromkeys(slots)
        self.moves |= {earlier: places[later] for later, earlier in first.items()}
        self._write_notes()
        columns = self._write_header()
        for number, place in places.items():
            self.values |= {(place, at): None for at in (*old.columns.values(), *old.index)}
            self.values |= {(place, columns[key]): x for key, x in new.rows[number].items()}
        self._write_remarks(matches, places)
        self.orphans = {
            (number, column): cell
            for number in slots
            if number not in matches
            for column, cell in self.own_cells(number).items()
        }
        self.totals = [
            (number, column)
            for number, cells in old.grid.rows.items()
            if number > old.header and number not in old.rows
            for column in old.columns.values()
            if re.match(r"\W*\d", str(cells.get(column)))
        ]

    def moved(self, row: int) -> int | None:
        """The new number of any old row."""
        return self.moves.get(row, row + self.added if row > self.last else row)

    def own_cells(self, number: int) -> Cells:
        """The cells of an old row that are the user's."""
        ours = {*self.old.columns.values(), *self.old.index}
        own = {}
        for column, cell in self.old.grid.rows[number].items():
            if isinstance(cell, str):
                lines = [line for line in cell.split("\n") if not line.startswith(self._remarks)]
                cell = "\n".join(lines)
            if column not in ours and cell != "":
                own[column] = cell
        return own

    @property
    def has_own_cells(self) -> bool:
        """Whether the old table has a column, or a cell below its header, that is the user's."""
        new_headings = {*REMARKS[:1], *self.new.unread.values()}
        has_columns = any(heading not in new_headings for heading in self.old.unread.values())
        prompts = {cell for cells in self.new.grid.rows.values() for cell in cells.values()}
        below = (number for number in self.old.grid.rows if number > self.old.header)
        return has_columns or any({*self.own_cells(n).values()} - prompts for n in below)

    def revised_rows(self) -> dict[int, Cells]:
        """The values of the whole sheet afterwards."""
        rows: dict[int, Cells] = {}
        cells = {
            (place, column): cell
            for number, row in self.old.grid.rows.items()
            if (place := self.moved(number))
            for column, cell in row.items()
            if (number, column) not in self.totals
        }
        for (number, column), cell in sorted((cells | self.values).items()):
            if (value := plain(cell)) is not None:
                rows.setdefault(number, {})[column] = value
        return rows

    def _write_notes(self) -> None:
        """Renew the lines that pipebench wrote above the header."""
        old, new = self.old, self.new
        lines = [str(cells.get(1, "")) for n, cells in new.grid.rows.items() if n < new.header]
        for number, cells in old.grid.rows.items():
            text = str(cells.get(1, ""))
            for line in lines if number < old.header and len(text) > _SAME_NOTE else ():
                if text[:_SAME_NOTE] == line[:_SAME_NOTE] or text.endswith(line[-_SAME_NOTE:]):
                    self.values[number, 1] = line

    def _write_header(self) -> dict[str, int]:
        """The column of each key. A key that has values and no column gets one at the right."""
        old, new = self.old, self.new
        columns = {k: at for k, at in old.columns.items() if k in new.columns or not is_time(k)}
        free = sorted({*old.columns.values()} - {*columns.values()})
        self.values |= {(old.header, column): None for column in free}
        self._width = max(max(cells) for cells in old.grid.rows.values())
        for key, column in new.columns.items():
            if key not in columns and any(key in row for row in new.rows.values()):
                columns[key] = free.pop(0) if free else self._new_column()
                self.values[old.header, columns[key]] = new.grid.rows[new.header][column]
        return columns

    def _new_column(self) -> int:
        self._width += 1
        return self._width

    def _write_remarks(self, matches: dict[int, int], places: dict[int, int]) -> None:
        """Join the user's cells of rows that became one, and renew pipebench's own remarks."""
        old, new = self.old, self.new
        remarks: dict[Address, list[object]] = {}
        for column, heading in new.unread.items():
            cells = {places[n]: new.grid.rows[n].get(column) for n in places}
            ours = {place: x for place, x in cells.items() if str(x).startswith(self._remarks)}
            at = next((c for c, text in old.unread.items() if heading_key(text) == heading), 0)
            if ours and not at:
                at = self._new_column()
                self.values[old.header, at] = heading
            remarks |= {(place, at): [cell] for place, cell in ours.items()}
            self.values |= {(place, at): cell for place, cell in ours.items()}
        for number, later in matches.items():
            own, place = self.own_cells(number), places[later]
            for column, cell in old.grid.rows[number].items():
                if column in old.columns.values() or column in old.index:
                    continue
                together = remarks.setdefault((place, column), [])
                if column in own and own[column] not in together:
                    together.append(own[column])
                if together != [cell] or self.moves[number] is None:
                    texts = [cell_text(each) for each in map(plain, together) if each is not None]
                    self.values[place, column] = "\n".join(texts) or None


def is_time(heading: str) -> bool:
    """Whether a key is a time, as those of the levels by day are."""
    text = re.sub(r"^(\d{4})_(\d\d)_(\d\d)_", r"\1-\2-\3 ", heading)
    return bool(re.fullmatch(r"day_\d+_\d\d:[\d:]+|hour_[\d./]+", text) or date_readings(text))


def plain(cell: object) -> object:
    """A cell as a value that can be written, or None."""
    return cell.text or None if isinstance(cell, Unusable) else cell
