"""Which row of an earlier table each row of a later one continues."""

import math
from bisect import bisect_left
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

from pipebench.errors import InputError
from pipebench.formats.cells.dates import Calendar, clock_hours
from pipebench.formats.cells.rows import Rows
from pipebench.formats.cells.units import heading_key
from pipebench.formats.cells.values import as_number

_NAMES = ("setting", "name")
_LABELS = ("pipe", "area", "terminal", "product", "other", "direction", "way", "fed_by")
_DEFAULTS = {"direction": "forward"}
_NEAREST = 10  # rows compared on either side, so that a long table is matched in linear time
_MINUTE = 1 / 60


@dataclass(frozen=True)
class Clocks:
    """The calendars of the earlier and the later file, and the hours between their starts."""

    old: Calendar
    new: Calendar
    elapsed: float


class _Row(NamedTuple):
    start: float
    end: float
    number: int
    cells: dict[str, object]


def match_rows(old: Rows, new: Rows, clocks: Clocks) -> dict[int, int]:
    """The later row of each earlier row that has one, by number, with the best matches first.

    Rows match if they name the same things. Among those, the times decide, and then the other
    values. Several rows lead to one where orders have been joined.
    """
    later = _grouped(new, clocks.new, 0)
    pairs, is_fixed = [], "start" not in new.columns  # only orders are moved and resized
    for names, rows in _grouped(old, clocks.old, clocks.elapsed).items():
        others = sorted(later.get(names, []), key=lambda other: other[:3])
        for row in rows:
            at = bisect_left(others, row.start, key=lambda other: other.start)
            for other in others[max(0, at - _NEAREST) : at + _NEAREST]:
                overlap = min(row.end, other.end) - max(row.start, other.start)
                starts_alike = abs(max(row.start, 0) - max(other.start, 0)) < _MINUTE
                is_over = row.end <= 0 and row.start < 0 and row.end != row.start
                if not is_over and (overlap > 0 or starts_alike or row.start >= 0):
                    equal = sum(other.cells.get(key) == cell for key, cell in row.cells.items())
                    distance = abs(row.start - other.start)
                    likeness = (
                        starts_alike,
                        equal if is_fixed else 0,
                        max(overlap, 0),
                        equal,
                        -distance,
                    )
                    pairs.append((likeness, row.number, other.number))
    pairs.sort(key=lambda pair: pair[0], reverse=True)
    matches: dict[int, int] = {}
    taken = set()
    for _, number, other_number in pairs:
        if number not in matches and other_number not in taken:
            matches[number] = other_number
            taken.add(other_number)
    for (_, _, overlap, *_), number, other_number in pairs:
        if overlap > 0 and not is_fixed:
            matches.setdefault(number, other_number)
    return matches


def _grouped(table: Rows, calendar: Calendar, elapsed: float) -> dict[object, list[_Row]]:
    """Rows by what they name, with their times in hours from the later start."""
    calendar = replace(calendar, epoch=table.grid.epoch)
    labels = [key for key in _NAMES if key in table.columns][:1] or _LABELS
    groups: dict[object, list[_Row]] = defaultdict(list)
    for number, cells in table.rows.items():
        start = _hours(cells.get("start", cells.get("from_hour")), calendar)
        end = _hours(cells.get("end", cells.get("to_hour")), calendar)
        if start is None:
            start, end = elapsed, math.inf if end is None else end
        elif end is None:  # a flow goes on, and an order's volume gives its end
            end = start if "start" in cells else math.inf
        names = tuple(heading_key(cells.get(key, _DEFAULTS.get(key))) for key in labels)
        groups[names].append(_Row(start - elapsed, end - elapsed, number, cells))
    return groups


def _hours(cell: object, calendar: Calendar) -> float | None:
    with suppress(InputError):
        if readings := calendar.readings(cell):
            return float(min(readings.values(), key=abs))
        return float(as_number(cell) if (hours := clock_hours(cell)) is None else hours)
    return None
