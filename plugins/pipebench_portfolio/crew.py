"""Runs the members of a portfolio, each for a share of the time, and enters what they find on the board."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress

from numpy.random import Generator

from pipebench import Algorithm, Budget, BudgetExhausted, Outcome, Problem, Schedule
from pipebench_portfolio.board import Board

_DEFAULT_SECONDS = 60
GLANCE_SECONDS = 0.05


class Crew:
    """One thread leads, and calls these methods. A `share` is of the portfolio's whole time."""

    def __init__(self, problem: Problem, rng: Generator, board: Board) -> None:
        self.instance, self.board, self.alone = problem.instance, board, problem.threads == 1
        self._whole = self._stage = problem
        self._rng, self._seconds, self._given = (
            rng,
            problem.budget.seconds or _DEFAULT_SECONDS,
            problem.best,
        )
        board.offer(problem.best)

    @property
    def out_of_time(self) -> bool:
        return self._stage.exhausted

    @property
    def best(self) -> Schedule:
        self.board.offer(self._whole.best)
        return self.board.best.schedule

    @property
    def points(self) -> Sequence[Schedule]:
        return self._whole.archive

    @property
    def feasible(self) -> bool:
        self.board.offer(self._whole.best)
        return self.board.best.score.feasible

    def within(self, share: float) -> "Crew":
        """The same crew, for which this share is the whole time."""
        return Crew(
            self._stage.part(Budget(seconds=share * self._seconds), self._whole.threads),
            self._rng,
            self.board,
        )

    @contextmanager
    def helped_by(self, searches: Sequence[Algorithm], share: float) -> Iterator[None]:
        """A stage that has at most this share, throughout which the other cores run these searches, one each."""
        outer = self._stage
        stage = self._stage = self._part(share)

        def stop_on_failure(job: Future[Outcome]) -> None:
            if job.exception():
                stage.stop()

        with ThreadPoolExecutor(self._whole.threads) as pool:
            jobs = [
                pool.submit(
                    self._run, searches[core % len(searches)], self._part(1), rng, self._given
                )
                for core, rng in enumerate(self._rng.spawn(self._whole.threads - 1))
            ]
            for job in jobs:
                job.add_done_callback(stop_on_failure)
            try:
                yield
            finally:
                stage.stop()
                self._stage = outer
        for job in jobs:
            job.result()

    def search(
        self, search: Algorithm, share: float, start: Schedule | None = None
    ) -> Schedule | None:
        """Without a `start`, it begins where the portfolio did."""
        return self._run(search, self._part(share), self._rng, start or self._given).schedule

    def prove(
        self, proof: Algorithm, share: float, until: Callable[[], bool] = lambda: False
    ) -> Outcome:
        """Bound the best schedule, and tell the prover of each better one that the other cores find."""
        part, told = self._part(share), self.best
        with ThreadPoolExecutor(1) as pool:
            job = pool.submit(self._run, proof, part, self._rng, told)
            try:
                while wait([job], GLANCE_SECONDS).not_done and not until():
                    if told != (told := self.best):
                        part.report(0, told.to_array())
            finally:
                part.stop()
        self.board.claim(job.result())
        return job.result()

    def prove_from(self, start: Schedule, proof: Algorithm, share: float) -> None:
        """Bound the directions of a schedule that is not the best."""
        self.board.claim(self._run(proof, self._part(share), self._rng, start))

    def _part(self, share: float) -> Problem:
        return self._stage.part(Budget(seconds=share * self._seconds))

    def _run(
        self, algorithm: Algorithm, part: Problem, rng: Generator, start: Schedule | None
    ) -> Outcome:
        returned = None
        if start is not None:
            part.report(0, start.to_array())
        if not part.exhausted:
            with suppress(BudgetExhausted):
                returned = algorithm(part, rng)
        outcome = returned if isinstance(returned, Outcome) else Outcome(returned)
        self.board.offer(outcome.schedule)
        self.board.offer(self._whole.best)
        return outcome
