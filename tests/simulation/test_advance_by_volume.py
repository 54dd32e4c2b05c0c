from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given

from pipebench import (
    Flow,
    InputError,
    Movement,
    Order,
    Orders,
    Schedule,
    advance,
    load_instance,
    read_schedule,
    replay,
    rules,
    score,
)
from tests.simulation.test_replay_by_volume import PLANS
from tests.support.networks import generators, one_pipe, with_room
from tests.support.random_orders import line, random_network, random_orders


def ending(instance, orders):
    played = replay(instance, orders)
    held = [played.contents(pipe, instance.hours) for pipe in range(len(instance.pipes))]
    return played.levels_at([instance.periods]), held


@given(generators)
def test_any_two_advances_and_then_the_rest_give_the_levels_and_batches_of_the_whole(rng):
    dated = {"movements": [Movement("A", "p", 1, 2, 9)], "flows": [Flow("B", "q", 5, 48, 9)]}
    instance = with_room(replace(random_network(rng), **dated))
    orders = random_orders(rng, instance, rates=(1, 3, 4), step=Fraction(1, 60))
    later, rest = instance, orders
    for minutes in rng.integers(360, size=2).tolist():
        later, rest = advance(later, rest, hours=Fraction(minutes, 60))
    assert ending(later, rest) == ending(instance, orders)


@pytest.mark.parametrize("name", ["small", "trunk", "fork", "dark", "shao"])
@pytest.mark.parametrize("share", [Fraction(1, 5), Fraction(5, 7)])
def test_the_rest_of_a_feasible_plan_is_feasible(name, share):
    instance = load_instance(name)
    orders = read_schedule(PLANS / f"{name}.csv", instance)
    hours = Fraction(round(60 * share * instance.hours) + 1, 60)
    later, rest = advance(instance, orders, hours=hours)
    assert score(later, rest).feasible
    assert ending(later, rest) == ending(instance, orders)


def test_numbers_stay_short_however_many_days_pass():
    instance = with_room(line())
    whole = sum(tank.opening for tank in instance.tanks) + 1500
    for day in range(90):
        rates = 307 + 2 * day, 101 + 2 * day
        orders = [Order("upper", 0, 4, rates[0], "jet"), Order("upper", 4, 8, rates[0], "diesel")]
        orders += [Order("lower", 0, 8, rates[1], fed_by="upper")]
        instance, _ = advance(instance, Orders(orders), hours=20, keep_horizon=True)
    numbers = [tank.opening for tank in instance.tanks]
    numbers += [batch.volume for pipe in instance.pipes for batch in pipe.dimensions.contents]
    assert max(number.denominator for number in numbers) <= 10**24
    assert abs(sum(numbers) - whole) < 1e-6


def test_a_batch_plan_keeps_what_is_left_of_it():
    plan = [("jet", 500, 600), ("petrol", 1000, 1200), ("diesel", 300, 400)]
    instance = line(*(rules.BatchPlan("upper", *row) for row in plan))
    orders = Orders([Order("upper", 0, 1, 500, "jet"), Order("upper", 1, 4, 400, "petrol")])
    later, _ = advance(instance, orders, hours=2)
    left = [(row.product, row.minimum, row.maximum) for row in later.rules]
    assert left == [("petrol", 600, 800), ("diesel", 300, 400)]


def test_with_the_horizon_kept_the_rest_says_where_it_ends():
    later, rest = advance(
        line(), Orders([Order("upper", 0, 9, 500, "jet")]), hours=5, keep_horizon=True
    )
    assert (later.hours, later.boundaries[1], later.clock(Fraction(0))) == (23, 3, "day 1 05:00")
    assert rest == Orders([Order("upper", 0, 4, 500, "jet")], until=19)


def test_lots_cannot_stop_inside_a_period():
    with pytest.raises(
        InputError, match="choose day 1 04:00 or day 1 08:00, or give --model volumes"
    ):
        advance(one_pipe(), Schedule([[1] * 6]), hours=5)
