from dataclasses import replace
from datetime import datetime
from fractions import Fraction

import pytest
from hypothesis import given, settings

from pipebench import Flow, InputError, Movement, Plan, Schedule, Tank, advance, replay
from pipebench.rules import Maintenance
from tests.support.networks import generators, one_pipe, random_instance, random_lots, with_room
from tests.support.plans import depot, with_dated_rows


def breaches(played, since=0):
    return sorted(
        (b.period - since, b.rule, b.pipe or b.area, b.message)
        for b in played.breaches
        if b.period >= since
    )


@settings(max_examples=80)
@given(generators)
def test_the_rest_replays_as_it_did_in_the_whole_however_often_it_is_advanced(rng):
    instance = with_room(
        with_dated_rows(rng, random_instance(rng, with_rules=True, max_periods=20))
    )
    schedule = Schedule.from_array(random_lots(rng, instance, 1, turning=rng.random() < 0.5)[0])
    whole, done = replay(instance, schedule), 0
    for _ in range(2):
        step = int(rng.integers(instance.periods))
        (instance, schedule), done = advance(instance, schedule, step), done + step
        rest = replay(instance, schedule)
        assert breaches(rest) == breaches(whole, done)
        for tank in instance.all_tanks:
            assert (
                rest.levels(tank.area, tank.product) == whole.levels(tank.area, tank.product)[done:]
            )


def test_the_state_worked_by_hand():
    tanks = [Tank("A", "LCO", 900, 900), Tank("B", "fuel", 900, 100, flow=-100)]
    windows = Maintenance(0, 4, pipe="P"), Maintenance(12, 20, pipe="P")
    instance = one_pipe(*windows, tanks=tanks, start=datetime(2026, 1, 1, 20))
    later, rest = advance(instance, Schedule([[0, 2, 0, 0, 0, 2]]), 4)
    (pipe,) = later.pipes
    assert (pipe.linefill, pipe.last_direction, pipe.standing_hours, pipe.open_batch) == (
        ("LCO", "fuel"),
        "forward",
        8,
        100,
    )
    assert later.tanks[1] == Tank("B", "fuel", 900, Fraction(400, 3), flow=Fraction(-100, 3))
    assert (later.rules, later.start) == ((Maintenance(0, 4, pipe="P"),), datetime(2026, 1, 2, 12))
    assert rest == Schedule([[0, 2]])


@pytest.mark.parametrize("periods", [-1, 6])
def test_something_must_remain(periods):
    with pytest.raises(InputError, match="from 0 to 5"):
        advance(one_pipe(), Schedule([[0] * 6]), periods)


def test_a_horizon_that_rolls_meets_the_flows_and_windows_that_lay_past_it():
    flows = [
        Flow("Depot", "fuel", -5, -600),
        Flow("Depot", "fuel", 2, -600),
        Flow("Depot", "fuel", 28, -1200),
    ]
    ships = [Movement("Depot", "fuel", 0, 4, 50), Movement("Depot", "fuel", 24, 32, -80)]
    today = depot(Maintenance(28, 32, pipe="P"), demand=0, flows=flows, movements=ships)
    plan = Plan([[1] * 6], fixed={(0, 1), (0, 4)}, outlook=Schedule([[0, 1]]))
    later, rest = advance(today, plan, 2, keep_horizon=True)
    assert replay(later, rest.over(later)).levels("Depot", "fuel") == [
        350,
        350,
        350,
        350,
        350,
        210,
        -30,
    ]
    assert (later.rules, len(later.flows), len(later.movements)) == (
        (Maintenance(20, 24, pipe="P"),),
        2,
        1,
    )
    assert rest == Plan([[1] * 4], fixed={(0, 2)}, outlook=Schedule([[0, 1]]))
    assert advance(later, rest, 3, keep_horizon=True)[0].name == "depot+5"


def test_without_dated_flows_each_tanks_last_rate_goes_on():
    tanks = [Tank("A", "fuel", 900, flow=60), Tank("B", "fuel", 900, daily_flows=[6, 12])]
    later, _ = advance(
        one_pipe(tanks=tanks, periods=12), Schedule([[0] * 12]), 9, keep_horizon=True
    )
    assert later.tanks == (
        Tank("A", "fuel", 900, 45, flow=60),
        Tank("B", "fuel", 900, 12, daily_flows=[12, 12, 12]),
    )


def test_a_gauged_stock_takes_the_place_of_the_plans():
    planned, _ = advance(depot(), Schedule([[1] * 6]), 2)
    gauged, _ = advance(depot(), Schedule([[1] * 6]), 2, stocks={("Depot", "fuel"): 250.5})
    assert gauged.tanks == (planned.tanks[0], replace(planned.tanks[1], opening=250.5))
    with pytest.raises(InputError, match="stocks: unknown area 'Depo'"):
        advance(depot(), Schedule([[1] * 6]), 2, stocks={("Depo", "fuel"): 1})
