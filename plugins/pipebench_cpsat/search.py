"""Follows the best schedule with a proof, and says no more than that proof shows."""

from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

from numpy.random import Generator

from pipebench import BudgetExhausted, Instance, Outcome, Problem, Replay, Schedule, replay
from pipebench.rules import Reversal
from pipebench_cpsat.model import countable
from pipebench_cpsat.objective import Objective
from pipebench_cpsat.proof import FIRST_EFFORT, Proof
from pipebench_cpsat.rules import model_with_rules, unknown_rules
from pipebench_cpsat.shapes import Route, Shape, every_route, orders_of, routes_of
from pipebench_cpsat.solver import solve


def search(problem: Problem, rng: Generator, *, free: bool) -> Outcome:
    instance = problem.instance

    def routes(best: Replay | None) -> tuple[Route, ...]:
        return every_route(instance) if free else routes_of(instance, best and best.schedule)

    best = _best(problem, None)
    if reason := _reason_to_decline(instance):
        return _unproved(best, reason)
    proof = Proof(problem, routes(best), rng)
    while not proof.ended and not problem.exhausted:
        with suppress(BudgetExhausted):
            proof.advance(best)
        best = _best(problem, best)
        if routes(best) != proof.routes:
            proof = Proof(problem, routes(best), rng)

    outcome = _outcome(instance, proof, best)
    if best and outcome.status == "optimal":
        with suppress(BudgetExhausted):
            return replace(outcome, schedule=_with_fewer_stops(problem, best, rng))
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
    return Outcome(best and best.schedule, status="feasible" if best and best.score.feasible else "unknown", note=note)


def _outcome(instance: Instance, proof: Proof, best: Replay | None) -> Outcome:
    assumes = []
    if proof.routes != every_route(instance):
        assumes.append("these directions")
    if any(Reversal.allowance(instance, pipe)[0] for pipe in instance.pipes):
        assumes.append("no pipe turns round")
    bound, fitness = proof.bound, best.score.fitness if best and best.score.feasible else None
    if fitness is not None and (proof.none_is_feasible or (bound is not None and fitness < bound)):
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


def _with_fewer_stops(problem: Problem, best: Replay, rng: Generator) -> Schedule:
    """A schedule with the same orders and fitness, and as few stops as a short search finds."""
    instance = problem.instance
    orders = orders_of(instance, best.schedule)
    shape = Shape(tuple(range(instance.periods + 1)), dict(orders or ()))
    if not best.score.stops or not orders or not shape.fits(instance):
        return best.schedule
    model = model_with_rules(problem, shape)
    objective, stops = Objective(model.cost), []
    model.cp.add(objective.steps <= objective.steps_to_reach(best.score.fitness))
    for line in model.lines.values():
        pumps = [model.cp.new_bool_var("") for _ in range(instance.periods)]
        for period, pumping in enumerate(pumps):
            model.cp.add(pumping == line.pumped[period + 1] - line.pumped[period])
        for now, after in pairwise(pumps):
            stops.append(model.cp.new_bool_var(""))
            model.cp.add(stops[-1] >= now - after)
    model.cp.minimize(sum(stops))
    if solver := solve(model, problem, FIRST_EFFORT, rng).solver:
        found = replay(instance, model.schedule(solver))
        same_routes = routes_of(instance, found.schedule) == routes_of(instance, best.schedule)
        if same_routes and found.score.rank == best.score.rank and found.score.stops < best.score.stops:
            return found.schedule
    return best.schedule
