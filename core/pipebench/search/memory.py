"""The scores of the schedules that a run has evaluated lately, for plugins that ask for them."""

from collections import deque
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pipebench.model.schedule import Lots
from pipebench.model.score import Scores

_GENERATION = 50_000  # schedules; twice as many take about 15 MB
_MOST_WAITING = 200  # populations

Figures = bytes  # a schedule's six, as floats


class Memory:
    """Recent scores, which are kept only while it is `active`.

    Schedules are known by a 64-bit hash, so that a large network takes no more room. Populations
    wait unhashed until somebody asks, which most operators never do. One that is asked for stays.
    Until somebody asks, a look at faults replaces the look before it: a repair makes very many.
    """

    def __init__(self) -> None:
        self._young: dict[int, Figures] = {}
        self._old: dict[int, Figures] = {}
        self._waiting: deque[tuple[Lots, NDArray[np.float64]]] = deque(maxlen=_MOST_WAITING)
        self._latest: tuple[Lots, NDArray[np.float64]] | None = None
        self.active = self._asked = self._looked = False

    def remember(self, lots: Lots, scores: Scores, is_look: bool = False) -> None:
        if self._looked and is_look and self._waiting and not self._asked:
            self._waiting.pop()
        self._looked = is_look
        if self._asked and len(self._waiting) == _MOST_WAITING:
            self._catch_up()
        are_lots = lots.dtype.kind in "iu"
        self._latest = lots.astype(np.int8) if are_lots else lots.copy(), _table(scores)
        self._waiting.append(self._latest)
        if not are_lots:  # plans by volume are too large to wait
            self._catch_up()

    def recall(self, lots: Lots) -> list[Figures | None]:
        self.active = self._asked = True
        self._catch_up()
        keys = _keys(lots)
        self._young.update({key: self._old[key] for key in keys if key in self._old})
        return [self._young.get(key) for key in keys]

    def population_with(self, fitness: NDArray[np.float64]) -> Lots | None:
        """The latest population, if this is its fitness."""
        if self._latest and np.array_equal(self._latest[1][0], fitness):
            return self._latest[0]
        return None

    def _catch_up(self) -> None:
        while self._waiting:
            if len(self._young) >= _GENERATION:
                self._young, self._old = {}, self._young
            lots, table = self._waiting.popleft()
            self._young.update(zip(_keys(lots), _rows(table.T), strict=True))


def filled(recalled: list[Figures | None], others: Scores | None) -> Scores:
    """The scores of a population, with `others` in the gaps."""
    gaps = iter(_rows(_table(others).T) if others else ())
    packed = b"".join([figures or next(gaps) for figures in recalled])
    table = np.frombuffer(packed).reshape(-1, 6).T.copy()
    interfaces, stops, breaches = table[3:].astype(np.int64)
    return Scores(table[0], table[1], interfaces, table[2], stops, breaches)


def _table(scores: Scores) -> NDArray[np.float64]:
    reals = scores.fitness, scores.volume, scores.violation
    counts = scores.interfaces, scores.stops, scores.breaches
    return np.concatenate(reals + counts, dtype=float).reshape(6, -1)


def _keys(lots: NDArray[Any]) -> list[int]:
    if lots.dtype == object:
        return list(map(hash, lots[:, 0]))
    return list(map(hash, _rows(lots))) if len(lots) else []


def _rows(array: NDArray[np.generic]) -> list[bytes]:
    rows = np.ascontiguousarray(array).reshape(len(array), -1)
    return rows.view(f"V{rows.shape[1] * rows.itemsize}").ravel().tolist()  # type: ignore[no-any-return]
