"""How long a run may still take before it counts as hung.

The worker keeps telling its parent, and the parent ends it. That also catches code that never lets
this thread run.
"""

import math
import threading
import time
from collections.abc import Callable
from typing import NamedTuple

from pipebench.errors import InputError
from pipebench.search.problem import Problem
from pipebench.simulation.clock import being_compiled, search_clock

_BEAT_SECONDS = 0.25
_DEFAULT_STALL_SECONDS = 120.0


def stall_limit(seconds: float | None) -> float:
    """The value of `--stall-seconds`, checked, or its default."""
    if seconds is not None and not 0 < seconds < math.inf:
        raise InputError(f"stall seconds must be a number above 0, not {seconds}")
    return seconds or _DEFAULT_STALL_SECONDS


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
