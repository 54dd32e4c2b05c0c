"""One run: an algorithm, then its passes."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from contextvars import copy_context
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from pipebench.model.instance import Instance
from pipebench.model.known import Solution
from pipebench.model.score import Scores
from pipebench.plugin_system.setting import Recipe, Setting
from pipebench.search.archive import DEFAULT_OBJECTIVES, OBJECTIVES, objectives_in
from pipebench.search.budget import DEFAULT_EVALUATIONS, Budget, BudgetExhausted, Spending
from pipebench.search.current import context_wanted, working_on
from pipebench.search.problem import Improvement, Problem
from pipebench.search.protocols import Pass
from pipebench.search.result import Result, merit, pareto_front
from pipebench.simulation import tally
from pipebench.simulation.clock import cpu_clock
from pipebench.simulation.compiling.ahead import compiling_ahead
from pipebench.single_run.claims import (
    ExactScores,
    checked_result,
    with_assumptions,
    without_proofs,
    without_refuted_claims,
)

# Shares of the budget. A pass without a limit ends by itself, and what it leaves is wasted.
_FOR_A_PASS_WITHOUT_LIMIT = 0.1
_MOST_FOR_PASSES = 0.5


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
    """Run a recipe once.

    `watch` is shown the algorithm's problem, and then each pass's, to follow it or stop it. The
    algorithm's random numbers do not depend on its passes, so `X` and `X+pass` differ by the pass
    alone, unless the one budget pays for both.
    """

    def run_alone() -> tuple[Result, int]:
        context_wanted.set(False)
        run = _Run(instance, recipe, simulator, budget, threads, watch)
        with tally.counting_in(run.whole._spending):
            return run.result(np.random.default_rng(seed)), run.whole.evaluations

    result, evaluations = copy_context().run(run_alone)
    if enclosing := tally.own_run.get():  # a plugin has called `solve`
        enclosing.count_extra(evaluations + result.extra_evaluations)
    return result


class _Run:
    def __init__(
        self,
        instance: Instance,
        recipe: Recipe,
        simulator: Setting,
        budget: Budget,
        threads: int,
        watch: Callable[[Problem], None],
    ) -> None:
        warming_up = Spending(Budget())
        ahead = compiling_ahead(partial(recipe.algorithm.build, instance))
        with tally.counting_in(warming_up), ahead if threads > 1 else nullcontext():
            with tally.covered():  # it serves every algorithm alike
                scorer = simulator.build(instance)(instance)
            self._algorithm = recipe.algorithm.build(instance)
            self._passes = [
                (f"pass {each.entry.name!r}", each.build(instance)) for each in recipe.passes
            ]
            warming_up.settle(all_threads=True)
        self._name = f"algorithm {recipe.algorithm.entry.name!r}"
        self._budget = budget.applied_to(self._algorithm)
        self._watch = watch
        self._may_mean_lots = instance.by_volume and not recipe.algorithm.entry.declared_models
        objectives, self._warnings = _declared(self._name, self._algorithm)
        limit = self._budget if budget.charge_all else Budget()
        self.whole = Problem(instance, scorer, limit, threads, objectives=objectives)
        self.whole._of_run, self.whole._spending.extra = True, warming_up.extra
        self._exact_scores = ExactScores(self.whole)

    def result(self, rng: np.random.Generator) -> Result:
        algorithm_rng, *pass_rngs = rng.spawn(1 + len(self._passes))
        cpu_before = cpu_clock()
        result = self._after_algorithm(algorithm_rng)
        whole, spent, started = self.whole, self.whole.evaluations, self.whole.seconds
        for index, (name, improve) in enumerate(self._passes):
            later = len(self._passes) - index - 1
            result = self._after_pass(name, improve, result, pass_rngs[index], later)
        result = replace(
            result,
            pass_evaluations=whole.evaluations - spent,
            pass_seconds=whole.seconds - started if self._passes else 0.0,
            cpu_seconds=cpu_clock() - cpu_before,
            improvements=_leading_to(result.best, whole.improvements),
            archive=self._exact_scores.archive(whole),
            extra_evaluations=result.extra_evaluations + whole._spending.extra,
            series=whole._series.points(),
            warnings=(*self._warnings, *result.warnings),
        )
        return with_assumptions(without_refuted_claims(result), whole.instance)

    def _after_algorithm(self, rng: np.random.Generator) -> Result:
        returned, passes = None, [improve for _, improve in self._passes]
        with self._turn(algorithm_share(self._budget, passes)) as problem:
            if self.whole.budget.evaluations:  # it pays for warming up, but keeps one evaluation
                spending = self.whole._spending
                owed = min(spending.extra, problem.evaluations_left - 1)
                spending.extra -= owed
                problem._count(owed)
            returned = self._algorithm(problem, rng)
        if self._may_mean_lots:
            returned, warnings = without_proofs(self._name, returned)
            self._warnings = (*self._warnings, *warnings)
        result = checked_result(self._name, problem, returned, self._exact_scores)
        self._note(result.best)
        counts = getattr(self._algorithm, "counts_evaluations", True)
        return result if counts else replace(result, evaluations=None)

    def _after_pass(
        self, name: str, improve: Pass, result: Result, rng: np.random.Generator, later: int
    ) -> Result:
        def treat(solution: Solution, waiting: int) -> Solution:
            if (share := pass_share(improve, self.whole, waiting)) is None:
                return solution
            returned = []
            with self._turn(share) as problem:
                returned.append(improve(self._exact_scores.for_a_pass(solution), problem, rng))
            schedule = returned[0] if returned else problem.best or solution.schedule
            return min(
                self._exact_scores.scored(name, schedule),
                solution,
                key=lambda each: each.score.rank,
            )

        before = list(dict.fromkeys([result.best, *(result.front or ())]))
        treated = [
            treat(solution, later + len(before) - done) for done, solution in enumerate(before)
        ]
        best = min(treated, key=merit)
        self._note(best)
        # A pass aims at fitness and may send every point to the same place, so points that it did
        # not better stay.
        front = (
            None if result.front is None else pareto_front([*treated, *before], result.objectives)
        )
        status = "feasible" if best.score.feasible and result.status == "unknown" else result.status
        return replace(result, best=best, front=front, status=status)

    @contextmanager
    def _turn(self, share: Budget) -> Iterator[Problem]:
        """The call of an algorithm or pass, on its share of the budget, which may end it."""
        part, spending = self.whole.part(share, self.whole.threads), self.whole._spending
        if self.whole.budget.evaluations:
            spending.charge = partial(_charge, part)
        self._watch(part)
        with suppress(BudgetExhausted), working_on(part):
            yield part
        while spending.reserved:
            with suppress(BudgetExhausted):
                spending.settle(all_threads=True)

    def _note(self, best: Solution) -> None:
        """Show the problem a schedule that may have been returned without being evaluated."""
        population = self.whole._scorer.population(self._exact_scores.for_a_pass(best))
        self.whole._note(population, Scores.of([best.score]))


def _charge(problem: Problem, evaluations: int, scored: tally.Scored | None) -> None:
    """Take what a plugin has scored on its own out of its problem's budget."""
    run, paid = problem._spending.chain[-1], min(evaluations, problem.evaluations_left)
    run.charged += paid
    if scored and scored[0].digest == problem.instance.digest:
        with working_on(problem):  # which leaves operators with the part that they had
            problem.evaluate(scored[1])  # again, so that a search that is cut short keeps its finds
        return
    problem._count(paid)
    if paid < evaluations:
        run.extra += evaluations - paid
        raise BudgetExhausted


