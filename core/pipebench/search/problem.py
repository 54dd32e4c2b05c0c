"""What an algorithm is handed: an instance to score schedules on, within a budget."""

import math
import operator
import weakref
from collections.abc import Callable, Sequence
from contextlib import suppress
from contextvars import ContextVar
from copy import copy
from typing import Any, NamedTuple, TypeVar

import numpy as np

from pipebench.errors import InputError, PluginError
from pipebench.model.conversion import AnySchedule
from pipebench.model.instance import Instance
from pipebench.model.schedule import Lots, check_lots
from pipebench.model.score import LoneScores, Scores
from pipebench.search.archive import DEFAULT_OBJECTIVES, OBJECTIVES, Archive, objectives_in
from pipebench.search.budget import Budget, BudgetExhausted, Spending
from pipebench.search.memory import Figures, Memory, filled
from pipebench.search.scorers import Population, scorer_for
from pipebench.search.series import Series
from pipebench.simulation import tally
from pipebench.simulation.faults import Faults
from pipebench.simulation.simulator import Simulator

Found = TypeVar("Found", Scores, Faults)

_NOTHING_YET = (2, math.inf)  # ranks below every schedule

last_used: "ContextVar[Callable[[], Problem | None]]" = ContextVar(
    "last_used", default=lambda: None
)
"""A weak reference to the problem that this thread last made or scored on."""


class Improvement(NamedTuple):
    """A new best schedule, and the evaluations and seconds spent when it was found."""

    evaluations: int
    seconds: float
    fitness: float
    feasible: bool


