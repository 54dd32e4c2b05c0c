"""A table of plain text cells, and how one is put together from rows."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import chain, groupby
from typing import NamedTuple, TypeAlias

from rich.cells import cell_len

from pipebench.analysis.comparison import Comparison
from pipebench.analysis.contest import Contest

Row: TypeAlias = dict[str, str]

NOTHING = "–"
_NAMES = ("instance", "algorithm", "found by", "against", "feature", "change")
_WORDS = (*_NAMES, "test", "outcome", "target", "ECDF", "best below", "best above")
GUTTER = 2


class Bold(str):
    """A cell that is set in bold."""

    bold = True


class Section(NamedTuple):
    """A table with the notes that go below it.

    `groups`, if any, has for each column the heading that it shares with its neighbours. The last
    `summary` rows sum up the others.
    """

    title: str
    headings: list[str]
    rows: list[list[str]]
    notes: list[str]
    groups: Sequence[str] = ()
    summary: int = 0

    @property
    def figures(self) -> list[bool]:
        """Which columns are set to the right."""
        return [heading not in _WORDS for heading in self.headings]

    @property
    def widths(self) -> list[int]:
        """Each column's width in characters."""
        return [max(map(cell_len, each)) for each in zip(self.headings, *self.rows, strict=True)]

    @property
    def spans(self) -> list[tuple[str, list[int]]]:
        """Each shared heading with its columns. Without `groups`, each column stands alone."""
        columns = range(len(self.headings))
        if not self.groups:
            return [("", [column]) for column in columns]
        return [(name, list(span)) for name, span in groupby(columns, self.groups.__getitem__)]

    def split(self, width: int) -> list["Section"]:
        """The table in the fewest even parts that fit, each with the columns that name the rows."""
        names = sum(heading in _NAMES for heading in self.headings)
        spans = [span for _, span in self.spans[names:]]
        parts = [self]
        for count in range(2, len(spans) + 1):
            if all(part.width <= width for part in parts):
                break
            size = math.ceil(len(spans) / count)
            parts = [
                self._only([*range(names), *chain(*spans[first : first + size])])
                for first in range(0, len(spans), size)
            ]
        return parts

    @property
    def width(self) -> int:
        """In characters."""
        widths = self.widths
        spans = (
            max(cell_len(name) + GUTTER, sum(widths[column] + GUTTER for column in span))
            for name, span in self.spans
        )
        return sum(spans) - GUTTER + (len(self.spans) - 1 if self.groups else 0)

    def renamed(self, names: Mapping[str, str]) -> "Section":
        """With other names for some algorithms."""
        rows = [[names.get(cell, cell) for cell in row] for row in self.rows]
        return self._replace(rows=rows, groups=[names.get(name, name) for name in self.groups])

    def trimmed(self, width: int, dispensable: Sequence[str]) -> "Section":
        """Without as many of these columns, in this order, as it takes to fit."""
        section = self
        for heading in dispensable:
            if section.width > width:
                kept = [at for at, each in enumerate(section.headings) if each != heading]
                section = section._only(kept)
        return section

    def _only(self, columns: Sequence[int]) -> "Section":
        headings, *rows = ([row[at] for at in columns] for row in (self.headings, *self.rows))
        groups = [self.groups[at] for at in columns] if self.groups else ()
        return self._replace(headings=headings, rows=list(filter(any, rows)), groups=groups)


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
