"""Planning with a look-ahead: a search over a longer horizon, whose tail is only a goal."""

from dataclasses import replace
from fractions import Fraction
from functools import cache, partial

from pipebench.model.conversion import AnySchedule
from pipebench.model.instance import Instance
from pipebench.rules import ClosingStock, StockTarget
from pipebench.search.result import Result
from pipebench.simulation.advance import lengthened
from pipebench.solving.baseline import default_price, steering_rules
from pipebench.solving.impossible import impossible_pumping
from pipebench.solving.least_bad import (
    delayed,
    made_possible,
    mended,
    rules_first,
    with_lower_costs,
)
from pipebench.solving.relaxing import forgiven
from pipebench.solving.session import Session, badness
from pipebench.solving.splicing import everywhere, fitted, spliced

# Shares of the time that is left
_FIRST_SEARCH = 0.55
_SAVING_THE_HORIZON = 0.3
_MENDING_THE_TAIL = 0.5
_LOWERING_COSTS = 0.7  # remedies have the rest
LAST_SEARCH = 0.85  # undoing needless changes has the rest


def extended(instance: Instance, periods: int) -> Instance:
    """The instance with so many more periods. Its closing stocks stay due when they were."""
    rules = (
        StockTarget(r.area, r.product, r.target, r.weight, instance.periods)
        if isinstance(r, ClosingStock)
        else r
        for r in instance.rules
    )
    return replace(lengthened(instance, instance.periods + periods), rules=tuple(rules))


def horizon_first(
    session: Session, near: Instance, far: Instance, schedule: AnySchedule
) -> tuple[object, ...]:
    """A sort key, best first: no gain in the tail makes up for a fault within the horizon."""
    own = session.replay(near, fitted(near, schedule))
    faults = bool(impossible_pumping(own)), own.score.breaches, own.score.violation
    return faults, badness(session.replay(far, schedule))


def look_ahead(
    session: Session, near: Instance, far: Instance, start: AnySchedule
) -> tuple[AnySchedule, Result | None]:
    """Search on `far`, which is `near` with more periods.

    It gives a schedule for `far`, and any search that has a claim about it: a bound for `far` if
    the schedule is feasible there, and otherwise a proof that none is feasible even for `near`.
    """
    rank = cache(partial(horizon_first, session, near, far))
    best = session.improve(rules_first(far), start, _FIRST_SEARCH)
    if session.replay(far, best).score.feasible:
        if not session.left:
            return best, None
        bounded = session.solve(far, best, LAST_SEARCH)
        return bounded.best.schedule, bounded
    mends = [mend(session, far, each) for mend in (delayed, mended) for each in (best, start)]
    best, proof = min(best, *mends, key=rank), None
    if session.left and not session.replay(near, fitted(near, best)).score.feasible:
        saved, proof = _with_the_horizon_saved(session, near, far, best)
        best = min(best, saved, key=rank)
    best = min(best, _with_the_tail_mended(session, near, far, best), key=rank)
    return min(best, with_lower_costs(session, far, best, _LOWERING_COSTS), key=rank), proof


def _with_the_horizon_saved(
    session: Session, near: Instance, far: Instance, schedule: AnySchedule
) -> tuple[AnySchedule, Result | None]:
    """Make the horizon feasible, or else as little bad as it can be.

    Changes to it have a price, so that what it provides for the tail survives.
    """
    head, horizon = fitted(near, schedule), everywhere(near, Fraction(0), near.hours)
    priced = steering_rules(near, head, horizon, default_price(near))
    close_to_it = replace(near, rules=(*near.rules, *priced))
    alone = session.solve(close_to_it, head, _SAVING_THE_HORIZON)
    head = made_possible(session, close_to_it, alone.best.schedule)
    saved = spliced(far, schedule, fitted(far, head), horizon)
    return saved, alone if alone.status == "infeasible" else None


def _with_the_tail_mended(
    session: Session, near: Instance, far: Instance, schedule: AnySchedule
) -> AnySchedule:
    """Search the tail alone, with the horizon frozen and its violations forgiven."""
    played, horizon = session.replay(far, schedule), everywhere(near, Fraction(0), near.hours)
    ends = [each.periods.stop for each in played.violations]
    ends += (each.period + 1 for each in played.breaches)
    forgiving = (
        session.left and max(ends, default=0) > near.periods and forgiven(played, near.periods)
    )
    if not forgiving:
        return schedule
    frozen = replace(forgiving, rules=(*forgiving.rules, *steering_rules(far, schedule, horizon)))
    ran_out, found = (
        session.ran_out,
        session.improve(rules_first(frozen), schedule, _MENDING_THE_TAIL),
    )
    session.ran_out = ran_out  # which is about the search for the horizon
    return spliced(far, found, schedule, horizon)
