"""The objectives and the constraint that pymoo is shown for each schedule.

Good schedules touch their limits, and the way from one to a better one runs through infeasible
ones. So a fault is a penalty on every objective, which grows without end as the run does. The
constraint keeps the population varied instead: a schedule breaks it by lying close to one that is
at least as good. One with another number of interfaces is never close, so that a new batch has time
to show what it can save.

In the textbook's ranking the objectives are the schedule's own, and the constraint is its fault.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from pipebench.model.instance import Instance
from pipebench.model.schedule import Lots
from pipebench.model.score import Scores
from pipebench.simulation.compiler import compiled

# These were tuned on generated instances. A fault of 1 is one lot out of place for one period.
_PENALTY = 0.2  # interfaces for a fault of 1, at the start and at a parsimony of 1
_LOTS_TO_AN_INTERFACE = 40  # the scale of volume, for penalties and distances between points
_BREACH = 3.0  # as a fault
# This puts the least fault behind any feasible schedule, and leaves the objectives some digits.
_HIGHEST_PENALTY = 1e9
_SPACING_ENDS = 0.9  # share of the run; the rest is for polishing


class Ranking:
    """Ranks schedules by their figures: objectives, fault, fitness, interfaces, and lots pumped."""

    def __init__(
        self,
        instance: Instance,
        objectives: tuple[str, ...],
        parsimony: float,
        spacing: float,
        textbook: bool = False,
    ) -> None:
        self.objectives, self._textbook = objectives, textbook
        self._parsimony, self._spacing = parsimony, spacing * instance.periods
        self._products, self._shape = len(instance.products), instance.shape
        self._period_minutes = float(60 * instance.period_hours)
        self._lot = float(sum(pipe.lot for pipe in instance.pipes) / len(instance.pipes))
        volume, weights = _LOTS_TO_AN_INTERFACE * self._lot, instance.weights
        self._units = {
            "volume": volume,
            "fitness": float(weights.interface) + float(weights.volume) * volume or 1.0,
        }

    def figures(self, lots: Lots, scores: Scores) -> NDArray[np.float64]:
        objectives = [getattr(scores, name) / self._units.get(name, 1) for name in self.objectives]
        # A steadily growing miss adds up to a square, whose root is the lots that mend it.
        fault = np.sqrt(scores.violation / self._lot) + _BREACH * scores.breaches
        pumped = np.zeros((len(lots), self._shape[0], self._products + 1))
        if lots.dtype.names:
            _count_periods(lots, self._shape[1], self._period_minutes, pumped)
        else:
            _count_lots(np.ascontiguousarray(lots, np.int8), pumped)
        columns = (
            *objectives,
            fault,
            scores.fitness,
            scores.interfaces,
            pumped[:, :, 1:].reshape(len(lots), -1),
        )
        return np.ascontiguousarray(np.column_stack(columns))

    def rank(
        self, figures: NDArray[np.float64], progress: float
    ) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
        """Each schedule's objectives, and its place among those that break the constraint, or 0.

        Places never tie, since pymoo's sort orders equals differently on different processors. Of
        equal schedules, the fittest and then the first keeps the constraint.
        """
        count = len(self.objectives)
        fault, fitness = figures[:, count], figures[:, count + 1]
        if self._textbook:
            by_fault = fault.argsort(kind="stable").argsort() + 1
            return figures[:, :count].copy(), np.where(fault > 0, by_fault, 0)
        make_up = figures[:, count + 2 :].astype(np.int32)
        leniency = self._parsimony * (1 - progress) * (1 - progress) / _PENALTY
        objectives = np.add(
            figures[:, :count], fault[:, None] / max(leniency, 1 / _HIGHEST_PENALTY), order="C"
        )
        order = np.lexsort((fitness, *objectives.T, objectives.sum(axis=1)))
        places = np.zeros(len(order), np.int64)
        spacing = self._spacing * max(0.0, 1 - progress / _SPACING_ENDS)
        _place_the_crowded(objectives, make_up, order, spacing, np.empty_like(order), places)
        return objectives, places


@compiled(allocates=False)
def _count_lots(lots: Lots, pumped: NDArray[np.float64]) -> None:
    """By schedule, pipe and product; a backward lot counts against the others."""
    for schedule in range(len(lots)):
        for pipe in range(lots.shape[1]):
            for lot in lots[schedule, pipe]:
                if lot:
                    pumped[schedule, pipe, abs(lot)] += 1 if lot > 0 else -1


@compiled(allocates=False)
def _count_periods(
    plans: NDArray[Any], periods: int, minutes: float, pumped: NDArray[np.float64]
) -> None:
    """The same for plans of runs, in which a lot is a period of pumping."""
    for plan in range(len(plans)):
        for run in plans[plan]:
            if run.pipe < pumped.shape[1] and run.product < pumped.shape[2]:
                length = max(0.0, min(run.end / minutes, periods) - run.start / minutes)
                pumped[plan, run.pipe, run.product] += -length if run.backward else length


@compiled(allocates=False)
def _place_the_crowded(
    objectives: NDArray[np.float64],
    make_up: NDArray[np.int32],
    order: NDArray[np.int64],
    spacing: float,
    clear: NDArray[np.int64],
    places: NDArray[np.int64],
) -> None:
    """Give a place to each schedule that repeats a clear one, or lies near one that dominates it.

    `make_up` is a schedule's interfaces and then its lots. In `order`, no schedule comes before one
    that dominates it. `clear` is room for those that keep their 0.
    """
    count = 0
    for turn, own in enumerate(order):
        # Equals are neighbours in `order`, so only the last clear one can be repeated.
        crowded = count > 0 and _covers(objectives, own, clear[count - 1])
        earlier = count
        while earlier and not crowded:
            earlier -= 1
            other = clear[earlier]
            if make_up[other, 0] == make_up[own, 0] and _covers(objectives, other, own):
                distance = 0
                for column in range(make_up.shape[1]):
                    distance += abs(make_up[other, column] - make_up[own, column])
                crowded = distance <= spacing
        if crowded:
            places[own] = turn
        else:
            clear[count] = own
            count += 1


@compiled(allocates=False, inline=True)
def _covers(objectives: NDArray[np.float64], one: int, other: int) -> bool:
    """Whether one schedule is at least as good as the other in every objective."""
    covers = True
    for objective in range(objectives.shape[1]):
        covers &= objectives[one, objective] <= objectives[other, objective]
    return covers
