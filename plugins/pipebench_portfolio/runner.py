"""Runs the members of a portfolio, each for a share of the time, and collects what they find."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress

from numpy.random import Generator

from pipebench import Algorithm, Budget, BudgetExhausted, Outcome, Problem, Schedule
from pipebench_portfolio.incumbent import Incumbent

_DEFAULT_SECONDS = 60
_POLL_SECONDS = 0.05


def run_from(
    start: Schedule | None, algorithm: Algorithm, problem: Problem, rng: Generator
) -> Outcome:
    """Run an algorithm from a schedule, until it returns or the problem's budget ends."""
    returned = None
    if not problem.exhausted:
        if start is not None:
            problem.report(0, start)
        with suppress(BudgetExhausted):
            returned = algorithm(problem, rng)
    return returned if isinstance(returned, Outcome) else Outcome(returned)


def run_while(
    goes_on: Callable[[], bool], algorithm: Algorithm, problem: Problem, rng: Generator
) -> Outcome:
    """Run an algorithm in another thread, and stop it early unless `goes_on` keeps saying so."""
    with ThreadPoolExecutor(1) as pool:
        job = pool.submit(run_from, None, algorithm, problem, rng)
        try:
            while wait([job], _POLL_SECONDS).not_done and goes_on():
                pass
        finally:
            problem.stop()
    return job.result()


class Runner:
    """Runs members on parts of a problem, for the main thread.

    A `share` is of the problem's whole time. `stage` is the part in which members now run.
    """

    def __init__(self, problem: Problem, rng: Generator, incumbent: Incumbent) -> None:
        self.problem = self.stage = problem
        self.incumbent, self._rng, self._given = incumbent, rng, problem.best
        self._improvements = 0
        self._collect()

    @property
    def best(self) -> Schedule:
        self._collect()
        return self.incumbent.schedule

    @property
    def feasible(self) -> bool:
        return any(step.feasible for step in self.problem.improvements[-1:])

    def within(self, share: float) -> "Runner":
        """A runner with the same incumbent, for which this share is the whole time."""
        return Runner(self._part(share, self.problem.threads), self._rng, self.incumbent)

    @contextmanager
    def in_background(self, searches: Sequence[Algorithm], share: float) -> Iterator[None]:
        """Open a stage of at most this share, in which the other cores run these searches."""
        stage = self.stage = self._part(share)

        def search(core: int, rng: Generator) -> None:
            try:
                self._run(searches[core % len(searches)], part_of[core], rng, self._given)
            except BaseException:
                stage.stop()
                raise

        rngs = self._rng.spawn(self.problem.threads - 1)
        part_of = [self._part(1) for _ in rngs]
        with ThreadPoolExecutor(self.problem.threads) as pool:
            results = pool.map(search, range(len(rngs)), rngs)
            try:
                yield
            finally:
                stage.stop()
                self.stage = self.problem
            list(results)  # raises what a search raised

    def search(self, algorithm: Algorithm, share: float, start: Schedule | None = None) -> Outcome:
        """Run a member on this core. Without a `start`, it begins where the portfolio did."""
        return self._run(algorithm, self._part(share), self._rng, start or self._given)

    def prove(self, proof: Algorithm, share: float, *, until_feasible: bool = False) -> Outcome:
        """Bound the best schedule, and give the prover each better one that other cores find."""
        part, told = self._part(share), self.best
        part.report(0, told)

        def goes_on() -> bool:
            nonlocal told
            if told != self.best:
                told = self.incumbent.schedule
                part.report(0, told)
            return not (until_feasible and self.feasible)

        outcome = run_while(goes_on, proof, part, self._rng)
        self._collect(outcome.schedule)
        self.incumbent.claims.append(outcome)
        return outcome

    def _collect(self, returned: Schedule | None = None) -> None:
        """Offer the incumbent a member's result, and the problem's best if that is new."""
        if returned:
            self.problem.report(0, returned)
            self.incumbent.offer(returned)
        seen, self._improvements = self._improvements, len(self.problem.improvements)
        if seen < self._improvements:
            self.incumbent.offer(self.problem.best)

    def _part(self, share: float, threads: int = 1) -> Problem:
        seconds = self.problem.budget.seconds or _DEFAULT_SECONDS
        return self.stage.part(Budget(seconds=share * seconds), threads)

    def _run(
        self, algorithm: Algorithm, part: Problem, rng: Generator, start: Schedule | None
    ) -> Outcome:
        outcome = run_from(start, algorithm, part, rng)
        self._collect(outcome.schedule)
        return outcome
