"""What an algorithm is handed. It keeps the books, so that every algorithm is measured in the same way."""

import math
import operator
import sys
import threading
from typing import NamedTuple

import numpy as np

from pipebench.errors import InputError, PluginError
from pipebench.model.instance import Instance
from pipebench.model.schedule import Lots, Schedule
from pipebench.model.score import Scores
from pipebench.search.budget import Budget, BudgetExhausted
from pipebench.simulation.clock import search_clock
from pipebench.simulation.simulator import Simulator


class Improvement(NamedTuple):
    """A new best schedule, and the evaluations and seconds spent when it was found."""

    evaluations: int
    seconds: float
    fitness: float
    feasible: bool


class Problem:
    """An instance with a budget. It counts evaluations, and records each improvement: feasible first, then fitness.

    `threads` is how many cores the algorithm may use. Several threads may share a problem.
    """

    def __init__(self, instance: Instance, simulator: Simulator, budget: Budget, threads: int = 1) -> None:
        self.instance = instance
        self.budget = budget
        self.threads = threads
        self._simulator = simulator
        self._whole: Problem | None = None
        self._lock = threading.RLock()
        self._evaluations = 0
        self._improvements: list[Improvement] = []
        self._best: Lots | None = None
        self._stopped = False
        self._started = search_clock()

    @property
    def evaluations(self) -> int:
        return self._evaluations

    @property
    def seconds(self) -> float:
        return search_clock() - self._started

    @property
    def evaluations_left(self) -> int:
        """`sys.maxsize` where there is no such limit."""
        own = sys.maxsize if self.budget.evaluations is None else self.budget.evaluations - self._evaluations
        return min(own, self._whole.evaluations_left) if self._whole else own

    @property
    def seconds_left(self) -> float:
        """Infinite where there is no such limit, and 0 after `stop`."""
        if self._stopped:
            return 0.0
        own = math.inf if self.budget.seconds is None else max(0.0, self.budget.seconds - self.seconds)
        return min(own, self._whole.seconds_left) if self._whole else own

    @property
    def exhausted(self) -> bool:
        return not self.evaluations_left or not self.seconds_left

    @property
    def progress(self) -> float:
        """The share of the budget that is spent, from 0 to 1."""
        by_count = self._evaluations / (self.budget.evaluations or math.inf)
        return min(1.0, max(by_count, self.seconds / (self.budget.seconds or math.inf)))

    @property
    def best(self) -> Schedule | None:
        """The best schedule evaluated or reported so far."""
        return None if self._best is None else Schedule.from_array(self._best)

    @property
    def improvements(self) -> tuple[Improvement, ...]:
        return tuple(self._improvements)

    def evaluate(self, lots: Lots) -> Scores:
        """Score schedules, given by schedule, pipe and period, at one evaluation each.

        Where the budget does not cover them all, it scores those that it does cover and raises `BudgetExhausted`.
        """
        with self._lock:
            left = self.evaluations_left
            if not left or (self._best is not None and not self.seconds_left):
                raise BudgetExhausted
            covered = np.asarray(lots)[:left]
            scores = self._score(covered)
            self._record(len(covered), covered, scores)
        if len(lots) > left:
            raise BudgetExhausted
        return scores

    def report(self, evaluations: int, lots: Lots | None = None) -> None:
        """Account for a search that scores its own moves: how many since its last report, and maybe its best
        schedule, by pipe and period. That schedule is scored again, free of charge.
        """
        with self._lock:
            if not 0 <= operator.index(evaluations) <= self.evaluations_left:
                raise PluginError(f"it reported {evaluations:,} evaluations with {self.evaluations_left:,} left")
            population = None if lots is None else np.asarray(lots)[None]
            self._record(int(evaluations), population, None if population is None else self._score(population))

    def part(self, budget: Budget, threads: int = 1) -> "Problem":
        """A share of this problem for another algorithm or a pass. All that it spends and finds counts here too."""
        part = Problem(self.instance, self._simulator, budget, threads)
        part._whole, part._lock = self, self._lock
        return part

    def stop(self) -> None:
        """End the budget now, for this problem and its parts."""
        self._stopped = True

    def _score(self, lots: Lots) -> Scores:
        try:
            return self._simulator.score(lots)
        except InputError as error:
            raise PluginError(f"it asked for the score of something that is no schedule: {error}") from None

    def _record(self, evaluations: int, lots: Lots | None, scores: Scores | None) -> None:
        self._evaluations += evaluations
        if lots is not None and scores is not None and len(lots) and self._improves(scores, best := scores.best()):
            seconds = self.seconds
            for index in range(best + 1):
                if self._improves(scores, index):
                    count = max(1, self._evaluations - (len(lots) - 1 - index))
                    infeasible, fitness = _rank(scores, index)
                    self._improvements.append(Improvement(count, seconds, fitness, not infeasible))
            self._best = lots[best].astype(np.int8)
        if self._whole:
            self._whole._record(evaluations, lots, scores)

    def _improves(self, scores: Scores, index: int) -> bool:
        if not self._improvements:
            return True
        last = self._improvements[-1]
        return _rank(scores, index) < (not last.feasible, last.fitness)


def _rank(scores: Scores, index: int) -> tuple[bool, float]:
    return bool(scores.violation[index] or scores.breaches[index]), float(scores.fitness[index])
