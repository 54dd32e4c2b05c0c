"""The searches of one call of `solve`, which share its time limit, its seed and its stop signal."""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from pipebench.model.conversion import AnySchedule
from pipebench.model.instance import Instance
from pipebench.plugin_system.setting import Recipe, Setting
from pipebench.rules import ShortestOrder
from pipebench.search.budget import Budget, BudgetExhausted
from pipebench.search.problem import Problem
from pipebench.search.result import Result
from pipebench.simulation.clock import search_clock
from pipebench.simulation.replay import Replay, replay
from pipebench.single_run.search import search
from pipebench.solving.solver import Solver

# After this share of its time, a search with nothing feasible leaves the rest to the least bad plan
_PATIENCE = 0.85
_GRACE_SECONDS = 1.0  # for each step that finishes an answer, even when the time is up
_POLL_SECONDS = 0.02
_LEAST_SECONDS = 1e-3  # for a search that has no time left, and only has to hand back its start
_SHORTEST_ORDER_HOURS = 1
_REPLAYS_KEPT = 6
_FAIR_TRY = 100  # moves for each pipe and period


def badness(played: Replay) -> tuple[int, bool, int, Fraction]:
    """A sort key, best first: breaches, feasibility, orders too short to give, and fitness."""
    figures = played.score
    short = _short_orders(played) if figures.feasible and played.instance.by_volume else 0
    return figures.breaches, not figures.feasible, short, figures.fitness


@dataclass
class Session:
    """Runs a `Solver` several times within `seconds`, counted from the start of the first search.

    A `share` is of the time that is left. Once `stop` is set, no time is left.
    """

    solver: Recipe
    simulator: Setting
    seconds: float
    seed: int
    threads: int
    watch: Callable[[Problem], None]
    stop: threading.Event
    ran_out: bool = False
    """Whether the last local search was ended, by the time or by `stop`, before a fair try."""
    _starts: list[float] = field(default_factory=list)
    _replays: dict[tuple[int, AnySchedule], Replay] = field(default_factory=dict)

    @property
    def spent(self) -> float:
        return search_clock() - self._starts[0] if self._starts else 0.0

    @property
    def left(self) -> float:
        return 0.0 if self.stop.is_set() else max(0.0, self.seconds - self.spent)

    def allowance(self, grace: float = _GRACE_SECONDS) -> Callable[[], bool]:
        """Give a test of whether a finishing step may go on: briefly, or while time is left."""
        end = search_clock() + grace
        return lambda: self.left > 0 or search_clock() < end

    def replay(self, instance: Instance, schedule: AnySchedule) -> Replay:
        """Play a schedule exactly. That takes seconds on a large instance, so a few are kept."""
        key = id(instance), schedule  # the replay keeps the instance, and so its id, alive
        played = self._replays.pop(key) if key in self._replays else replay(instance, schedule)
        self._replays[key] = played
        if len(self._replays) > _REPLAYS_KEPT:
            del self._replays[next(iter(self._replays))]
        return played

    def best_of(self, instance: Instance, *schedules: AnySchedule) -> AnySchedule:
        """The schedule of least `badness`; on a tie, that with fewest stops, and then the first."""
        first, *others = dict.fromkeys(schedules)

        def rank(schedule: AnySchedule) -> tuple[object, int]:
            played = self.replay(instance, schedule)
            return badness(played), played.score.stops

        return min(first, *others, key=rank) if others else first

    def solve(
        self, instance: Instance, start: AnySchedule | None = None, share: float = 1
    ) -> Result:
        """Search for the best schedule, and bound it."""

        def is_hopeless(problem: Problem) -> bool:
            return problem.progress > _PATIENCE and not _has_feasible(problem)

        with self._supervising(start, is_hopeless, shown=True) as begin:
            run = instance, self.solver, self.simulator, self._budget(share), self.seed
            return search(*run, threads=self.threads, watch=begin)

    def improve(
        self, instance: Instance, start: AnySchedule, share: float, *, until_feasible: bool = False
    ) -> AnySchedule:
        """Run the solver's local search. The result is never worse than `start`."""
        self.ran_out = True
        if not self.left:
            return start
        solver: Solver = self.solver.algorithm.build(None if self._starts else instance)
        simulator = self.simulator.build(instance)(instance)
        problem = Problem(instance, simulator, self._budget(share), self.threads)
        rng, found = np.random.default_rng([self.seed, len(self._starts)]), [start]
        ends = _has_feasible if until_feasible else None
        with self._supervising(start, ends, shown=not self._starts) as begin:
            begin(problem)
            with suppress(BudgetExhausted):
                found += solver.improve(start, problem, rng)
        enough = _FAIR_TRY * math.prod(instance.shape)
        self.ran_out = problem.exhausted and problem.evaluations < enough
        return self.best_of(instance, *found, problem.best or start)

    def _budget(self, share: float) -> Budget:
        return Budget(seconds=max(_LEAST_SECONDS, share * self.left))

    @contextmanager
    def _supervising(
        self, start: AnySchedule | None, ends: Callable[[Problem], bool] | None, *, shown: bool
    ) -> Iterator[Callable[[Problem], None]]:
        """Give a function that begins a search, which a thread stops on `stop` or if `ends`."""
        done = threading.Event()

        def supervise(problem: Problem) -> None:
            while not (self.stop.is_set() or (ends and ends(problem)) or done.wait(_POLL_SECONDS)):
                pass
            problem.stop()

        def begin(problem: Problem) -> None:
            self._starts.append(search_clock())
            if start is not None:
                problem.report(0, start)
            if shown:
                self.watch(problem)
            threading.Thread(target=supervise, args=[problem]).start()

        try:
            yield begin
        finally:
            done.set()


def _has_feasible(problem: Problem) -> bool:
    return any(step.feasible for step in problem.improvements[-1:])


def _short_orders(played: Replay) -> int:
    """Where a pipe has a rule on the shortest order, that rule is all that counts."""
    instance = played.instance
    ruled = {p.name for p in instance.pipes if ShortestOrder.least_hours(instance, p) is not None}
    return sum(
        order.end - order.start < _SHORTEST_ORDER_HOURS
        for order in played.orders
        if order.pipe not in ruled and order.start > 0 and order.end < instance.hours
    )
