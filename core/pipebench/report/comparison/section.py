"""A table of plain text cells, and how one is put together from rows."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, TypeAlias

from rich.cells import cell_len

from pipebench.analysis.comparison import Comparison
from pipebench.analysis.contest import Contest

Row: TypeAlias = dict[str, str]

NOTHING = "–"
_NAMES = ("instance", "algorithm", "found by", "against")
_WORDS = (*_NAMES, "test", "outcome", "target", "ECDF")
_GUTTER = 2


class Section(NamedTuple):
    """A table with the notes that go below it."""

    title: str
    headings: list[str]
    rows: list[list[str]]
    notes: list[str]

    @property
    def figures(self) -> list[bool]:
        """Which columns are set to the right."""
        return [heading not in _WORDS for heading in self.headings]

    @property
    def width(self) -> int:
        """In characters."""
        columns = zip(self.headings, *self.rows, strict=True)
        return sum(max(map(cell_len, column)) + _GUTTER for column in columns) - _GUTTER

    def split(self, width: int) -> list["Section"]:
        """The table, or if it is too wide its two halves, each with the columns that name rows."""
        names = sum(heading in _NAMES for heading in self.headings)
        every = range(len(self.headings))
        if self.width <= width:
            return [self]
        halves = (
            [self._only(every[:at]), self._only([*every[:names], *every[at:]])]
            for at in every[names + 1 :]
        )
        return min(halves, key=lambda parts: max(part.width for part in parts), default=[self])

    def _only(self, columns: Sequence[int]) -> "Section":
        headings, *rows = ([row[at] for at in columns] for row in (self.headings, *self.rows))
        return self._replace(headings=headings, rows=[row for row in rows if any(row)])


def heading_of(figure: str) -> str:
    return "volume m³" if figure == "volume" else str(figure)


def by_instance(
    title: str,
    comparison: Comparison,
    rows_of: Callable[[Contest], Iterable[Row]],
    notes: Sequence[str] = (),
    blank: str = NOTHING,
) -> Section:
    """One table for all instances, each named on its first row if there are several."""
    rows = [
        {"instance": contest.label if index == 0 and len(comparison.contests) > 1 else ""} | row
        for contest in comparison.contests
        for index, row in enumerate(rows_of(contest))
    ]
    return section(title, rows, notes, blank)


def section(
    title: str, given: Iterable[Row], notes: Sequence[str] = (), blank: str = NOTHING
) -> Section:
    """A table of these rows, without the columns that are empty in all of them."""
    rows = list(given)
    names = dict.fromkeys(key for row in rows for key in row)
    headings = [name for name in names if any(row.get(name) for row in rows)]
    cells = [
        [row.get(name) or ("" if name == "instance" else blank) for name in headings]
        for row in rows
    ]
    return Section(title, headings, cells, list(notes))
