"""The compiled half of a draft's books: it counts each attempt, and notes the schedules that are worth keeping."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipebench.incremental.binding import Bound, call_python
from pipebench.incremental.state import (
    BREACHES,
    FITNESS,
    PERIODS_OUTSIDE,
    PIPE,
    STOPS,
    Floats,
    Ground,
    Ints,
    State,
    Trial,
)
from pipebench.simulation.compiler import compiled

SPENT, ALLOWED, BEST_AT, FRONT_SIZE = range(4)  # of a meter's `counts`
OBJECTIVES = "volume", "interfaces", "stops", "fitness"  # the first four totals


class Meter(NamedTuple):
    """The attempts spent and allowed, and what they have found.

    The `best` schedule's `rank` is whether it is infeasible, its fitness and its stops. The `front` has undominated
    feasible schedules, with their `points` in the `judged` objectives; those that the problem has yet to see are `new`.
    """

    counts: Ints
    best: NDArray[np.int8]
    rank: Floats
    judged: Floats
    front: NDArray[np.int8]
    points: Floats
    new: NDArray[np.bool_]


@compiled(allocates=False, inline=True)
def afford(counts: Ints, renew: Bound) -> None:
    """Make sure that one more attempt is allowed. `renew` allows more, or raises `BudgetExhausted`."""
    if counts[SPENT] >= counts[ALLOWED]:
        call_python(renew)


@compiled(allocates=False, inline=True)
def note(ground: Ground, state: State, trial: Trial, meter: Meter) -> None:
    """Remember a fully scored trial if it is the best, or belongs on the front."""
    totals, rank = trial.totals, meter.rank
    infeasible = 1.0 if totals[PERIODS_OUTSIDE] or totals[BREACHES] else 0.0
    if (infeasible, totals[FITNESS], totals[STOPS]) < (rank[0], rank[1], rank[2]):
        rank[0], rank[1], rank[2] = infeasible, totals[FITNESS], totals[STOPS]
        meter.counts[BEST_AT] = meter.counts[SPENT]
        _write(meter.best, ground, state, trial)
    place = -1 if infeasible else _place_on_front(meter, totals)
    if place >= 0:
        for objective in range(len(meter.judged)):
            meter.points[place, objective] = totals[objective] * meter.judged[objective]
        meter.new[place] = True
        _write(meter.front[place], ground, state, trial)
        meter.counts[FRONT_SIZE] += place == meter.counts[FRONT_SIZE]
        if meter.counts[FRONT_SIZE] == len(
            meter.front
        ):  # the next attempt must wait for it to be emptied
            meter.counts[ALLOWED] = 0


@compiled(allocates=False, inline=True)
def _place_on_front(meter: Meter, totals: Floats) -> int:
    """That of a point which these totals dominate, or else a new one; -1 if a point is as good as they are."""
    place: int = meter.counts[FRONT_SIZE]
    for index in range(meter.counts[FRONT_SIZE]):
        better = worse = False
        for objective in range(len(meter.judged)):
            value = totals[objective] * meter.judged[objective]
            better |= value < meter.points[index, objective]
            worse |= value > meter.points[index, objective]
        if not better:
            return -1
        if not worse:
            place = index
    return place


@compiled(allocates=False, inline=True)
def _write(lots: NDArray[np.int8], ground: Ground, state: State, trial: Trial) -> None:
    for pipe in range(len(lots)):
        row = trial.pumped if pipe == trial.extent[PIPE] else state.pumped[pipe]
        for period in range(ground.periods):
            lots[pipe, period] = row[period]
