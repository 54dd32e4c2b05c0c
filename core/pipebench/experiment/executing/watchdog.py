"""How long a run may still take before it counts as hung.

The worker keeps telling its parent, and the parent ends it. That also catches code that never lets
this thread run.
"""

import math
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType
from typing import NamedTuple

from pipebench.errors import InputError, PluginError
from pipebench.search.problem import Problem
from pipebench.simulation.clock import search_clock
from pipebench.simulation.compiling.local import is_built_in
from pipebench.simulation.compiling.under_way import being_compiled

_BEAT_SECONDS = 0.25
_DEFAULT_STALL_SECONDS = 120.0


def stall_limit(seconds: float | None) -> float:
    """The value of `--stall-seconds`, checked, or its default."""
    if seconds is not None and not 0 < seconds < math.inf:
        raise InputError(f"stall seconds must be a number above 0, not {seconds}")
    return seconds or _DEFAULT_STALL_SECONDS


class _HungImportError(BaseException):
    """Not an `Exception`, which the plugin or the registry would catch."""


@contextmanager
def watching_imports(stall_seconds: float | None) -> Iterator[None]:
    """Raise `PluginError` if a plugin's import takes longer than a run may stall.

    The command imports plugins itself, before any worker does. This needs the alarm signal, so it
    does nothing on Windows or outside the main thread.
    """
    limit = stall_limit(stall_seconds)
    if not hasattr(signal, "SIGALRM") or threading.current_thread() is not threading.main_thread():
        yield
        return
    outside = {frame for frame, _ in traceback.walk_stack(sys._getframe())}
    seconds: dict[FrameType, float] = {}

    def look(_: int, current: FrameType | None) -> None:
        stack = (frame for frame, _ in traceback.walk_stack(current) if frame not in outside)
        modules = [frame for frame in stack if frame.f_code.co_name == "<module>"]
        if modules and not is_built_in(str((plugin := modules[-1]).f_globals.get("__name__"))):
            seconds[plugin] = seconds.get(plugin, -_BEAT_SECONDS) + _BEAT_SECONDS
            if seconds[plugin] >= limit:
                raise _HungImportError(f"{plugin.f_code.co_filename}, line {plugin.f_lineno}")

    handler = signal.signal(signal.SIGALRM, look)
    timer = signal.setitimer(signal.ITIMER_REAL, _BEAT_SECONDS, _BEAT_SECONDS)
    try:
        yield
    except _HungImportError as place:
        raise PluginError(
            f"a plugin hung: {place} was still being imported after {limit:g} s"
            " (--stall-seconds allows more)"
        ) from None
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, handler)
        signal.setitimer(signal.ITIMER_REAL, *timer)


class Deadline(NamedTuple):
    """Unless another follows within `seconds`, the run has failed for this reason."""

    seconds: float
    reason: str
    compiling: str = ""  # for the progress line


class Watchdog:
    """Follows one worker's runs on the search clock, so that compiling never counts as hanging."""

    def __init__(self, send: Callable[[Deadline], None], stall_seconds: float) -> None:
        self._send = send
        self._stall = stall_seconds
        self._problem: Problem | None = None
        self._evaluations = 0
        self._moved = search_clock()
        self._resting = True
        self._lock = threading.RLock()
        threading.Thread(target=self._keep_beating, daemon=True).start()

    def watch(self, problem: Problem | None) -> None:
        """Follow the problem of an algorithm or pass; None while a run is being prepared."""
        with self._lock:
            self._problem, self._evaluations, self._moved = problem, 0, search_clock()
            self._resting = False
            self._beat()

    def rest(self) -> None:
        with self._lock:
            self._problem, self._resting = None, True

    def _keep_beating(self) -> None:
        while True:
            time.sleep(_BEAT_SECONDS)
            self._beat()

    def _beat(self) -> None:
        with self._lock:
            if not self._resting:
                self._send(self._deadline()._replace(compiling=being_compiled()))

    def _deadline(self) -> Deadline:
        problem = self._problem
        if problem and (limit := problem.budget.seconds):
            pipes, periods = problem.instance.shape
            grace = 4 + limit / 10 + pipes * periods / 1000  # for a last step, and the replay
            reason = f"it hung: it was still running {grace:.0f} s past its limit of {limit:g} s"
            return Deadline(limit + grace - problem.seconds, reason)
        if problem and problem.evaluations != self._evaluations:
            self._evaluations, self._moved = problem.evaluations, search_clock()
        reason = (
            f"it hung: it made no evaluation for {self._stall:g} s (--stall-seconds allows more)"
        )
        return Deadline(self._stall - (search_clock() - self._moved), reason)
