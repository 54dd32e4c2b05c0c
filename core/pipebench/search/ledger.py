"""The run that is under way: its tally, and the problem that its operators see."""

from pipebench.model.instance import Instance
from pipebench.search.budget import BudgetExhausted
from pipebench.search.problem import Problem, latest_problem
from pipebench.simulation import tally


class Ledger(tally.Tally):
    """Where the budget pays for everything, what plugins score on their own is entered in `problem` instead."""

    def __init__(self) -> None:
        super().__init__()
        self.problem: Problem | None = None
        self.remembers = False

    def begin(self, problem: Problem) -> None:
        """Turn to the algorithm's problem, or a pass's."""
        first, self.problem = self.problem is None, problem
        problem._books.of_run = True
        if self.remembers:
            problem._books.remembering()
        if first and self.charges_all:
            warming_up = min(self.extra, problem.evaluations_left - 1)
            self.extra -= warming_up
            problem._enter(warming_up, None)

    def remember_scores(self) -> None:
        self.remembers = True
        if self.problem:
            self.problem._books.remembering()

    def _charge(self, evaluations: int, scored: tally.Scored | None) -> None:
        assert self.problem is not None
        problem, left = self.problem, self.problem.evaluations_left
        problem._books.charged += min(evaluations, left)
        if scored and scored[0].digest == problem.instance.digest:
            problem.evaluate(
                scored[1]
            )  # again, so that a search that is cut short keeps what it found
            return
        problem._enter(min(evaluations, left), None)
        if evaluations > left:
            self.extra += evaluations - left
            raise BudgetExhausted


def expect_context() -> None:
    """An operator that may ask for known scores has been built."""
    if isinstance(ledger := tally.current(), Ledger):
        ledger.remember_scores()


def problem_under_way(instance: Instance | None) -> Problem | None:
    """The run's problem, or outside a run the one that was made last. None if that is of another instance."""
    ledger = tally.current()
    problem = ledger.problem if isinstance(ledger, Ledger) else latest_problem.get()()
    return (
        problem
        if problem and (instance is None or instance.digest == problem.instance.digest)
        else None
    )
