"""The depot opens with 300 m³ and sells 100 in each period, so it needs three lots, the last by
period 6.
"""

import threading
from dataclasses import replace
from functools import partial

import pytest

import pipebench
from pipebench import (
    Flow,
    InputError,
    Instance,
    Movement,
    Pipe,
    Plan,
    Schedule,
    Tank,
    Weights,
    score,
)
from pipebench.rules import Heating, Maintenance, PumpingCost
from tests.support.plans import depot

solve = partial(pipebench.solve, seconds=3, jobs=2)


def lots(answer):
    return list(answer.best.schedule.lots[0])


@pytest.mark.parametrize("price", [None, 0])
def test_at_equal_fitness_nothing_changes_not_even_to_save_a_stop(price):
    answer = solve(depot(), plan=Schedule([[1, 0, 1, 0, 1, 0]]), change_price=price)
    assert (lots(answer), answer.changes.orders, answer.changes.price) == (
        [1, 0, 1, 0, 1, 0],
        (),
        0,
    )


@pytest.mark.parametrize(
    ("price", "fitness", "total"), [(99, 300, 399), (100, 400, 400), (101, 400, 400)]
)
def test_a_change_is_made_only_where_it_gains_more_than_its_price(price, fitness, total):
    answer = solve(depot(), plan=Schedule([[1, 1, 1, 1, 0, 0]]), change_price=price)
    assert (answer.best.score.fitness, answer.changes.price) == (fitness, total - fitness)
    assert (answer.objective.value, answer.objective.lower_bound) == (total, total)
    assert (answer.lower_bound, answer.status) == (None, "feasible")


@pytest.mark.parametrize(("wasted", "price"), [([5], 0), ([11, 12, 13], 0), ([13], 100)])
def test_by_default_a_change_to_an_order_of_the_first_two_days_costs_ten_times_as_much(
    wasted, price
):
    """A lot that is not needed costs 200, and a change 100, or 1,000 in an order that is near."""
    instance = depot(PumpingCost(2), demand=0, periods=15, weights=Weights(interface=0))
    plan = Schedule([[int(period in wasted) for period in range(15)]])
    assert solve(instance, plan=plan).changes.price == price


def test_the_periods_past_a_shorter_plan_are_free():
    answer = solve(depot(), plan=Schedule([[0, 1, 0, 0]]))
    assert (lots(answer), answer.changes.price) == ([0, 1, 0, 0, 1, 1], 0)


def test_frozen_hours_and_fixed_orders_stay_though_they_are_wasteful():
    answer = solve(
        depot(opening=600),
        plan=Plan([[1, 1, 1, 1, 1, 0]], fixed={(0, 4)}),
        keep_hours=5,
        change_price=0,
    )
    assert (lots(answer), answer.best.schedule.fixed) == ([1, 1, 0, 0, 1, 0], {(0, 4)})
    assert (answer.lower_bound, answer.bound_assumes) == (
        300,
        ("the frozen hours and fixed orders stay",),
    )


def test_frozen_hours_stay_though_they_breach_a_rule_and_starve_a_tank():
    instance = depot(Heating(4), opening=100)
    answer = solve(instance, plan=Schedule([[0] * 6]), keep_hours=12, seconds=20)  # a proof ends it
    assert (lots(answer), answer.best.score.breaches, answer.status) == (
        [0, 0, 0, 1, 1, 1],
        2,
        "infeasible",
    )
    assert [remedy.changes for remedy in answer.remedies] == [
        ("no frozen hours and no fixed orders",)
    ]


def test_a_frozen_lot_gives_way_to_a_pipe_that_is_down():
    answer = solve(
        depot(Maintenance(4, 8, pipe="P")), plan=Schedule([[1, 1, 1, 0, 0, 0]]), keep_hours=16
    )
    assert (lots(answer)[:4], answer.best.score.feasible, answer.changes.released) == (
        [1, 0, 1, 0],
        True,
        ((0, 1),),
    )


@pytest.mark.parametrize("weights", [Weights(), Weights(breach=0)])
def test_the_least_bad_plan_keeps_the_rules_and_comes_with_remedies(weights):
    instance = depot(Maintenance(0, 20, pipe="P"), opening=2000, demand=3300, weights=weights)
    tanks = [instance.tanks[0], replace(instance.tanks[1], minimum=0, maximum=2000)]
    instance = replace(instance, tanks=tanks, pipes=[replace(instance.pipes[0], lot=1100)])
    answer = solve(instance)
    assert (lots(answer), answer.best.score, answer.status) == (
        [0, 0, 0, 0, 0, 1],
        score(instance, Schedule([[0, 0, 0, 0, 0, 1]])),
        "infeasible",
    )
    assert [remedy.changes for remedy in answer.remedies] == [
        ("750 m³ more fuel at Depot at the start", "room for 200 m³ more fuel at Depot"),
        ("28 % less demand for fuel at Depot (924 m³ over the horizon)",),
        ("the outage of P 8 h shorter, to end by day 1 12:00",),
    ]
    assert all(score(remedy.instance, remedy.schedule).feasible for remedy in answer.remedies)


