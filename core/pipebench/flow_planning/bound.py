"""A fitness that no feasible schedule is below, from a relaxation of the flows."""

import math
import time
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from pipebench.flow_planning.balances import COST, Balances, is_too_large
from pipebench.flow_planning.interfaces import add_interfaces, interface_prices
from pipebench.flow_planning.solver import UnsolvedError, minimise
from pipebench.flow_planning.steps import steady_edges
from pipebench.model.instance import Instance
from pipebench.rules import BatchPlan, ClosingStock, PluginRule, StorageCost

# The sizes, in pipes × products × steps, that are solved in about a second
_LINEAR_SIZE, _WHOLE_SIZE = 4000, 500
_MOST_STEPS_WITH_INTERFACES = 6


class LowerBound(NamedTuple):
    """What `lower_bound` has found.

    Attributes:
        fitness: No feasible schedule is below it. None if even the relaxation has no solution.
        assumes: What that rests on, as phrases. It is empty unless plugins add costs.
    """

    fitness: Fraction | None
    assumes: tuple[str, ...] = ()


def lower_bound(instance: Instance, seconds: float = 5) -> LowerBound:
    """Find a fitness that no feasible schedule is below, whatever its directions.

    It relaxes the order of batches, as a flow plan does, and then adds the interfaces that cannot
    be avoided. Costs of changing rates, tariffs and safety stock count as 0.

    Args:
        instance: The instance, in either model.
        seconds: About the longest that it may take. With too few, the bound is lower, but true.

    Returns:
        The bound, and what it assumes.
    """
    deadline = time.monotonic() + seconds
    soft = sorted({rule.key for rule in instance.rules_of(PluginRule) if not rule.hard})
    assumes = tuple(f"the rule {key} charges nothing below 0" for key in soft)
    if is_too_large(instance):
        return LowerBound(Fraction(0), assumes)
    size = len(instance.pipes) * len(instance.products)
    edges = steady_edges(instance, list(range(instance.periods + 1)))
    best = 0.0
    for steps in sorted({1, max(1, min(len(edges) - 1, _LINEAR_SIZE // size))}):
        # One step of a usual network takes milliseconds, and gives most of the bound.
        left = math.inf if steps == 1 and size <= _LINEAR_SIZE else deadline - time.monotonic()
        linear = _relaxation(instance, _thinned(edges, steps)).matrices()
        with suppress(UnsolvedError):
            optimum = minimise(linear, linear.objectives[COST], seconds=max(0, left))
            if optimum is None:
                return LowerBound(None, assumes)
            best = max(best, float(linear.objectives[COST] @ optimum.values))
    if interface_prices(instance).any() and size <= _LINEAR_SIZE:
        steps = min(_MOST_STEPS_WITH_INTERFACES, _WHOLE_SIZE // size)
        best = max(best, _with_interfaces(instance, steps, deadline - time.monotonic()))
    return LowerBound(Fraction(max(0, math.floor(100 * best + 1e-4)), 100), assumes)


def _with_interfaces(instance: Instance, steps: int, seconds: float) -> float:
    """The bound that branching has reached when the time is up."""
    if seconds <= 0:
        return 0
    balances = _relaxation(instance, _thinned(list(range(instance.periods + 1)), steps))
    add_interfaces(balances)
    whole = balances.matrices()
    result = milp(
        whole.objectives[COST],
        integrality=whole.whole,
        bounds=Bounds(whole.lower, whole.upper),
        constraints=LinearConstraint(whole.matrix, whole.least, whole.most),
        options={"time_limit": seconds, "mip_rel_gap": 1e-6},
    )
    bound = result.get("mip_dual_bound")
    return float(bound) if bound is not None and math.isfinite(bound) else 0


def _thinned(edges: list[int], steps: int) -> list[int]:
    """At most so many steps, and at least one. Fewer edges only relax the programme."""
    kept = np.linspace(0, len(edges) - 1, max(1, steps) + 1).round().astype(int)
    return sorted({edges[at] for at in kept})


def _relaxation(instance: Instance, edges: list[int]) -> Balances:
    """The balances, with the other rules and costs that are linear in them."""
    balances = Balances(instance, edges)
    for index, pipe in enumerate(instance.pipes):
        planned = BatchPlan.rows_for(instance, pipe.name)
        for product, name in enumerate(instance.products if planned else ()):
            rows = [row for row in planned if row.product == name]
            least, most = sum(row.minimum for row in rows), sum(row.maximum for row in rows)
            total = balances.rows((), float(least), float(most))
            balances.add(total, balances.sent[balances.pipe_of == index, product])
    for goal in instance.rules_of(ClosingStock):
        misses = balances.variables((2,))
        target = balances.rows((), float(goal.target), float(goal.target))
        balances.add(target, balances.at_tank(balances.stocks, goal.area, goal.product)[-1])
        balances.add(target, misses, [1, -1])
        balances.charge(COST, misses, float(goal.weight))
    for tank, price in StorageCost.per_period(instance):
        at_edges = np.full(balances.steps, float(price))
        first_share = 1 - instance.hours_into_period / instance.period_hours
        between = (instance.periods - balances.steps) * price * tank.minimum
        if edges[1] == 1:
            at_edges[0] *= float(first_share)
        else:
            between -= (1 - first_share) * price * tank.minimum
        balances.charge(COST, balances.at_tank(balances.stocks, tank.area, tank.product), at_edges)
        balances.charge(COST, balances.variables((), 1, 1), float(between))
    return balances
