"""Follows the best schedule with a proof, and says no more than that proof shows."""

from contextlib import suppress
from dataclasses import replace

from numpy.random import Generator

from pipebench import BudgetExhausted, Instance, Outcome, Problem, Replay, replay
from pipebench_cpsat.goal import Goal
from pipebench_cpsat.model import countable
from pipebench_cpsat.proof import Proof
from pipebench_cpsat.rules import left_out, unbounded_costs
from pipebench_cpsat.shapes import TURNS, Route, every_route, routes_of
from pipebench_cpsat.solver import Solver
from pipebench_cpsat.stops import with_fewer_stops


def search(problem: Problem, rng: Generator, *, free: bool) -> Outcome:
    instance, solver = problem.instance, Solver(problem, rng)

    def routes(best: Replay | None) -> tuple[Route, ...]:
        return every_route(instance) if free else routes_of(instance, best.schedule if best else None)

    best = _best(problem, None)
    if reason := _reason_to_decline(instance):
        return _unproved(best, reason)
    proof = Proof(solver, Goal(instance), routes(best))
    while not proof.ended and not problem.exhausted:
        with suppress(BudgetExhausted):
            proof.advance(best)
        best = _best(problem, best)
        if routes(best) != proof.routes:
            proof = Proof(solver, Goal(instance), routes(best))

    outcome = _outcome(instance, proof, best)
    if best and outcome.status == "optimal":
        with suppress(BudgetExhausted):
            return replace(outcome, schedule=with_fewer_stops(solver, best))
    return outcome


def _best(problem: Problem, known: Replay | None) -> Replay | None:
    schedule = problem.best
    if schedule is None or (known and known.schedule == schedule):
        return known
    return replay(problem.instance, schedule)


def _reason_to_decline(instance: Instance) -> str:
    if costs := unbounded_costs(instance):
        return f"cpsat does not model {', '.join(costs)}, so it gives no bound."
    return "" if countable(instance) else "The lots have too many digits for cpsat, so it gives no bound."


def _unproved(best: Replay | None, note: str) -> Outcome:
    if best is None:
        return Outcome(status="unknown", note=note)
    return Outcome(best.schedule, status="feasible" if best.score.feasible else "unknown", note=note)


def assumptions(instance: Instance, routes: tuple[Route, ...]) -> tuple[str, ...]:
    """What a claim about these routes leaves out."""
    others = set(every_route(instance)).difference(routes)
    assumes = ["these directions"] if any(route.direction != TURNS for route in others) else []
    if any(route.direction == TURNS for route in others):
        some_turn = any(route.direction == TURNS for route in routes)
        assumes.append("no other pipe turns round" if some_turn else "no pipe turns round")
    return tuple(assumes)


def _outcome(instance: Instance, proof: Proof, best: Replay | None) -> Outcome:
    assumes = assumptions(instance, proof.routes)
    bound, fitness = proof.bound, best.score.fitness if best and best.score.feasible else None
    outcome = _unproved(best, "")
    if proof.none_is_feasible:
        return replace(outcome, status="infeasible", bound_assumes=assumes)
    if bound is not None:
        outcome = replace(outcome, lower_bound=bound, bound_assumes=assumes)
        if bound == fitness:
            return replace(outcome, status="optimal")
    return replace(outcome, note=_why_open(instance, proof))


def _why_open(instance: Instance, proof: Proof) -> str:
    if proof.too_large:
        return "cpsat stopped early: its model would grow too large."
    if unknown := left_out(instance):
        return f"cpsat does not model {', '.join(unknown)}; its bound holds all the same."
    return "cpsat cannot close the gap: its model rounds a cost down or eases a rule." if proof.ended else ""
