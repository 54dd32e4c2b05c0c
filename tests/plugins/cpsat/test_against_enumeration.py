"""On instances small enough to score every schedule, the optimum is known without any solver."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pipebench import Budget, CompiledSimulator, Problem, Schedule, score
from pipebench.rules import RULES, SafetyStock
from pipebench_cpsat import CpSat
from pipebench_cpsat.rules import MODELLED
from tests.support.enumeration import TURNING_SIZES, allowed_directions, optimum, tiny_instance
from tests.support.networks import generators, random_lots

directions = st.sampled_from(["fixed", "free"])


def solve(instance, directions, rng, incumbent=None):
    problem = Problem(instance, CompiledSimulator(instance), Budget(seconds=600))
    problem.report(0, incumbent)
    return CpSat(directions)(problem, rng)


def least(instance, directions):
    return optimum(
        instance,
        CompiledSimulator(instance),
        allowed_directions(instance, free=directions == "free"),
    )


def priced(instance):
    """Without safety stock, which the model leaves out; a later test holds it to no false claim."""
    rules = [rule for rule in instance.rules if not isinstance(rule, SafetyStock)]
    return replace(instance, rules=rules)


def assert_proves(instance, outcome, expected):
    assert (outcome.status, outcome.lower_bound) == (
        "infeasible" if expected is None else "optimal",
        expected,
    )
    if expected is not None:
        assert score(instance, outcome.schedule).rank == (False, expected)


def assert_claims_no_more_than(instance, outcome, expected):
    found = outcome.schedule and score(instance, outcome.schedule)
    if expected is not None:
        assert outcome.status != "infeasible"
        assert outcome.lower_bound is None or outcome.lower_bound <= expected
    if outcome.status in ("feasible", "optimal"):
        assert found.feasible
    if outcome.status == "optimal":
        assert found.fitness == expected
    elif outcome.status != "infeasible":
        assert outcome.note


@settings(max_examples=50)
@given(generators, directions)
def test_it_proves_the_optimum(rng, directions):
    instance = tiny_instance(rng, with_rules=False)
    assert_proves(instance, solve(instance, directions, rng), least(instance, directions))


@settings(max_examples=150)
@given(generators, directions)
def test_it_proves_the_optimum_with_rules_costs_and_a_past(rng, directions):
    instance = priced(tiny_instance(rng, with_rules=True))
    assert_proves(instance, solve(instance, directions, rng), least(instance, directions))


@given(generators)
def test_given_a_schedule_it_proves_the_optimum_for_the_directions_that_it_returns(rng):
    instance = tiny_instance(rng, with_rules=False)
    lots = random_lots(rng, instance, 200)
    incumbent = lots[CompiledSimulator(instance).score(lots).best()]
    outcome = solve(instance, "fixed", rng, incumbent)
    allowed = [
        (-1,) if pipe + 1 in outcome.schedule.reversed_pipes else (1,)
        for pipe in range(len(incumbent))
    ]
    assert_proves(instance, outcome, optimum(instance, CompiledSimulator(instance), allowed))
    assert (
        score(instance, outcome.schedule).rank
        <= score(instance, Schedule.from_array(incumbent)).rank
    )


@settings(max_examples=120)
@given(generators)
def test_it_proves_the_optimum_where_pipes_turn_flushed_or_not(rng):
    instance = tiny_instance(rng, with_rules=rng.random() < 0.7, sizes=TURNING_SIZES, turning=True)
    instance = priced(instance)
    outcome = solve(instance, "free", rng)
    assert not outcome.bound_assumes
    assert_proves(instance, outcome, least(instance, "free"))


@given(generators, directions)
def test_it_proves_the_optimum_where_pipes_are_joined(rng, directions):
    turning = rng.random() < 0.4
    instance = tiny_instance(
        rng, with_rules=rng.random() < 0.7, sizes=[(2, 3, 2)], turning=turning, joined=True
    )
    instance = priced(instance)
    assert_proves(instance, solve(instance, directions, rng), least(instance, directions))


@given(generators, directions)
def test_the_bound_survives_long_decimals_and_huge_volumes(rng, directions):
    instance = tiny_instance(
        rng, with_rules=True, scales=(Fraction("1.2345678901234567"), Fraction(10**13, 7))
    )
    assert_claims_no_more_than(
        instance, solve(instance, directions, rng), least(instance, directions)
    )


@given(generators)
def test_the_bound_survives_an_open_batch_on_a_pipe_that_may_run_either_way(rng):
    instance = tiny_instance(rng, with_rules=True)
    pipes = [replace(pipe, last_direction=None, open_batch=pipe.lot) for pipe in instance.pipes]
    instance = replace(instance, pipes=pipes)
    assert_claims_no_more_than(instance, solve(instance, "free", rng), least(instance, "free"))


@pytest.mark.parametrize("kind", [kind for kind in RULES if kind in MODELLED])
def test_a_rule_that_it_does_not_know_leads_to_no_false_claim(kind, monkeypatch):
    monkeypatch.delitem(MODELLED, kind, raising=False)
    rng = np.random.default_rng(0)
    instances = [
        tiny_instance(rng, with_rules=True, sizes=[(2, 3, 2)], joined=n % 2) for n in range(30)
    ]
    instances = [instance for instance in instances if instance.rules_of(kind)][:4]
    assert instances
    for instance in instances:
        outcome = solve(instance, "fixed", rng)
        assert_claims_no_more_than(instance, outcome, least(instance, "fixed"))
        if not kind.hard:
            assert outcome.lower_bound is None
            assert kind.key in outcome.note
