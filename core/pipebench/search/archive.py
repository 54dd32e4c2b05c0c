"""The feasible schedules that no other dominates, and the objectives that they are judged by."""

import re
from collections.abc import Iterable, Sequence
from operator import le
from typing import Any

import numpy as np

from pipebench.model.schedule import Lots, Schedule
from pipebench.model.score import Scores

OBJECTIVES = ("interfaces", "volume", "stops", "fitness")
DEFAULT_OBJECTIVES = OBJECTIVES[:2]

_TIE_BREAKERS = ("fitness", "stops")
_MOST_JUDGED = 50_000  # some megabytes

Point = tuple[float, ...]


def objectives_in(declared: object) -> tuple[str, ...] | None:
    """The objectives that a sequence of names or one text declares, in their usual order; None if it is no such."""
    names = re.findall(r"[^\s,/]+", declared) if isinstance(declared, str) else declared
    if not isinstance(names, tuple | list | set | frozenset) or not all(isinstance(name, str) for name in names):
        return None
    return tuple(name for name in OBJECTIVES if name in names) if names and {*names} <= {*OBJECTIVES} else None


def covers(one: Iterable[Any], other: Iterable[Any]) -> bool:
    """Whether one point is nowhere worse than the other."""
    return all(map(le, one, other))


class Archive:
    """Of schedules that tie in the objectives it keeps the fittest, then the one with fewest stops, then the first."""

    def __init__(self, objectives: Sequence[str]) -> None:
        self.objectives = tuple(objectives)
        self._figures = (*objectives, *(name for name in _TIE_BREAKERS if name not in objectives))
        self._kept: dict[Point, tuple[Point, Lots]] = {}
        # A search meets the same figures again and again, and an archive that has seen them never wants them again.
        self._judged: set[Point] = set()

    @property
    def schedules(self) -> tuple[Schedule, ...]:
        return tuple(Schedule.from_array(lots) for _, (_, lots) in sorted(self._kept.items()))

    def offer(self, lots: Lots, scores: Scores) -> None:
        feasible = scores.feasible.nonzero()[0]
        offered = list(zip(*[getattr(scores, name)[feasible].tolist() for name in self._figures], strict=True))
        if not self._judged.issuperset(offered):
            for index, figures in zip(feasible.tolist(), offered, strict=True):
                if figures not in self._judged:
                    self._judge(figures, lots[index])

    def offer_feasible(self, lots: Lots, scores: Scores) -> None:
        """The same for one feasible schedule, in a fraction of the time."""
        figures = tuple([getattr(scores, name).item() for name in self._figures])
        if figures not in self._judged:
            self._judge(figures, lots[0])

    def _judge(self, figures: Point, lots: Lots) -> None:
        if len(self._judged) == _MOST_JUDGED:
            self._judged.clear()
        self._judged.add(figures)
        point = figures[: len(self.objectives)]
        if point in self._kept:
            if self._kept[point][0] <= figures:
                return
        elif any(covers(other, point) for other in self._kept):
            return
        self._kept = {other: kept for other, kept in self._kept.items() if not covers(point, other)}
        self._kept[point] = figures, lots.astype(np.int8)
