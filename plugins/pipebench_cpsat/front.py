"""Proves the front of interfaces against volume, a step at a time.

The known points form a staircase. It is the whole front if, for each step, no schedule with fewer interfaces than the
next point has less volume than this one. Each step has its own proof, and a schedule that refutes it is a new point.
"""

import math
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from numpy.random import Generator

from pipebench import Budget, BudgetExhausted, Instance, Outcome, Problem, Replay, Schedule, replay
from pipebench_cpsat.claims import TOO_MANY_DIGITS, assumptions, why_open
from pipebench_cpsat.goal import Goal
from pipebench_cpsat.model import countable
from pipebench_cpsat.proof import Proof
from pipebench_cpsat.shapes import Route, every_route, routes_of
from pipebench_cpsat.solver import Solver
from pipebench_cpsat.stops import with_fewer_stops

_PROVING = 0.95  # of the time; the rest takes out stops
_WIDE = 0.01  # steps share the work by their gaps, but no gap counts for more than this


class Step(NamedTuple):
    """The best known `point` with at most so many interfaces. Below the first point there is none."""

    most_interfaces: int
    point: Replay | None


def search_front(problem: Problem, rng: Generator, *, free: bool) -> Outcome:
    instance = problem.instance
    if not countable(instance):
        return Outcome(problem.best, front=problem.archive, status="unknown", note=TOO_MANY_DIGITS)
    proving = problem.part(
        Budget(seconds=_PROVING * (problem.budget.seconds or 0) or None), problem.threads
    )
    routes = every_route(instance) if free else routes_of(instance, problem.best)
    staircase = Staircase(Solver(proving, rng), routes)
    with suppress(BudgetExhausted):
        while not proving.exhausted and (step := staircase.most_in_need()):
            staircase.advance(step)

    steps = staircase.steps()
    points = [replay(instance, step.point.schedule) for step in steps if step.point]
    front = [point.schedule for point in points]
    with suppress(BudgetExhausted):
        for index, point in enumerate(points):
            front[index] = with_fewer_stops(Solver(problem, rng), point)
    bounds = staircase.volume_bounds(steps)
    outcome = Outcome(
        front=front, volume_bounds=bounds, bound_assumes=assumptions(instance, routes)
    )
    outcome = replace(outcome, note=staircase.why_open(steps))
    if not points:
        return replace(outcome, status="infeasible" if bounds[-1] is None else "unknown")
    best, bound = min(point.score.fitness for point in points), _least_fitness(instance, bounds)
    return replace(outcome, lower_bound=bound, status="optimal" if bound == best else "feasible")


class Staircase:
    def __init__(self, solver: Solver, routes: tuple[Route, ...]) -> None:
        self._solver, self._routes, self._goal = (
            solver,
            routes,
            Goal.least_volume(solver.problem.instance),
        )
        self._proofs: dict[int, Proof] = {}
        self._played: dict[Schedule, Replay] = {}

    def steps(self) -> list[Step]:
        instance, known = self._goal.instance, self._played
        self._played = {
            each: known.get(each) or replay(instance, each) for each in self._solver.problem.archive
        }
        points = sorted(self._played.values(), key=lambda point: point.score.interfaces)
        limits = [*(point.score.interfaces - 1 for point in points), math.prod(instance.shape)]
        return [
            Step(limit, point)
            for limit, point in zip(limits, [None, *points], strict=True)
            if limit >= 0
        ]

    def most_in_need(self) -> Step | None:
        """None once every step is proved, or its proof can go no further."""
        ended = {limit for limit, proof in self._proofs.items() if proof.ended}
        steps = [
            step for step in self.steps() if self._gap(step) and step.most_interfaces not in ended
        ]
        return max(steps, key=self._need, default=None)

    def advance(self, step: Step) -> None:
        limit = step.most_interfaces
        if limit not in self._proofs:
            self._proofs[limit] = Proof(
                self._solver, self._goal._replace(most_interfaces=limit), self._routes
            )
        self._proofs[limit].advance(step.point)

    def volume_bounds(self, steps: list[Step]) -> list[Fraction | None]:
        """For each number of interfaces below the last point's, and then for any number."""
        *inner, last = steps
        limits = [*range(inner[-1].most_interfaces + 1 if inner else 0), last.most_interfaces]
        bounds = []
        for limit in limits:  # a point may lie outside the routes, and so below their bound
            point = next(step.point for step in steps if step.most_interfaces >= limit)
            known = self._bound(limit), point.score.volume if point else None
            bounds.append(min((each for each in known if each is not None), default=None))
        return bounds

    def why_open(self, steps: list[Step]) -> str:
        proofs = (self._proofs.get(step.most_interfaces) for step in steps if self._gap(step))
        return next(filter(None, (why_open(proof) for proof in proofs if proof)), "")

    def _bound(self, limit: int) -> Fraction | None:
        """None if nothing is feasible. What is proved of more interfaces holds for fewer."""
        proofs = [proof for most, proof in self._proofs.items() if most >= limit]
        fewest = max((proof.floor.interfaces for proof in self._proofs.values()), default=0)
        if limit < fewest or any(proof.none_is_feasible for proof in proofs):
            return None
        return max([Fraction(0), *(proof.bound for proof in proofs if proof.bound is not None)])

    def _gap(self, step: Step) -> Fraction:
        if (bound := self._bound(step.most_interfaces)) is None:
            return Fraction(0)
        if step.point is None:
            return Fraction(1)
        return (
            1 - bound / step.point.score.volume if bound < step.point.score.volume else Fraction(0)
        )

    def _need(self, step: Step) -> tuple[float, int]:
        """Of steps that have had no work, the last comes first, since its bound holds for all."""
        proof = self._proofs.get(step.most_interfaces)
        return min(_WIDE, float(self._gap(step))) / (
            1 + (proof.spent if proof else 0)
        ), step.most_interfaces


def _least_fitness(instance: Instance, volume_bounds: list[Fraction | None]) -> Fraction | None:
    if not all(getattr(rule, "hard", False) for rule in instance.rules):
        return None
    weights = instance.weights
    bounds = enumerate(volume_bounds)
    return min(
        weights.interface * count + weights.volume * volume
        for count, volume in bounds
        if volume is not None
    )
