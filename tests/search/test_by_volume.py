"""A problem and a run on an instance by volume."""

from dataclasses import dataclass, replace
from pathlib import Path

import pytest

import pipebench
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
