"""On instances small enough to score every schedule, the optimum is known without any solver."""

from dataclasses import replace
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pipebench import Budget, CompiledSimulator, Problem, Schedule, score
from pipebench.rules import RULES
from pipebench_cpsat import CpSat
from pipebench_cpsat.rules import MODELLED
from tests.support.enumeration import optimum, tiny_instance
from tests.support.networks import generators, random_lots

directions = st.sampled_from(["fixed", "free"])


def solve(instance, directions, rng, incumbent=None):
    problem = Problem(instance, CompiledSimulator(instance), Budget(seconds=600))
    problem.report(0, incumbent)
    return CpSat(directions)(problem, rng)


def least(instance, directions):
    free = directions == "free"
    allowed = [(1, -1) if free and pipe.direction_is_free else (pipe.heading,) for pipe in instance.pipes]
    return optimum(instance, CompiledSimulator(instance), allowed)


def assert_proves(instance, outcome, expected):
    assert (outcome.status, outcome.lower_bound) == ("infeasible" if expected is None else "optimal", expected)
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


@settings(max_examples=80)
@given(generators, directions)
def test_it_proves_the_optimum(rng, directions):
    instance = tiny_instance(rng, with_rules=False)
    assert_proves(instance, solve(instance, directions, rng), least(instance, directions))


@settings(max_examples=250)
@given(generators, directions)
def test_it_proves_the_optimum_with_rules_costs_and_a_past(rng, directions):
    instance = tiny_instance(rng, with_rules=True)
    assert_proves(instance, solve(instance, directions, rng), least(instance, directions))


@given(generators)
def test_given_a_schedule_it_proves_the_optimum_for_the_directions_that_it_returns(rng):
    instance = tiny_instance(rng, with_rules=False)
    lots = random_lots(rng, instance, 200)
    incumbent = lots[CompiledSimulator(instance).score(lots).best()]
    outcome = solve(instance, "fixed", rng, incumbent)
    allowed = [(-1,) if pipe + 1 in outcome.schedule.reversed_pipes else (1,) for pipe in range(len(incumbent))]
    assert_proves(instance, outcome, optimum(instance, CompiledSimulator(instance), allowed))
    assert score(instance, outcome.schedule).rank <= score(instance, Schedule.from_array(incumbent)).rank


@given(generators)
def test_a_claim_that_assumes_nothing_holds_for_schedules_that_turn_round_too(rng):
    instance = tiny_instance(rng, with_rules=True)
    while instance.shape != (1, 6):
        instance = tiny_instance(rng, with_rules=True)
    every = np.array(list(product(range(-2 * instance.pipes[0].reversible, 3), repeat=6)), np.int8)[:, None]
    best = score(instance, Schedule.from_array(every[CompiledSimulator(instance).score(every).best()]))
    outcome = solve(instance, "free", rng)
    if not outcome.bound_assumes:
        assert_proves(instance, outcome, best.fitness if best.feasible else None)


@given(generators, directions)
def test_the_bound_survives_long_decimals_and_huge_volumes(rng, directions):
    instance = tiny_instance(rng, with_rules=True, scales=(Fraction("1.2345678901234567"), Fraction(10**13, 7)))
    assert_claims_no_more_than(instance, solve(instance, directions, rng), least(instance, directions))


@given(generators)
def test_the_bound_survives_an_open_batch_on_a_pipe_that_may_run_either_way(rng):
    instance = tiny_instance(rng, with_rules=True)
    pipes = [replace(pipe, last_direction=None, open_batch=pipe.lot) for pipe in instance.pipes]
    instance = replace(instance, pipes=pipes)
    assert_claims_no_more_than(instance, solve(instance, "free", rng), least(instance, "free"))


@pytest.mark.parametrize("kind", RULES)
def test_a_rule_that_it_does_not_know_leads_to_no_false_claim(kind, monkeypatch):
    monkeypatch.delitem(MODELLED, kind, raising=False)
    rng = np.random.default_rng(0)
    instances = [tiny_instance(rng, with_rules=True) for _ in range(60)]
    instances = [instance for instance in instances if instance.rules_of(kind)][:6]
    assert instances
    for instance in instances:
        outcome = solve(instance, "fixed", rng)
        assert_claims_no_more_than(instance, outcome, least(instance, "fixed"))
        if not kind.hard:
            assert outcome.lower_bound is None
            assert kind.key in outcome.note
