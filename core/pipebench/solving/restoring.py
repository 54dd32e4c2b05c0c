"""Taking back the changes to a plan that gain nothing."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import groupby, takewhile

import numpy as np

from pipebench.errors import InputError
from pipebench.model.conversion import AnySchedule, plan_end
from pipebench.model.instance import Instance
from pipebench.model.intervals import Interval, union
from pipebench.model.schedule import Schedule
from pipebench.simulation.compiled_simulator import CompiledSimulator
from pipebench.simulation.replay import replay
from pipebench.solving.baseline import Baseline
from pipebench.solving.changes import changes
from pipebench.solving.session import Session, badness
from pipebench.solving.splicing import Windows, everywhere, fitted, names, spliced, unmarked

_GRACE_SECONDS = 0.2  # when the time is up: enough for hundreds of trials with lots


def restored(
    session: Session, steered: Instance, baseline: Baseline, schedule: AnySchedule
) -> AnySchedule:
    """Put back what is held, and undo each change that gains nothing but fewer stops."""
    in_time, planned = session.allowance(_GRACE_SECONDS), fitted(steered, baseline.plan)
    planned = unmarked(steered, planned) if steered.by_volume else planned
    rank, schedule = _quick_rank(steered), spliced(steered, schedule, planned, baseline.held)
    best = rank(schedule)
    for windows in takewhile(lambda _: in_time(), _changes(steered, baseline.plan, schedule)):
        trial = spliced(steered, schedule, planned, windows)
        if trial != schedule and (ranked := rank(trial)) <= best:
            schedule, best = trial, ranked
    return schedule


def _quick_rank(instance: Instance) -> Callable[[AnySchedule], tuple[float | Fraction, ...]]:
    """`badness`, which the compiled simulator gives for lots."""
    simulator = None if instance.by_volume else CompiledSimulator(instance)

    def rank(schedule: AnySchedule) -> tuple[float | Fraction, ...]:
        if simulator and isinstance(schedule, Schedule):
            scores = simulator.score(schedule.to_array()[None])
            return scores.breaches[0], not scores.feasible[0], scores.fitness[0]
        try:
            return badness(replay(instance, schedule))
        except InputError:  # old and new orders feed each other in a circle
            return (np.inf,)

    return rank


def _changes(instance: Instance, plan: AnySchedule, schedule: AnySchedule) -> Iterator[Windows]:
    """All changes at once, then each pipe's, then each stretch of them."""
    whole = everywhere(instance, Fraction(0), plan_end(instance, plan))
    yield whole
    differences = changes(instance, plan, schedule).differences
    if instance.by_volume:  # a change to a stream runs through several pipes
        yield from (dict.fromkeys(names(instance), (time,)) for time in union(differences))
    for pipe, same in groupby(differences, lambda each: each.pipe):
        yield {pipe: whole[pipe]}
        yield from ({pipe: [Interval(*time)]} for time in union(same))
