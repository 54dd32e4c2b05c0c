"""The compiled simulator by volume, held to the exact replay."""

from collections import Counter
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import pipebench
from pipebench import InputError, Order, Orders, Tank, VolumeSimulator, load_instance, replay
from pipebench.kernels import (
    RUN,
    Mode,
    as_orders,
    edit_runs,
    keep,
    rescore,
    runs_of,
    undo,
    volume_draft,
)
from pipebench.rules import ChangedOrders, HeldOrders, ShortestOrder
from tests.support.random_runs import random_instance, random_runs

SEEDS = 60


def assert_same_figures(scores, index, exact):
    assert scores.feasible[index] == exact.feasible
    assert (scores.breaches[index] > 0) == (exact.breaches > 0)
    assert scores.volume[index] == pytest.approx(float(exact.volume))
    assert scores.violation[index] == pytest.approx(float(exact.violation), abs=1e-4)
    assert scores.stops[index] == exact.stops
    if not exact.breaches:
        assert scores.interfaces[index] == exact.interfaces
        assert scores.fitness[index] == pytest.approx(float(exact.fitness))


def test_random_plans_score_as_the_replay_scores_their_orders():
    seen = Counter()
    for seed in range(SEEDS):
        rng = np.random.default_rng(seed)
        instance = random_instance(rng, roomy=seed % 2 == 0)
        simulator = VolumeSimulator(instance)
        plans = np.stack([random_runs(instance, rng, 3 + seed % 9) for _ in range(6)])
        faults = simulator.faults(plans)
        scores, worst, when = faults.scores, faults.worst, faults.when
        for index, plan in enumerate(plans):
            orders = simulator.orders(plan)
            try:
                played = replay(instance, orders)
            except InputError:  # its orders feed each other in a circle
                assert scores.breaches[index]
                continue
            assert_same_figures(scores, index, played.score)
            assert_same_figures(simulator.score(simulator.plans([orders])), 0, played.score)
            missing = {instance.all_tanks.index(each.tank) for each in played.violations}
            assert (
                set(np.flatnonzero(worst[index]))
                == missing
                == set(np.flatnonzero(when[index] >= 0))
            )
            seen.update({breach.rule for breach in played.breaches} or [played.score.feasible])
    assert min(seen[True], seen[False]) > 30
    assert len(seen) >= 12


def test_the_small_case_has_the_figures_worked_out_on_paper():
    simulator = VolumeSimulator(load_instance("small"))
    orders = Orders(
        (
            Order("upper", 0, 3, 500, "jet"),
            Order("upper", 3, Fraction(29, 2), 500, "diesel"),
            Order("lower", 0, 4, 200, fed_by="upper"),
            Order("lower", 4, Fraction(29, 2), 500, fed_by="upper"),
            Order("mixer", 10, 15, 400),
        )
    )
    plans = simulator.plans([orders])
    scores = simulator.score(plans)
    assert (scores.volume[0], scores.interfaces[0], scores.stops[0]) == (13_300, 2, 2)
    assert scores.fitness[0] == 16_600
    assert scores.feasible[0]
    assert simulator.orders(plans[0]) == orders


@pytest.mark.parametrize(
    ("spare", "feasible"), [(0, True), (Fraction(1, 10**9), True), (Fraction(-1, 10**9), False)]
)
def test_a_level_within_rounding_of_its_limit_is_judged_exactly(spare, feasible):
    instance = random_instance(np.random.default_rng(0), roomy=True, kinds=0)
    others = [tank for tank in instance.tanks if (tank.area, tank.product) != ("A", "red")]
    instance = replace(instance, tanks=(*others, Tank("A", "red", 900, 700 + spare)))
    direction = instance.pipes[0].last_direction or "forward"
    simulator = VolumeSimulator(instance)
    plans = simulator.plans([Orders((Order("AB", 0, 7, 100, "red", direction=direction),))])
    assert simulator.score(plans).feasible[0] == feasible


def test_a_best_schedule_of_lots_keeps_its_fitness():
    instance = load_instance("P07-2")
    best = min(
        (each.best for each in pipebench.known_results(instance)), key=lambda b: b.score.rank
    )
    simulator = VolumeSimulator(replace(instance, model="volumes"))
    scores = simulator.score(simulator.plans([best.schedule]))
    assert scores.feasible[0]
    assert scores.fitness[0] == pytest.approx(float(best.score.fitness))


