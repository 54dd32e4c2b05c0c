"""The algorithm behind `pipebench solve` for an instance by volume."""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, ClassVar, Literal

from numpy.random import Generator, default_rng

import pipebench
from pipebench import Orders, Outcome, Problem
from pipebench.rules import ChangedOrders
from pipebench_anneal.by_volume.waiting import unless_stopped

_LOTS_SHARE = 0.33  # of the time, at most, for the best schedule of lots
_BOUND_SHARE, _MOST_BOUND_SECONDS = 0.1, 5.0  # on one core
_SHORT_SEARCH = 6  # rounds on each core


@dataclass(frozen=True)
class AnnealVolumes:
    """Anneals runs by volume on every core, and polishes the plan with a linear programme."""

    solves: ClassVar[str] = "volumes"
    simulator: ClassVar[str] = "volumes"

    directions: Literal["fixed", "free"] = pipebench.parameter(
        "fixed",
        "Whether pipes keep their directions, or are reversed and turned where that gains.",
        tune=False,
    )
    objective: Literal["fitness", "front"] = pipebench.parameter(
        "fitness",
        "What to find: the least fitness, or the least volume for each number of interfaces.",
        tune=False,
    )
    effort: float = pipebench.parameter(
        1.0, "The length of a round of cooling, against the usual.", minimum=0.001, tune=(0.1, 10.0)
    )

    def warm_up(self, instance: pipebench.Instance) -> None:
        """Compile now, so that threads never wait for it and Ctrl-C always finds a search."""
        from pipebench_anneal.by_volume.chain import Chain

        Chain(instance, default_rng(0), turns=False).anneal(0)

    def __call__(self, problem: Problem, rng: Generator) -> Outcome:
        start = problem.best or self._best_of_lots(problem, rng)
        if problem.budget.evaluations:
            return self.search(problem, rng, start, math.inf)
        bounds: list[pipebench.LowerBound] = []

        def bound_closer() -> None:
            seconds = min(_BOUND_SHARE * problem.seconds_left, _MOST_BOUND_SECONDS)
            closer = unless_stopped(
                problem, partial(pipebench.lower_bound, problem.instance, seconds)
            )
            bounds.extend([closer] if closer else [])

        outcome = self.search(problem, rng, start, math.inf, bound_closer)
        bound = bounds[0] if bounds else pipebench.lower_bound(problem.instance, 0)
        if bound.fitness is None:
            return outcome
        return replace(outcome, lower_bound=bound.fitness, bound_assumes=bound.assumes)

    def improve(
        self, start: pipebench.Schedule | Orders, problem: Problem, rng: Generator
    ) -> list[pipebench.Schedule | Orders]:
        """A few rounds; or all the time that there is, to stay as near a plan as can be."""
        rounds = math.inf if problem.instance.rules_of(ChangedOrders) else _SHORT_SEARCH
        found = replace(self, objective="fitness").search(problem, rng, start, rounds)
        return [found.schedule] if found.schedule is not None else []

    def search(
        self,
        problem: Problem,
        rng: Generator,
        start: pipebench.Schedule | Orders | None,
        rounds: float,
        once_feasible: Callable[[], None] = lambda: None,
    ) -> Outcome:
        """Anneal for at most so many rounds on each core."""
        from pipebench_anneal.by_volume.team import Team

        orders = None if start is None else pipebench.orders_of(problem.instance, start)
        team = Team(problem, orders, turns=self.directions == "free", once_feasible=once_feasible)
        team.search(rng, self.effort, rounds, front=self.objective == "front")
        best = team.best
        schedule: Any = best.orders if best else orders or Orders()
        front: list[Any] = [point.orders for point in team.points if self.objective == "front"]
        note = ""
        if best and best.score.feasible and best.found.rank[2]:
            note = "No feasible plan was found in which every order lasts an hour."
        return Outcome(schedule, front or None, note=note)

    def _best_of_lots(self, problem: Problem, rng: Generator) -> pipebench.Schedule | None:
        """An instance that is only switched begins at its best schedule of lots."""
        if problem.budget.evaluations or math.isinf(problem.seconds_left) or problem.exhausted:
            return None
        try:
            by_lots = replace(problem.instance, model="lots")
        except pipebench.InputError:
            return None
        answer = pipebench.solve(
            by_lots,
            seconds=max(1e-3, _LOTS_SHARE * problem.seconds_left),
            seed=int(rng.integers(2**31)),
            fixed_directions=self.directions == "fixed",
            jobs=problem.threads,
            stop=_Ended(problem),
        )
        return answer.best.schedule


class _Ended(threading.Event):
    """An event that is set once a problem's budget has ended."""

    def __init__(self, problem: Problem) -> None:
        super().__init__()
        self._problem = problem

    def is_set(self) -> bool:
        return self._problem.exhausted