def _declared(name: str, algorithm: Any) -> tuple[tuple[str, ...], Sequence[str]]:
    """An algorithm's objectives, and any warning: the attribute may mean something else to it."""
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


def pass_budget(improve: Pass) -> Budget:
    """What a pass asks for each schedule."""
    if not hasattr(improve, "evaluations") and not hasattr(improve, "seconds"):
        return Budget(DEFAULT_EVALUATIONS)
    return Budget(getattr(improve, "evaluations", None), getattr(improve, "seconds", None))


def algorithm_share(budget: Budget, passes: Sequence[Pass]) -> Budget:
    """All of the budget, unless that must pay for the passes too."""
    if not budget.charge_all:
        return budget
    asked = [pass_budget(improve) for improve in passes]
    evaluations = budget.evaluations and math.ceil(
        _less(budget.evaluations, [each.evaluations for each in asked])
    )
    seconds = budget.seconds and _less(budget.seconds, [each.seconds for each in asked])
    return replace(budget, evaluations=evaluations, seconds=seconds)


def pass_share(improve: Pass, whole: Problem, waiting: int) -> Budget | None:
    """What a pass asks for one schedule, up to an even share among the `waiting` calls."""
    asked, seconds_left = pass_budget(improve), whole.seconds_left
    if not whole.evaluations_left or not seconds_left:
        return None
    if whole.budget.evaluations:
        part = max(1, whole.evaluations_left // waiting)
        asked = replace(asked, evaluations=min(part, asked.evaluations or part))
    if whole.budget.seconds:
        asked = replace(asked, seconds=min(seconds_left / waiting, asked.seconds or math.inf))
    return asked


def _less(total: float, asked: Sequence[float | None]) -> float:
    return total - min(
        total * _MOST_FOR_PASSES, sum(each or total * _FOR_A_PASS_WITHOUT_LIMIT for each in asked)
    )
