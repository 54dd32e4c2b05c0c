"""What the members of a portfolio have found between them: the best schedule, and the claims made about it."""

import threading
from dataclasses import replace

import numpy as np

import pipebench
from pipebench import Outcome, Schedule, Solution
from pipebench_portfolio.directions import redirected

THESE_DIRECTIONS = "these directions"
NO_TURNS = "no pipe turns round"
NO_OTHER_TURNS = "no other pipe turns round"


class Board:
    """Shared by threads. Of equally fit schedules it keeps the one with fewer pipes redirected, then fewer stops.

    Where directions are `free`, a claim that assumes any leaves out schedules that the user allows: it is only a note.
    """

    def __init__(self, instance: pipebench.Instance, *, free: bool) -> None:
        self._instance, self._free, self._lock = instance, free, threading.Lock()
        self._last_offer = Schedule.from_array(np.zeros(instance.shape, np.int8))
        self.best = Solution(self._last_offer, pipebench.score(instance, self._last_offer))
        self._claims: list[Outcome] = []

    @property
    def settled(self) -> bool:
        """Whether it is proved that the best schedule is optimal, or that none is feasible."""
        return self.outcome().status in ("optimal", "infeasible")

    def offer(self, schedule: Schedule | None) -> None:
        with self._lock:
            if schedule is not None and schedule != self._last_offer:
                self._last_offer = schedule
                offered = Solution(schedule, pipebench.score(self._instance, schedule))
                self.best = min(self.best, offered, key=self._order)

    def claim(self, outcome: Outcome) -> None:
        with self._lock:
            self._claims.append(outcome)

    def outcome(self) -> Outcome:
        """The best schedule with the strongest claim that holds for it."""
        with self._lock:
            best = self.best
            claims = [claim for claim in self._claims if self._holds(claim, best.schedule)]
        outcome = _strongest(
            best, [claim for claim in claims if not (self._free and claim.bound_assumes)]
        )
        narrower = _strongest(best, claims)
        if narrower.bound_assumes == outcome.bound_assumes:
            return outcome
        return replace(outcome, note=f"{outcome.note} {_aside(best, narrower)}".strip())

    def _holds(self, claim: Outcome, best: Schedule) -> bool:
        """Whether the best schedule lies within what the claim assumes. An unknown assumption never holds."""
        theirs = {} if claim.schedule is None else redirected(self._instance, claim.schedule)
        ours = redirected(self._instance, best)
        met = {
            THESE_DIRECTIONS: theirs == ours,
            NO_TURNS: not any(ours.values()),
            NO_OTHER_TURNS: theirs == ours,
        }
        return all(met.get(assumption, False) for assumption in claim.bound_assumes)

    def _order(self, solution: Solution) -> tuple[object, ...]:
        return (
            *solution.score.rank,
            len(redirected(self._instance, solution.schedule)),
            solution.score.stops,
        )


def _strongest(best: Solution, claims: list[Outcome]) -> Outcome:
    if not best.score.feasible:
        proofs = [claim for claim in claims if claim.status == "infeasible"]
        proof = min(
            proofs, key=lambda claim: len(claim.bound_assumes), default=Outcome(status="unknown")
        )
        return replace(proof, schedule=best.schedule)
    bounds = [claim for claim in claims if claim.lower_bound is not None]
    if not bounds:
        return Outcome(
            best.schedule,
            status="feasible",
            note=next((c.note for c in claims[::-1] if c.note), ""),
        )
    strongest = max(bounds, key=lambda claim: (claim.lower_bound, -len(claim.bound_assumes)))
    if strongest.lower_bound == best.score.fitness:
        return replace(strongest, schedule=best.schedule, status="optimal", note="")
    return replace(strongest, schedule=best.schedule, status="feasible")


def _aside(best: Solution, claim: Outcome) -> str:
    assuming, fitness = f"Assuming {' and '.join(claim.bound_assumes)}", best.score.fitness
    if claim.lower_bound is None:
        return f"{assuming}, none is feasible."
    if claim.status == "optimal":
        return f"{assuming}, it is optimal."
    return f"{assuming}, the gap is {float(100 * (fitness - claim.lower_bound) / (abs(fitness) or 1)):.3g} %."
