"""How a run's budget is shared between its algorithm and its passes."""

import math
from collections.abc import Sequence
from dataclasses import replace

from pipebench.search.budget import DEFAULT_EVALUATIONS, Budget
from pipebench.search.problem import Problem
from pipebench.search.protocols import Pass

# Shares of the budget. A pass without a limit ends by itself, and what it leaves is wasted.
_FOR_A_PASS_WITHOUT_LIMIT = 0.1
_MOST_FOR_PASSES = 0.5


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
