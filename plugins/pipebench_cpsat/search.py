"""Follows the best schedule with a proof, and says no more than that proof shows."""

from contextlib import suppress
from dataclasses import replace

from numpy.random import Generator

from pipebench import BudgetExhausted, Instance, Outcome, Problem, Replay, replay
from pipebench.rules import Reversal
from pipebench_cpsat.model import countable
from pipebench_cpsat.proof import Proof
from pipebench_cpsat.rules import unknown_rules
from pipebench_cpsat.shapes import Route, every_route, orders_of, routes_of
from pipebench_cpsat.solver import Solver
from pipebench_cpsat.stops import with_fewer_stops


def search(problem: Problem, rng: Generator, *, free: bool) -> Outcome:
    instance, solver = problem.instance, Solver(problem, rng)

    def routes(best: Replay | None) -> tuple[Route, ...]:
        return every_route(instance) if free else routes_of(instance, best.schedule if best else None)

    best = _best(problem, None)
    if reason := _reason_to_decline(instance):
        return _unproved(best, reason)
    proof = Proof(solver, routes(best))
    while not proof.ended and not problem.exhausted:
        with suppress(BudgetExhausted):
            proof.advance(best)
        best = _best(problem, best)
        if routes(best) != proof.routes:
            proof = Proof(solver, routes(best))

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
    if costs := unknown_rules(instance, hard=False):
        return f"cpsat does not model {', '.join(costs)}, so it gives no bound."
    return "" if countable(instance) else "The lots have too many digits for cpsat, so it gives no bound."


def _unproved(best: Replay | None, note: str) -> Outcome:
    if best is None:
        return Outcome(status="unknown", note=note)
    return Outcome(best.schedule, status="feasible" if best.score.feasible else "unknown", note=note)


def _outcome(instance: Instance, proof: Proof, best: Replay | None) -> Outcome:
    assumes = []
    if proof.routes != every_route(instance):
        assumes.append("these directions")
    if any(Reversal.allowance(instance, pipe)[0] for pipe in instance.pipes):
        assumes.append("no pipe turns round")
    bound, fitness = proof.bound, best.score.fitness if best and best.score.feasible else None
    beaten = fitness is not None and (proof.none_is_feasible or (bound is not None and fitness < bound))
    if best and beaten and orders_of(instance, best.schedule, proof.routes) is None:
        return _unproved(best, "The best schedule turns a pipe round, which cpsat does not model: there is no bound.")
    outcome = _unproved(best, "")
    if proof.none_is_feasible:
        return replace(outcome, status="infeasible", bound_assumes=tuple(assumes))
    if bound is not None:
        outcome = replace(outcome, lower_bound=bound, bound_assumes=tuple(assumes))
        if bound == fitness:
            return replace(outcome, status="optimal")
    return replace(outcome, note=_why_open(instance, proof))


def _why_open(instance: Instance, proof: Proof) -> str:
    if proof.too_large:
        return "cpsat stopped early: its model would grow too large."
    if left_out := unknown_rules(instance, hard=True):
        return f"cpsat does not model {', '.join(left_out)}; its bound holds all the same."
    return "cpsat cannot close the gap: its model rounds a cost down or eases a rule." if proof.ended else ""
