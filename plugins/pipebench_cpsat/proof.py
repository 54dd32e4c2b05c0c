"""Tightens a relaxation until it meets the best schedule, and tries the orders that it suggests on the way."""

from collections import Counter
from fractions import Fraction
from itertools import pairwise

from numpy.random import Generator

from pipebench import Problem, Replay, Schedule, replay
from pipebench_cpsat.rules import model_with_rules
from pipebench_cpsat.shapes import Orders, Route, Shape, orders_of
from pipebench_cpsat.solver import Answer, least_fitness

FIRST_EFFORT = 0.5


class Proof:
    """What is known of the schedules on these routes: none is fitter than `bound`, or else `none_is_feasible`.

    The relaxation starts with one checked time and no batch but the tails. Each round adds what its last solution
    took advantage of. A set of orders that has been solved exactly is *settled*, and leaves the relaxation.
    """

    def __init__(self, problem: Problem, routes: tuple[Route, ...], rng: Generator) -> None:
        self.routes = routes
        self.none_is_feasible = False
        self.ended = False
        self.too_large = False
        self._problem, self._instance, self._rng = problem, problem.instance, rng
        self._times = {0, self._instance.periods}
        self._batches = dict.fromkeys(routes, 0)
        self._effort = FIRST_EFFORT
        self._suggested: Counter[Orders] = Counter()
        self._tried: dict[Orders, float] = {}
        self._settled: dict[Orders, Fraction | None] = {}
        self._relaxed_bound: Fraction | None = None
        self._cutoff: Fraction | None = None

    @property
    def bound(self) -> Fraction | None:
        if self._relaxed_bound is None:
            return None
        return min(each for each in (self._relaxed_bound, self._cutoff, *self._settled.values()) if each is not None)

    def advance(self, best: Replay | None) -> None:
        """One round. `best` is the best schedule so far; a feasible one leaves only better ones to look for."""
        orders = self._take(best) if best else None
        if self._relaxed_bound is not None:
            if self._meets_a_schedule():
                return
            if orders and orders not in self._tried:
                self._try(orders)
                return
        self._relax()

    def _take(self, played: Replay) -> Orders | None:
        """The orders of a feasible schedule on these routes, whose fitness is then the one to beat."""
        orders = orders_of(self._instance, played.schedule) if played.score.feasible else None
        if orders is None or any(route not in self._batches for route, _ in orders):
            return None
        if self._cutoff is None or played.score.fitness < self._cutoff:
            self._cutoff = played.score.fitness
        return orders

    def _meets_a_schedule(self) -> bool:
        """Whether the bound can rise no further: the relaxation has caught up with a solution of the exact model."""
        found = [each for each in (self._cutoff, *self._settled.values()) if each is not None]
        self.ended = bool(found) and self._relaxed_bound is not None and self._relaxed_bound >= min(found)
        return self.ended

    def _relax(self) -> None:
        shape = Shape(tuple(sorted(self._times)), dict(self._batches))
        if not shape.fits(self._instance):
            self.ended = self.too_large = True
            return
        model = model_with_rules(self._problem, shape)
        for orders in self._settled:
            model.exclude(orders)
        answer = least_fitness(model, self._cutoff, self._problem, self._effort, self._rng)
        self._raise_bound(answer)
        if not answer.finished:
            self._effort *= 1.5
        if answer.solver is None:
            return
        played = self._offer(model.schedule(answer.solver))
        tails = {route: line.tail_size(answer.solver) for route, line in model.lines.items()}
        if self._meets_a_schedule():
            return
        if max(tails.values()) > 1:
            self._batches = {route: self._batches[route] + max(0, size - 1) for route, size in tails.items()}
            return
        self._times |= self._times_to_check(played)
        if orders := orders_of(self._instance, played.schedule):
            self._suggested[orders] += 1
            if self._suggested[orders] > 1 and self._tried.get(orders, 0) < self._effort:
                self._try(orders)

    def _raise_bound(self, answer: Answer) -> None:
        if answer.finished and answer.solver is None:
            found = [each for each in (self._cutoff, *self._settled.values()) if each is not None]
            self._relaxed_bound = min(found, default=None)
            self.ended, self.none_is_feasible = True, not found
        elif answer.bound is not None and (self._relaxed_bound is None or answer.bound > self._relaxed_bound):
            self._relaxed_bound = answer.bound

    def _times_to_check(self, played: Replay) -> set[int]:
        """Where a solution of the relaxation fails most; if only its cost is wrong, the middle of the widest gap."""
        excess: Counter[int] = Counter()
        for violation in played.violations:
            tank, levels = violation.tank, played.levels(violation.tank.area, violation.tank.product)
            for period in violation.periods:
                excess[period + 1] += max(tank.minimum - levels[period + 1], levels[period + 1] - tank.maximum)
        times = {time for time, _ in excess.most_common(1)}
        unchecked = (b.period for b in played.breaches if not {b.period, b.period + 1} <= self._times)
        if (period := next(unchecked, None)) is not None:
            times |= {period, period + 1}
        start, end = max(pairwise(sorted(self._times)), key=lambda gap: gap[1] - gap[0])
        return times or {(start + end) // 2}

    def _try(self, orders: Orders) -> None:
        """Find the best sizes and timing for these orders."""
        self._tried[orders] = self._effort
        shape = Shape(tuple(range(self._instance.periods + 1)), dict(orders))
        if not shape.fits(self._instance):
            return
        model = model_with_rules(self._problem, shape)
        answer = least_fitness(model, self._cutoff, self._problem, self._effort, self._rng)
        if answer.solver:
            self._offer(model.schedule(answer.solver))
        if answer.finished:
            self._settled[orders] = answer.bound

    def _offer(self, schedule: Schedule) -> Replay:
        self._problem.report(0, schedule.to_array())
        played = replay(self._instance, schedule)
        self._take(played)
        return played
