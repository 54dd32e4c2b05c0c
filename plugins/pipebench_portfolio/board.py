"""What the members of a portfolio have found between them: the best schedule, and the claims made about it."""

import threading
from dataclasses import replace

import numpy as np

import pipebench
from pipebench import Outcome, Schedule, Solution
from pipebench.rules import Reversal

THESE_DIRECTIONS = "these directions"
NO_TURNS = "no pipe turns round"


def redirected(instance: pipebench.Instance, schedule: Schedule) -> list[int]:
    """The indices of the pipes that ever pump against their heading."""
    headings = np.array([[pipe.heading] for pipe in instance.pipes])
    return [int(pipe) for pipe in np.flatnonzero((schedule.to_array() * headings < 0).any(axis=1))]


def turns(instance: pipebench.Instance, schedule: Schedule) -> bool:
    played = pipebench.replay(instance, schedule)
    return any(Reversal.turns(played, pipe) for pipe in range(len(instance.pipes)))


class Board:
    """Shared by threads. Of equally fit schedules it keeps the one with fewer pipes redirected, then fewer stops."""

    def __init__(self, instance: pipebench.Instance) -> None:
        self._instance, self._lock = instance, threading.Lock()
        idle = Schedule.from_array(np.zeros(instance.shape, np.int8))
        self.best = Solution(idle, pipebench.score(instance, idle))
        self._claims: list[Outcome] = []

    def offer(self, schedule: Schedule | None) -> None:
        if schedule is not None:
            solution = Solution(schedule, pipebench.score(self._instance, schedule))
            with self._lock:
                self.best = min(self.best, solution, key=self._order)

    def claim(self, outcome: Outcome) -> None:
        with self._lock:
            self._claims.append(outcome)

    def outcome(self) -> Outcome:
        """The best schedule with the strongest claim that holds for it."""
        with self._lock:
            best, claims = self.best, [claim for claim in self._claims if self._holds(claim)]
        if not best.score.feasible:
            proofs = [claim for claim in claims if claim.status == "infeasible"]
            proof = min(proofs, key=lambda claim: len(claim.bound_assumes), default=Outcome(status="unknown"))
            return replace(proof, schedule=best.schedule)
        bounds = [claim for claim in claims if claim.lower_bound is not None]
        if not bounds:
            return Outcome(best.schedule, status="feasible", note=next((c.note for c in claims[::-1] if c.note), ""))
        strongest = max(bounds, key=lambda claim: (claim.lower_bound, -len(claim.bound_assumes)))
        if strongest.lower_bound == best.score.fitness:
            return replace(strongest, schedule=best.schedule, status="optimal", note="")
        return replace(strongest, schedule=best.schedule, status="feasible")

    def _holds(self, claim: Outcome) -> bool:
        """Whether the best schedule lies within what the claim assumes. An unknown assumption never holds."""
        instance, best = self._instance, self.best.schedule
        theirs = [] if claim.schedule is None else redirected(instance, claim.schedule)
        met = {THESE_DIRECTIONS: theirs == redirected(instance, best), NO_TURNS: True}
        if claim.bound_assumes and self.best.score.feasible and turns(instance, best):
            return False
        return all(met.get(assumption, False) for assumption in claim.bound_assumes)

    def _order(self, solution: Solution) -> tuple[object, ...]:
        return *solution.score.rank, len(redirected(self._instance, solution.schedule)), solution.score.stops
