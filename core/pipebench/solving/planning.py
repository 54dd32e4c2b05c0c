"""Decides which searches to run on copies of the instance, and gives the answer on the original."""

from dataclasses import replace
from functools import partial

import numpy as np

from pipebench.model.instance import Instance
from pipebench.model.known import Solution
from pipebench.model.plan import Plan
from pipebench.model.schedule import Schedule
from pipebench.rules import HeldLots
from pipebench.search.problem import Improvement
from pipebench.search.result import Result
from pipebench.simulation.replay import replay, score
from pipebench.solving.answer import Answer, Objective
from pipebench.solving.baseline import Baseline
from pipebench.solving.changes import Changes, changes
from pipebench.solving.least_bad import least_bad
from pipebench.solving.look_ahead import extended, first_periods, horizon_first, look_ahead
from pipebench.solving.remedies import Remedy, remedies
from pipebench.solving.session import Session

HELD_STAY = "the frozen hours and fixed orders stay"

# Shares of the time that is left
_FROM_THE_PLAN = 0.4
_LEAST_BAD = 0.6  # remedies have the rest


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
        found, claim = self._search(session)
        if self._far is self._instance and claim and claim.best.score.feasible:
            best = replace(claim.best, schedule=self._as_plan(found))
            return replace(Answer(**vars(claim)), best=best)
        if self._baseline:
            restored = self._baseline.restore(self._far, found, session.allowance())
            if claim and claim.bound_assumes and restored.reversed_pipes != found.reversed_pipes:
                claim = None
            if restored != found:
                found = min(restored, found, key=partial(horizon_first, self._near, self._far))
        plan = self._as_plan(found)
        played = replay(self._instance, plan)
        figures, helps = played.score, tuple[Remedy, ...]()
        if not figures.feasible:
            helps = remedies(session, replay(self._near, plan) if self._baseline else played)
        answer = Answer(
            Solution(plan, figures),
            remedies=helps,
            front=None,
            evaluations=None,
            seconds=session.spent,
            improvements=(Improvement(0, session.spent, float(figures.fitness), figures.feasible),),
            status="feasible" if figures.feasible else "unknown",
            changes=self._changes(plan),
            outlook=replay(extended(self._instance, self._ahead), found) if self._ahead else None,
        )
        return self._with_claim(answer, found, claim)

    def _search(self, session: Session) -> tuple[Schedule, Result | None]:
        """Give the best schedule for `_far`, and the search whose proof or bound goes with it."""
        start = self._baseline.start(self._far.periods) if self._baseline else None
        if self._ahead:
            idle = Schedule.from_array(np.zeros(self._far.shape, np.int8))
            return look_ahead(session, self._near, self._far, start or idle)
        if start:
            start = session.improve(self._near, start, _FROM_THE_PLAN)
        result = session.solve(self._near, start)
        if result.best.score.feasible:
            return result.best.schedule, result
        return least_bad(session, self._near, result.best, _LEAST_BAD), result

    def _with_claim(self, answer: Answer, found: Schedule, claim: Result | None) -> Answer:
        """Add a search's bound: to the fitness, or to the `objective` if it minimised more."""
        claim = claim or answer  # which claims nothing
        answer, assumes = replace(answer, note=claim.note), claim.bound_assumes
        if self._near.rules_of(HeldLots):
            assumes += (HELD_STAY,)
        if not answer.best.score.feasible:
            proved = claim.status == "infeasible"
            return replace(answer, status="infeasible", bound_assumes=assumes) if proved else answer
        bound, reached = claim.lower_bound, score(self._far, found)
        # A schedule below the bound has left what the bound assumes.
        if bound is None or not reached.feasible or bound > reached.fitness:
            bound, assumes = None, ()
        span = " over the horizon and the look-ahead" if self._ahead else ""
        priced = " plus the price of the changes" if self._baseline and self._baseline.price else ""
        if span or priced:
            name = f"the fitness{span}{priced}"
            return replace(answer, objective=Objective(name, reached.fitness, bound, assumes))
        status = "optimal" if bound == reached.fitness else answer.status
        return replace(answer, lower_bound=bound, bound_assumes=assumes, status=status)

    def _changes(self, schedule: Schedule) -> Changes | None:
        baseline = self._baseline
        if baseline is None:
            return None
        found = changes(self._instance, baseline.plan, schedule)
        released = tuple(place for place in found.lots if baseline.released[place])
        return replace(found, price=baseline.price * len(found.lots), released=released)

    def _as_plan(self, found: Schedule) -> Plan:
        """Cut a schedule at the horizon. The rest is its outlook, and fixed orders stay marked."""
        periods, outlook, baseline = self._instance.periods, None, self._baseline
        if self._ahead:
            outlook = Schedule.from_array(found.to_array()[:, periods:])
            found = first_periods(found, periods)
        fixed = [place for place in baseline.plan.fixed if baseline.held[place]] if baseline else []
        return Plan(found.lots, found.reversed_pipes, frozenset(fixed), outlook)
