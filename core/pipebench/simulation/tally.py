"""The count of schedules that are scored during a run, other than through its problem.

Every public scorer calls `count`. Outside a run that does nothing.
"""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from pipebench.model.instance import Instance
from pipebench.model.schedule import Lots, Schedule

Scored = tuple[Instance, Lots | Schedule]


class Tally:
    """What one run's plugins have scored on their own. If it `charges_all`, that goes to `_charge` instead."""

    def __init__(self) -> None:
        self.extra = 0
        self.charges_all = False
        self.unsettled: dict[object, Callable[[], None]] = {}
        self._lock = threading.Lock()
        self._covering = self._credit = 0

    def add(self, evaluations: int, scored: Scored | None = None) -> None:
        with self._lock:
            free = min(evaluations, self._credit)
            self._credit -= free
            # What is scored while the core itself scores is never charged: that would come back here without end.
            charged = self.charges_all and not self._covering
            self.extra += 0 if charged else evaluations - free
        if charged:
            self._charge(evaluations, scored)

    def settle(self) -> None:
        """Collect the counts that compiled searches still hold."""
        while self.unsettled:
            self.unsettled.popitem()[1]()

    def cover(self, evaluations: int) -> None:
        """Let this many pass, in whichever thread they are scored; a negative number takes the rest back."""
        with self._lock:
            self._covering += evaluations
            self._credit = min(self._credit + max(0, evaluations), self._covering)

    def _charge(self, evaluations: int, scored: Scored | None) -> None:
        raise NotImplementedError


_own: ContextVar[Tally | None] = ContextVar("tally", default=None)
_open: list[Tally] = []


def current() -> Tally | None:
    """The tally of this thread's run. A thread that a plugin started has none of its own, and takes the newest."""
    for newest in _open[-1:]:
        return _own.get() or newest
    return None


@contextmanager
def keeping(tally: Tally) -> Iterator[None]:
    token = _own.set(tally)
    _open.append(tally)
    try:
        yield
    finally:
        _open.remove(tally)
        _own.reset(token)


def enclosing() -> Tally | None:
    """The tally of a run that this very thread is inside."""
    return _own.get()


def count(evaluations: int, scored: Scored | None = None) -> None:
    """Raises `BudgetExhausted` where the run's budget pays for everything, and is spent."""
    if _open and evaluations and (tally := current()):
        tally.add(evaluations, scored)


@contextmanager
def covered(evaluations: int = sys.maxsize) -> Iterator[None]:
    """Leave out scoring that is counted elsewhere, or is the core's own."""
    if tally := current():
        tally.cover(evaluations)
    try:
        yield
    finally:
        if tally:
            tally.cover(-evaluations)
