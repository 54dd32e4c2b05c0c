"""Proves the front of interfaces against volume, by the epsilon-constraint method.

The known points are the whole front if, for each, no schedule with fewer interfaces than the next
point has less volume than this one. Each such subproblem has its own proof, and a schedule that
refutes it is a new point.
"""

import math
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from numpy.random import Generator

from pipebench import Budget, BudgetExhausted, Instance, Outcome, Problem, Replay, Schedule, replay
from pipebench_cpsat.goal import Goal
from pipebench_cpsat.model import fits_integers
from pipebench_cpsat.proof import TOO_MANY_DIGITS, Proof, assumptions, why_open
from pipebench_cpsat.resolution import Route, every_route, routes_of, schedule_of
from pipebench_cpsat.solver import Solver
from pipebench_cpsat.stops import with_fewer_stops

_PROVING = 0.95  # of the time; the rest takes out stops
_WIDE = 0.01  # subproblems share the work by their gaps, but no gap counts for more than this


class Subproblem(NamedTuple):
    """The least volume with at most so many interfaces, and the best `point` known for that."""

    most_interfaces: int
    point: Replay | None


def search_front(problem: Problem, rng: Generator, *, free: bool) -> Outcome:
    instance = problem.instance
    if not fits_integers(instance):
        return Outcome(problem.best, problem.archive, status="unknown", note=TOO_MANY_DIGITS)
    seconds = problem.budget.seconds
    proving = problem.part(Budget(seconds=seconds and _PROVING * seconds), problem.threads)
    routes = every_route(instance) if free else routes_of(instance, problem.best)
    proof = FrontProof(Solver(proving, rng), routes)
    with suppress(BudgetExhausted):
        while not proving.exhausted and (subproblem := proof.most_open()):
            proof.advance(subproblem)

    subproblems = proof.subproblems()
    points = [
        replay(instance, subproblem.point.schedule)
        for subproblem in subproblems
        if subproblem.point
    ]
    front = [schedule_of(point) for point in points]
    with suppress(BudgetExhausted):
        for index, point in enumerate(points):
            front[index] = with_fewer_stops(Solver(problem, rng), point)
    bounds, note = proof.volume_bounds(subproblems), proof.why_open(subproblems)
    assumes = assumptions(instance, routes)
    outcome = Outcome(front=front, volume_bounds=bounds, bound_assumes=assumes, note=note)
    if not points:
        return replace(outcome, status="infeasible" if bounds[-1] is None else "unknown")
    best, bound = min(point.score.fitness for point in points), _least_fitness(instance, bounds)
    return replace(outcome, lower_bound=bound, status="optimal" if bound == best else "feasible")


class FrontProof:
    """The proofs of all subproblems, which change as points are found.

    Source: Y. Y. Haimes, L. S. Lasdon and D. A. Wismer, "On a bicriterion formulation of the
    problems of integrated system identification and system optimization", IEEE Transactions on
    Systems, Man, and Cybernetics 1(3), 296-297, 1971.
    """

    def __init__(self, solver: Solver, routes: tuple[Route, ...]) -> None:
        self._solver = solver
        self._routes = routes
        self._goal = Goal.least_volume(solver.problem.instance)
        self._proofs: dict[int, Proof] = {}
        self._played: dict[Schedule, Replay] = {}

    def subproblems(self) -> list[Subproblem]:
        instance, known = self._goal.instance, self._played
        self._played = {
            each: known.get(each) or replay(instance, each) for each in self._solver.problem.archive
        }
        points = sorted(self._played.values(), key=lambda point: point.score.interfaces)
        limits = [*(point.score.interfaces - 1 for point in points), math.prod(instance.shape)]
        return [
            Subproblem(limit, point)
            for limit, point in zip(limits, [None, *points], strict=True)
            if limit >= 0
        ]

    def most_open(self) -> Subproblem | None:
        """The subproblem to work on next; None once no proof can go further."""
        ended = {limit for limit, proof in self._proofs.items() if proof.ended}
        subproblems = [
            subproblem
            for subproblem in self.subproblems()
            if self._gap(subproblem) and subproblem.most_interfaces not in ended
        ]
        return max(subproblems, key=self._priority, default=None)

    def advance(self, subproblem: Subproblem) -> None:
        limit = subproblem.most_interfaces
        if limit not in self._proofs:
            self._proofs[limit] = Proof(
                self._solver, self._goal._replace(most_interfaces=limit), self._routes
            )
        self._proofs[limit].advance(subproblem.point)

    def volume_bounds(self, subproblems: list[Subproblem]) -> list[Fraction | None]:
        """For each number of interfaces below the last point's, and then for any number."""
        *inner, last = subproblems
        limits = [*range(inner[-1].most_interfaces + 1 if inner else 0), last.most_interfaces]
        bounds = []
        for limit in limits:  # a point may lie outside the routes, and so below their bound
            point = next(
                subproblem.point
                for subproblem in subproblems
                if subproblem.most_interfaces >= limit
            )
            known = self._bound(limit), point.score.volume if point else None
            bounds.append(min((each for each in known if each is not None), default=None))
        return bounds

    def why_open(self, subproblems: list[Subproblem]) -> str:
        proofs = (
            self._proofs.get(subproblem.most_interfaces)
            for subproblem in subproblems
            if self._gap(subproblem)
        )
        return next(filter(None, (why_open(proof) for proof in proofs if proof)), "")

    def _bound(self, limit: int) -> Fraction | None:
        """The volume bound, or None if nothing is feasible. One for more interfaces holds too."""
        proofs = [proof for most, proof in self._proofs.items() if most >= limit]
        fewest = max((proof.by_interfaces.interfaces for proof in self._proofs.values()), default=0)
        if limit < fewest or any(proof.none_is_feasible for proof in proofs):
            return None
        return max([Fraction(0), *(proof.bound for proof in proofs if proof.bound is not None)])

    def _gap(self, subproblem: Subproblem) -> Fraction:
        bound, point = self._bound(subproblem.most_interfaces), subproblem.point
        if bound is None:
            return Fraction(0)
        if point is None:
            return Fraction(1)
        return 1 - bound / point.score.volume if bound < point.score.volume else Fraction(0)

    def _priority(self, subproblem: Subproblem) -> tuple[float, int]:
        """Wide gaps and little work first. On a tie the last, whose bound holds for all."""
        proof = self._proofs.get(subproblem.most_interfaces)
        gap, spent = min(_WIDE, float(self._gap(subproblem))), proof.spent if proof else 0
        return gap / (1 + spent), subproblem.most_interfaces


def _least_fitness(instance: Instance, volume_bounds: list[Fraction | None]) -> Fraction | None:
    if not all(getattr(rule, "hard", False) for rule in instance.rules):
        return None
    return min(
        instance.weights.fitness(volume, interfaces)
        for interfaces, volume in enumerate(volume_bounds)
        if volume is not None
    )
