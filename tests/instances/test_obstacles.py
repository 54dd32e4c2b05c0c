from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given, settings

from pipebench import Blender, Instance, Pipe, Schedule, Share, Tank, load_instance, replay, rules
from pipebench.instances.idle_rows import idle_rows
from pipebench.instances.obstacles import obstacles
from tests.support.networks import generators, one_pipe, random_instance, random_lots
from tests.support.planted import tightly_planted


def source(product="LCO", area="A"):
    return Tank(area, product, 10_000, opening=5_000)


def room(product="fuel", area="B"):
    return Tank(area, product, 10_000)


def test_a_demand_that_no_pipe_reaches():
    instance = one_pipe(tanks=[Tank("B", "LCO", 500, flow=-60), source("bunker")])
    assert obstacles(instance) == [
        "LCO at B needs 10 m³ by day 1 04:00, and pipes can bring none by then"
    ]


def test_a_demand_that_cannot_arrive_in_time():
    """Two lots of fuel come out first, so LCO arrives in the third period: a stock for two periods
    is just enough.
    """
    late = one_pipe(tanks=[source(), room(), Tank("B", "LCO", 500, opening=199, flow=-600)])
    assert obstacles(late) == [
        "LCO at B needs 1 m³ by day 1 08:00, and pipes can bring none by then"
    ]
    assert not obstacles(
        one_pipe(tanks=[source(), room(), Tank("B", "LCO", 500, opening=200, flow=-600)])
    )


def test_the_delays_of_a_route_add_up():
    pipes = [Pipe("AB", "A", "B", 100, ["fuel"] * 2), Pipe("BC", "B", "C", 100, ["fuel"] * 2)]
    tanks = [source(), Tank("C", "LCO", 500, opening=300, flow=-600)]
    (found,) = obstacles(Instance("chain", ("A", "B", "C"), ("fuel", "LCO"), pipes, tanks, 6, 4))
    assert found.startswith("LCO at C needs 100 m³ by day 1 16:00")


def test_a_production_that_cannot_be_carried_away():
    instance = one_pipe(tanks=[Tank("A", "fuel", 250, flow=900), room()])
    assert obstacles(instance) == [
        "fuel at A must shed 650 m³ by day 2 00:00, and pipes can take at most 600 m³ by then"
    ]


def test_a_pipe_counts_backward_only_if_it_may_run_so():
    tanks = [source("fuel", "B"), Tank("A", "fuel", 500, flow=-600)]
    assert not obstacles(one_pipe(tanks=tanks))
    assert obstacles(one_pipe(tanks=tanks, pipe={"reversible": False}))
    assert obstacles(one_pipe(tanks=tanks, pipe={"last_direction": "forward"}))
    assert not obstacles(
        one_pipe(rules.Reversal(1, "fuel"), tanks=tanks, pipe={"last_direction": "forward"})
    )


def test_maintenance_takes_capacity_away():
    tanks = [source("fuel"), Tank("B", "fuel", 500, flow=-600)]
    (found,) = obstacles(one_pipe(rules.Maintenance(8, 9, "P"), tanks=tanks))
    assert (
        found == "fuel at B needs 300 m³ by day 1 12:00, and pipes can bring at most 200 m³ by then"
    )


def test_products_that_share_a_pipe():
    tanks = [Tank("A", "fuel", 0, flow=360), Tank("A", "LCO", 0, flow=360), room(), room("LCO")]
    assert obstacles(one_pipe(tanks=tanks))[0].startswith(
        "A, over all its products, must shed 120 m³ by day 1 04:00"
    )


def test_a_product_of_which_there_is_too_little():
    tanks = [Tank("A", "fuel", 500, opening=100), Tank("B", "fuel", 500, flow=-360)]
    assert obstacles(one_pipe(tanks=tanks)) == [
        "fuel, over all its tanks, needs 260 m³ by day 2 00:00, "
        "and the pipes hold at most 200 m³ by then"
    ]


@pytest.mark.parametrize(
    "name", ["P07-1", "P07-2", "P07-3", "P14-1", "P14-2", "trunk", "dark", "shao"]
)
def test_the_bundled_instances_have_none(name):
    assert obstacles(load_instance(name)) == []


