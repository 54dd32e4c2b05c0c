"""Who does what, and when. One thread leads: it scouts, then proves. Every other thread searches."""

from collections.abc import Callable
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextlib import suppress
from typing import NamedTuple

from numpy.random import Generator

import pipebench
from pipebench import Algorithm, Budget, Outcome, Problem, Schedule
from pipebench.rules import Reversal
from pipebench_portfolio.board import Board, redirected

# Shares of the whole time
_SCOUTING, _SCOUTING_ALONE = 0.05, 0.4
_IN_DOUBT = 0.2  # for each turn of proving and of searching, while nothing is feasible
_STRAIGHTENING, _TIDYING = 0.05, 0.03

_DEFAULT_SECONDS = 60
_CLOSE = 0.02
_GLANCE_SECONDS = 0.05


class Roles(NamedTuple):
    search: Algorithm
    free_search: Algorithm
    proof: Algorithm
    free_proof: Algorithm


class Team:
    def __init__(self, problem: Problem, roles: Roles, *, free: bool) -> None:
        instance = problem.instance
        self._problem, self._roles, self._board = problem, roles, Board(instance)
        self._seconds = problem.budget.seconds or _DEFAULT_SECONDS
        self._free = free and any(p.direction_is_free or Reversal.allowance(instance, p)[0] for p in instance.pipes)
        self._together = problem.part(Budget(seconds=self._seconds * (1 - _STRAIGHTENING * self._free - _TIDYING)))
        self._on_news: Callable[[Schedule], None] = lambda _: None
        self._straightened: tuple[object, ...] = ()

    def work(self, rng: Generator) -> Outcome:
        lead_rng, *rngs = rng.spawn(self._problem.threads)
        with ThreadPoolExecutor(self._problem.threads) as pool:
            try:
                working = {
                    pool.submit(self._lead, lead_rng),
                    *(pool.submit(self._search, *job) for job in enumerate(rngs)),
                }
                seen = 0
                while working:
                    done, working = wait(working, _GLANCE_SECONDS, FIRST_EXCEPTION)
                    for future in done:
                        future.result()
                    if seen != (seen := len(self._problem.improvements)):
                        self._board.offer(self._problem.best)
                        self._on_news(self._board.best.schedule)
            finally:
                self._together.stop()
        self._straighten(self._problem, rng, exactly=self._board.outcome().status == "optimal")
        if self._board.best.score.feasible:  # the prover's schedules stop more often than they need to
            tidying = self._problem.part(Budget(seconds=self._seconds * _TIDYING))
            self._run(self._roles.search, tidying, rng, self._board.best.schedule)
        return self._board.outcome()

    def _search(self, number: int, rng: Generator) -> None:
        chooses = self._free and number % 3 != 1  # on a large network, fewer choices often get further
        self._run(self._roles.free_search if chooses else self._roles.search, self._part(1), rng)

    def _lead(self, rng: Generator) -> None:
        alone = self._problem.threads == 1
        self._run(self._roles.search, self._part(_SCOUTING_ALONE / (1 + self._free) if alone else _SCOUTING), rng)
        if alone and self._free:
            self._run(self._roles.free_search, self._part(_SCOUTING_ALONE / 2), rng)
        if self._settle_feasibility(rng) and not self._prove(rng):
            self._run(self._roles.search, self._part(1), rng, self._board.best.schedule)
        self._together.stop()

    def _settle_feasibility(self, rng: Generator) -> bool:
        """Prove and search in turn, until a schedule is feasible or none can be. Says whether one is."""
        roles = self._roles
        proof, search = (roles.free_proof, roles.free_search) if self._free else (roles.proof, roles.search)
        while not self._board.best.score.feasible and not self._together.exhausted:
            outcome = self._run_proof(proof, self._part(_IN_DOUBT), rng, lambda part, _: self._stop_if_feasible(part))
            if self._is_final(outcome, "infeasible"):
                self._run(search, self._part(_SCOUTING), rng, self._board.best.schedule)
                break
            if not self._board.best.score.feasible:
                self._run(roles.search if self._problem.threads > 1 else search, self._part(_IN_DOUBT), rng)
        return self._board.best.score.feasible

    def _prove(self, rng: Generator) -> bool:
        """Bound the best schedule's own directions, then all directions. Says whether nothing better is left."""
        while not self._together.exhausted:
            self._straighten(self._together, rng, exactly=False)
            outcome = self._run_proof(self._roles.proof, self._part(1), rng, self._pass_on)
            if outcome.status != "optimal" or self._is_final(outcome, "optimal"):
                return outcome.status == "optimal"
            self._straighten(self._together, rng, exactly=True)
            proved = self._board.best.score.fitness

            def stop_if_beaten(part: Problem, _: Schedule, proved: object = proved) -> None:
                if self._board.best.score.fitness != proved:
                    part.stop()

            outcome = self._run_proof(self._roles.free_proof, self._part(1), rng, stop_if_beaten)
            if self._board.best.score.fitness == proved:
                return self._is_final(outcome, "optimal")
        return False

    def _straighten(self, problem: Problem, rng: Generator, *, exactly: bool) -> None:
        """Try the best schedule without each of its redirected pipes in turn; the board takes what is no worse.

        Annealing may miss an equal fitness by a single lot, so with time in hand the prover follows it.
        """
        pipes = redirected(problem.instance, self._board.best.schedule) if self._free else []
        if self._straightened == (self._board.best.score.fitness, pipes):
            return
        for pipe in pipes:
            lots = self._board.best.schedule.to_array()
            lots[pipe, lots[pipe] * problem.instance.pipes[pipe].heading < 0] = 0
            part = problem.part(Budget(seconds=self._seconds * _STRAIGHTENING / len(pipes)))
            found = self._run(self._roles.search, part, rng, Schedule.from_array(lots)).schedule
            if exactly and found and self._is_close(found):
                part = problem.part(Budget(seconds=self._seconds * _IN_DOUBT), problem.threads)
                self._board.claim(self._run(self._roles.proof, part, rng, found))
        if exactly and not problem.exhausted:
            self._straightened = self._board.best.score.fitness, redirected(problem.instance, self._board.best.schedule)

    def _is_close(self, schedule: Schedule) -> bool:
        found, best = pipebench.score(self._problem.instance, schedule), self._board.best.score
        return found.feasible and 0 < found.fitness - best.fitness < _CLOSE * abs(best.fitness)

    def _is_final(self, outcome: Outcome, status: str) -> bool:
        """Whether the outcome has this status for all the schedules that the user allows."""
        return outcome.status == status and not (self._free and outcome.bound_assumes)

    def _stop_if_feasible(self, part: Problem) -> None:
        if self._board.best.score.feasible:
            part.stop()

    def _pass_on(self, part: Problem, schedule: Schedule) -> None:
        part.report(0, schedule.to_array())

    def _part(self, share: float) -> Problem:
        return self._together.part(Budget(seconds=share * self._seconds))

    def _run_proof(
        self, proof: Algorithm, part: Problem, rng: Generator, on_news: Callable[[Problem, Schedule], None]
    ) -> Outcome:
        self._on_news = lambda schedule: on_news(part, schedule)
        outcome = self._run(proof, part, rng, self._board.best.schedule)
        self._board.claim(outcome)
        return outcome

    def _run(self, algorithm: Algorithm, part: Problem, rng: Generator, start: Schedule | None = None) -> Outcome:
        returned = None
        if start is not None:
            part.report(0, start.to_array())
        if not part.exhausted:
            with suppress(pipebench.BudgetExhausted):
                returned = algorithm(part, rng)
        outcome = returned if isinstance(returned, Outcome) else Outcome(returned)
        self._board.offer(outcome.schedule)
        self._board.offer(self._problem.best)
        return outcome