def test_remedies_for_a_tank_that_overflows_and_for_one_below_its_minimum():
    tanks = [
        Tank("Plant", "fuel", 100, 100, flow=1200),
        Tank("Depot", "fuel", 900, 300, minimum=200),
    ]
    answer = solve(
        replace(depot(), tanks=tanks, movements=[Movement("Depot", "fuel", 0, 24, -800)])
    )
    assert [remedy.changes for remedy in answer.remedies] == [
        ("room for 600 m³ more fuel at Plant", "100 m³ more fuel at Depot at the start"),
        (
            "50 % less production of fuel at Plant (600 m³ over the horizon)",
            "13 % less demand for fuel at Depot (104 m³ over the horizon)",
        ),
        ("room for 600 m³ more fuel at Plant", "a minimum of fuel at Depot that is 100 m³ lower"),
    ]


def test_a_search_that_is_stopped_at_once_still_keeps_the_rules():
    instance = depot(Maintenance(0, 20, pipe="P"), weights=Weights(breach=0))
    answer = solve(instance, seconds=1e-6, plan=Schedule([[1] * 6]))
    assert answer.best.score.breaches == 0


def test_looking_ahead_stocks_up_for_what_is_known_to_come():
    instance = depot(Maintenance(24, 36, pipe="P"))
    assert solve(instance).best.score.volume == 300
    answer = solve(instance, look_ahead_days=0.5)
    assert (
        answer.best.score.fitness,
        answer.outlook.score.feasible,
        answer.objective.lower_bound,
    ) == (600, True, 600)
    assert answer.best.schedule.outlook == Schedule([[0, 0, 0]])


def test_what_lies_ahead_is_a_goal_and_the_horizon_a_limit():
    """Overfilling the depot today would ease a longer shortage in the rush that follows."""
    instance = depot(
        Maintenance(24, 96, pipe="P"),
        opening=800,
        demand=0,
        flows=[Flow("Depot", "fuel", 24, -6000)],
    )
    answer = solve(instance, look_ahead_days=2)
    assert (answer.best.score.feasible, answer.best.score.volume, answer.remedies) == (
        True,
        100,
        (),
    )
    assert answer.outlook.violations[0].periods == range(6, 18)


def test_a_ring_may_pass_lots_through_empty_tanks():
    pipes = [Pipe(f"{a}{b}", a, b, 1, ["fuel"], reversible=False) for a, b in ("AB", "BC", "CA")]
    ring = Instance("ring", tuple("ABC"), ("fuel",), pipes, (), 1, 4)
    answer = solve(ring, plan=Schedule([[1], [1], [1]]))
    assert (answer.best.score.feasible, answer.changes.lots) == (True, ())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"keep_hours": 4}, "need a plan"),
        ({"change_price": 0}, "need a plan"),
        ({"plan": Schedule([[0] * 7])}, "7 periods, but depot has"),
        ({"plan": Schedule([[0], [0]])}, "2 pipes"),
        ({"plan": Schedule([[0]]), "keep_hours": -1}, "the hours to keep must be at least 0"),
        (
            {"plan": Schedule([[0]]), "change_price": float("nan")},
            "the price of a change: 'nan' is not a number",
        ),
        ({"look_ahead_days": 10**9}, "past the limit"),
    ],
)
def test_mistakes(options, message):
    with pytest.raises(InputError, match=message):
        solve(depot(), **options)


def test_once_it_is_stopped_it_replays_only_a_few_schedules_whatever_the_size(monkeypatch):
    """An exact replay takes seconds on the largest instances, so their number is what counts."""
    instance, _ = pipebench.generate_instance(1, pipes=40, periods=200, tightness=1)
    backward = Schedule([[1] * 200] * 40, range(1, 41))
    stop, replayed, real = threading.Event(), [], Schedule.check_fits

    def watch(problem):
        problem.report(0, backward)
        stop.set()
        problem.stop()

    monkeypatch.setattr(Schedule, "check_fits", lambda *given: replayed.append(real(*given)))
    answer = solve(instance, seconds=10**6, watch=watch, stop=stop)
    assert not answer.best.score.feasible
    assert 0 < len(replayed) <= 6
