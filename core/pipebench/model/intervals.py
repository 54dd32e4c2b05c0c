"""Stretches of time, and how several lists of them overlap."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, Protocol


class Timed(Protocol):
    """Anything that lasts from one time to another, in hours."""

    @property
    def start(self) -> Fraction: ...

    @property
    def end(self) -> Fraction: ...


class Interval(NamedTuple):
    """A stretch of time, in hours from the start of the horizon."""

    start: Fraction
    end: Fraction


def union(intervals: Iterable[Timed]) -> list[Interval]:
    """The time that any of these covers, in order. Those that touch become one."""
    joined: list[Interval] = []
    for start, end in sorted((each.start, each.end) for each in intervals):
        if joined and start <= joined[-1].end:
            joined[-1] = Interval(joined[-1].start, max(end, joined[-1].end))
        elif start < end:
            joined.append(Interval(start, end))
    return joined


def intersection(one: Sequence[Timed], other: Sequence[Timed]) -> list[Interval]:
    """The time that both cover. Each is a layer, as in `overlay`."""
    return [Interval(start, end) for start, end, items in overlay(one, other) if all(items)]


def difference(one: Sequence[Timed], other: Sequence[Timed]) -> list[Interval]:
    """The time that only the first covers. Each is a layer, as in `overlay`."""
    return [Interval(start, end) for start, end, items in overlay(one, other) if not items[1]]


def overlay(*layers: Sequence[Timed]) -> Iterator[tuple[Fraction, Fraction, list[Any]]]:
    """Each stretch in which no layer changes: its start, its end, and each layer's item or None.

    A layer is in order of time, and has no overlaps. Time that no layer covers is left out.
    """
    waiting = [list(reversed(layer)) for layer in layers]
    now = Fraction(0)
    while any(waiting):
        items = [rest[-1] if rest and rest[-1].start <= now else None for rest in waiting]
        pairs = list(zip(waiting, items, strict=True))
        end = min(item.end if item else rest[-1].start for rest, item in pairs if rest)
        if any(items):
            yield now, end, items
        for rest, item in pairs:
            if item and item.end == end:
                rest.pop()
        now = end
