"""Proves a bound by refining a relaxation, and says what the proof assumes or why it is open."""

from fractions import Fraction

from pipebench import Assumption, Instance, Replay, Schedule, replay
from pipebench_cpsat.goal import Goal
from pipebench_cpsat.interface_bound import InterfaceBound
from pipebench_cpsat.resolution import (
    TURNS,
    BatchOrders,
    Resolution,
    Route,
    coarsest,
    every_route,
    orders_of,
    schedule_of,
    with_faults_checked,
    with_tails_told_apart,
)
from pipebench_cpsat.rules import left_out, model_with_rules
from pipebench_cpsat.solver import Solver, SolverResult

_FIRST_EFFORT = 0.7
_CLOSE_ENOUGH = 0.005  # solving a relaxation to the last lot takes longer than refining it
_SHARE_OF_GAP = 0.25  # but one that is solved no closer than the gap would never narrow it
_SPARE_BATCHES = 2
TOO_MANY_DIGITS = "The lots have too many digits for cpsat, so it gives no bound."


class Proof:
    """A bound on the schedules with these routes, or a proof that `none_is_feasible`.

    Orders of batches that have been solved exactly are *settled*: they keep a bound of their own,
    and leave the relaxation.
    """

    def __init__(self, solver: Solver, goal: Goal, routes: tuple[Route, ...]) -> None:
        self.goal, self.routes = goal, routes
        self._solver, self._problem, self._instance = solver, solver.problem, goal.instance
        self.by_interfaces = InterfaceBound(solver, goal, routes)
        self._resolution = coarsest(self._instance, routes)
        self._effort, self.spent = _FIRST_EFFORT, 0.0
        self._tried: dict[BatchOrders, float] = {}
        self._settled: dict[BatchOrders, Fraction | None] = {}
        self._relaxed_bound: Fraction | None = None
        self._relaxation_is_empty = False
        self._cutoff: Fraction | None = None
        self._unfinished = False
        # A bound of this many interfaces would close the gap.
        self._enough = 0 if goal.most_interfaces is None else goal.most_interfaces + 1
        self._given: BatchOrders | None = None  # of the last best schedule from another search

    @property
    def bound(self) -> Fraction | None:
        bounds = (
            self._least_excluded if self._closed else self._relaxed_bound,
            self.by_interfaces.bound,
        )
        return max((bound for bound in bounds if bound is not None), default=None)

    @property
    def none_is_feasible(self) -> bool:
        return self._relaxation_is_empty and self._least_excluded is None

    @property
    def too_large(self) -> bool:
        return not self._closed and not self._resolution.fits(self._instance)

    @property
    def ended(self) -> bool:
        return self._closed or (self.too_large and not self._interface_bound_may_help)

    def advance(self, best: Replay | None) -> None:
        """Do one round of work. Only schedules that beat `best` are looked for."""
        if best and (orders := self._take(best)):
            self._given = orders
        before = self._solver.spent
        if (self._unfinished or self.too_large) and self._interface_bound_may_help:
            self._tighten_interface_bound()
        elif not self.ended:
            self._relax()
        self.spent += self._solver.spent - before

    @property
    def _interface_bound_may_help(self) -> bool:
        """Whether the gap has room for a whole interface, or no schedule is known yet."""
        if (
            self._closed
            or self.by_interfaces.interfaces >= self._enough
            or self.by_interfaces.ended
        ):
            return False
        return self._cutoff is None or 0 < self.by_interfaces.price <= self._cutoff - (
            self.bound or 0
        )

    @property
    def _tolerance(self) -> float:
        bound = self.bound
        if not self._cutoff or bound is None:
            return _CLOSE_ENOUGH
        return min(_CLOSE_ENOUGH, _SHARE_OF_GAP * float((self._cutoff - bound) / abs(self._cutoff)))

    @property
    def _least_excluded(self) -> Fraction | None:
        """The least that anything outside the relaxation may cost."""
        bounds = self._cutoff, *self._settled.values()
        return min((bound for bound in bounds if bound is not None), default=None)

    @property
    def _closed(self) -> bool:
        bounds, least = (self._relaxed_bound, self.by_interfaces.bound), self._least_excluded
        reached = least is not None and any(each is not None and each >= least for each in bounds)
        return self._relaxation_is_empty or reached

    def _take(self, played: Replay) -> BatchOrders | None:
        """Make a better schedule on these routes the cutoff, and give its orders; else None."""
        is_better = self._cutoff is None or played.score.fitness < self._cutoff
        if not (is_better and self.goal.admits(played.score)):
            return None
        if orders := orders_of(self._instance, schedule_of(played), self.routes):
            self._cutoff, self._enough = played.score.fitness, played.score.interfaces
        return orders

    def _tighten_interface_bound(self) -> None:
        self.by_interfaces.tighten(self._enough)
        self._unfinished = False
        most = self.goal.most_interfaces
        if most is not None and self.by_interfaces.interfaces > most:
            self._relaxation_is_empty = True

    def _relax(self) -> None:
        model = model_with_rules(self._problem, self.goal, self._resolution)
        for orders in self._settled:
            model.exclude(orders)
        answer = self._solver.least_fitness(model, self._effort, self._cutoff, self._tolerance)
        self._unfinished = not answer.finished
        stalled = not self._raise_bound(answer)
        if answer.solution and not self._closed:
            played = self._offer(model.schedule(answer.solution))
            model.cp.check_budget()
            missing = {
                route: alternative.missing_batches(answer.solution)
                for route, alternative in model.alternatives.items()
            }
            self._follow(played, missing, finished=answer.finished, stalled=stalled)
        if not answer.finished:
            if self._given and self._given not in self._tried:
                self._try(self._given)
            self._effort *= 1.5

    def _raise_bound(self, answer: SolverResult) -> bool:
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
        orders = orders_of(self._instance, schedule_of(played), self.routes)
        mixed = any(missing.values())
        assert orders is not None
        if not mixed:
            self._resolution = with_faults_checked(self._resolution, played)
        elif finished:
            self._resolution = with_tails_told_apart(self._resolution, missing)
        if stalled and not mixed and self._tried.get(orders, 0) < self._effort:
            self._try(orders)
        if self._given is None and not finished:
            self._search_near(orders)

    def _try(self, orders: BatchOrders) -> None:
        """Find the best sizes and timing for these orders."""
        self._tried[orders] = self._effort
        resolution = Resolution.around(self._instance, orders)
        if self._closed or not resolution.fits(self._instance):
            return
        model = model_with_rules(self._problem, self.goal, resolution)
        model.fix(orders)
        answer = self._solver.least_fitness(model, self._effort, self._cutoff)
        if answer.solution:
            self._offer(model.schedule(answer.solution))
        if answer.finished:
            self._settled[orders] = answer.bound

    def _search_near(self, orders: BatchOrders) -> None:
        """Look for a better schedule with the same products in each pipe, in a few more batches."""
        resolution = Resolution.around(self._instance, orders, _SPARE_BATCHES)
        if self._closed or not resolution.fits(self._instance):
            return
        model = model_with_rules(self._problem, self.goal, resolution)
        model.unmix_tails()
        model.minimise_fitness(self._cutoff)
        if solution := self._solver.without_bounding(model, self._effort):
            self._offer(model.schedule(solution))

    def _offer(self, schedule: Schedule) -> Replay:
        self._problem.report(0, schedule.to_array())
        played = replay(self._instance, schedule)
        self._take(played)
        return played


def assumptions(instance: Instance, routes: tuple[Route, ...]) -> tuple[str, ...]:
    """What a claim assumes if it covers only these routes."""
    others = set(every_route(instance)).difference(routes)
    assumes = (
        [Assumption.THESE_DIRECTIONS] if any(route.direction != TURNS for route in others) else []
    )
    if any(route.direction == TURNS for route in others):
        some_turn = any(route.direction == TURNS for route in routes)
        assumes.append(Assumption.NO_OTHER_TURNS if some_turn else Assumption.NO_TURNS)
    return tuple(assumes)


def why_open(proof: Proof) -> str:
    """Say why a proof cannot close its gap; nothing if more time may close it."""
    if proof.too_large:
        return "cpsat stopped early: its model would grow too large."
    if not proof.ended:
        return ""
    if unknown := left_out(proof.goal.instance):
        return f"cpsat does not model {', '.join(unknown)}; its bound holds all the same."
    return "cpsat cannot close the gap: its model rounds a cost down or eases a rule."
