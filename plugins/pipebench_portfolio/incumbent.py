"""The best schedule that a portfolio has found, its directions, and the claims about it."""

import threading
from dataclasses import replace

import numpy as np

import pipebench
from pipebench import Assumption, Instance, Outcome, Schedule, Solution
from pipebench.rules import Reversal


class Incumbent:
    """The best schedule so far; of equals, the one with fewest pipes redirected, then stops.

    Any thread may `offer`, but only the main one adds to `claims`. Where directions are `free`, a
    claim that assumes some leaves out schedules that the user allows, so it becomes only a note.
    """

    def __init__(self, instance: pipebench.Instance, *, free: bool) -> None:
        self._instance, self.free, self._lock = instance, free, threading.Lock()
        self._simulator = pipebench.CompiledSimulator(instance)
        self.schedule = Schedule.from_array(np.zeros(instance.shape, np.int8))
        self._best_rank = self._rank(self.schedule)
        self._solution: Solution | None = None
        self.claims: list[Outcome] = []

    @property
    def settled(self) -> bool:
        """Whether it is proved that the best schedule is optimal, or that none is feasible."""
        proves = any(c.lower_bound is not None or c.status == "infeasible" for c in self.claims)
        return proves and self.outcome().status in ("optimal", "infeasible")

    @property
    def solution(self) -> Solution:
        """The schedule with its exact score, which takes long to work out on a large instance."""
        schedule = self.schedule
        if self._solution is None or self._solution.schedule != schedule:
            self._solution = Solution(schedule, pipebench.score(self._instance, schedule))
        return self._solution

    def offer(self, schedule: Schedule | None) -> None:
        with self._lock:
            if schedule and (rank := self._rank(schedule)) < self._best_rank:
                self.schedule, self._best_rank = schedule, rank

    def outcome(self) -> Outcome:
        """The best schedule with the strongest claim that holds for it."""
        best = self.solution
        claims = [claim for claim in self.claims if self._holds(claim, best.schedule)]
        general = [claim for claim in claims if not (self.free and claim.bound_assumes)]
        outcome, narrower = _strongest(best, general), _strongest(best, claims)
        if narrower.bound_assumes == outcome.bound_assumes:
            return outcome
        return replace(outcome, note=f"{outcome.note} {_as_note(best, narrower)}".strip())

    def _holds(self, claim: Outcome, best: Schedule) -> bool:
        """Whether a schedule lies within what a claim assumes. Unknown assumptions never hold."""
        theirs = {} if claim.schedule is None else redirected(self._instance, claim.schedule)
        ours = redirected(self._instance, best)
        met: dict[str, bool] = {
            Assumption.THESE_DIRECTIONS: theirs == ours,
            Assumption.NO_TURNS: not any(ours.values()),
            Assumption.NO_OTHER_TURNS: theirs == ours,
        }
        return all(map(met.get, claim.bound_assumes))

    def _rank(self, schedule: Schedule) -> tuple[float, ...]:
        scores = self._simulator.score(schedule.to_array()[None])
        pipes = redirected(self._instance, schedule)
        return not scores.feasible[0], scores.fitness[0], len(pipes), scores.stops[0]


def has_a_choice(instance: Instance) -> bool:
    """Whether any pipe may be reversed or turned."""
    return any(
        pipe.direction_is_free or Reversal.allowance(instance, pipe)[0] for pipe in instance.pipes
    )


def redirected(instance: Instance, schedule: Schedule) -> dict[int, bool]:
    """Map each pipe that ever pumps against its heading to whether it turns round to do so."""
    along = schedule.to_array() * np.array([[pipe.heading] for pipe in instance.pipes])
    return {
        index: not pipe.direction_is_free or bool((lots > 0).any())
        for index, (pipe, lots) in enumerate(zip(instance.pipes, along, strict=True))
        if (lots < 0).any()
    }


def straightened(instance: Instance, schedule: Schedule, pipe: int) -> Schedule:
    """The schedule without the lots that this pipe pumps against its heading."""
    lots = schedule.to_array()
    lots[pipe, lots[pipe] * instance.pipes[pipe].heading < 0] = 0
    return Schedule.from_array(lots)


def _strongest(best: Solution, claims: list[Outcome]) -> Outcome:
    claims = sorted(claims, key=lambda claim: len(claim.bound_assumes))  # wins a tie
    if not best.score.feasible:
        proofs = (claim for claim in claims if claim.status == "infeasible")
        return replace(next(proofs, Outcome(status="unknown")), schedule=best.schedule)
    bounds = (claim for claim in claims if claim.lower_bound is not None)
    no_bound = Outcome(note=next((claim.note for claim in claims if claim.note), ""))
    strongest = max(bounds, key=lambda claim: claim.lower_bound or 0, default=no_bound)
    if strongest.lower_bound == best.score.fitness:
        return replace(strongest, schedule=best.schedule, status="optimal", note="")
    return replace(strongest, schedule=best.schedule, status="feasible")


def _as_note(best: Solution, claim: Outcome) -> str:
    assuming, fitness = f"Assuming {' and '.join(claim.bound_assumes)}", best.score.fitness
    if claim.lower_bound is None:
        return f"{assuming}, none is feasible."
    if claim.status == "optimal":
        return f"{assuming}, it is optimal."
    gap = (fitness - claim.lower_bound) / (abs(fitness) or 1)
    return f"{assuming}, the gap is {float(100 * gap):.3g} %."
