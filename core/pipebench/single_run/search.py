"""One run: an algorithm, then its passes. Whatever they return is scored again, because no plugin is believed."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import get_args

import numpy as np

from pipebench.errors import InputError, PluginError
from pipebench.model.instance import Instance
from pipebench.model.known import Solution
from pipebench.model.numbers import exact, readable
from pipebench.model.schedule import Schedule
from pipebench.plugin_system.setting import Recipe, Setting
from pipebench.search.budget import DEFAULT_EVALUATIONS, Budget, BudgetExhausted
from pipebench.search.problem import Improvement, Problem
from pipebench.search.protocols import Outcome, Pass, Status
from pipebench.search.result import Result, merit, pareto_front
from pipebench.simulation.replay import score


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

    The algorithm's random numbers do not depend on its passes, so `X` and `X+pass` differ by the pass alone.
    """
    algorithm, passes = recipe.algorithm.build(instance), [setting.build(instance) for setting in recipe.passes]
    scorer = simulator.build(instance)(instance)
    algorithm_rng, *pass_rngs = np.random.default_rng(seed).spawn(1 + len(passes))
    name = f"algorithm {recipe.algorithm.entry.name!r}"

    whole = Problem(instance, scorer, Budget(), threads)

    def begin(share: Budget) -> Problem:
        part = whole.part(share, threads)
        watch(part)
        return part

    problem = begin(budget.applied_to(algorithm))
    try:
        returned = algorithm(problem, algorithm_rng)
    except BudgetExhausted:
        returned = None
    result = _believe(name, problem, returned)
    if not getattr(algorithm, "counts_evaluations", True):
        result = replace(result, evaluations=None)
    _note(whole, result)

    started = whole.seconds
    for setting, improve, rng in zip(recipe.passes, passes, pass_rngs, strict=True):
        result = _after_pass(f"pass {setting.entry.name!r}", improve, result, begin, rng)
        _note(whole, result)
    return replace(
        result,
        improvements=_leading_to(result.best, whole.improvements),
        pass_evaluations=whole.evaluations - problem.evaluations,
        pass_seconds=whole.seconds - started if passes else 0.0,
    )


def pass_budget(improve: Pass) -> Budget:
    """What a pass may spend on each schedule."""
    if not hasattr(improve, "evaluations") and not hasattr(improve, "seconds"):
        return Budget(DEFAULT_EVALUATIONS)
    return Budget(getattr(improve, "evaluations", None), getattr(improve, "seconds", None))


def _believe(name: str, problem: Problem, returned: object) -> Result:
    seconds, instance = problem.seconds, problem.instance
    if not isinstance(returned, Outcome | Schedule | None):
        raise PluginError(f"{name} returned {type(returned).__name__}, not a Schedule, an Outcome or None")
    outcome = returned if isinstance(returned, Outcome) else Outcome(returned)
    if outcome.status not in (None, *get_args(Status)):
        raise PluginError(f"{name} returned the status {outcome.status!r}")
    schedules = [each for each in (outcome.schedule, problem.best) if each is not None]
    if not schedules and not outcome.front:
        if outcome.status not in ("infeasible", "unknown"):
            raise PluginError(f"{name} returned no schedule and evaluated none")
        schedules = [Schedule.from_array(np.zeros(instance.shape, np.int8))]
    solutions = [_scored(name, instance, schedule) for schedule in (*schedules, *(outcome.front or ()))]
    best = min(solutions, key=lambda each: each.score.rank)  # on a tie, the algorithm's own choice
    bound = None if outcome.lower_bound is None else exact(outcome.lower_bound)
    _check_claims(name, best, outcome.status, bound)
    return Result(
        best=best,
        front=None if outcome.front is None else pareto_front(solutions),
        evaluations=problem.evaluations,
        seconds=seconds,
        improvements=(),
        lower_bound=bound,
        bound_assumes=tuple(map(str, outcome.bound_assumes)),
        status=outcome.status,
        note=str(outcome.note),
    )


def _check_claims(name: str, best: Solution, status: Status | None, bound: Fraction | None) -> None:
    if status in ("optimal", "feasible") and not best.score.feasible:
        raise PluginError(f"{name} calls an infeasible schedule {status}")
    if status == "infeasible" and best.score.feasible:
        raise PluginError(f"{name} calls the instance infeasible, but found a feasible schedule")
    if bound is not None and best.score.feasible and bound > best.score.fitness:
        raise PluginError(f"{name} claims a lower bound of {readable(bound)}, above its own schedule's fitness")


def _after_pass(
    name: str, improve: Pass, result: Result, begin: Callable[[Budget], Problem], rng: np.random.Generator
) -> Result:
    def treat(solution: Solution) -> Solution:
        problem = begin(pass_budget(improve))
        try:
            schedule = improve(solution.schedule, problem, rng)
        except BudgetExhausted:
            schedule = problem.best or solution.schedule
        return min(_scored(name, problem.instance, schedule), solution, key=lambda each: each.score.rank)

    before = list(dict.fromkeys([result.best, *(result.front or ())]))
    treated = [treat(solution) for solution in before]
    best = min(treated, key=merit)
    # A pass aims at fitness and may send every point to the same place, so points that it did not better stay.
    result = replace(result, best=best, front=None if result.front is None else pareto_front([*treated, *before]))
    below_bound = result.lower_bound is not None and best.score.fitness < result.lower_bound
    if best.score.feasible and (below_bound or result.status == "infeasible"):  # the pass left what was assumed
        return replace(result, lower_bound=None, bound_assumes=(), status="feasible")
    return replace(result, status="feasible") if best.score.feasible and result.status == "unknown" else result


def _scored(name: str, instance: Instance, schedule: object) -> Solution:
    if not isinstance(schedule, Schedule):
        raise PluginError(f"{name} returned {type(schedule).__name__}, not a Schedule")
    try:
        return Solution(schedule, score(instance, schedule))
    except InputError as error:
        raise PluginError(f"{name} returned a schedule that does not fit: {error}") from None


def _note(whole: Problem, result: Result) -> None:
    """Enter a schedule in the books that may have been returned without being evaluated."""
    whole.report(0, result.best.schedule.to_array())


def _leading_to(best: Solution, improvements: tuple[Improvement, ...]) -> tuple[Improvement, ...]:
    """Make the trace end at the result: a pass may see a lower fitness that it does not keep."""
    final = (not best.score.feasible, float(best.score.fitness))
    worse = tuple(each for each in improvements if (not each.feasible, each.fitness) > final)
    reached = improvements[min(len(worse), len(improvements) - 1)]
    return *worse, reached._replace(fitness=final[1], feasible=best.score.feasible)
