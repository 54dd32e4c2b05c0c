"""How much a search may spend, and the count of what it has spent.

Nothing here knows what a schedule is, so every model of the network is counted in the same way.
"""

import math
import sys
import threading
from collections.abc import Callable
from dataclasses import dataclass, replace

from pipebench.errors import InputError
from pipebench.simulation import tally
from pipebench.simulation.clock import search_clock

DEFAULT_EVALUATIONS = 375_000  # the thesis's effort: 2,500 generations of 150
DEFAULT_SECONDS = 60.0


class BudgetExhausted(Exception):  # noqa: N818 (a signal like StopIteration, not an error)
    """Ends a search that asks for more than its budget.

    The core catches it and keeps the best schedule seen, so a plugin should let it pass.
    """


@dataclass(frozen=True)
class Budget:
    """The limits of a search. Whichever is reached first ends it.

    Args:
        evaluations: How many schedules it may score, or None for no limit.
        seconds: How long it may take, or None for no limit.
        charge_all: Whether the budget also pays for a run's passes, and for whatever its plugins
            score on their own.

    Raises:
        InputError: If a limit is not above 0, or is not finite.
    """

    evaluations: int | None = None
    seconds: float | None = None
    charge_all: bool = False

    def __post_init__(self) -> None:
        if self.evaluations is not None and not 1 <= self.evaluations < 2**62:
            raise InputError(
                f"evaluations must be at least 1 and below 2**62, not {self.evaluations}"
            )
        if self.seconds is not None and not 0 < self.seconds < math.inf:
            raise InputError(f"seconds must be a number above 0, not {self.seconds}")

    def __str__(self) -> str:
        limits = [
            self.evaluations and f"{self.evaluations:,} evaluations",
            self.seconds and f"{self.seconds:g} s",
        ]
        text = " or ".join(str(limit) for limit in limits if limit)
        return f"{text} in all" if text and self.charge_all else text or "no limit"

    def applied_to(self, algorithm: object) -> "Budget":
        """The budget that an algorithm gets if the user asks for this one, with defaults."""
        if not getattr(algorithm, "counts_evaluations", True):
            return replace(self, evaluations=None, seconds=self.seconds or DEFAULT_SECONDS)
        if self.evaluations or self.seconds:
            return self
        return replace(self, evaluations=DEFAULT_EVALUATIONS)


class Spending:
    """What has been spent of one budget. All evaluations are counted here, in one of three ways.

    - A problem calls `take` before it scores, or `count` for what a search reports.
    - Compiled code is given some to count by itself with `reserve`, until `settle`.
    - What a plugin scores on its own during a run reaches `count_extra` through `tally`.

    A part's spending counts in each budget round it, and must fit in all of them. They share one
    `lock`, which the caller of `take` or `count` holds.
    """

    def __init__(self, budget: Budget, whole: "Spending | None" = None) -> None:
        self.budget = budget
        self.evaluations = 0
        self.stopped = False
        self.started = search_clock()
        self.deadline: float = min(
            self.started + (budget.seconds or math.inf), whole.deadline if whole else math.inf
        )
        self.chain: tuple[Spending, ...] = (self, *whole.chain) if whole else (self,)
        self.lock: threading.RLock = whole.lock if whole else threading.RLock()
        # From the function that settles a reservation to the thread that holds it.
        self.reserved: dict[Callable[[], None], int] = whole.reserved if whole else {}
        self._left = budget.evaluations or sys.maxsize  # less what is reserved

        self.extra = 0
        self.charge: Callable[[int, tally.Scored | None], None] | None = None
        self.charged = 0
        self._exempt = self._exempt_left = 0
        self._extra_lock = threading.Lock()  # a simulator's threads come while `lock` is held

    @property
    def seconds(self) -> float:
        return search_clock() - self.started

    @property
    def seconds_left(self) -> float:
        stopped = any(each.stopped for each in self.chain)
        return 0.0 if stopped else max(0.0, self.deadline - search_clock())

    @property
    def evaluations_left(self) -> int:
        limited = (each._left for each in self.chain if each.budget.evaluations)
        return max(0, min(limited, default=sys.maxsize))

    def take(self, wanted: int, timed: bool) -> int:
        """Count as many of these evaluations as every budget allows, and return that number.

        Raises `BudgetExhausted` if none is left. Unless `timed`, the clock and `stopped` are
        ignored, so that a search always ends with a schedule.
        """
        for each in self.chain:
            if each._left <= 0 or (timed and each.stopped):
                raise BudgetExhausted
            if each._left < wanted:
                wanted = each._left
        if timed and self.deadline < math.inf and search_clock() >= self.deadline:
            raise BudgetExhausted
        for each in self.chain:  # as `count` does: without a call, for a lone schedule's sake
            each.evaluations += wanted
            each._left -= wanted
        return wanted

    def count(self, evaluations: int) -> None:
        """Count evaluations whatever the limits. A negative number gives some back."""
        for each in self.chain:
            each.evaluations += evaluations
            each._left -= evaluations

    def reserve(self, wanted: int, timed: bool, report: Callable[[], None]) -> int:
        """Set evaluations aside, as `take` allows them, and return their number.

        `settle` frees them all and calls `report`, which must `count` those that were used.
        """
        # The run holds it too, so that it also learns of a problem that a plugin made.
        holders = self.reserved, (tally.current_run() or self).reserved

        def release() -> None:
            with self.lock:
                if any([holder.pop(release, None) for holder in holders]):  # noqa: C419 (both)
                    for each in self.chain:
                        each._left += granted
                    report()

        self.settle()
        with self.lock:
            granted = self.take(wanted, timed)
            for each in self.chain:
                each.evaluations -= granted
            for holder in holders:
                holder[release] = threading.get_ident()
        return granted

    def settle(self, *, all_threads: bool = False) -> None:
        """End this thread's reservations. Another thread may be in the middle of using its own."""
        for release, thread in self.reserved.copy().items():
            if all_threads or thread == threading.get_ident():
                release()

    def count_extra(self, evaluations: int, scored: tally.Scored | None = None) -> None:
        """Add to `extra`; or, where the budget pays for everything, pass them to `charge`."""
        with self._extra_lock:
            free = min(evaluations, self._exempt_left)
            self._exempt_left -= free
            # Charging scores again, so what is scored during the core's own scoring is not charged.
            charge = None if self._exempt else self.charge
            if not charge:
                self.extra += evaluations - free
        if charge:
            charge(evaluations, scored)

    def exempt(self, evaluations: int) -> None:
        """Let this many extra evaluations pass, in any thread. A negative number ends that."""
        with self._extra_lock:
            self._exempt += evaluations
            self._exempt_left = min(self._exempt_left + max(0, evaluations), self._exempt)