@settings(max_examples=150)
@given(generators)
def test_an_instance_with_a_feasible_schedule_has_none(rng):
    """Each tank is made to fit the schedule with nothing to spare."""
    instance = random_instance(rng)
    played = replay(instance, Schedule.from_array(random_lots(rng, instance, 1, turning=True)[0]))
    tanks = []
    for tank in instance.all_tanks:
        levels = played.levels(tank.area, tank.product)[1:]
        lift = max(-min(levels), Fraction(0))
        tanks.append(
            replace(
                tank,
                opening=tank.opening + lift,
                minimum=min(levels) + lift,
                maximum=max(levels) + lift,
            )
        )
    assert obstacles(replace(instance, tanks=tanks)) == []


def by_volume(*rows, tanks, **fields):
    """One pipe from A to B that holds 200 m³ of fuel, and pumps 25 m³/h, for 24 hours."""
    return one_pipe(*rows, tanks=tanks, pipe={"reversible": False}, model="volumes", **fields)


@pytest.mark.parametrize(
    ("row", "sentence"),
    [
        (rules.FlowLimit("P", maximum=10), "pipes can bring at most 40 m³"),
        (rules.Maintenance(1, 3, "P"), "pipes can bring at most 50 m³"),
        (rules.TankRate("B", "in", 15), "the tank can take in at most 60 m³"),
        (rules.Maintenance(0, 1, area="B", product="fuel"), "the tank can take in at most 75 m³"),
    ],
)
def test_rates_and_windows_count_in_real_time(row, sentence):
    tanks = [source("fuel"), Tank("B", "fuel", 500, flow=-480)]
    assert not obstacles(by_volume(tanks=tanks))
    assert obstacles(by_volume(row, tanks=tanks)) == [
        f"fuel at B needs 80 m³ by day 1 04:00, and {sentence} by then"
    ]


def test_the_linefill_clears_at_the_rate_that_is_allowed():
    tanks = [source(), room(), Tank("B", "LCO", 500, opening=120, flow=-240)]
    assert not obstacles(by_volume(tanks=tanks))
    assert obstacles(by_volume(rules.FlowLimit("P", maximum=14), tanks=tanks)) == [
        "LCO at B needs 40 m³ by day 1 16:00, and pipes can bring at most 24 m³ by then"
    ]


def test_a_depot_without_pumps_supplies_nobody():
    tanks = [source(), room(), Tank("B", "LCO", 500, opening=120, flow=-240)]
    (found,) = obstacles(by_volume(rules.TankRate("A", "out", 0, "LCO"), tanks=tanks))
    assert found.endswith("pipes can bring none by then")


@pytest.mark.parametrize(
    ("rate", "cutter", "ending"),
    [
        (10, 60, None),
        (9, 60, "40 m³ by day 1 04:00, and pipes and blenders can bring at most 36 m³ by then"),
        (10, 55, "240 m³ by day 2 00:00, and pipes and blenders can bring at most 220 m³ by then"),
    ],
)
def test_a_blend_is_limited_by_the_blender_and_by_its_components(rate, cutter, ending):
    blender = Blender("mix", "A", "bunker", (Share("fuel", 75), Share("LCO", 25)), rate)
    tanks = [source("fuel"), Tank("A", "LCO", 99, cutter), Tank("A", "bunker", 99, flow=-240)]
    found = obstacles(by_volume(tanks=tanks, blenders=(blender,)))
    assert found == ([f"bunker at A needs {ending}"] if ending else [])


def test_planned_batches_must_fit_the_horizon():
    assert obstacles(by_volume(rules.BatchPlan("P", "fuel", 601, 700), tanks=[source("fuel")])) == [
        "P must take batches of 601 m³ by day 2 00:00, and it can pump at most 600 m³ by then"
    ]


def test_rows_by_volume_that_hardly_do_what_was_meant():
    blender = Blender("mix", "A", "bunker", (Share("fuel", 75), Share("LCO", 25)), 10)
    rows = rules.FlowLimit("P", "backward", maximum=5), rules.FlowLimit("P", minimum=30)
    assert idle_rows(by_volume(*rows, tanks=[source("fuel")], blenders=(blender,))) == [
        "flow_limit: P is not reversible, so its row has no effect",
        "flow_limit: P pumps at most 25 m³/h, so a minimum of 30 allows no rate",
        "blenders: mix uses LCO, which has no tank at A",
    ]


@settings(max_examples=40, deadline=None)
@given(generators)
def test_an_instance_by_volume_with_a_feasible_plan_has_none(rng):
    assert obstacles(tightly_planted(rng)[0]) == []
