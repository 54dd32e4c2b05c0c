"""Decides which searches to run on copies of the instance, and gives the answer on the original."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from pipebench.model.conversion import AnySchedule, orders_of
from pipebench.model.instance import Instance
from pipebench.model.intervals import intersection, union
from pipebench.model.known import Solution
from pipebench.model.orders import Orders
from pipebench.model.plan import Plan, as_plan
from pipebench.model.schedule import Schedule
from pipebench.search.problem import Improvement
from pipebench.search.result import Result
from pipebench.simulation.replay import Replay
from pipebench.solving.answer import Answer, Objective
from pipebench.solving.baseline import NEAR_HOURS, PRICED, Baseline, steering_rules
from pipebench.solving.changes import Changes, changes
from pipebench.solving.impossible import Fault, windows_of
from pipebench.solving.least_bad import least_bad, rules_first
from pipebench.solving.look_ahead import LAST_SEARCH, extended, horizon_first, look_ahead
from pipebench.solving.remedies import Remedy, remedies
from pipebench.solving.restoring import restored
from pipebench.solving.session import Session
from pipebench.solving.splicing import (
    fitted,
    idle,
    outside,
    periods_in,
    stopped,
    with_marks,
)

HELD_STAY = "the frozen hours and fixed orders stay"

# Shares of the time that is left
_SPARING_NEAR_ORDERS = 0.3
_FROM_THE_PLAN = 0.4  # for a local search before the solver's own

_DISTANT_HOURS = Fraction(NEAR_HOURS + 7 * 24)  # a fault that far off can wait for another morning


class Planning:
    """One request to `solve`.

    `_near` is the instance constrained by the baseline, if there is one, and `_far` is that with
    `ahead` more periods.
    """

    def __init__(self, instance: Instance, baseline: Baseline | None, ahead: int) -> None:
        self._instance, self._baseline, self._ahead = instance, baseline, ahead
        self._near = baseline.constrain(instance) if baseline else instance
        self._far = extended(self._near, ahead) if ahead else self._near

    def answer(self, session: Session) -> Answer:
        instance, near, far = self._instance, self._near, self._far
        found, claim = self._search(session)
        if far is instance and claim and claim.best.score.feasible:
            best = replace(claim.best, schedule=self._as_plan(found))
            return replace(Answer(**vars(claim)), best=best)
        if self._baseline:
            nearer = restored(session, far, self._baseline, found)
            if nearer != found:
                nearer = min(nearer, found, key=partial(horizon_first, session, near, far))
            if claim and claim.bound_assumes and _backward(nearer) != _backward(found):
                claim = None
            found = nearer
        within = fitted(instance, found)
        figures, helps = session.replay(instance, within).score, tuple[Remedy, ...]()
        cut_short = not figures.feasible and session.ran_out and self._only_stands(within)
        if not figures.feasible:
            helps = remedies(session, session.replay(near, within))
        ahead = extended(instance, self._ahead) if self._ahead and self._baseline else far
        answer = Answer(
            Solution(self._as_plan(found), figures),
            remedies=helps,
            front=None,
            evaluations=None,
            seconds=session.spent,
            improvements=(Improvement(0, session.spent, float(figures.fitness), figures.feasible),),
            status="feasible" if figures.feasible else "unknown",
            changes=self._changes(session, within),
            outlook=session.replay(ahead, found) if self._ahead else None,
            cut_short=cut_short,
        )
        return self._with_claim(session, answer, found, claim)

    def _search(self, session: Session) -> tuple[AnySchedule, Result | None]:
        """Give the best schedule for `_far`, and the search whose proof or bound goes with it."""
        far, start = self._far, None
        if self._baseline:
            far, start = _sparing_near_orders(session, far, self._baseline, self._near.hours)
        if self._ahead:
            found, claim = look_ahead(session, self._near, far, start or idle(far))
            return found, claim if far is self._far else None
        if start:
            start = session.improve(self._near, start, _FROM_THE_PLAN)
        result = session.solve(self._near, start, LAST_SEARCH if start else 1)
        if result.best.score.feasible:
            return result.best.schedule, result
        return least_bad(session, self._near, result.best.schedule), result

    def _with_claim(
        self, session: Session, answer: Answer, found: AnySchedule, claim: Result | None
    ) -> Answer:
        """Add a search's bound: to the fitness, or to the `objective` if it minimised more."""
        claim, baseline = claim or answer, self._baseline  # the answer claims nothing
        answer, assumes = replace(answer, note=claim.note), claim.bound_assumes
        if baseline and baseline.held:
            assumes += (HELD_STAY,)
        if not answer.best.score.feasible:
            proved = claim.status == "infeasible"
            return replace(answer, status="infeasible", bound_assumes=assumes) if proved else answer
        played = session.replay(self._far, found)
        bound, reached = claim.lower_bound, played.score
        # A schedule below the bound has left what the bound assumes.
        if bound is None or not reached.feasible or bound > reached.fitness:
            bound, assumes = None, ()
        span = " over the horizon and the look-ahead" if self._ahead else ""
        priced = " plus the price of the changes" if baseline and baseline.prices else ""
        if span or priced:
            name = f"the fitness{span}{priced}"
            return replace(answer, objective=Objective(name, reached.fitness, bound, assumes))
        status = "optimal" if bound == reached.fitness else answer.status
        return replace(answer, lower_bound=bound, bound_assumes=assumes, status=status)

    def _only_stands(self, schedule: AnySchedule) -> bool:
        held = self._baseline.frozen_or_fixed if self._baseline else {}
        return stopped(self._instance, schedule, held) == idle(self._instance)

    def _changes(self, session: Session, schedule: AnySchedule) -> Changes | None:
        instance, baseline = self._instance, self._baseline
        if baseline is None:
            return None
        found, keys = changes(instance, baseline.plan, schedule), [rule.key for rule in PRICED]
        charges = session.replay(self._near, schedule).charges
        price = sum((charge.amount for charge in charges if charge.rule in keys), Fraction())
        releases = tuple(_releases(baseline, found))
        places = np.argwhere(periods_in(instance, windows_of(releases))).tolist()
        released = tuple((pipe, period) for pipe, period in places)
        return replace(found, price=price, released=released, releases=releases)

    def _as_plan(self, found: AnySchedule) -> Any:
        """Cut a schedule at the horizon. The rest is its outlook, and orders keep their marks."""
        instance, baseline = self._instance, self._baseline
        if isinstance(found, Orders):
            hours, orders = instance.hours, found.before(instance.hours)
            if baseline:
                orders = with_marks(orders, orders_of(instance, baseline.plan))
            later = (replace(o, start=max(o.start, hours)) for o in found if o.end > hours)
            return replace(orders, outlook=tuple(later))
        lots, later_lots = np.hsplit(found.to_array(), [instance.periods])
        fixed = frozenset[tuple[int, int]]()
        if baseline and isinstance(baseline.plan, Schedule):
            plan = as_plan(baseline.plan)
            differs = plan.differs_from(lots)
            fixed = frozenset(place for place in plan.fixed if not differs[place])
        within = Schedule.from_array(lots) if self._ahead else found
        outlook = Schedule.from_array(later_lots) if self._ahead else None
        return Plan(within.lots, within.reversed_pipes, fixed, outlook)


