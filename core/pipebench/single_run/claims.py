"""Scores again what an algorithm or pass returns, and checks its claims against that."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import combinations
from typing import Any, get_args

import numpy as np

from pipebench.errors import InputError, PluginError
from pipebench.model.conversion import AnySchedule, over_horizon
from pipebench.model.instance import Instance
from pipebench.model.known import Solution
from pipebench.model.numbers import exact, readable
from pipebench.model.orders import Orders
from pipebench.model.schedule import Schedule
from pipebench.search.archive import OBJECTIVES
from pipebench.search.decoded import plain
from pipebench.search.problem import Problem
from pipebench.search.protocols import Outcome, Status
from pipebench.search.result import Result, pareto_front, point_of
from pipebench.simulation import tally
from pipebench.simulation.replay import score


class ExactScores:
    """The exact scores of a run's schedules. Each is replayed once."""

    def __init__(self, problem: Problem) -> None:
        self._instance, self._scorer = problem.instance, problem._scorer
        self._solutions: dict[AnySchedule, Solution] = {}
        self._decoded: dict[AnySchedule, AnySchedule] = {}

    def scored(self, name: str, schedule: object) -> Solution:
        if not isinstance(schedule, AnySchedule):
            raise PluginError(f"{name} returned {type(schedule).__name__}, not a Schedule")
        try:
            own = self._in_model(schedule)
            if own not in self._solutions:
                with tally.covered(1):
                    self._solutions[own] = Solution(own, score(self._instance, own))
        except InputError as error:
            raise PluginError(f"{name} returned a schedule that does not fit: {error}") from None
        return self._solutions[own]

    def for_a_pass(self, solution: Solution) -> Any:
        """The schedule as a problem hands it out, so that a pass on lots finds its genes."""
        return self._decoded.get(solution.schedule, solution.schedule)

    def _in_model(self, schedule: AnySchedule) -> Any:
        if not self._instance.by_volume:
            return (
                over_horizon(self._instance, schedule) if isinstance(schedule, Orders) else schedule
            )
        decoded = self._scorer.schedule(self._scorer.population(schedule)[0])
        orders = plain(decoded)
        self._decoded.setdefault(orders, decoded)
        return orders

    def archive(self, problem: Problem) -> tuple[Solution, ...]:
        """The undominated ones of all that the problem saw and that was returned."""
        for schedule in problem.archive:
            self.scored("the simulator", schedule)
        return pareto_front(self._solutions.values(), problem.objectives)


def checked_result(
    name: str, problem: Problem, returned: object, exact_scores: ExactScores
) -> Result:
    """An algorithm's result, before its passes. Raises `PluginError` for a false claim."""
    seconds = problem.seconds
    if not isinstance(returned, Outcome | AnySchedule | None):
        raise PluginError(
            f"{name} returned {type(returned).__name__}, not a Schedule, an Outcome or None"
        )
    schedule: Any = returned
    outcome = returned if isinstance(returned, Outcome) else Outcome(schedule)
    if outcome.status not in (None, *get_args(Status)):
        raise PluginError(f"{name} returned the status {outcome.status!r}")
    own = [
        exact_scores.scored(name, each)
        for each in (outcome.schedule, problem.best)
        if each is not None
    ]
    seen = exact_scores.archive(problem)
    points = [exact_scores.scored(name, each) for each in outcome.front or ()]
    if not own and not points:
        if outcome.status not in ("infeasible", "unknown"):
            raise PluginError(f"{name} returned no schedule and evaluated none")
        idle = Schedule.from_array(np.zeros(problem.instance.shape, np.int8))
        own = [exact_scores.scored(name, Orders() if problem.instance.by_volume else idle)]
    # On a tie, the algorithm's own choice comes first.
    best = min(own + points, key=lambda each: each.score.rank)
    found = {point_of(each, problem.objectives) for each in exact_scores.archive(problem)}
    # If the front betters all that was evaluated, the core has just scored it for the algorithm.
    unevaluated = best not in own or found != {point_of(each, problem.objectives) for each in seen}
    result = Result(
        best=best,
        front=None if outcome.front is None else pareto_front(own + points, problem.objectives),
        evaluations=problem.evaluations,
        seconds=seconds,
        improvements=(),
        lower_bound=_bound(outcome.lower_bound),
        bound_assumes=tuple(map(str, outcome.bound_assumes)),
        status=outcome.status,
        note=str(outcome.note),
        objectives=problem.objectives,
        extra_evaluations=len(set(points) - {best}) if unevaluated else 0,
        warnings=tuple(_lost_points(name, points, problem.objectives)),
        volume_bounds=tuple(map(_bound, outcome.volume_bounds)),
    )
    _check_claims(name, result, own + points)
    return result


