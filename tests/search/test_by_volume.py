"""A problem and a run on an instance by volume."""

from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import pipebench
import pipebench.kernels
from pipebench import Budget, Orders, Problem, VolumeSimulator

ORDERS = Path(__file__).parents[2] / "instances" / "volumes" / "orders"


@pytest.fixture(scope="module")
def small():
    return pipebench.load_instance("small")


@pytest.fixture(scope="module")
def plan(small):
    return pipebench.read_schedule(ORDERS / "small.csv", small)


def test_reported_orders_come_back_as_they_were_given(small, plan):
    named = Orders((replace(plan.orders[0], fixed=True), *plan.orders[1:]))
    problem = Problem(small, VolumeSimulator(small), Budget(10))
    problem.report(3, Orders())
    problem.report(4, named)
    assert problem.evaluations == 7
    assert problem.best == named
    assert problem.archive == (named,)
    assert problem.improvements[-1].fitness == pytest.approx(16_600)


def test_runs_are_scored_and_decoded(small, plan):
    simulator = VolumeSimulator(small)
    problem = Problem(small, simulator, Budget(10))
    assert problem.evaluate(simulator.plans([Orders(), plan])).feasible.tolist() == [False, True]
    assert pipebench.score(small, problem.best).fitness == 16_600


def test_a_run_keeps_the_orders_that_its_algorithm_returns(small, plan):
    from pipebench.plugin_system.registry import load_plugins
    from pipebench.single_run.search import search

    @dataclass(frozen=True)
    class Given:
        def __call__(self, problem, rng):
            return pipebench.Outcome(plan)

    registry = load_plugins(Given)
    result = search(
        small, registry.recipe("Given"), registry.setting("simulator", "volumes"), Budget(5), 0
    )
    assert type(result.best.schedule) is Orders
    assert (result.best.schedule, result.best.score.fitness) == (plan, 16_600)


def test_lots_are_decoded_with_an_off_take_and_a_usual_rate(small):
    lots = np.zeros(small.shape, np.int8)
    lots[0, :2] = 1
    problem = Problem(small, VolumeSimulator(small), Budget(10))
    scores = problem.evaluate(lots)
    played = pipebench.replay(small, problem.best)
    assert played.score.feasible
    assert scores.fitness[0] == pytest.approx(float(played.score.fitness))
    assert {order.fed_by for order in problem.best.of("lower")} == {"upper"}
    # The depot needs 700 m³, and takes no more than the last minute brings.
    assert 0 <= played.levels("Depot", "diesel")[-1] < 10
    assert np.array_equal(problem.best.to_array(), lots)


def test_a_switched_instance_keeps_the_meaning_of_its_lots():
    by_lots = pipebench.load_instance("P07-2")
    best = pipebench.known_results(by_lots)[0].best
    switched = replace(by_lots, model="volumes")
    problem = Problem(switched, VolumeSimulator(switched), Budget(1))
    scores = problem.evaluate(best.schedule)
    assert scores.feasible[0]
    assert scores.fitness[0] == pytest.approx(float(best.score.fitness))


def test_a_blender_makes_what_its_tank_would_lack(small):
    demand = replace(small.tanks[-2], flow=Fraction(-1500))
    assert demand.product == "marine"
    instance = replace(small, tanks=(*small.tanks[:-2], demand, small.tanks[-1]))
    lots = np.zeros(small.shape, np.int8)
    lots[0, :2] = 1
    problem = Problem(instance, VolumeSimulator(instance), Budget(1))
    assert problem.evaluate(lots).feasible[0]
    assert 1500 <= sum(order.volume for order in problem.best.of("mixer")) <= 3000


@pytest.mark.parametrize("name", ["small", "dark"])
def test_a_score_does_not_depend_on_its_neighbours_and_is_the_replays(name):
    instance, rng = pipebench.load_instance(name), np.random.default_rng(0)
    lowest = -4 if name == "small" else 0
    lots = rng.integers(lowest, 5, (12, len(instance.pipes), 3)).repeat(instance.periods // 3, 2)
    problem = Problem(instance, VolumeSimulator(instance), Budget(100))
    together, faults = problem.evaluate(lots), problem.faults(lots[::-1])
    assert faults.scores.fitness[::-1].tolist() == together.fitness.tolist()
    assert (faults.breaching_pipes.any(axis=1) == (faults.scores.breaches > 0)).all()
    assert not (faults.breaches.any(axis=2) & ~faults.breaching_pipes).any()
    exact = Problem(instance, pipebench.ReferenceSimulator(instance), Budget(3)).evaluate(lots[:3])
    assert together.violation[:3] == pytest.approx(exact.violation)
    assert together.volume[:3] == pytest.approx(exact.volume)


def test_no_kernel_of_lots_takes_an_instance_by_volume(small):
    for kernel in (pipebench.CompiledSimulator, pipebench.kernels.checks_of):
        with pytest.raises(pipebench.InputError, match="whole lots, but small is by volume"):
            kernel(small)
