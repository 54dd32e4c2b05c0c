"""The bound on interfaces that large networks get, held to enumeration on small ones."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from pipebench import Budget, CompiledSimulator, Problem
from pipebench_cpsat.goal import Goal
from pipebench_cpsat.interface_bound import InterfaceBound
from pipebench_cpsat.resolution import every_route, routes_of
from pipebench_cpsat.solver import Solver
from tests.support.enumeration import (
    SIZES,
    TURNING_SIZES,
    allowed_directions,
    every_schedule,
    tiny_instance,
)
from tests.support.networks import generators


def bound_and_scores(instance, free, rng):
    problem = Problem(instance, CompiledSimulator(instance), Budget(seconds=600))
    bound = InterfaceBound(
        Solver(problem, rng),
        Goal(instance),
        every_route(instance) if free else routes_of(instance, None),
    )
    while not bound.ended:
        bound.tighten(enough=20)
    return bound, CompiledSimulator(instance).score(
        every_schedule(instance, allowed_directions(instance, free=free))
    )


@settings(max_examples=100)
@given(generators, st.booleans(), st.booleans())
def test_no_feasible_schedule_lies_below_it(rng, free, with_rules):
    turning = free and rng.random() < 0.3
    instance = tiny_instance(
        rng, with_rules=with_rules, turning=turning, sizes=TURNING_SIZES if turning else SIZES
    )
    bound, scores = bound_and_scores(instance, free, rng)
    assert bound.interfaces <= min(scores.interfaces[scores.feasible], default=20)
    assert float(bound.bound or 0) <= min(scores.fitness[scores.feasible], default=np.inf) * (
        1 + 1e-9
    )


def test_without_rules_it_usually_meets_the_fewest_interfaces():
    rng = np.random.default_rng(0)
    found = [bound_and_scores(tiny_instance(rng, with_rules=False), False, rng) for _ in range(30)]
    pairs = [
        (bound.interfaces, min(scores.interfaces[scores.feasible], default=0))
        for bound, scores in found
    ]
    met = [bound == fewest for bound, fewest in pairs if fewest]
    assert len(met) >= 5
    assert np.mean(met) >= 0.8
