"""The feasible schedules that no other dominates, and the objectives that they are judged by."""

import math
import re
from collections.abc import Sequence
from operator import lt

import numpy as np

from pipebench.model.schedule import Lots, Schedule
from pipebench.model.score import Scores

OBJECTIVES = ("interfaces", "volume", "stops", "fitness")
DEFAULT_OBJECTIVES = OBJECTIVES[:2]


def objectives_in(declared: object) -> tuple[str, ...] | None:
    """The objectives that a sequence of names or one text declares, in their usual order; None if it is no such."""
    names = re.findall(r"[^\s,/]+", declared) if isinstance(declared, str) else declared
    if not isinstance(names, tuple | list | set | frozenset) or not all(
        isinstance(name, str) for name in names
    ):
        return None
    return (
        tuple(name for name in OBJECTIVES if name in names)
        if names and {*names} <= {*OBJECTIVES}
        else None
    )


class Archive:
    """Of schedules that tie in the objectives it keeps the fittest, then the one with fewest stops, then the first."""

    def __init__(self, objectives: Sequence[str]) -> None:
        from pipebench.search.dominance import first_wanted, is_wanted

        self.objectives = tuple(objectives)
        self._first_wanted, self.is_wanted = first_wanted, is_wanted
        self.figures = np.zeros((0, len(OBJECTIVES) + 2))
        self._kept: list[tuple[list[float], Lots]] = []

    @property
    def schedules(self) -> tuple[Schedule, ...]:
        order = np.lexsort(self.figures.T[::-1])
        return tuple(Schedule.from_array(self._kept[index][1]) for index in order)

    def offer(self, lots: Lots, scores: Scores) -> None:
        figures = (
            scores.interfaces,
            scores.volume,
            scores.stops,
            scores.fitness,
            scores.violation,
            scores.breaches,
        )
        index = -1
        while (index := self._first_wanted(index + 1, self.figures, *figures)) >= 0:
            self._keep(lots[index], scores, index)

    def _keep(self, lots: Lots, scores: Scores, index: int) -> None:
        point = [
            getattr(scores, name).item(index) if name in self.objectives else math.nan
            for name in OBJECTIVES
        ]
        self._kept = [
            (other, its_lots) for other, its_lots in self._kept if any(map(lt, other, point))
        ]
        self._kept.append(
            ([*point, scores.fitness.item(index), scores.stops.item(index)], lots.astype(np.int8))
        )
        self.figures = np.array([figures for figures, _ in self._kept], np.float64)
