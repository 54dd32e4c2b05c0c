"""Planning with a look-ahead: a search over a longer horizon, whose tail is only a goal."""

from dataclasses import replace
from fractions import Fraction
from functools import cache, partial

import numpy as np

from pipebench.model.instance import Instance
from pipebench.model.plan import as_plan
from pipebench.model.schedule import Schedule
from pipebench.rules import ClosingStock, StockTarget
from pipebench.search.result import Result
from pipebench.simulation.advance import lengthened
from pipebench.simulation.replay import replay, score
from pipebench.solving.baseline import Baseline, default_price
from pipebench.solving.least_bad import forgiven, mended, rules_first, with_lower_costs
from pipebench.solving.session import Session, badness

# Shares of the time that is left
_FIRST_SEARCH = 0.6
_SAVING_THE_HORIZON = 0.35
_MENDING_THE_TAIL = 0.4
_LOWERING_COSTS = 0.8  # remedies have the rest


def extended(instance: Instance, periods: int) -> Instance:
    """The instance with so many more periods. Its closing stocks stay due when they were."""
    rules = (
        StockTarget(r.area, r.product, r.target, r.weight, instance.periods)
        if isinstance(r, ClosingStock)
        else r
        for r in instance.rules
    )
    return replace(lengthened(instance, instance.periods + periods), rules=tuple(rules))


def first_periods(schedule: Schedule, periods: int) -> Schedule:
    return Schedule.from_array(schedule.to_array()[:, :periods])


def horizon_first(near: Instance, far: Instance, schedule: Schedule) -> tuple[object, ...]:
    """A sort key, best first: no gain in the tail makes up for a fault within the horizon."""
    own = score(near, first_periods(schedule, near.periods))
    return own.breaches, own.violation, badness(score(far, schedule))


def look_ahead(
    session: Session, near: Instance, far: Instance, start: Schedule
) -> tuple[Schedule, Result | None]:
    """Search on `far`, which is `near` with more periods.

    It gives a schedule for `far`, and any search that has a claim about it: a bound for `far` if
    the schedule is feasible there, and otherwise a proof that none is feasible even for `near`.
    """
    rank = cache(partial(horizon_first, near, far))
    best = session.improve(rules_first(far), start, _FIRST_SEARCH)
    if score(far, best).feasible:
        if not session.left:
            return best, None
        bounded = session.solve(far, best)
        return bounded.best.schedule, bounded
    best, proof = min(best, mended(session, far, best), key=rank), None
    if session.left and not score(near, first_periods(best, near.periods)).feasible:
        saved, proof = _with_the_horizon_saved(session, near, far, best)
        best = min(best, saved, key=rank)
    best = min(best, mended(session, far, start), key=rank)
    return min(best, with_lower_costs(session, far, best, _LOWERING_COSTS), key=rank), proof


def _with_the_horizon_saved(
    session: Session, near: Instance, far: Instance, schedule: Schedule
) -> tuple[Schedule, Result | None]:
    """Make the horizon feasible, and then search the tail alone.

    Changes to the horizon have a price, so that what it provides for the tail survives.
    """
    head = first_periods(schedule, near.periods)
    close_to_it = Baseline.of(near, as_plan(head), Fraction(0), default_price(near)).constrain(near)
    alone = session.solve(close_to_it, head, _SAVING_THE_HORIZON)
    head = mended(session, close_to_it, alone.best.schedule)
    tail = schedule.to_array()[:, near.periods :]
    saved = Schedule.from_array(np.hstack([head.to_array(), tail]))
    forgiving = forgiven(replay(far, saved), near.periods)
    if forgiving and session.left:
        frozen = Baseline.of(far, as_plan(head), near.hours, Fraction(0)).constrain(forgiving)
        saved = session.improve(rules_first(frozen), saved, _MENDING_THE_TAIL)
    return saved, alone if alone.status == "infeasible" else None
