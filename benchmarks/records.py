"""Keeping what a benchmark finds as the bundled instances' best known results."""

from dataclasses import replace

import pipebench
from pipebench.analysis.sample import keeps_directions
from pipebench.plugin_system.registry import load_plugins
from pipebench.search.result import pareto_front
from pipebench.single_run.search import search
from pipebench_instances import write_best_known


def solve_and_command(instance, seconds, seed, *, fixed, front=False):
    command = f"pipebench solve --instance {instance.name} --seconds {seconds:g} --seed {seed}"
    result = pipebench.solve(
        instance, seconds=seconds, seed=seed, fixed_directions=fixed, front=front
    )
    return result, command + " --fixed-directions" * fixed + " --front" * front


def prove(instance, known, seconds):
    """Bound a record's own directions with `cpsat`, from its schedule, on one core."""
    registry = load_plugins()
    return search(
        instance,
        registry.recipe("cpsat"),
        registry.setting("simulator", "compiled"),
        pipebench.Budget(seconds=seconds),
        0,
        watch=lambda problem: problem.report(0, known.best.schedule),
    )


def record(
    instance, best, command, *, lower_bound=None, bound_assumes=(), front=(), volume_bounds=()
):
    """Merge a result into the instance's file: the better schedule, the stronger bounds, and the
    front.
    """
    if not best.score.feasible:
        return
    kind = "fixed-directions" if keeps_directions(instance, best.schedule) else "free-directions"
    if kind == "fixed-directions":
        front = [point for point in front if keeps_directions(instance, point.schedule)]
    known = {
        each.kind: each for each in pipebench.known_results(instance) if each.kind != "published"
    }
    new = pipebench.KnownResult(
        kind, best, tuple(front), lower_bound, tuple(bound_assumes), command, volume_bounds
    )
    known[kind] = _merged(known.get(kind, new), new)
    if (
        len(known) == 2
        and known["free-directions"].best.score.fitness
        >= known["fixed-directions"].best.score.fitness
    ):
        del known["free-directions"]
    write_best_known(instance, list(known.values()))


def record_solved(instance, result, command):
    claims = {
        key: getattr(result, key) for key in ("lower_bound", "bound_assumes", "volume_bounds")
    }
    record(instance, result.best, command, front=result.front or (), **claims)


def _merged(old, new):
    """The better of each part of two records, with the commands that gave those parts."""
    kept = min(
        old,
        new,
        key=lambda each: (
            each.best.score.fitness,
            len(getattr(each.best.schedule, "reversed_pipes", ())),
            each.best.score.stops,
        ),
    )
    sources = [kept]
    bounds = [each for each in (old, new) if each.lower_bound is not None and holds_for(each, kept)]
    if bounds:
        strongest = max(bounds, key=lambda each: (each.lower_bound, -len(each.bound_assumes)))
        claim = {"lower_bound": strongest.lower_bound, "bound_assumes": strongest.bound_assumes}
        kept = replace(kept, **claim)
        sources.append(strongest)
    front = pareto_front([kept.best, old.best, new.best, *old.front, *new.front])
    volume_bounds = _stronger(old.volume_bounds, new.volume_bounds)
    if old.volume_bounds:
        sources.append(old)
    if volume_bounds != old.volume_bounds:
        sources.append(new)
    commands = dict.fromkeys(part for each in sources for part in each.command.split(" && "))
    return replace(kept, front=front, volume_bounds=volume_bounds, command=" && ".join(commands))


def holds_for(claim, kept):
    """Whether one result's bound holds for another's schedule."""
    if claim is kept or not claim.bound_assumes:
        return True
    if isinstance(kept.best.schedule, pipebench.Orders):
        return False
    turns = any(
        lot < 0 for result in (claim, kept) for row in result.best.schedule.lots for lot in row
    )
    return not turns and claim.best.schedule.reversed_pipes == kept.best.schedule.reversed_pipes


def _stronger(one, other):
    """For each number of interfaces, the higher of two bounds on the volume. None is above all."""
    if not one or not other:
        return tuple(one or other)
    pairs = (
        [each[min(count, len(each) - 1)] for each in (one, other)]
        for count in range(max(len(one), len(other)))
    )
    return tuple(None if None in pair else max(pair) for pair in pairs)
