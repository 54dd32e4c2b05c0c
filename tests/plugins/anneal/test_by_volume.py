"""Annealing by volume. Budgets are in moves, so that nothing depends on the machine."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import pipebench
from pipebench import Budget, Order, Orders, Problem, VolumeSimulator, load_instance, replay, score
from pipebench.kernels import as_orders, runs_of
from pipebench.rules import ChangedOrders, HeldOrders, ShortestOrder
from pipebench_anneal.by_volume.chain import Chain
from pipebench_anneal.by_volume.polish import polished
from pipebench_anneal.by_volume.solver import AnnealVolumes
from tests.support.random_runs import random_instance


def anneal(instance, moves, start=None, seed=0, **parameters):
    problem = Problem(instance, VolumeSimulator(instance), Budget(moves))
    if start is not None:
        problem.report(0, start)
    outcome = AnnealVolumes(**parameters)(problem, np.random.default_rng(seed))
    assert problem.evaluations == moves
    return outcome


def generated(layout, pipes):
    return pipebench.generate_instance(3, model="volumes", layout=layout, pipes=pipes, products=3)


@pytest.mark.parametrize(("layout", "pipes"), [("line", 3), ("fork", 4), ("network", 5)])
def test_it_betters_a_planted_plan_with_orders_that_a_control_room_would_take(layout, pipes):
    instance, planted = generated(layout, pipes)
    instance = replace(
        instance, rules=tuple(r for r in instance.rules if r.key != "shortest_order")
    )
    orders = anneal(instance, 60_000, directions="free").schedule
    found = score(replace(instance, rules=(*instance.rules, ShortestOrder(1))), orders)
    assert found.feasible
    assert found.fitness < score(instance, planted).fitness
    numbers = [number for o in orders for number in (60 * o.start, 60 * o.end, o.rate)]
    assert {number.denominator for number in numbers} == {1}
    assert orders.merged() == orders


def test_one_seed_gives_one_plan():
    first, second = (anneal(load_instance("trunk"), 3_000).schedule for _ in range(2))
    assert first == second


def test_a_chain_knows_the_figures_of_its_plan_after_any_moves():
    for seed in range(12):
        instance = random_instance(rng := np.random.default_rng(seed), kinds=6)
        chain = Chain(instance, rng, turns=True)
        chain.begin(chain.runs)
        chain.anneal(1_500, temperature=3_000)
        for pipe in range(len(instance.equipment)):
            runs = chain.runs[chain.runs["pipe"] == pipe]
            assert (np.diff(np.column_stack([runs["start"], runs["end"]]).ravel()) >= 0).all()
        exact, tanks = score(instance, chain.orders), chain.draft.tanks[: len(instance.all_tanks)]
        assert chain.interfaces_and_volume == (exact.interfaces, pytest.approx(float(exact.volume)))
        assert tanks["violation"].sum() == pytest.approx(float(exact.violation), abs=1e-4)
        assert VolumeSimulator(instance).orders(chain.runs) == chain.orders


def test_held_orders_stay_and_a_price_on_changes_keeps_the_rest_near():
    instance, planted = generated("line", 3)
    names = [pipe.name for pipe in instance.pipes]
    held = [HeldOrders(name, 0, 30, planted.of(name)) for name in names]
    dear = [ChangedOrders(name, 0, instance.hours, planted.of(name), 10**6) for name in names]
    free = anneal(replace(instance, rules=(*instance.rules, *held)), 20_000, planted).schedule
    near = anneal(replace(instance, rules=(*instance.rules, *dear)), 20_000, planted).schedule
    assert free.before(Fraction(30)).merged() == planted.before(Fraction(30)).merged()
    assert score(instance, free).rank < score(instance, planted).rank
    assert near == planted


def test_a_switched_instance_ends_below_its_best_schedule_of_lots():
    by_lots = load_instance("P07-2")
    best = min((each.best for each in pipebench.known_results(by_lots)), key=lambda b: b.score.rank)
    instance = replace(by_lots, model="volumes")
    found = anneal(instance, 30_000, pipebench.orders_of(instance, best.schedule)).schedule
    assert score(instance, found).rank < best.score.rank


def test_the_front_trades_interfaces_for_volume():
    instance, _ = generated("network", 5)
    front = anneal(instance, 120_000, objective="front", effort=0.3).front
    figures = [score(instance, orders) for orders in front]
    assert len(figures) > 1
    assert all(each.feasible for each in figures)
    assert (np.diff([each.interfaces for each in figures]) > 0).all()
    assert (np.diff([float(each.volume) for each in figures]) < 0).all()


def test_the_programme_trims_a_plan_to_what_the_depot_needs():
    """The depot sells 1,200 m³ and has 500, and a start or stop costs its rate."""
    instance = load_instance("small")
    wasteful = Orders((Order("upper", 2, 7, 400, "diesel"),))
    chain = Chain(instance, np.random.default_rng(0), turns=False)
    chain.begin(runs_of(instance, wasteful))
    chain.begin(polished(chain.network, chain.draft, 1, 1, lambda: 60))
    played = replay(instance, as_orders(instance, chain.decoded))
    assert played.score.feasible
    assert 700 <= played.score.volume < 720
    assert played.orders.orders[0].rate < 400


@pytest.mark.parametrize("name", ["small", "trunk", "fork", "dark", "shao"])
def test_each_case_has_a_record_that_a_control_room_would_take(name):
    instance = load_instance(name)
    hourly = replace(instance, rules=(*instance.rules, ShortestOrder(1)))
    (known, *_) = pipebench.known_results(instance)
    assert score(hourly, known.best.schedule) == known.best.score
    assert known.best.score.feasible
