"""The rows under a header, told from what people put around them: titles, units, remarks and totals."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection
from difflib import SequenceMatcher

from pipebench.formats.cells.grid import Address, Cells, Grid, Unusable, letters
from pipebench.formats.mistakes import FileError, Findings, warn
from pipebench.formats.text import fold, fold_key

REMARKS = ("note", "notes", "comment", "comments", "remark", "remarks")

_TOTAL = re.compile(r"(grand |sub-? ?)?(totals?|totais|totales|sum|soma|suma|summe)\b.*|.* total")
_UNIT = re.compile(r"[(\[]?(m3( ?/ ?(h|d|day))?|h|hours|[-–—])[)\]]?")
_LIKE_ABSENT, _LIKE_PRESENT = (
    0.75,
    0.85,
)  # `status` is 0.73 like `start`; a key that has its column is less in doubt


class Rows:
    """`columns` has the column of each key, `rows` the cells of each row by key, and `found` the mistakes so far.

    No row can do without the `needed` keys, so one that lacks any, and says `Total`, is a total.
    """

    def __init__(
        self, grid: Grid, header: int, keys: Collection[str], needed: Collection[str] = ()
    ) -> None:
        self.grid, self.header, self._needed = grid, header, needed
        self.columns: dict[str, int] = {}
        self.rows: dict[int, dict[str, object]] = {}
        self.found = Findings[Address]()
        self._doubts: dict[str, list[Address]] = defaultdict(list)
        self._read_header(keys)
        self._keys = {column: key for key, column in self.columns.items()}
        for number, cells in grid.rows.items():
            own = {
                column: cell
                for column, cell in cells.items()
                if (number, column) not in grid.continued
            }
            if number < header and self._is_data(own):
                self.found.append(((number, min(own)), "this row is above the header"))
            elif (
                number > header and own and not self.found.full and not self._is_aside(number, own)
            ):
                self._read_row(number, own)
        self._warn()

    def raise_mistakes(self) -> None:
        if self.found:
            in_order = sorted(self.found, key=lambda mistake: mistake[0][0])
            raise FileError(
                self.grid.source, [(self.grid.place(*at), message) for at, message in in_order]
            )

    def _read_header(self, keys: Collection[str]) -> None:
        others = {}
        for column, cell in self.grid.rows[self.header].items():
            if (key := fold_key(cell)) in keys:
                if self.columns.setdefault(key, column) != column:
                    self.found.append(((self.header, column), f"the column {key!r} is given twice"))
            elif isinstance(cell, Unusable):
                self.found.append(((self.header, column), f"a heading must be text, not {cell}"))
            elif key not in REMARKS:
                others[column] = str(cell)[:80]
        for column, heading in others.items():
            if not self.found.full and (meant := self._meant(heading, keys)):
                remedy = f"did you mean {meant!r}? One headed 'notes' is not read"
                self.found.append(((self.header, column), f"unknown column {heading!r}; {remedy}"))
            else:
                self._doubts[f"the column {heading!r} is not read"].append((self.header, column))

    def _meant(self, heading: str, keys: Collection[str]) -> str | None:
        """The key that a heading misspells, shortens or adds words to."""
        unaccented = unicodedata.normalize("NFKD", fold(heading)).encode("ascii", "ignore").decode()
        words = re.findall(r"[a-z0-9]+", unaccented)
        typed = "_".join(words)
        likeness = {
            key: SequenceMatcher(None, typed, key).ratio() for key in keys if not key[-1].isdigit()
        }
        for key in sorted(likeness, key=likeness.__getitem__, reverse=True):
            if key in self.columns:
                if likeness[key] >= _LIKE_PRESENT:
                    return key
            elif (
                likeness[key] >= _LIKE_ABSENT
                or sorted(typed) == sorted(key)
                or f"_{key}_" in f"_{typed}_"
                or any(
                    len(word) > 2 and key.startswith(word)
                    for word in words
                    if "_" not in key or len(words) == 1
                )
            ):
                return key
        return None

    def _is_data(self, cells: Cells) -> bool:
        """Whether a row fills too many of the table's columns to be a title. A wide table's rows hold a number."""
        filled = [cell for column, cell in cells.items() if column in self._keys]
        if len(self._keys) < 4:
            return len(filled) >= max(2, len(self._keys))
        return len(filled) >= 4 and any(
            re.match(r"\W*\d|(day|hour) ?\d", fold(str(cell))) for cell in filled
        )

    def _is_aside(self, number: int, own: Cells) -> bool:
        """Whether a row holds units, a total, or a caption across the table."""
        (first, label), *others = sorted(own.items())
        if all(self.columns.get(key) in self.grid.rows[number] for key in self._needed):
            return False
        if not self.rows and all(_UNIT.fullmatch(fold(str(cell))) for cell in own.values()):
            return True
        if not isinstance(label, str):
            return False
        if _TOTAL.fullmatch(fold(label)):
            return not any(_is_words(cell) for column, cell in others if column in self._keys)
        if is_caption := not others and len(self._covered(number, first)) > 1:
            self._doubts["text that is merged across the table is not read"].append((number, first))
        return is_caption

    def _covered(self, number: int, column: int) -> list[int]:
        span = self.grid.spans.get((number, column))
        return [each for each in self._keys if each in span] if span else []

    def _read_row(self, number: int, own: Cells) -> None:
        cells, headings = self.grid.rows[number], self.grid.rows[self.header]
        if stray := next((column for column in own if column not in headings), None):
            if self.grid.sheet is not None and all(
                _is_words(own[column]) for column in own.keys() - headings
            ):
                self._doubts["text without a heading is not read"].append((number, stray))
            else:
                self.found.append(
                    ((number, stray), f"a value too many: {str(own[stray])[:40]!r} has no heading")
                )
        if not any(column in self._keys for column in own):
            return
        self.rows[number] = {
            self._keys[column]: cell for column, cell in cells.items() if column in self._keys
        }
        for column in cells:
            if covered := [each for each in self._covered(number, column) if each != column]:
                across = f"{letters(column)} to {letters(max(covered))}"
                remedy = "which may mean a value for each or one to share; give each its own"
                self.found.append(
                    ((number, column), f"the cell is merged across the columns {across}, {remedy}")
                )

    def _warn(self) -> None:
        """Once for each cause, and only of what is read."""
        grid = self.grid
        hidden = {
            column for column in self._keys if any(column in each for each in grid.hidden_columns)
        }
        for number, row in self.rows.items():
            for address in ((0, 0), (number, 0), *((number, self.columns[key]) for key in row)):
                if doubt := grid.doubts.get(address):
                    self._doubts[doubt].append(address)
                if address[1] in hidden:
                    self._doubts["the column is hidden, and is read all the same"].append(
                        (self.header, address[1])
                    )
        for message, addresses in self._doubts.items():
            first, *others = dict.fromkeys(addresses)
            warn(
                grid.source,
                grid.place(*first) + f" and {len(others):,} more" * bool(others),
                message,
            )


def _is_words(cell: object) -> bool:
    return isinstance(cell, str) and bool(re.match(r"[^\w#]*[^\W\d]", cell))
