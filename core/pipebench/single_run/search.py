"""One run: an algorithm, then its passes."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

import numpy as np

from pipebench.model.instance import Instance
from pipebench.model.known import Solution
from pipebench.model.score import Scores
from pipebench.plugin_system.setting import Recipe, Setting
from pipebench.search.archive import DEFAULT_OBJECTIVES, OBJECTIVES, objectives_in
from pipebench.search.budget import Budget, BudgetExhausted
from pipebench.search.ledger import Ledger
from pipebench.search.problem import Improvement, Problem
from pipebench.search.protocols import Pass
from pipebench.search.result import Result, merit, pareto_front
from pipebench.simulation import tally
from pipebench.simulation.simulator import Simulator
from pipebench.single_run.claims import Judge, believe, with_assumptions, without_refuted_claims
from pipebench.single_run.shares import algorithm_share, pass_share


def search(
    instance: Instance,
    recipe: Recipe,
    simulator: Setting,
    budget: Budget,
    seed: int,
    *,
    threads: int = 1,
    watch: Callable[[Problem], None] = lambda _: None,
) -> Result:
    """Run a recipe once. `watch` is shown the algorithm's problem, and then each pass's, to follow it or stop it.

    The algorithm's random numbers do not depend on its passes, so `X` and `X+pass` differ by the pass alone, unless
    the one budget pays for both.
    """
    ledger, enclosing = Ledger(), tally.enclosing()
    with tally.keeping(ledger):
        with tally.covered():  # it serves every algorithm alike
            scorer = simulator.build(instance)(instance)
        run = _Run(instance, recipe, scorer, budget, ledger, threads, watch)
        result = run.result(np.random.default_rng(seed))
    if enclosing:  # a plugin has called `solve`
        enclosing.add(run.whole.evaluations + result.extra_evaluations)
    return result


class _Run:
    def __init__(
        self,
        instance: Instance,
        recipe: Recipe,
        simulator: Simulator,
        budget: Budget,
        ledger: Ledger,
        threads: int,
        watch: Callable[[Problem], None],
    ) -> None:
        self._algorithm = recipe.algorithm.build(instance)
        self._name = f"algorithm {recipe.algorithm.entry.name!r}"
        self._passes = [
            (f"pass {setting.entry.name!r}", setting.build(instance)) for setting in recipe.passes
        ]
        self._budget = budget.applied_to(self._algorithm)
        self._ledger, self._watch, self._judge = ledger, watch, Judge(instance)
        objectives, self._warnings = _declared(self._name, self._algorithm)
        limit = self._budget if budget.charge_all else Budget()
        self.whole = Problem(instance, simulator, limit, threads, objectives=objectives)
        ledger.charges_all = bool(limit.evaluations)

    def result(self, rng: np.random.Generator) -> Result:
        algorithm_rng, *pass_rngs = rng.spawn(1 + len(self._passes))
        result = self._after_algorithm(algorithm_rng)
        whole, spent, started = self.whole, self.whole.evaluations, self.whole.seconds
        for number, ((name, improve), pass_rng) in enumerate(
            zip(self._passes, pass_rngs, strict=True), 1
        ):
            result = self._after_pass(
                name, improve, result, pass_rng, later=len(self._passes) - number
            )
        result = replace(
            result,
            pass_evaluations=whole.evaluations - spent,
            pass_seconds=whole.seconds - started if self._passes else 0.0,
            improvements=_leading_to(result.best, whole.improvements),
            archive=self._judge.archive(whole),
            extra_evaluations=result.extra_evaluations + self._ledger.extra,
            series=whole._books.series.points(),
            warnings=(*self._warnings, *result.warnings),
        )
        return with_assumptions(without_refuted_claims(result), whole.instance)

    def _after_algorithm(self, rng: np.random.Generator) -> Result:
        returned = None
        with self._turn(
            algorithm_share(self._budget, [improve for _, improve in self._passes])
        ) as problem:
            returned = self._algorithm(problem, rng)
        result = believe(self._name, problem, returned, self._judge)
        self._note(result.best)
        return (
            result
            if getattr(self._algorithm, "counts_evaluations", True)
            else replace(result, evaluations=None)
        )

    def _after_pass(
        self, name: str, improve: Pass, result: Result, rng: np.random.Generator, later: int
    ) -> Result:
        def treat(solution: Solution, waiting: int) -> Solution:
            if (share := pass_share(improve, self.whole, waiting)) is None:
                return solution
            returned = []
            with self._turn(share) as problem:
                returned.append(improve(solution.schedule, problem, rng))
            schedule = returned[0] if returned else problem.best or solution.schedule
            return min(
                self._judge.scored(name, schedule), solution, key=lambda each: each.score.rank
            )

        before = list(dict.fromkeys([result.best, *(result.front or ())]))
        treated = [
            treat(solution, later + len(before) - done) for done, solution in enumerate(before)
        ]
        best = min(treated, key=merit)
        self._note(best)
        # A pass aims at fitness and may send every point to the same place, so points that it did not better stay.
        front = (
            None if result.front is None else pareto_front([*treated, *before], result.objectives)
        )
        status = "feasible" if best.score.feasible and result.status == "unknown" else result.status
        return replace(result, best=best, front=front, status=status)

    @contextmanager
    def _turn(self, share: Budget) -> Iterator[Problem]:
        """A plugin's turn, which its budget may end."""
        part = self.whole.part(share, self.whole.threads)
        self._ledger.begin(part)
        self._watch(part)
        with suppress(BudgetExhausted):
            yield part
        while self._ledger.unsettled:
            with suppress(BudgetExhausted):
                self._ledger.settle()

    def _note(self, best: Solution) -> None:
        """Enter a schedule in the books that may have been returned without being evaluated."""
        self.whole._record(0, best.schedule.to_array()[None], Scores.of([best.score]))


def _declared(name: str, algorithm: Any) -> tuple[tuple[str, ...], Sequence[str]]:
    """An algorithm's objectives, and any warning. It is no error: the attribute may mean something else to it."""
    declared = getattr(algorithm, "objectives", DEFAULT_OBJECTIVES)
    if objectives := objectives_in(declared):
        return objectives, ()
    if not isinstance(declared, str | tuple | list):
        return DEFAULT_OBJECTIVES, ()
    wrong = (
        f"The objectives of {name}, {repr(declared)[:80]}, are not among {', '.join(OBJECTIVES)}"
    )
    return DEFAULT_OBJECTIVES, [f"{wrong}, so its points are kept by interfaces and volume."]


def _leading_to(best: Solution, improvements: tuple[Improvement, ...]) -> tuple[Improvement, ...]:
    """Make the trace end at the result: a pass may see a lower fitness that it does not keep."""
    final = (not best.score.feasible, float(best.score.fitness))
    worse = tuple(each for each in improvements if (not each.feasible, each.fitness) > final)
    reached = improvements[min(len(worse), len(improvements) - 1)]
    return *worse, reached._replace(fitness=final[1], feasible=best.score.feasible)