def test_depots_that_take_what_they_need_break_no_rule_and_never_overflow():
    instance = load_instance("trunk")
    instance = replace(instance, rules=(*instance.rules, ShortestOrder(1)))
    horizon = 60 * float(instance.hours)
    source = [
        (0, 6000, 600, 0, 2, -1, Mode.FITTED, 0),
        (6000, horizon, 600, 0, 1, -1, Mode.FITTED, 0),
    ]
    depots = [(0, horizon, -130, pipe, 0, pipe - 1, Mode.TAKING, 0) for pipe in (1, 2, 3)]
    orders = VolumeSimulator(instance).orders(np.array(source + depots, RUN))
    played = replay(instance, orders)
    assert not {breach.rule for breach in played.breaches} - {"shortest_order"}
    assert all((60 * order.end).denominator == order.rate.denominator == 1 for order in orders)
    for area in ("North", "Centre", "Valley"):
        tank = instance.all_tanks[instance.tank_index(area, "diesel")]
        assert max(played.levels(area, "diesel")) <= tank.maximum
    assert 0 <= played.levels("North", "diesel")[-1] - 904 < 130


@pytest.mark.parametrize(
    "fault", [{"pipe": 9}, {"product": 0}, {"mode": 7}, {"rate": np.nan}, {"mode": 2, "feeder": 0}]
)
def test_a_malformed_run_is_refused(fault):
    plans = np.array([[(0, 60, 500, 0, 1, -1, Mode.DRAWN, 0)]], RUN)
    for field, value in fault.items():
        plans[field] = value
    with pytest.raises(InputError, match="plan 1 has a run"):
        VolumeSimulator(load_instance("small")).score(plans)


@pipebench.compiled(allocates=False)
def _try(draft, pipe, runs, accept):
    edit_runs(draft, pipe)
    for index in range(len(runs)):
        draft.runs[pipe, index] = runs[index]
    draft.pipes[pipe].runs = len(runs)
    rescore(draft)
    if accept:
        keep(draft)
    else:
        undo(draft)


def test_a_draft_that_is_edited_pipe_by_pipe_keeps_held_orders_and_the_figures_of_the_replay():
    compared = 0
    for seed in range(20):
        rng = np.random.default_rng(seed)
        instance = random_instance(rng)
        old = VolumeSimulator(instance).orders(random_runs(instance, rng, 12))
        steering = [HeldOrders("AB", 0, 7, old.of("AB"))]
        steering += [ChangedOrders(name, 2, 30, old.of(name), 99) for name in ("AB", "BC", "mixer")]
        instance = replace(instance, rules=(*instance.rules, *steering))
        network, draft = volume_draft(instance)
        for step in range(15):
            runs, pipe = np.sort(random_runs(instance, rng, 9), order="start"), int(rng.integers(5))
            runs = runs[runs["pipe"] == pipe]
            runs["end"][:-1] = np.minimum(runs["end"][:-1], runs["start"][1:])
            _try(draft, pipe, runs, step == 0 or rng.random() < 0.6)
        pipes, tanks = draft.pipes[:5], draft.tanks[: len(network.tanks)]
        if pipes["circles"].any() or pipes["overflows"].any():
            continue
        decoded = [draft.orders[pipe, :count] for pipe, count in enumerate(pipes["orders"])]
        orders = as_orders(instance, np.concatenate(decoded))
        assert len(runs_of(instance, orders)) == sum(pipes["orders"])
        played = replay(instance, orders)
        assert "held_orders" not in {breach.rule for breach in played.breaches}
        if "fed_by" not in {breach.rule for breach in played.breaches}:
            compared += 1
            assert tanks["violation"].sum() == pytest.approx(float(played.score.violation))
            surcharge = pipes["surcharge"].sum() + tanks["surcharge"].sum()
            assert surcharge == pytest.approx(float(played.score.surcharge))
    assert compared >= 8


def test_a_fitted_run_completes_a_small_batch_and_seals_incompatible_products():
    """The pipe holds gasoline, which jet must not touch, and a batch is at least 2,000 m³."""
    wanted = [(0, 180, 1000, 0, 3, -1, Mode.FITTED, 0), (180, 600, 1000, 0, 1, -1, Mode.FITTED, 0)]
    orders = VolumeSimulator(load_instance("trunk")).orders(np.array(wanted, RUN))
    assert [(o.product, o.volume) for o in orders] == [
        ("diesel", 2000),
        ("jet", 2000),
        ("diesel", 6000),
    ]
