"""The generator by volume."""

from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pipebench import InputError, Orders, generate_instance, load_instance, replay
from pipebench.rules import Reversal, TankRate


def generate(seed=0, **arguments):
    return generate_instance(seed, model="volumes", **arguments)


def assert_planted(instance, plan):
    played = replay(instance, plan)
    assert (played.violations, played.breaches) == ([], [])
    assert not replay(instance, Orders()).score.feasible
    for order in plan:
        assert (order.start * 60).denominator == (order.end * 60).denominator == 1
        assert order.end - order.start >= 1


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    seed=st.integers(0, 10**6),
    layout=st.sampled_from(["line", "fork", "network"]),
    pipes=st.integers(3, 9),
    products=st.integers(1, 6),
    periods=st.integers(4, 50),
    period_hours=st.sampled_from([Fraction(1, 3), 1, 4, 6]),
    tightness=st.sampled_from([0, 0.3, 1]),
)
def test_the_plan_is_feasible_and_fit_for_a_control_room_and_idling_is_not(**arguments):
    instance, plan = generate(**arguments)
    assert_planted(instance, plan)
    assert all(order.rate.denominator == 1 for order in plan)


@pytest.mark.parametrize("name", ["P07-2", "trunk", "fork", "dark", "shao"])
def test_a_borrowed_network_keeps_its_pipes_and_blenders(name):
    lender = load_instance(name, model="volumes")
    instance, plan = generate(network=load_instance(name), tightness=1)
    assert_planted(instance, plan)
    assert [pipe.dimensions.volume for pipe in instance.pipes] == [
        pipe.dimensions.volume for pipe in lender.pipes
    ]
    assert instance.blenders == lender.blenders


def test_the_model_is_the_lenders_unless_it_is_given():
    assert generate_instance(network=load_instance("trunk"))[0].by_volume
    assert not generate_instance(network=load_instance("trunk"), model="lots")[0].by_volume


def test_tightness_changes_only_the_room_in_the_tanks():
    (roomy, plan), (tight, same_plan) = (generate(4, tightness=each) for each in (0.2, 0.9))
    assert plan == same_plan
    assert replace(roomy, tanks=tight.tanks, description=tight.description) == tight
    for wide, narrow in zip(roomy.tanks, tight.tanks, strict=True):
        assert replace(wide, opening=narrow.opening, maximum=narrow.maximum) == narrow
        assert wide.maximum > narrow.maximum


def test_a_line_has_depots_that_take_part_of_the_stream_and_some_have_no_pumps():
    instance, plan = generate(layout="line", pipes=5, periods=84)
    assert [pipe.origin for pipe in instance.pipes] == list(instance.areas[:-1])
    assert {order.pipe for order in plan if order.product} == {"pipe 1"}
    assert all(tank.flow < 0 for tank in instance.tanks if tank.area != "area 1")
    assert len({tank.area for tank in instance.tanks}) == 6
    assert any(row.way == "out" and not row.maximum for row in instance.rules_of(TankRate))


def test_a_fork_has_a_pipe_that_feeds_two():
    _, plan = generate(layout="fork", pipes=5)
    feeders = [feeder for feeder, _ in {(o.fed_by, o.pipe) for o in plan if o.fed_by}]
    assert len(feeders) > len(set(feeders))


def test_networks_blend_inject_and_turn_round():
    drawn = [generate(seed, pipes=12) for seed in range(6)]
    assert all(plan.of(instance.blenders[0].name) for instance, plan in drawn)
    assert any(instance.rules_of(Reversal) for instance, _ in drawn)
    assert any(
        fed.rate > order.rate and fed.start < order.end and order.start < fed.end
        for _, plan in drawn
        for fed in plan
        if fed.fed_by
        for order in plan.of(fed.fed_by)
    )


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"layout": "ring"}, "layout 'ring'"),
        ({"model": "drops"}, "model 'drops'"),
        ({"model": "lots", "layout": "line"}, "a layout is for a random network by volume"),
        ({"layout": "line", "areas": 4}, "a line of 8 pipes has 9 areas, not 4"),
        ({"layout": "fork", "pipes": 2}, "at least 3 pipes"),
        ({"periods": 1, "period_hours": 0.5}, "at least an hour"),
        ({"pipes": 400, "periods": 1000}, "past the limit of 50,000 orders"),
    ],
)
def test_what_cannot_be_drawn_is_refused(arguments, cause):
    with pytest.raises(InputError, match=cause):
        generate_instance(**{"model": "volumes"} | arguments)
