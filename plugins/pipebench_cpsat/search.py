"""The search for the least fitness: it runs a proof, and reports what that has shown."""

from contextlib import suppress
from dataclasses import replace

from numpy.random import Generator

from pipebench import BudgetExhausted, Instance, Outcome, Problem, Replay, replay
from pipebench_cpsat.goal import Goal
from pipebench_cpsat.model import fits_integers
from pipebench_cpsat.proof import TOO_MANY_DIGITS, Proof, assumptions, why_open
from pipebench_cpsat.resolution import Route, every_route, routes_of, schedule_of
from pipebench_cpsat.rules import unbounded_costs
from pipebench_cpsat.solver import Solver
from pipebench_cpsat.stops import with_fewer_stops


def search(problem: Problem, rng: Generator, *, free: bool) -> Outcome:
    instance, solver = problem.instance, Solver(problem, rng)

    def routes(best: Replay | None) -> tuple[Route, ...]:
        return (
            every_route(instance)
            if free
            else routes_of(instance, schedule_of(best) if best else None)
        )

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
    return "" if fits_integers(instance) else TOO_MANY_DIGITS


def _unproved(best: Replay | None, note: str) -> Outcome:
    feasible = best and best.score.feasible
    return Outcome(
        schedule_of(best) if best else None, status="feasible" if feasible else "unknown", note=note
    )


def _outcome(instance: Instance, proof: Proof, best: Replay | None) -> Outcome:
    assumes, bound = assumptions(instance, proof.routes), proof.bound
    if proof.none_is_feasible:
        return Outcome(
            schedule_of(best) if best else None, status="infeasible", bound_assumes=assumes
        )
    if best and best.score.feasible and bound == best.score.fitness:
        return Outcome(
            schedule_of(best), status="optimal", lower_bound=bound, bound_assumes=assumes
        )
    outcome = _unproved(best, why_open(proof))
    return outcome if bound is None else replace(outcome, lower_bound=bound, bound_assumes=assumes)
