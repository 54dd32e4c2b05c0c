import pickle
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings

from pipebench import (
    CompiledSimulator,
    InputError,
    ReferenceSimulator,
    Tank,
    load_instance,
    tables_of,
)
from tests.support.networks import generators, one_pipe, random_instance, random_lots


def assert_agrees(instance, lots):
    found, expected = (
        CompiledSimulator(instance).score(lots),
        ReferenceSimulator(instance).score(lots),
    )
    for name in ("interfaces", "stops", "breaches", "feasible"):
        assert getattr(found, name).tolist() == getattr(expected, name).tolist(), name
    rounding = 1e-11 * float(max(pipe.lot for pipe in instance.pipes))
    assert found.volume == pytest.approx(expected.volume, rel=1e-14)
    assert found.violation == pytest.approx(expected.violation, rel=1e-12, abs=rounding)
    assert found.fitness == pytest.approx(expected.fitness, rel=1e-9, abs=1e7 * rounding)


@settings(max_examples=150)
@given(generators)
def test_it_equals_the_replay_at_any_scale_with_reversed_pipes(rng):
    instance = random_instance(rng)
    assert_agrees(instance, random_lots(rng, instance, rng.choice([1, 2, 5, 33])))


@settings(max_examples=150)
@given(generators)
def test_it_equals_the_replay_with_rules_and_turning_pipes(rng):
    instance = random_instance(rng, with_rules=rng.random() < 0.8)
    assert_agrees(
        instance, random_lots(rng, instance, rng.choice([1, 2, 5, 33]), turning=rng.random() < 0.6)
    )


@given(generators)
def test_a_lone_schedule_scores_to_the_bit_as_in_a_population(rng):
    instance = random_instance(rng, with_rules=rng.random() < 0.5)
    simulator, lots = (
        CompiledSimulator(instance),
        random_lots(rng, instance, 70, turning=rng.random() < 0.3),
    )
    lone = [
        simulator.score(schedule[None]) for schedule in lots
    ]  # all are kept, so none may share another's room
    for name, figures in vars(simulator.score(lots)).items():
        assert (
            np.concatenate([getattr(each, name) for each in lone]).tolist() == figures.tolist()
        ), name


def test_a_simulator_that_was_used_can_be_pickled():
    simulator, lots = CompiledSimulator(one_pipe()), np.ones((1, 1, 6), np.int8)
    volume = simulator.score(lots).volume.tolist()
    assert pickle.loads(pickle.dumps(simulator)).score(lots).volume.tolist() == volume == [600]


@pytest.mark.parametrize("name", ["P14-2", "P07-2-all-rules", "P07-2-hourly"])
def test_it_equals_the_replay_on_bundled_instances(name):
    instance = load_instance(name)
    for size in (70, 1):
        assert_agrees(instance, random_lots(np.random.default_rng(0), instance, size))


@pytest.mark.parametrize(
    "lacking", [Fraction(0), Fraction(1, 10**3), Fraction(1, 10**12), Fraction(1, 10**40)]
)
def test_the_smallest_shortfall_is_infeasible_and_none_is_feasible(lacking):
    tanks = [Tank("A", "fuel", 10**9, 600 - lacking), Tank("B", "fuel", 10**9)]
    scores = CompiledSimulator(one_pipe(tanks=tanks)).score(np.ones((1, 1, 6), np.int8))
    assert scores.feasible.tolist() == [not lacking]


def test_lots_that_no_float_tells_apart_are_replayed():
    instance = one_pipe(tanks=[Tank("A", "fuel", 200, 200), Tank("B", "fuel", 999)], periods=1)
    longer = replace(instance.pipes[0], name="Q", lot=100 + Fraction(1, 10**30))
    instance = replace(instance, pipes=(*instance.pipes, longer))
    assert not tables_of(instance).exact
    assert CompiledSimulator(instance).score(np.ones((1, 2, 1), np.int8)).violation.tolist() == [
        1e-30
    ]


@pytest.mark.parametrize(
    "lots",
    [
        np.full((40, 1, 6), 4, np.int8),
        np.full((1, 1, 6), -128, np.int8),
        np.full((1, 1, 6), 4, np.int8),
        np.full((1, 1, 6), 257),
        np.ones((1, 1, 6)),
        np.ones((1, 6), np.int8),
    ],
)
def test_what_is_no_population_is_refused(lots):
    with pytest.raises(InputError):
        CompiledSimulator(one_pipe()).score(lots)


def test_an_empty_population_has_no_scores():
    assert len(CompiledSimulator(one_pipe()).score(np.zeros((0, 1, 6), np.int8)).fitness) == 0
