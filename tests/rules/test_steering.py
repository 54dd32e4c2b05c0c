"""The replay, the kernel, the annealer and cpsat agree on instances that are steered towards a
plan.
"""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings

from pipebench import (
    Budget,
    CompiledSimulator,
    Plan,
    Problem,
    ReferenceSimulator,
    Schedule,
    create,
    score,
)
from pipebench.rules import ClosingStock
from pipebench.solving.baseline import Baseline
from pipebench.solving.look_ahead import extended
from tests.support.enumeration import optimum, tiny_instance
from tests.support.networks import generators, one_pipe, random_instance, random_lots
from tests.support.plans import random_anchor, with_dated_rows


def test_a_change_costs_its_price_and_a_held_lot_must_not_change():
    instance = one_pipe()
    steered = Baseline.of(
        instance, Plan([[1, 0, 1, 1]], fixed={(0, 3)}), keep_hours=1, price=7
    ).constrain(instance)
    rows = [1, 0, 1, 1, 2, 2], [1, 1, 0, 1, 0, 0], [0, 0, 1, 1, 0, 0], [1, 0, 1, 2, 0, 0]
    scores = [score(steered, Schedule([row])) for row in rows]
    assert [(each.surcharge, each.feasible) for each in scores] == [
        (0, True),
        (14, True),
        (7, False),
        (7, False),
    ]


def test_a_closing_stock_stays_due_when_it_was_however_far_a_search_looks():
    far = extended(one_pipe(ClosingStock("B", "fuel", 5_500, weight=2)), 3)
    assert score(far, Schedule([[1, 1, 0, 0, 0, 1, 1, 1, 1]])).surcharge == 2 * 200


@given(generators)
def test_the_kernel_equals_the_replay(rng):
    instance = with_dated_rows(rng, random_instance(rng, with_rules=True))
    far = extended(
        random_anchor(rng, instance, turning=True).constrain(instance), int(rng.integers(1, 4))
    )
    lots = random_lots(rng, far, 3, turning=True)
    found, expected = (
        simulator(far).score(lots) for simulator in (CompiledSimulator, ReferenceSimulator)
    )
    assert found.breaches.tolist() == expected.breaches.tolist()
    assert found.fitness == pytest.approx(expected.fitness, rel=1e-9)
    # Or the penalties would drown the costs.
    free = replace(far, weights=replace(far.weights, violation=0, breach=0))
    found, expected = (
        simulator(free).score(lots) for simulator in (CompiledSimulator, ReferenceSimulator)
    )
    assert found.fitness == pytest.approx(expected.fitness, rel=1e-9)


@settings(max_examples=30)
@given(generators)
def test_the_annealer_and_cpsat_reach_the_optimum_that_enumeration_finds(rng):
    instance = tiny_instance(rng, with_rules=False)
    roomy = [
        replace(tank, maximum=3 * tank.maximum, opening=tank.opening + tank.maximum)
        for tank in instance.tanks
    ]
    pipes = [replace(pipe, reversible=False) for pipe in instance.pipes]
    instance = with_dated_rows(rng, replace(instance, tanks=roomy, pipes=pipes))
    steered = random_anchor(rng, instance).constrain(instance)
    least = optimum(steered, simulator := CompiledSimulator(steered), [(1,)] * len(pipes))
    proof = create("algorithm", "cpsat")(Problem(steered, simulator, Budget(seconds=600)), rng)
    assert (proof.status, proof.lower_bound) == (
        "infeasible" if least is None else "optimal",
        least,
    )
    found = score(
        steered,
        create("algorithm", "anneal")(
            Problem(steered, simulator, Budget(30_000)), np.random.default_rng(0)
        ),
    )
    assert (found.fitness if found.feasible else None) == least
