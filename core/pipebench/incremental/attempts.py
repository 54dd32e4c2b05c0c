"""A draft's attempts: compiled code counts them against a reservation, and keeps the best."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipebench.incremental.state import (
    BREACHES,
    FITNESS,
    INTERFACES,
    PERIODS_OUTSIDE,
    PIPE,
    STOPS,
    VOLUME,
    Floats,
    Ints,
    State,
    Trial,
)
from pipebench.search.archive import OBJECTIVES
from pipebench.search.dominance import place_among
from pipebench.search.problem import Problem
from pipebench.simulation.binding import Bound, call_python
from pipebench.simulation.compiler import compiled

SPENT, ALLOWED, BEST_AT, FRONT_SIZE = range(4)  # of `Attempts.counts`

# A reservation grows with what has been spent, so that early improvements are all in the trace.
# The largest takes a few milliseconds, which hides the call to Python.
_FEWEST, _MOST, _GROWTH = 16, 20_000, 8
_LONGEST_SECONDS = 0.005  # under a time limit, since a rule in plain Python makes attempts slow
_FRONT_ROOM = 32  # schedules


class Attempts(NamedTuple):
    """How many attempts were made and are allowed, and what they have found.

    The `best` schedule's `rank` is whether it is infeasible, its fitness and its stops. The `front`
    has feasible schedules with their `points`; those that the problem has yet to see are `new`.
    `used` is 1 for each objective that is in use, and else NaN.
    """

    counts: Ints
    best: NDArray[np.int8]
    rank: Floats
    used: Floats
    front: NDArray[np.int8]
    points: Floats
    new: NDArray[np.bool_]


def attempts_on(
    problem: Problem,
    shape: tuple[int, ...] | None = None,
    schedule_in: Callable[[Any], Any] = np.asarray,
) -> tuple[Attempts, Callable[[], None]]:
    """No attempts yet, and the function that allows more or raises `BudgetExhausted`.

    A schedule that is not lots is noted as bytes of this `shape`, which `schedule_in` reads.
    """
    shape, counts = shape or problem.instance.shape, np.zeros(4, np.int64)
    attempts = Attempts(
        counts=counts,
        best=np.zeros(shape, np.int8),
        rank=np.full(3, np.inf),
        used=np.array([1 if name in problem.objectives else np.nan for name in OBJECTIVES], float),
        front=np.zeros((_FRONT_ROOM, *shape), np.int8),
        points=np.zeros((_FRONT_ROOM, len(OBJECTIVES) + 2)),
        new=np.zeros(_FRONT_ROOM, np.bool_),
    )
    spent_before, then = 0, problem.seconds  # when the last reservation was made

    def renew() -> None:
        nonlocal spent_before, then
        problem._spending.settle()
        spent, now = int(counts[SPENT]), problem.seconds
        wanted = min(_MOST, _FEWEST + spent // _GROWTH)
        # Without a time limit the clock has no say, so that a trace can be repeated.
        if problem.seconds_left < math.inf and now > then:
            wanted = min(wanted, 1 + int((spent - spent_before) * _LONGEST_SECONDS / (now - then)))
        spent_before, then = spent, now
        timed = problem._best is not None
        counts[ALLOWED] = spent + problem._spending.reserve(wanted, timed, report)

    def report() -> None:
        spent, _, best_at, front_size = counts.tolist()
        counts[ALLOWED], counts[FRONT_SIZE] = 0, front_size % _FRONT_ROOM
        found, attempts.new[:] = attempts.front[attempts.new], False
        if best_at > spent_before:
            problem._count(best_at - spent_before, schedule_in(attempts.best)[None])
        problem._count(spent - max(best_at, spent_before))
        for lots in found:  # one by one, which spares compiling the kernel for populations
            problem._count(0, schedule_in(lots)[None])

    return attempts, renew


@compiled(allocates=False, inline=True)
def afford(counts: Ints, renew: Bound) -> None:
    """Make sure that one more attempt is allowed."""
    if counts[SPENT] >= counts[ALLOWED]:
        call_python(renew)


@compiled(allocates=False, inline=True)
def note(state: State, trial: Trial, attempts: Attempts) -> None:
    """Keep a fully scored trial if it is the best, or belongs on the front."""
    totals, rank, counts = trial.totals, attempts.rank, attempts.counts
    infeasible = 1.0 if totals[PERIODS_OUTSIDE] or totals[BREACHES] else 0.0
    if (infeasible, totals[FITNESS], totals[STOPS]) < (rank[0], rank[1], rank[2]):
        rank[0], rank[1], rank[2] = infeasible, totals[FITNESS], totals[STOPS]
        counts[BEST_AT] = counts[SPENT]
        _write(attempts.best, state, trial)
    if infeasible:
        return
    own = totals[INTERFACES], totals[VOLUME], totals[STOPS], totals[FITNESS]
    place = place_among(attempts.points[: counts[FRONT_SIZE]], own[0], own[1], own[2], own[3])
    if place < 0:
        return
    for objective in range(len(own)):
        attempts.points[place, objective] = own[objective] * attempts.used[objective]
    attempts.points[place, 4], attempts.points[place, 5] = totals[FITNESS], totals[STOPS]
    attempts.new[place] = True
    _write(attempts.front[place], state, trial)
    counts[FRONT_SIZE] = max(counts[FRONT_SIZE], place + 1)
    if counts[FRONT_SIZE] == len(attempts.front):  # the next attempt must wait for it to be emptied
        counts[ALLOWED] = 0


@compiled(allocates=False, inline=True)
def _write(lots: NDArray[np.int8], state: State, trial: Trial) -> None:
    for pipe in range(len(lots)):
        row = trial.pumped if pipe == trial.extent[PIPE] else state.pumped[pipe]
        for period in range(lots.shape[1]):
            lots[pipe, period] = row[period]
