"""Keeping what a benchmark finds as the bundled instances' best known results."""

from dataclasses import replace

import numpy as np

import pipebench
from pipebench.search.result import pareto_front
from pipebench_instances import write_best_known


def solve_and_command(instance, seconds, seed, *, fixed):
    command = f"pipebench solve --instance {instance.name} --seconds {seconds:g} --seed {seed}"
    result = pipebench.solve(instance, seconds=seconds, seed=seed, fixed_directions=fixed)
    return result, command + " --fixed-directions" * fixed


def keeps_directions(instance, schedule):
    return bool((schedule.to_array() * np.array([[pipe.heading] for pipe in instance.pipes]) >= 0).all())


def record(instance, best, command, *, lower_bound=None, bound_assumes=()):
    """Merge a result into the instance's file: the better schedule, the stronger bound, and the front."""
    if not best.score.feasible:
        return
    kind = "fixed-directions" if keeps_directions(instance, best.schedule) else "free-directions"
    known = {each.kind: each for each in pipebench.known_results(instance) if each.kind != "published"}
    new = pipebench.KnownResult(kind, best, (), lower_bound, tuple(bound_assumes), command)
    old = known.get(kind, new)
    kept = min(
        old,
        new,
        key=lambda each: (each.best.score.fitness, len(each.best.schedule.reversed_pipes), each.best.score.stops),
    )
    bounds = [each for each in (old, new) if each.lower_bound is not None and _bounds(each, kept)]
    if bounds:
        strongest = max(bounds, key=lambda each: (each.lower_bound, -len(each.bound_assumes)))
        kept = replace(kept, lower_bound=strongest.lower_bound, bound_assumes=strongest.bound_assumes)
    known[kind] = replace(kept, front=pareto_front([kept.best, old.best, best, *old.front]))
    if len(known) == 2 and known["free-directions"].best.score.fitness >= known["fixed-directions"].best.score.fitness:
        del known["free-directions"]
    write_best_known(instance, list(known.values()))


def record_solved(instance, result, command):
    record(instance, result.best, command, lower_bound=result.lower_bound, bound_assumes=result.bound_assumes)


def _bounds(claim, kept):
    """Whether one result's bound holds for another's schedule."""
    if claim is kept or not claim.bound_assumes:
        return True
    turns = any(lot < 0 for row in kept.best.schedule.lots for lot in row)
    return not turns and claim.best.schedule.reversed_pipes == kept.best.schedule.reversed_pipes