def without_proofs(name: str, outcome: object) -> tuple[object, tuple[str, ...]]:
    """What an algorithm that may have had lots in mind returned by volume, and any warning."""
    if not isinstance(outcome, Outcome):
        return outcome, ()
    has_bounds = outcome.lower_bound is not None or outcome.volume_bounds
    if not has_bounds and outcome.status not in ("optimal", "infeasible"):
        return outcome, ()
    status: Status | None = "unknown" if outcome.status == "infeasible" else None
    warning = (
        f"The bounds and status of {name} are dropped, since they may hold only for whole lots; "
        'if they hold by volume, give its class `models = ("lots", "volumes")`.'
    )
    return Outcome(outcome.schedule, outcome.front, status=status, note=outcome.note), (warning,)


def without_refuted_claims(result: Result) -> Result:
    """Drop the bounds that a pass has got past, by leaving what the algorithm assumed."""
    best = result.best.score
    if any(_below(result.volume_bounds, point) for point in result.archive or ()):
        result = replace(result, volume_bounds=())
    below_bound = result.lower_bound is not None and best.fitness < result.lower_bound
    if best.feasible and (below_bound or result.status == "infeasible"):
        return replace(
            result, lower_bound=None, bound_assumes=(), status="feasible", volume_bounds=()
        )
    return result


def with_assumptions(result: Result, instance: Instance) -> Result:
    """Add what the instance's rules assume to the assumptions of a proof."""
    if (
        result.lower_bound is None
        and not result.volume_bounds
        and result.status not in ("optimal", "infeasible")
    ):
        return result
    assumed = [assumption for rule in instance.rules for assumption in rule.assumes(instance)]
    return replace(result, bound_assumes=tuple(dict.fromkeys([*result.bound_assumes, *assumed])))


def _check_claims(name: str, result: Result, solutions: Sequence[Solution]) -> None:
    best, status, bound = result.best.score, result.status, result.lower_bound
    if status in ("optimal", "feasible") and not best.feasible:
        raise PluginError(f"{name} calls an infeasible schedule {status}")
    if status == "infeasible" and best.feasible:
        raise PluginError(f"{name} calls the instance infeasible, but found a feasible schedule")
    if bound is not None and best.feasible and bound > best.fitness:
        raise PluginError(
            f"{name} claims a lower bound of {readable(bound)}, above its own schedule's fitness"
        )
    for each in solutions:
        if each.score.feasible and _below(result.volume_bounds, each):
            refuting = f"{each.score.interfaces} interfaces and {readable(each.score.volume)} m³"
            raise PluginError(
                f"{name} claims a bound on volume that its own schedule of {refuting} refutes"
            )


def _below(volume_bounds: Sequence[Fraction | None], solution: Solution) -> bool:
    if not volume_bounds:
        return False
    bound = volume_bounds[min(solution.score.interfaces, len(volume_bounds) - 1)]
    return bound is None or solution.score.volume < bound


def _lost_points(
    name: str, returned: Sequence[Solution], objectives: tuple[str, ...]
) -> Iterable[str]:
    """Warn of a front in undeclared objectives, but not of a population that was never pruned."""
    feasible = [each for each in returned if each.score.feasible]
    kept = pareto_front(feasible, objectives)
    if len(kept) == len({point_of(each, objectives) for each in feasible}):
        return
    others = [
        names for size in range(2, len(OBJECTIVES) + 1) for names in combinations(OBJECTIVES, size)
    ]
    for names in sorted(others, key=lambda names: not {*objectives} <= {*names}):
        points = {point_of(each, names) for each in feasible}
        if len(kept) < len(points) == len(pareto_front(feasible, names)):
            yield (
                f"The {name} returned points that are undominated in {_listed(names)}, and only "
                f"those undominated in {_listed(objectives)} are kept; to keep them all, give its "
                f"class `objectives = {names!r}`."
            )
            return


def _bound(value: object) -> Fraction | None:
    """A bound is a sum of products of an instance's numbers, so it may have more digits."""
    return value if value is None or isinstance(value, Fraction) else exact(value)


def _listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))
