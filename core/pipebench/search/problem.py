"""What an algorithm is handed. It keeps the books, so that every algorithm is measured in the same way."""

import math
import operator
import sys
import threading
import weakref
from collections.abc import Callable, Sequence
from contextlib import suppress
from contextvars import ContextVar
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from pipebench.errors import InputError, PluginError
from pipebench.model.instance import Instance
from pipebench.model.schedule import Lots, Schedule, check_lots
from pipebench.model.score import LoneScores, Scores
from pipebench.search.archive import DEFAULT_OBJECTIVES, OBJECTIVES, objectives_in
from pipebench.search.books import Books, Loan
from pipebench.search.budget import Budget, BudgetExhausted
from pipebench.search.memory import Figures, filled
from pipebench.simulation import tally
from pipebench.simulation.clock import search_clock
from pipebench.simulation.faults import Faults
from pipebench.simulation.simulator import Simulator

Found = TypeVar("Found", Scores, Faults)

_NOTHING_YET = (2, math.inf)  # ranks below every schedule

latest_problem: "ContextVar[Callable[[], Problem | None]]" = ContextVar(
    "latest_problem", default=lambda: None
)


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

    def __init__(
        self,
        instance: Instance,
        simulator: Simulator,
        budget: Budget,
        threads: int = 1,
        *,
        objectives: Sequence[str] = DEFAULT_OBJECTIVES,
    ) -> None:
        if (names := objectives_in(objectives)) is None:
            raise InputError(
                f"objectives must be some of {', '.join(OBJECTIVES)}, not {objectives!r}"
            )
        self._open(instance, Books(instance, simulator, names), budget, threads, None)
        latest_problem.set(weakref.ref(self))

    def _open(
        self,
        instance: Instance,
        books: Books,
        budget: Budget,
        threads: int,
        whole: "Problem | None",
    ) -> None:
        self.instance = instance
        self.budget = budget
        self.threads = threads
        self._books, self._whole = books, whole
        self._evaluations = 0
        self._left = budget.evaluations or sys.maxsize  # less what is on loan
        self._improvements: list[Improvement] = []
        self._best: Lots | None = None
        self._rank: tuple[int, float] = _NOTHING_YET
        self._stopped = False
        self._started = search_clock()
        self._deadline: float = min(
            self._started + (budget.seconds or math.inf), whole._deadline if whole else math.inf
        )
        self._wholes: tuple[Problem, ...] = (whole, *whole._wholes) if whole else ()

    @property
    def evaluations(self) -> int:
        self._collect()
        return self._evaluations

    @property
    def seconds(self) -> float:
        return search_clock() - self._started

    @property
    def evaluations_left(self) -> int:
        """`sys.maxsize` where there is no such limit."""
        self._collect()
        limited = (each._left for each in (self, *self._wholes) if each.budget.evaluations)
        return max(0, min(limited, default=sys.maxsize))

    @property
    def seconds_left(self) -> float:
        """Infinite where there is no such limit, and 0 after `stop`."""
        if any(each._stopped for each in (self, *self._wholes)):
            return 0.0
        return max(0.0, self._deadline - search_clock())

    @property
    def exhausted(self) -> bool:
        self._collect()
        return not self._allowance(timed=True)

    @property
    def progress(self) -> float:
        """The share of the budget that is spent, from 0 to 1."""
        by_count = self.evaluations / (self.budget.evaluations or math.inf)
        return min(
            1.0, max(by_count, self.seconds / self.budget.seconds if self.budget.seconds else 0)
        )

    @property
    def best(self) -> Schedule | None:
        """The best schedule evaluated or reported so far."""
        self._collect()
        return None if self._best is None else Schedule.from_array(self._best)

    @property
    def improvements(self) -> tuple[Improvement, ...]:
        self._collect()
        return tuple(self._improvements)

    @property
    def objectives(self) -> tuple[str, ...]:
        """What the algorithm declares, or else interfaces and volume."""
        return self._books.archive.objectives

    @property
    def archive(self) -> tuple[Schedule, ...]:
        """The feasible schedules so far that none dominates in the objectives. A problem shares it with its parts."""
        self._collect()
        with self._books.lock:
            return self._books.archive.schedules

    def evaluate(self, lots: Lots | Schedule) -> Scores:
        """Score schedules, given by schedule, pipe and period, at one evaluation each. A lone one is a population of 1.

        Where the budget does not cover them all, it scores those that it does cover and raises `BudgetExhausted`.
        """
        if type(lots) is not np.ndarray or lots.ndim != 3:
            lots = lots[None] if type(lots) is np.ndarray and lots.ndim == 2 else _population(lots)
        books = self._books
        if lots.shape != books.lone_shape or books.loans or books.memory:
            return self._spend(lots, books.score)
        # What `_spend` does, cut down for a local search: nearly all its schedules only need counting.
        with books.lock:
            if not self._allowance(self._best is not None):
                raise BudgetExhausted
            try:
                scores: LoneScores = books.score_lone(lots)
            except InputError as error:
                raise _no_schedule(error) from None
            fitness, volume, interfaces, violation, stops, breaches = scores.figures
            infeasible, archive = violation != 0 or breaches != 0, books.archive
            wanted = not infeasible and archive.is_wanted(
                archive.figures, interfaces, volume, stops, fitness
            )
            self._count(1)
            if wanted or (infeasible, fitness) < self._rank:
                self._record(0, lots, scores)
        if not books.of_run:
            tally.count(1, (self.instance, lots))
        return scores

    def faults(self, lots: Lots | Schedule) -> Faults:
        """As `evaluate`, and at its price, with where each schedule fails."""
        return self._spend(_population(lots), self._books.faults)

    def recall(self, lots: Lots | Schedule) -> Scores:
        """As `evaluate`, but a schedule that was scored lately costs nothing."""
        lots = _population(lots)
        recalled = self._recall(lots)
        unknown = [index for index, figures in enumerate(recalled) if figures is None]
        return filled(recalled, self.evaluate(lots[unknown]) if unknown else None)

    def report(self, evaluations: int, lots: Lots | Schedule | None = None) -> None:
        """Account for a search that scores its own moves: how many since its last report, and maybe its best
        schedule, by pipe and period. That schedule is scored again, free of charge.
        """
        with self._books.lock:
            left = self.evaluations_left
            if not 0 <= operator.index(evaluations) <= left + self._books.charged:
                raise PluginError(f"it reported {evaluations:,} evaluations with {left:,} left")
            self._enter(int(evaluations), None if lots is None else _population([lots]))
        if (
            lots is not None and not evaluations
        ):  # or `best` would tell a search, for nothing, whether a move gains
            with suppress(BudgetExhausted):
                tally.count(1)

    def record(self, name: str, value: float) -> None:
        """Add a value to a series of the plugin's own, such as an adaptive rate. It is stored with the run."""
        with self._books.lock:
            self._books.series.record(name, (self, *self._wholes)[-1].evaluations, value)

    def part(self, budget: Budget, threads: int = 1) -> "Problem":
        """A share of this problem for another algorithm or a pass. All that it spends and finds counts here too."""
        self._collect()
        part = Problem.__new__(Problem)
        part._open(self.instance, self._books, budget, threads, self)
        return part

    def stop(self) -> None:
        """End the budget now, for this problem and its parts."""
        self._stopped = True

    def _spend(self, lots: Lots, score: Callable[[Lots], Found]) -> Found:
        books = self._books
        if books.loans:
            books.collect()
        with books.lock:
            left = self._allowance(self._best is not None)
            if not left:
                raise BudgetExhausted
            covered = lots if len(lots) <= left else lots[:left]
            try:
                found = score(covered)
            except InputError as error:
                raise _no_schedule(error) from None
            self._record(
                len(covered), covered, found.scores if isinstance(found, Faults) else found
            )
        if not books.of_run:
            tally.count(len(covered), (self.instance, covered))
        if covered is not lots:
            raise BudgetExhausted
        return found

    def _recall(self, lots: Lots) -> list[Figures | None]:
        if lots.dtype != np.int8 or lots.shape[1:] != self.instance.shape:
            try:
                check_lots(self.instance, lots)
            except InputError as error:
                raise _no_schedule(error) from None
        with self._books.lock:
            return self._books.remembering().recall(lots.astype(np.int8, copy=False))

    def _allowance(self, timed: bool) -> int:
        """The evaluations that may be spent now."""
        left, stopped = self._left, self._stopped
        for whole in self._wholes:
            if whole._left < left:
                left = whole._left
            stopped |= whole._stopped
        late = timed and (
            stopped or (self._deadline < math.inf and search_clock() >= self._deadline)
        )
        return 0 if late or left < 0 else left

    def _lend(self, most: int, collect: Callable[[], None]) -> int:
        """Set evaluations aside for compiled code, until `collect` is called to `_enter` those that it spent."""

        def reserve(evaluations: int) -> None:
            for each in (self, *self._wholes):
                each._left -= evaluations

        def call_in() -> None:
            reserve(-lent)
            collect()

        with self._books.lock:
            self._collect()
            if not (lent := min(most, self._allowance(self._best is not None))):
                raise BudgetExhausted
            reserve(lent)
            self._books.loans.append(Loan(threading.get_ident(), call_in))
        if run := tally.current():
            run.unsettled[self._books] = partial(self._books.collect, everyone=True)
        return lent

    def _collect(self) -> None:
        if self._books.loans:
            self._books.collect()

    def _enter(self, evaluations: int, lots: Lots | None) -> None:
        """Count evaluations that were made elsewhere, and score a population of their best."""
        with self._books.lock:
            try:
                scores = None if lots is None else self._books.score(lots)
            except InputError as error:
                raise _no_schedule(error) from None
            self._record(evaluations, lots, scores)
        if not self._books.of_run:
            tally.count(evaluations)

    def _count(self, evaluations: int) -> None:
        self._evaluations += evaluations
        self._left -= evaluations
        for whole in self._wholes:
            whole._evaluations += evaluations
            whole._left -= evaluations

    def _record(self, evaluations: int, lots: Lots | None, scores: Scores | None) -> None:
        self._count(evaluations)
        if lots is None or scores is None or not len(lots):
            return
        books = self._books
        best = scores.best()
        infeasible = scores.violation.item(best) != 0 or scores.breaches.item(best) != 0
        if not infeasible:
            books.archive.offer(lots, scores)
        if books.memory:
            books.memory.remember(lots, scores)
        rank = infeasible, scores.fitness.item(best)
        if rank < self._rank:  # a whole has seen all that its part has
            for each in (self, *self._wholes):
                each._improve(lots, scores, best)

    def _improve(self, lots: Lots, scores: Scores, best: int) -> None:
        """Note each schedule up to the best that betters all before it."""
        seconds, before = self.seconds, self._evaluations - len(lots)
        ranks = zip((~scores.feasible[: best + 1]).tolist(), scores.fitness.tolist(), strict=False)
        for index, rank in enumerate(ranks):
            if rank < self._rank:
                self._rank, self._best = rank, lots[index].astype(np.int8)
                self._improvements.append(
                    Improvement(max(1, before + index + 1), seconds, rank[1], not rank[0])
                )


def _no_schedule(error: InputError) -> PluginError:
    return PluginError(f"it asked for the score of something that is no schedule: {error}")


def _population(given: Lots | Schedule | Sequence[Lots | Schedule]) -> Lots:
    if isinstance(given, Schedule):
        return given.to_array()[None]
    if isinstance(given, list | tuple):
        given = [each.to_array() if isinstance(each, Schedule) else each for each in given]
    lots = np.asarray(given)
    return lots[None] if lots.ndim in (0, 2) else lots