class Problem:
    """An instance with a budget, through which a search scores its schedules.

    It counts evaluations, and records each improvement: feasible first, then by fitness. Several
    threads may share a problem.

    On an instance by volume it also takes `Orders` and arrays of runs, and its `best` and `archive`
    are `Orders`. Lots, in an array or a `Schedule`, are then genes: a product for each pipe and
    period, which it decodes with sensible rates, off-takes and blending.

    Args:
        instance: What to solve.
        simulator: What scores populations on that instance.
        budget: When the search must end.
        threads: How many cores the search may use.
        objectives: What the `archive` is kept by: some of interfaces, volume, stops and fitness.

    Raises:
        InputError: If an objective is unknown.
    """

    def __init__(
        self,
        instance: Instance,
        simulator: Simulator,
        budget: Budget,
        threads: int = 1,
        *,
        objectives: Sequence[str] = DEFAULT_OBJECTIVES,
    ) -> None:
        names = objectives_in(objectives)
        if names is None:
            known = ", ".join(OBJECTIVES)
            raise InputError(f"objectives must be some of {known}, not {objectives!r}")
        self.instance = instance
        # A problem's parts share all of these.
        self._archive, self._series, self._memory = Archive(names), Series(), Memory()
        self._states = weakref.WeakKeyDictionary[object, dict[str, Any]]()
        self._scorer = scorer_for(instance, simulator)
        self._of_run = False  # else a plugin may have made it, and a run must hear what it spends
        self._start(Spending(budget), threads, ())
        last_used.set(self._reference)

    def _start(self, spending: Spending, threads: int, wholes: tuple["Problem", ...]) -> None:
        self.budget, self.threads = spending.budget, threads
        self._spending, self._wholes, self._reference = spending, wholes, weakref.ref(self)
        self._improvements: list[Improvement] = []
        self._best: Population | None = None
        self._rank: tuple[int, float] = _NOTHING_YET

    @property
    def evaluations(self) -> int:
        """The evaluations spent so far."""
        self._spending.settle()
        return self._spending.evaluations

    @property
    def seconds(self) -> float:
        """The time spent so far, without that of compiling."""
        return self._spending.seconds

    @property
    def evaluations_left(self) -> int:
        """The evaluations that may still be spent, or `sys.maxsize` if there is no such limit."""
        self._spending.settle()
        return self._spending.evaluations_left

    @property
    def seconds_left(self) -> float:
        """The time that is left: infinite if there is no such limit, and 0 after `stop`."""
        return self._spending.seconds_left

    @property
    def exhausted(self) -> bool:
        """Whether the budget has ended."""
        return not (self.evaluations_left and self.seconds_left)

    @property
    def progress(self) -> float:
        """The share of the budget that is spent, from 0 to 1."""
        by_count = self.evaluations / (self.budget.evaluations or math.inf)
        by_time = self.seconds / self.budget.seconds if self.budget.seconds else 0
        return min(1.0, max(by_count, by_time))

    @property
    def best(self) -> Any:
        """The best schedule evaluated or reported so far: a `Schedule`, `Orders` or None."""
        self._spending.settle()
        return None if self._best is None else self._scorer.schedule(self._best)

    @property
    def improvements(self) -> tuple[Improvement, ...]:
        """Each new best schedule so far, in order."""
        self._spending.settle()
        return tuple(self._improvements)

    @property
    def objectives(self) -> tuple[str, ...]:
        """The objectives that the algorithm declares, or else interfaces and volume."""
        return self._archive.objectives

    @property
    def archive(self) -> tuple[Any, ...]:
        """The undominated feasible schedules so far. A problem shares them with its parts."""
        self._spending.settle()
        with self._spending.lock:
            return tuple(map(self._scorer.schedule, self._archive.schedules))

    def evaluate(self, lots: Lots | AnySchedule) -> Scores:
        """Score schedules, at one evaluation each.

        Args:
            lots: An array by schedule, pipe and period. A lone schedule is a population of one.

        Returns:
            Their scores.

        Raises:
            BudgetExhausted: If the budget does not cover them all. Those that it covers are
                scored first, and may become the `best`.
            PluginError: If they are no schedules of this instance.
        """
        scorer = self._scorer
        if type(lots) is not np.ndarray or lots.ndim != 3:
            lots = scorer.population(lots)
        score = scorer.score_lone if lots.shape == scorer.lone_shape else scorer.score
        scores: Scores = self._spend(lots, score)
        return scores

    def faults(self, lots: Lots | AnySchedule) -> Faults:
        """Score schedules as `evaluate` does, at the same price, and say where each fails."""
        found: Faults = self._spend(self._scorer.population(lots), self._scorer.faults)
        return found

    def recall(self, lots: Lots | AnySchedule) -> Scores:
        """Score schedules as `evaluate` does, but one that was scored lately costs nothing."""
        population = self._scorer.population(lots)
        recalled = self._recall(population)
        unknown = [index for index, figures in enumerate(recalled) if figures is None]
        return filled(recalled, self.evaluate(population[unknown]) if unknown else None)

    def report(self, evaluations: int, lots: Lots | AnySchedule | None = None) -> None:
        """Count the evaluations of a search that scores its own moves.

        Args:
            evaluations: How many it has made since its last report.
            lots: Its best schedule, by pipe and period, which is scored again free of charge.

        Raises:
            PluginError: If that is more evaluations than were left, or no schedule.
        """
        spending = self._spending
        spending.settle()
        with spending.lock:
            left = spending.evaluations_left
            # The search cannot know what it has been charged for scoring on its own.
            if not 0 <= operator.index(evaluations) <= left + spending.chain[-1].charged:
                raise PluginError(f"it reported {evaluations:,} evaluations with {left:,} left")
            best = None if lots is None else self._scorer.population(lots)
            if best is not None and len(best) != 1:
                raise _no_schedule(InputError(f"it reported {len(best)} schedules, not one"))
            self._count(int(evaluations), best)
        # Otherwise `best` would tell a search, for nothing, whether a move gains.
        if lots is not None and not evaluations:
            with suppress(BudgetExhausted):
                tally.count(1)

    def record(self, name: str, value: float) -> None:
        """Add a value to a series, such as an adaptive rate, which is stored with the run.

        Args:
            name: The name of the series, of which a run may have 32.
            value: Its value now. One that is not finite is left out.

        Raises:
            PluginError: If the name or value is unfit, or there are too many series.
        """
        self._spending.settle()
        with self._spending.lock:
            self._series.record(name, self._spending.chain[-1].evaluations, value)

    def record_population(self, lots: Lots, scores: Scores) -> None:
        """Add a generation to the series "population diversity" and "feasible share".

        Diversity is the share of entries in which two individuals differ, over the pairs that lie
        half a population apart. Only generations 1, 4, 9, 16 and so on are measured, so it is cheap
        to call this in each.

        Args:
            lots: The generation's schedules, or its genes.
            scores: Their scores.
        """
        self._series.populations += 1
        number, half = self._series.populations, len(lots) // 2
        if half and math.isqrt(number) ** 2 == number:
            self.record("population diversity", (lots[:half] != lots[half : 2 * half]).mean())
            self.record("feasible share", scores.feasible.mean())

    def part(self, budget: Budget, threads: int = 1) -> "Problem":
        """Make a share of this problem, for another algorithm or a pass.

        Args:
            budget: The part's own limits. It also ends when this problem does.
            threads: How many cores it may use.

        Returns:
            A problem whose spending and finds all count here too.
        """
        self._spending.settle()
        part = copy(self)
        part._start(Spending(budget, self._spending), threads, (self, *self._wholes))
        return part

    def stop(self) -> None:
        """End the budget now, for this problem and its parts."""
        self._spending.stopped = True

    def _spend(self, lots: Lots, score: Callable[[Lots], Found]) -> Found:
        """Score as many of the schedules as the budget covers, and note the good ones."""
        spending, wanted = self._spending, len(lots)
        if spending.reserved:
            spending.settle()
        if last_used.get() is not self._reference:
            last_used.set(self._reference)
        try:
            with spending.lock:
                taken = spending.take(wanted, self._best is not None)
                if taken < wanted:
                    lots = lots[:taken]
                try:
                    found = score(lots)
                except InputError as error:
                    spending.count(-taken)
                    raise _no_schedule(error) from None
                if isinstance(found, Faults):
                    self._note(lots, found.scores, is_look=True)
                elif type(found) is not LoneScores or self._is_worth_noting(found):
                    self._note(lots, found)
            if not self._of_run:
                tally.count(taken, (self.instance, lots))
            if taken < wanted:
                raise BudgetExhausted
        except BudgetExhausted:
            if self._wholes:  # whoever catches it goes on with the whole
                last_used.set(self._wholes[0]._reference)
            raise
        return found

    def _is_worth_noting(self, scores: LoneScores) -> bool:
        """A quick test of one schedule. Nearly all of a local search's fail it."""
        fitness, volume, interfaces, violation, stops, breaches = scores.figures
        infeasible, archive = violation != 0 or breaches != 0, self._archive
        if (infeasible, fitness) < self._rank or self._memory.active:
            return True
        return (
            not infeasible
            and archive.place_of(archive.points, interfaces, volume, stops, fitness) >= 0
        )

    def _count(self, evaluations: int, best: Lots | None = None) -> None:
        """Count evaluations that were made elsewhere, and score a population of their best."""
        with self._spending.lock:
            try:
                scores = None if best is None else self._scorer.score(best)
            except InputError as error:
                raise _no_schedule(error) from None
            self._spending.count(evaluations)
            if best is not None and scores is not None:
                self._note(best, scores)
        if not self._of_run:
            tally.count(evaluations)

    def _recall(self, lots: Lots) -> list[Figures | None]:
        are_plans = self.instance.by_volume and lots.dtype.kind in "VO"
        if not are_plans and (lots.dtype != np.int8 or lots.shape[1:] != self.instance.shape):
            try:
                check_lots(self.instance, lots)
            except InputError as error:
                raise _no_schedule(error) from None
        with self._spending.lock:
            return self._memory.recall(lots if are_plans else lots.astype(np.int8, copy=False))

    def _note(self, lots: Lots, scores: Scores, is_look: bool = False) -> None:
        """Offer schedules that were just counted to the archive, the memory and the best."""
        if not len(lots):
            return
        best = scores.best()
        infeasible = scores.violation.item(best) != 0 or scores.breaches.item(best) != 0
        if not infeasible:
            self._archive.offer(lots, scores)
        if self._memory.active:
            self._memory.remember(lots, scores, is_look)
        # A whole has seen all that its part has, so only the part's new best can be the whole's.
        if (infeasible, scores.fitness.item(best)) < self._rank:
            for each in (self, *self._wholes):
                each._improve(lots, scores, best)

    def _improve(self, lots: Lots, scores: Scores, best: int) -> None:
        """Note each schedule up to the best that betters all before it."""
        seconds, before = self.seconds, self._spending.evaluations - len(lots)
        ranks = zip((~scores.feasible[: best + 1]).tolist(), scores.fitness.tolist(), strict=False)
        for index, rank in enumerate(ranks):
            if rank < self._rank:
                self._rank, self._best = rank, lots[index].copy()
                self._improvements.append(
                    Improvement(max(1, before + index + 1), seconds, rank[1], not rank[0])
                )


def _no_schedule(error: InputError) -> PluginError:
    return PluginError(f"it asked for the score of something that is no schedule: {error}")
