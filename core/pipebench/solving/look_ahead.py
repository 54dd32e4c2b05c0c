"""A plan that leaves a tomorrow. The search runs on a longer horizon, whose tail gives way to the plan's own days."""

from dataclasses import replace
from functools import partial

import numpy as np

from pipebench.model.instance import Instance
from pipebench.model.schedule import Schedule
from pipebench.rules import ClosingStock, StockTarget
from pipebench.search.result import Result
from pipebench.simulation.advance import lengthened
from pipebench.simulation.replay import replay, score
from pipebench.solving.least_bad import forgiven, mended, rules_first, tidied
from pipebench.solving.session import Session, badness

# Shares of the time that is left
_FIRST_SEARCH = 0.6
_SAVING_THE_HORIZON = 0.35
_MENDING_THE_TAIL = 0.4
_TIDYING = 0.8  # remedies have the rest


def further(instance: Instance, periods: int) -> Instance:
    """The instance with so many more periods. Its closing stocks stay due when they were."""
    rules = (
        StockTarget(r.area, r.product, r.target, r.weight, instance.periods) if isinstance(r, ClosingStock) else r
        for r in instance.rules
    )
    return replace(lengthened(instance, instance.periods + periods), rules=tuple(rules))


def first_periods(schedule: Schedule, periods: int) -> Schedule:
    return Schedule.from_array(schedule.to_array()[:, :periods])


def standing(near: Instance, far: Instance, schedule: Schedule) -> tuple[object, ...]:
    """Sorts the best first: no gain in the tail makes up for a fault in the plan's own horizon."""
    own = score(near, first_periods(schedule, near.periods))
    return own.breaches, own.violation, badness(score(far, schedule))


def look_ahead(session: Session, near: Instance, far: Instance, start: Schedule) -> tuple[Schedule, Result | None]:
    """A schedule for `far`, and any search that has a claim about it: a bound for `far` if the schedule is feasible
    there, and otherwise a proof that none is feasible even for `near`.
    """
    rank = partial(standing, near, far)
    best = session.anneal(rules_first(far), start, _FIRST_SEARCH)
    if score(far, best).feasible:
        bounded = session.solve(far, best)
        return bounded.best.schedule, bounded
    best, proof = min(best, mended(far, best), mended(far, start), key=rank), None
    if not score(near, head := first_periods(best, near.periods)).feasible:
        alone = session.solve(near, head, _SAVING_THE_HORIZON)
        proof = alone if alone.status == "infeasible" else None
        saved = np.hstack([mended(near, alone.best.schedule).to_array(), best.to_array()[:, near.periods :]])
        best = min(best, Schedule.from_array(saved), key=rank)
        tail_alone = rules_first(forgiven(replay(far, best), near.periods))
        best = min(best, session.anneal(tail_alone, best, _MENDING_THE_TAIL), key=rank)
    return min(best, tidied(session, far, best, _TIDYING), key=rank), proof
