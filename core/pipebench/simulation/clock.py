"""A clock that stands still while numba compiles, so that compiling is never timed as search."""

import threading
import time
from collections.abc import Callable
from functools import cache, partial


class _Pauses:
    def __init__(self, timer: Callable[[], float]) -> None:
        self._timer = timer
        self._lock = threading.Lock()
        self._depth = 0
        self._since = self._total = 0.0

    def change(self, depth: int) -> float:
        """Enter or leave a compilation, or neither, and give the time outside compilations."""
        with self._lock:
            now = self._timer()
            if self._depth:
                self._total += now - self._since
            self._depth, self._since = max(0, self._depth + depth), now
            return now - self._total


_pauses = _Pauses(lambda: time.perf_counter())
_cpu_pauses = _Pauses(time.process_time)


def search_clock() -> float:
    """Seconds from an arbitrary moment, less those spent compiling or loading compiled code."""
    _listen()
    return _pauses.change(0)


def cpu_clock() -> float:
    """The same in this process's processor time."""
    _listen()
    return _cpu_pauses.change(0)


@cache
def _listen() -> None:
    from pipebench.simulation.compiling.internals import on_compiling

    for pauses in (_pauses, _cpu_pauses):
        on_compiling(partial(pauses.change, 1), partial(pauses.change, -1))
