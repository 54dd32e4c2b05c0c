"""Tightens a relaxation until it meets the best schedule, and tries the orders that it suggests on the way."""

from fractions import Fraction

from pipebench import Replay, Schedule, replay
from pipebench_cpsat.floor import Floor
from pipebench_cpsat.goal import Goal
from pipebench_cpsat.refinement import coarsest, with_faults_checked, with_tails_told_apart
from pipebench_cpsat.rules import model_with_rules
from pipebench_cpsat.shapes import Orders, Route, Shape, orders_of
from pipebench_cpsat.solver import Answer, Solver

_FIRST_EFFORT = 0.7
_CLOSE_ENOUGH = 0.005  # solving a relaxation to the last lot takes longer than refining it
_SHARE_OF_GAP = (
    0.25  # but a relaxation that is solved no closer than the gap itself would never narrow it
)
_SPARE_BATCHES = 2


class Proof:
    """What is known of the schedules on these routes: none is fitter than `bound`, or else `none_is_feasible`.

    Orders that have been solved exactly are *settled*: they keep a bound of their own, and leave the relaxation.
    """

    def __init__(self, solver: Solver, goal: Goal, routes: tuple[Route, ...]) -> None:
        self.goal, self.routes = goal, routes
        self._solver, self._problem, self._instance = solver, solver.problem, goal.instance
        self.floor = Floor(solver, goal, routes)
        self._shape = coarsest(self._instance, routes)
        self._effort, self.spent = _FIRST_EFFORT, 0.0
        self._tried: dict[Orders, float] = {}
        self._settled: dict[Orders, Fraction | None] = {}
        self._relaxed_bound: Fraction | None = None
        self._relaxation_is_empty = False
        self._cutoff: Fraction | None = None
        self._struggles = False
        self._enough = (
            0 if goal.most_interfaces is None else goal.most_interfaces + 1
        )  # as many as the floor can use
        self._given: Orders | None = (
            None  # those of the last best schedule that another search found
        )

    @property
    def bound(self) -> Fraction | None:
        bounds = self._ceiling if self._caught_up else self._relaxed_bound, self.floor.bound
        return max((bound for bound in bounds if bound is not None), default=None)

    @property
    def none_is_feasible(self) -> bool:
        return self._relaxation_is_empty and self._ceiling is None

    @property
    def too_large(self) -> bool:
        return not self._caught_up and not self._shape.fits(self._instance)

    @property
    def ended(self) -> bool:
        return self._caught_up or (self.too_large and not self._floor_may_help)

    def advance(self, best: Replay | None) -> None:
        """One round. `best` is the best schedule so far: a feasible one leaves only better ones to look for."""
        if best and (orders := self._take(best)):
            self._given = orders
        before = self._solver.spent
        if (self._struggles or self.too_large) and self._floor_may_help:
            self._lift_floor()
        elif not self.ended:
            self._relax()
        self.spent += self._solver.spent - before

    @property
    def _floor_may_help(self) -> bool:
        """Whether the gap has room for a whole interface, or else the question is whether so few will do at all."""
        if self._caught_up or self.floor.interfaces >= self._enough or self.floor.ended:
            return False
        return self._cutoff is None or 0 < self.floor.price <= self._cutoff - (self.bound or 0)

    @property
    def _tolerance(self) -> float:
        if not self._cutoff or (bound := self.bound) is None:
            return _CLOSE_ENOUGH
        return min(_CLOSE_ENOUGH, _SHARE_OF_GAP * float((self._cutoff - bound) / abs(self._cutoff)))

    @property
    def _ceiling(self) -> Fraction | None:
        """The least that anything outside the relaxation may cost."""
        return min(
            (each for each in (self._cutoff, *self._settled.values()) if each is not None),
            default=None,
        )

    @property
    def _caught_up(self) -> bool:
        bounds, ceiling = (self._relaxed_bound, self.floor.bound), self._ceiling
        reached = ceiling is not None and any(
            bound is not None and bound >= ceiling for bound in bounds
        )
        return self._relaxation_is_empty or reached

    def _take(self, played: Replay) -> Orders | None:
        """If a feasible schedule on these routes beats the cutoff, it sets the new one, and these are its orders."""
        if not self.goal.admits(played.score) or (
            self._cutoff is not None and played.score.fitness >= self._cutoff
        ):
            return None
        if orders := orders_of(self._instance, played.schedule, self.routes):
            self._cutoff, self._enough = played.score.fitness, played.score.interfaces
        return orders

    def _lift_floor(self) -> None:
        self.floor.lift(self._enough)
        self._struggles = False
        if (
            self.goal.most_interfaces is not None
            and self.floor.interfaces > self.goal.most_interfaces
        ):
            self._relaxation_is_empty = True

    def _relax(self) -> None:
        model = model_with_rules(self._problem, self.goal, self._shape)
        for orders in self._settled:
            model.exclude(orders)
        answer = self._solver.least_fitness(model, self._effort, self._cutoff, self._tolerance)
        self._struggles = not answer.finished
        stalled = not self._raise_bound(answer)
        if answer.solution and not self._caught_up:
            played = self._offer(model.schedule(answer.solution))
            model.heed_budget()
            missing = {
                route: course.missing_batches(answer.solution)
                for route, course in model.courses.items()
            }
            self._follow(played, missing, finished=answer.finished, stalled=stalled)
        if not answer.finished:
            if self._given and self._given not in self._tried:
                self._try(self._given)
            self._effort *= 1.5

    def _raise_bound(self, answer: Answer) -> bool:
        """Whether the bound rose by more than the relaxation's own tolerance."""
        self._relaxation_is_empty = answer.finished and answer.solution is None
        before = self._relaxed_bound
        if answer.bound is None or (before is not None and answer.bound <= before):
            return False
        self._relaxed_bound = answer.bound
        return before is None or answer.bound - before > self._tolerance * abs(before)

    def _follow(
        self, played: Replay, missing: dict[Route, int], *, finished: bool, stalled: bool
    ) -> None:
        """Learn from a solution of the relaxation, and look for a schedule that is like it."""
        orders, mixed = (
            orders_of(self._instance, played.schedule, self.routes),
            any(missing.values()),
        )
        assert orders is not None
        if not mixed:
            self._shape = with_faults_checked(self._shape, played)
        elif finished:
            self._shape = with_tails_told_apart(self._shape, missing)
        if stalled and not mixed and self._tried.get(orders, 0) < self._effort:
            self._try(orders)
        if self._given is None and not finished:
            self._look_around(orders)

    def _try(self, orders: Orders) -> None:
        """Find the best sizes and timing for these orders."""
        self._tried[orders] = self._effort
        if self._caught_up or not (shape := Shape.around(self._instance, orders)).fits(
            self._instance
        ):
            return
        model = model_with_rules(self._problem, self.goal, shape)
        model.fix(orders)
        answer = self._solver.least_fitness(model, self._effort, self._cutoff)
        if answer.solution:
            self._offer(model.schedule(answer.solution))
        if answer.finished:
            self._settled[orders] = answer.bound

    def _look_around(self, orders: Orders) -> None:
        """Look for any better schedule that gives each pipe the same products, in a few more batches."""
        if self._caught_up or not (
            shape := Shape.around(self._instance, orders, _SPARE_BATCHES)
        ).fits(self._instance):
            return
        model = model_with_rules(self._problem, self.goal, shape)
        model.unmix_tails()
        model.minimise_fitness(self._cutoff)
        if solution := self._solver.without_bounding(model, self._effort):
            self._offer(model.schedule(solution))

    def _offer(self, schedule: Schedule) -> Replay:
        self._problem.report(0, schedule.to_array())
        played = replay(self._instance, schedule)
        self._take(played)
        return played
