"""What the main core does, in order, while every other core searches."""

from dataclasses import dataclass, replace

from pipebench import Algorithm, KnownResult, Outcome, Solution, score
from pipebench_portfolio.incumbent import redirected, straightened
from pipebench_portfolio.runner import Runner
from pipebench_portfolio.sweep import Sweep

# Shares of the whole time
_FIRST_SEARCH = 0.05  # a good first schedule spares the prover most of its work
_FIRST_SEARCH_ALONE = 0.4  # with one core, nothing else searches
_WHILE_INFEASIBLE = 0.2  # for each turn of proving and of searching
_OWN_DIRECTIONS = 0.3  # most of the time goes to the bound that assumes no directions
_STRAIGHTENING = 0.05
_FEWER_STOPS = 0.03
_FITTEST_POINT = 0.2  # of a search for the front

_CLOSE = 0.02  # of the fitness: a straightened schedule that is further off is not worth a proof


@dataclass(frozen=True)
class Phases:
    """The portfolio's plan of work.

    The `free_` members choose directions. Where there is no choice, they are the other two again.
    """

    run: Runner
    search: Algorithm
    proof: Algorithm
    free_search: Algorithm
    free_proof: Algorithm

    def best_schedule(self) -> Outcome:
        run, incumbent, free = self.run, self.run.incumbent, self.run.incumbent.free
        # One core in three keeps the directions: on a large network, fewer choices get further.
        searches = self.free_search, self.search, self.free_search
        with run.in_background(searches, 1 - (_STRAIGHTENING if free else 0) - _FEWER_STOPS):
            first = [self.search, self.free_search] if free and self._alone else [self.search]
            for search in first:
                run.search(search, self._first_share / len(first))
            self._settle_feasibility()
            if free and run.feasible:
                # This bound is the quicker, and finds the last lots that annealing missed.
                self._straighten(exactly=False)
                run.prove(self.proof, _OWN_DIRECTIONS)
            if not self._done:
                run.prove(self.free_proof, 1)
            if not self._done:  # the prover gave up
                run.search(self.free_search, 1, run.best)
        if free:
            self._straighten(exactly=incumbent.settled)
        # The prover's schedules stop more often than they need to.
        if run.feasible and not run.stage.exhausted:
            run.search(self.search, _FEWER_STOPS, run.best)
        return incumbent.outcome()

    def whole_front(self, front_proof: Algorithm) -> Outcome:
        run, sweep = self.run, Sweep(self.free_search)
        replace(self, run=run.within(_FITTEST_POINT)).best_schedule()
        if not run.feasible and not run.incumbent.settled:
            with run.in_background([self.free_search], 1):
                self._settle_feasibility()
        if not run.feasible:
            outcome = run.incumbent.outcome()
            bounds = [None] if outcome.status == "infeasible" else []
            return replace(outcome, front=(), volume_bounds=bounds)

        with run.in_background([sweep], 1):
            run.search(sweep, self._first_share)
            proof = run.prove(front_proof, 1)
            if not run.stage.exhausted and not self._proves_front(proof):  # the prover gave up
                run.search(sweep, 1)
        outcome = run.incumbent.outcome()
        return replace(
            outcome,
            front=(*(proof.front or ()), *run.problem.archive),
            volume_bounds=proof.volume_bounds,
            bound_assumes=proof.bound_assumes or outcome.bound_assumes,
            note=proof.note or outcome.note,
        )

    @property
    def _done(self) -> bool:
        return self.run.stage.exhausted or self.run.incumbent.settled

    @property
    def _alone(self) -> bool:
        return self.run.problem.threads == 1

    @property
    def _first_share(self) -> float:
        return _FIRST_SEARCH_ALONE if self._alone else _FIRST_SEARCH

    def _proves_front(self, proof: Outcome) -> bool:
        instance, best = self.run.problem.instance, self.run.incumbent.solution
        points = tuple(Solution(each, score(instance, each)) for each in proof.front or ())
        bounds = tuple(proof.volume_bounds)
        return KnownResult("free-directions", best, points, volume_bounds=bounds).front_proved

    def _settle_feasibility(self) -> None:
        """Prove and search in turn, until a schedule is feasible or none can be."""
        run = self.run
        while not run.feasible and not run.stage.exhausted:
            run.prove(self.free_proof, _WHILE_INFEASIBLE, until_feasible=True)
            if run.feasible:
                return
            if run.incumbent.settled:
                run.search(self.free_search, _FIRST_SEARCH, run.best)  # for the least violation
                return
            run.search(self.free_search if self._alone else self.search, _WHILE_INFEASIBLE)

    def _straighten(self, *, exactly: bool) -> None:
        """Try the best schedule without each of its redirected pipes in turn.

        Annealing may miss an equal fitness by a single lot, so `exactly` lets the prover follow it.
        """
        run, instance = self.run, self.run.problem.instance
        pipes = redirected(instance, run.best)
        for pipe in pipes:
            if run.stage.exhausted:
                return
            start = straightened(instance, run.best, pipe)
            found = run.search(self.search, _STRAIGHTENING / len(pipes), start).schedule
            if exactly and found:
                figures, best = score(instance, found), run.incumbent.solution.score.fitness
                if figures.feasible and 0 < figures.fitness - best < _CLOSE * abs(best):
                    run.incumbent.claims.append(run.search(self.proof, _WHILE_INFEASIBLE, found))
