"""From what the user asks to an answer. Searches run on copies of the instance, and the answer is on the original."""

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
from pipebench.solving.anchor import Anchor
from pipebench.solving.answer import Answer, Objective
from pipebench.solving.changes import Changes, changes
from pipebench.solving.least_bad import least_bad
from pipebench.solving.look_ahead import first_periods, further, look_ahead, standing
from pipebench.solving.remedies import remedies
from pipebench.solving.session import Session

HELD_STAY = "the frozen hours and fixed orders stay"

# Shares of the time that is left
_FROM_THE_PLAN = 0.4
_LEAST_BAD = 0.6  # remedies have the rest


class Planning:
    """`near` is the instance held to the anchor, if there is one, and `far` is that with `ahead` more periods."""

    def __init__(self, instance: Instance, anchor: Anchor | None, ahead: int) -> None:
        self._instance, self._anchor, self._ahead = instance, anchor, ahead
        self._near = anchor.steer(instance) if anchor else instance
        self._far = further(self._near, ahead) if ahead else self._near

    def answer(self, session: Session) -> Answer:
        found, claim = self._search(session)
        if self._anchor:
            restored = self._anchor.restore(self._far, found)
            if claim and claim.bound_assumes and restored.reversed_pipes != found.reversed_pipes:
                claim = None
            found = min(restored, found, key=partial(standing, self._near, self._far))
        schedule = first_periods(found, self._instance.periods) if self._ahead else found
        best = Solution(self._as_plan(schedule, found), score(self._instance, schedule))
        if self._far is self._instance and claim and claim.best == best and best.score.feasible:
            return replace(Answer(**vars(claim)), best=best)
        helps = () if best.score.feasible else remedies(session, self._near, schedule)
        last = Improvement(0, session.spent, float(best.score.fitness), best.score.feasible)
        answer = Answer(
            best,
            front=None,
            evaluations=None,
            seconds=session.spent,
            improvements=(last,),
            status="feasible" if best.score.feasible else "unknown",
            changes=self._changes(schedule),
            outlook=replay(further(self._instance, self._ahead), found) if self._ahead else None,
            remedies=helps,
        )
        return self._with_claim(answer, found, claim)

    def _search(self, session: Session) -> tuple[Schedule, Result | None]:
        """The best schedule for `far`, and the search whose proof or bound goes with it."""
        periods, start = self._far.periods, None
        if self._anchor:
            start = Schedule.from_array(self._anchor.start(periods))
        if self._ahead:
            idle = Schedule.from_array(np.zeros(self._far.shape, np.int8))
            return look_ahead(session, self._near, self._far, start or idle)
        result = session.solve(
            self._near, start and session.anneal(self._near, start, _FROM_THE_PLAN)
        )
        if result.best.score.feasible:
            return result.best.schedule, result
        return least_bad(session, self._near, result.best.schedule, _LEAST_BAD), result

    def _with_claim(self, answer: Answer, found: Schedule, claim: Result | None) -> Answer:
        """A bound is the answer's own only if the search had nothing but the fitness in mind."""
        held = (HELD_STAY,) * bool(self._near.rules_of(HeldLots))
        assumes, reached = (*claim.bound_assumes, *held) if claim else (), score(self._far, found)
        bound = claim.lower_bound if claim and reached.feasible else None
        if (
            bound is not None and bound > reached.fitness
        ):  # the schedule has left what the bound assumes
            bound = None
        answer = replace(answer, note=claim.note if claim else "")
        if not answer.best.score.feasible:
            proved = claim is not None and claim.status == "infeasible"
            return replace(answer, status="infeasible", bound_assumes=assumes) if proved else answer
        assumes *= bound is not None
        if name := self._objective_name():
            return replace(answer, objective=Objective(name, reached.fitness, bound, assumes))
        status = "optimal" if bound == reached.fitness else answer.status
        return replace(answer, lower_bound=bound, bound_assumes=assumes, status=status)

    def _objective_name(self) -> str:
        """Empty if it is the fitness."""
        priced = " plus the price of the changes" * bool(self._anchor and self._anchor.price)
        span = " over the horizon and the look-ahead" * bool(self._ahead)
        return f"the fitness{span}{priced}" * bool(span or priced)

    def _changes(self, schedule: Schedule) -> Changes | None:
        if not (anchor := self._anchor):
            return None
        found = changes(self._instance, anchor.plan, schedule)
        released = tuple(place for place in found.lots if anchor.released[place])
        return replace(found, price=anchor.price * len(found.lots), released=released)

    def _as_plan(self, schedule: Schedule, found: Schedule) -> Plan:
        """With what the next morning needs of it: the marks of fixed orders, and the outlook."""
        anchor = self._anchor
        fixed = (
            frozenset(place for place in anchor.plan.fixed if anchor.held[place])
            if anchor
            else frozenset()
        )
        outlook = (
            Schedule.from_array(found.to_array()[:, self._instance.periods :])
            if self._ahead
            else None
        )
        return Plan(schedule.lots, schedule.reversed_pipes, fixed, outlook)
