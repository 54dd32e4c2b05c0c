"""The searches of one call of `solve`. They share its time, its random numbers and its Ctrl-C."""

import math
import signal
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from pipebench.model.instance import Instance
from pipebench.model.schedule import Schedule
from pipebench.model.score import Score
from pipebench.plugin_system.registry import Registry
from pipebench.search.budget import Budget, BudgetExhausted
from pipebench.search.problem import Problem
from pipebench.search.result import Result
from pipebench.simulation.clock import search_clock
from pipebench.simulation.compiled_simulator import CompiledSimulator
from pipebench.simulation.replay import score
from pipebench.single_run.search import search

_PATIENCE = 0.85  # of its time, after which a search with nothing feasible leaves the rest to the least bad plan
_MOVES_A_LOT = 12_000  # for each pipe and period: three or four rounds of cooling
_GLANCE_SECONDS = 0.02
_INSTANT = 1e-3  # a budget for a search that has no time left, and only has to hand back its start


def badness(figures: Score) -> tuple[int, bool, Fraction]:
    """Sorts the best plan first. A breach cannot be carried out, whereas a tank that runs short is only bad news."""
    return figures.breaches, not figures.feasible, figures.fitness


def least_bad_of(instance: Instance, *schedules: Schedule) -> Schedule:
    """On a tie, the one with the fewest stops, and then the first."""
    scores = {schedule: score(instance, schedule) for schedule in schedules}
    return min(scores, key=lambda schedule: (badness(scores[schedule]), scores[schedule].stops))


@dataclass
class Session:
    """The clock starts with the first search. `cleanup` takes what must be undone when the last has ended."""

    registry: Registry
    seconds: float
    seed: int
    fixed_directions: bool
    front: bool
    threads: int
    watch: Callable[[Problem], None]
    cleanup: ExitStack
    _started: float | None = None
    _interrupted: bool = False
    _problems: list[Problem] = field(default_factory=list)

    @property
    def spent(self) -> float:
        return 0.0 if self._started is None else search_clock() - self._started

    @property
    def left(self) -> float:
        return 0.0 if self._interrupted else max(0.0, self.seconds - self.spent)

    def solve(self, instance: Instance, start: Schedule | None = None, share: float = 1) -> Result:
        """Search and bound with the portfolio, for at most this share of the time that is left."""
        directions = "fixed" if self.fixed_directions else "free"
        recipe = self.registry.recipe(
            f"portfolio:directions={directions}" + ",objective=front" * self.front
        )
        budget, ended = Budget(seconds=max(_INSTANT, share * self.left)), threading.Event()

        def give_up_in_time(problem: Problem) -> None:
            while not ended.wait(_GLANCE_SECONDS) and not _has_feasible(problem):
                if problem.progress > _PATIENCE:
                    problem.stop()

        def begin(problem: Problem) -> None:
            if start is not None:
                problem.report(0, start.to_array())
            self._begin(problem, shown=True)
            threading.Thread(target=give_up_in_time, args=[problem]).start()

        try:
            simulator = self.registry.setting("simulator", "compiled")
            return search(
                instance, recipe, simulator, budget, self.seed, threads=self.threads, watch=begin
            )
        finally:
            ended.set()

    def anneal(
        self, instance: Instance, start: Schedule, share: float, *, until_feasible: bool = False
    ) -> Schedule:
        """A few rounds on every core, within this share of the time that is left. The result is never worse."""
        if not self.left:
            return start
        specs = (
            ["anneal"]
            if self.fixed_directions
            else ["anneal:chromosome=period-directions", "anneal"]
        )
        annealers = [
            self.registry.recipe(spec).algorithm.build(instance) for spec in specs[: self.threads]
        ]
        budget = Budget(_MOVES_A_LOT * math.prod(instance.shape), max(_INSTANT, share * self.left))
        problem = Problem(instance, CompiledSimulator(instance), Budget(), self.threads)
        problem.report(0, start.to_array())
        self._begin(problem, shown=self._started is None)

        def chain(number: int, rng: np.random.Generator) -> object:
            part = problem.part(budget)
            part.report(0, start.to_array())
            with suppress(BudgetExhausted):
                return annealers[number % len(annealers)](part, rng)
            return part.best

        rngs = np.random.default_rng([self.seed, len(self._problems)]).spawn(self.threads)
        with ThreadPoolExecutor(self.threads) as pool:
            chains = [pool.submit(chain, *job) for job in enumerate(rngs)]
            while wait(chains, _GLANCE_SECONDS).not_done:
                if until_feasible and _has_feasible(problem):
                    problem.stop()
        found = (each.result() for each in chains)
        return least_bad_of(
            instance, start, *(each for each in found if isinstance(each, Schedule))
        )

    def _begin(self, problem: Problem, *, shown: bool) -> None:
        self._problems.append(problem)
        if self._interrupted:
            problem.stop()
        if self._started is None:
            self._started = search_clock()
            if threading.current_thread() is threading.main_thread():
                self.cleanup.callback(
                    signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, self._interrupt)
                )
        if shown:
            self.watch(problem)

    def _interrupt(self, *_: object) -> None:
        self._interrupted = True
        self._problems[-1].stop()


def _has_feasible(problem: Problem) -> bool:
    return any(step.feasible for step in problem.improvements[-1:])
