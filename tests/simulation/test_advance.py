from datetime import datetime
from fractions import Fraction

import pytest
from hypothesis import given, settings

from pipebench import InputError, Schedule, Tank, advance, replay
from pipebench.rules import Maintenance
from tests.support.networks import generators, one_pipe, random_instance, random_lots


def breaches(played, since=0):
    return sorted((b.period - since, b.rule, b.pipe or b.area, b.message) for b in played.breaches if b.period >= since)


@settings(max_examples=150)
@given(generators)
def test_the_rest_replays_as_it_did_in_the_whole_however_often_it_is_advanced(rng):
    instance = random_instance(rng, with_rules=True, max_periods=20)
    schedule = Schedule.from_array(random_lots(rng, instance, 1, turning=rng.random() < 0.5)[0])
    whole, done = replay(instance, schedule), 0
    for _ in range(2):
        step = int(rng.integers(instance.periods))
        (instance, schedule), done = advance(instance, schedule, step), done + step
        rest = replay(instance, schedule)
        assert breaches(rest) == breaches(whole, done)
        for tank in instance.all_tanks:
            assert rest.levels(tank.area, tank.product) == whole.levels(tank.area, tank.product)[done:]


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
