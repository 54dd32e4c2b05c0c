"""The rows under a header, told apart from the titles, units, remarks and totals around them."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection

from pipebench.formats.cells.grid import Address, Cells, Grid, Unusable, letters
from pipebench.formats.cells.headings import REMARKS, UNITS, meant_key
from pipebench.formats.cells.units import (
    DAYS,
    HOURS,
    VOLUME,
    heading_key,
    is_unit,
    parse_unit,
    split_heading,
    title_unit,
    unit_doubt,
    unit_mistake,
    usual_unit,
)
from pipebench.formats.mistakes import FileError, Findings, warn
from pipebench.formats.text import fold

_TOTAL = re.compile(r"(grand |sub-? ?)?(totals?|totais|totales|sum|soma|suma|summe)\b.*|.* total")


class Rows:
    """The table of a grid.

    Args:
        grid: The cells.
        header: The number of the row of headings.
        keys: The headings to read.
        needed: The keys that no row can do without. A row that lacks any may be a total.
        unit_of: Gives the unit of a key, or None if it is not known.

    Attributes:
        columns: The column of each key that has one.
        rows: The cells of each row by key, by the row's number.
        unread: The heading of each other column.
        index: The column that only numbers the rows, if there is one.
        found: The mistakes so far.
    """

    def __init__(
        self,
        grid: Grid,
        header: int,
        keys: Collection[str],
        needed: Collection[str] = (),
        unit_of: Callable[[str], str | None] = usual_unit,
    ) -> None:
        self.grid, self.header, self._needed, self._unit_of = grid, header, needed, unit_of
        self.columns: dict[str, int] = {}
        self.rows: dict[int, dict[str, object]] = {}
        self.unread: dict[int, str] = {}
        self.found = Findings[Address]()
        self._doubts: dict[str, list[Address]] = defaultdict(list)
        self._read_header(keys)
        self._keys = {column: key for key, column in self.columns.items()}
        self._measured = {column for column, key in self._keys.items() if unit_of(key)}
        self._volume = next((key for key in self.columns if VOLUME in (unit_of(key) or "")), None)
        self.index = self._index_columns(has_every_key=len(self.columns) == len(keys))
        for number, cells in grid.rows.items():
            own = {
                column: cell
                for column, cell in cells.items()
                if (number, column) not in grid.continued and column not in self.index
            }
            if not own or number == header or self.found.full:
                continue
            if number < header:
                self._read_title(number, own)
            elif not self._is_aside(number, own):
                self._read_row(number, own)
        self._warn()

    def raise_mistakes(self) -> None:
        """Raise `FileError` if any mistake was found."""
        if self.found:
            in_order = sorted(self.found, key=lambda mistake: mistake[0][0])
            placed = [(self.grid.place(*at), message) for at, message in in_order]
            raise FileError(self.grid.source, placed)

    def units_beside(self, number: int) -> dict[int, str]:
        """The units that a row gives in a column of units, or in one without a heading."""
        return {
            column: str(cell)
            for column, cell in self.grid.rows[number].items()
            if column not in self._keys
            and isinstance(cell, str)
            and heading_key(self.unread.get(column, "unit")) in UNITS
            and is_unit(cell)
        }

    def _read_header(self, keys: Collection[str]) -> None:
        headings = self.grid.rows[self.header]
        in_other_units = {
            column
            for column, cell in headings.items()
            if unit_mistake(split_heading(cell)[1], "", self._unit_of(heading_key(cell)))
        }
        for column in sorted(headings, key=in_other_units.__contains__):
            at, cell = (self.header, column), headings[column]
            key = heading_key(cell)
            if isinstance(cell, Unusable):
                self.found.append((at, f"a heading must be text, not {cell}"))
            elif key in keys and key not in self.columns:
                self.columns[key] = column
                self._check_unit(at, split_heading(cell)[1] or self.grid.units.get(at, ""), key)
            elif key in keys and column not in in_other_units:
                self.found.append((at, f"the column {key!r} is given twice"))
            else:
                self.unread[column] = str(cell)[:80]
        for column, heading in self.unread.items():
            if heading_key(heading) in REMARKS or self.found.full:
                continue
            if heading_key(heading) not in keys and (
                meant := meant_key(heading, keys, self.columns)
            ):
                remedy = f"did you mean {meant!r}? One headed 'notes' is not read"
                self.found.append(((self.header, column), f"unknown column {heading!r}; {remedy}"))
            else:
                self._doubts[f"the column {heading!r} is not read"].append((self.header, column))

    def _check_unit(self, at: Address, text: str, key: str) -> None:
        if mistake := unit_mistake(text, key, self._unit_of(key)):
            self.found.append((at, mistake))
        elif text and (doubt := unit_doubt(text, self._unit_of(key))):
            self._doubts[doubt].append(at)

    def _index_columns(self, *, has_every_key: bool) -> set[int]:
        """The first column, if it has no heading and only numbers the rows, as pandas does."""
        first = min(self.grid.rows[self.header]) - 1
        below = [cells for number, cells in self.grid.rows.items() if number > self.header]
        labels = [str(cells.get(first)) for cells in below] or [""]
        if len({*labels}) < len(labels) or not all(re.fullmatch(r"\d{1,9}", x) for x in labels):
            return set()
        is_small = all(int(label) < 20 * len(labels) for label in labels)
        return {first} if has_every_key or is_small else set()

    def _read_title(self, number: int, own: Cells) -> None:
        """A row above the header must be no data, and must give no other unit."""
        for column, cell in own.items():
            at, before = (number, column), len(self.found)
            is_bare_unit = is_unit(cell) and parse_unit(str(cell))[0] not in (HOURS, DAYS)
            unit = str(cell) if is_bare_unit else split_heading(cell)[1]
            below = {column, *self._covered(*at)}
            for each in sorted(below & self._measured) if len(below) < len(self._keys) else ():
                self._check_unit(at, unit, self._keys[each])
            if self._volume and len(self.found) == before:
                self._check_unit(at, title_unit(str(cell)) or "", self._volume)
        filled = [cell for column, cell in own.items() if column in self._keys]
        if len(self._keys) < 4:
            is_data = len(filled) >= max(2, len(self._keys))
        else:  # the rows of a wide table hold a number
            has_number = any(re.match(r"\W*\d|(day|hour) ?\d", fold(str(x))) for x in filled)
            is_data = len(filled) >= 4 and has_number
        if is_data and not self._is_units(own):
            self.found.append(((number, min(own)), "this row is above the header"))

    def _is_units(self, own: Cells) -> bool:
        """Whether a row has units, and no value, where numbers belong."""
        if not self._measured:
            return not self.rows and all(is_unit(x) or _is_dash(x) for x in own.values())
        cells = [cell for column, cell in own.items() if column in self._measured]
        return any(map(is_unit, cells)) and all(
            is_unit(cell) or (isinstance(cell, str) and not re.search(r"\d", cell))
            for cell in cells
        )

    def _is_aside(self, number: int, own: Cells) -> bool:
        """Whether a row holds units, a total, or a caption across the table."""
        (first, label), *others = sorted(own.items())
        is_whole = all(self.columns.get(key) in self.grid.rows[number] for key in self._needed)
        names = (x for at, x in own.items() if at in self._keys and at not in self._measured)
        is_record = is_whole and any(_is_words(x) and heading_key(x) not in UNITS for x in names)
        if not is_record and self._is_units(own):
            for column, cell in own.items():
                for each in sorted(self._measured & {column, *self._covered(number, column)}):
                    if is_unit(cell) or self._unit_of(self._keys[each]) != HOURS:  # or hh:mm
                        self._check_unit((number, column), str(cell), self._keys[each])
            return True
        if is_whole or not isinstance(label, str):
            return False
        if all(map(_is_dash, own.values())):
            return True
        if _TOTAL.fullmatch(fold(label)):
            return not any(_is_words(cell) for column, cell in others if column in self._keys)
        is_caption = not others and len(self._covered(number, first)) > 1
        if is_caption:
            self._read_title(number, own)
            self._doubts["text that is merged across the table is not read"].append((number, first))
        return is_caption

    def _covered(self, number: int, column: int) -> list[int]:
        """The columns of keys that a merged cell covers."""
        span = self.grid.spans.get((number, column))
        return [each for each in self._keys if each in span] if span else []

    def _read_row(self, number: int, own: Cells) -> None:
        cells, headings = self.grid.rows[number], self.grid.rows[self.header]
        if strays := [column for column in own if column not in headings]:
            at = number, strays[0]
            if self.grid.sheet is not None and all(_is_words(own[column]) for column in strays):
                self._doubts["text without a heading is not read"].append(at)
            else:
                value = str(own[strays[0]])[:40]
                self.found.append((at, f"a value too many: {value!r} has no heading"))
        if not any(column in self._keys for column in own):
            return
        row = {self._keys[column]: cell for column, cell in cells.items() if column in self._keys}
        self.rows[number] = row
        measured = [key for key in row if self.columns[key] in self._measured]
        for key in row:
            if text := self.grid.units.get((number, self.columns[key])):
                self._check_unit((number, self.columns[key]), text, key)
        for column, unit in self.units_beside(number).items() if measured else ():
            if all(unit_mistake(unit, key, self._unit_of(key)) for key in measured):
                self._check_unit((number, column), unit, measured[-1])
        for column in cells:
            if covered := [each for each in self._covered(number, column) if each != column]:
                message = (
                    f"the cell is merged across the columns {letters(column)} to"
                    f" {letters(max(covered))}, which may mean a value for each or one to share;"
                    " give each its own"
                )
                self.found.append(((number, column), message))

    def _warn(self) -> None:
        """Warn once for each cause, and only of what is read."""
        grid = self.grid
        hidden = {at for at in self._keys if any(at in each for each in grid.hidden_columns)}
        for number, row in self.rows.items():
            for address in ((0, 0), (number, 0), *((number, self.columns[key]) for key in row)):
                if doubt := grid.doubts.get(address):
                    self._doubts[doubt].append(address)
                if address[1] in hidden:
                    doubt = "the column is hidden, and is read all the same"
                    self._doubts[doubt].append((self.header, address[1]))
        for column in self._keys:
            if doubt := grid.doubts.get((self.header, column)) if self.rows else None:
                self._doubts[doubt].append((self.header, column))
        for message, addresses in self._doubts.items():
            first, *others = dict.fromkeys(addresses)
            more = f" and {len(others):,} more" if others else ""
            warn(grid.source, grid.place(*first) + more, message)


def _is_words(cell: object) -> bool:
    text = cell.text if isinstance(cell, Unusable) else cell
    return isinstance(text, str) and bool(re.match(r"[^\w#]*[^\W\d]", text))


def _is_dash(cell: object) -> bool:
    return bool(re.fullmatch(r"[(\[]?[-–—][)\]]?", str(cell).strip()))
