"""The Python half of a draft's books: it borrows evaluations from the problem, and reports what they found."""

import math

import numpy as np

from pipebench.incremental.meter import ALLOWED, FRONT_SIZE, OBJECTIVES, SPENT, Meter
from pipebench.search.problem import Problem

_SMALLEST_LOAN, _LARGEST_LOAN = (
    16,
    20_000,
)  # attempts; the largest takes a few milliseconds, which hides the call
_LOAN_SHARE = 8  # a loan is what has been spent over this, so that early improvements are all in the run's trace
_LOAN_SECONDS = (
    0.005  # under a time limit, for a search that is slow: a rule in plain Python makes it so
)
_FRONT_ROOM = 32  # schedules, which the kernel scores in one go


class Account:
    def __init__(self, problem: Problem) -> None:
        shape = problem.instance.shape
        self.meter = Meter(
            counts=np.zeros(4, np.int64),
            best=np.zeros(shape, np.int8),
            rank=np.full(3, np.inf),
            judged=np.array([name in problem.objectives for name in OBJECTIVES], np.float64),
            front=np.zeros((_FRONT_ROOM, *shape), np.int8),
            points=np.zeros((_FRONT_ROOM, len(OBJECTIVES))),
            new=np.zeros(_FRONT_ROOM, np.bool_),
        )
        self._problem, self._reported, self._lent_at = problem, 0, (0, problem.seconds)

    def renew(self) -> None:
        """Allow more attempts, or raise `BudgetExhausted`. The problem calls in the last loan first."""
        problem, spent = self._problem, int(self.meter.counts[SPENT])
        wanted = min(_LARGEST_LOAN, _SMALLEST_LOAN + spent // _LOAN_SHARE)
        if (
            problem.seconds_left < math.inf
        ):  # other loans do not depend on the clock, so that traces repeat
            (spent_before, then), self._lent_at = self._lent_at, (spent, now := problem.seconds)
            if now > then:
                wanted = min(wanted, 1 + int((spent - spent_before) * _LOAN_SECONDS / (now - then)))
        self.meter.counts[ALLOWED] = spent + problem._lend(wanted, self._settle)

    def _settle(self) -> None:
        meter = self.meter
        meter.counts[ALLOWED] = 0
        spent, _, best_at, front_size = meter.counts.tolist()
        reported, self._reported = self._reported, spent
        if best_at > reported:
            self._problem._enter(best_at - reported, meter.best[None])
        self._problem._enter(
            spent - max(best_at, reported), meter.front[meter.new] if meter.new.any() else None
        )
        meter.new[:] = False
        meter.counts[FRONT_SIZE] = front_size % _FRONT_ROOM