def _sparing_near_orders(
    session: Session, far: Instance, baseline: Baseline, horizon: Fraction
) -> tuple[Instance, AnySchedule]:
    """Try first to make the plan feasible with its near orders held.

    Their price alone does not stop a search that is infeasible. It gives the instance to go on
    with, which still holds them if the only faults are far past the `horizon`, and a start.
    """
    start = baseline.start(far)
    if not baseline.near or baseline.released or not session.left:
        return far, start
    if not NEAR_HOURS <= _first_fault(session.replay(far, start)) < far.hours:
        return far, start
    held = steering_rules(far, start, outside(baseline.near, baseline.held))
    sparing = replace(far, rules=(*far.rules, *held))
    found = session.improve(rules_first(sparing), start, _SPARING_NEAR_ORDERS, until_feasible=True)
    is_distant = (
        max(horizon, _DISTANT_HOURS) <= _first_fault(session.replay(far, found)) < far.hours
    )
    return sparing if is_distant else far, found


def _first_fault(played: Replay) -> Fraction:
    """When the first period with a violation or a breach begins; or else the horizon's end."""
    periods = [each.periods.start for each in played.violations]
    periods += (each.period for each in played.breaches)
    return played.instance.boundaries[min(periods, default=-1)]


def _backward(schedule: AnySchedule) -> set[object]:
    if isinstance(schedule, Orders):
        return {order.pipe for order in schedule if order.backward}
    return set(schedule.reversed_pipes)


def _releases(baseline: Baseline, found: Changes) -> Iterator[Fault]:
    """The frozen and fixed times that have changed, each with the reason."""
    known = baseline.released
    for pipe, times in outside(baseline.frozen_or_fixed, windows_of(known)).items():
        known += tuple(Fault(pipe, *time, "it cannot be carried out") for time in times)
    changed = windows_of(Fault(each.pipe, each.start, each.end, "") for each in found.differences)
    for fault in sorted(known, key=lambda fault: fault.start):
        for start, end in union(intersection([fault], changed.get(fault.pipe, ()))):
            yield fault._replace(start=start, end=end)
