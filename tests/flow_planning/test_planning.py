"""The flow plan, against cases that were worked out by hand."""

from dataclasses import replace
from datetime import datetime

import pytest
from hypothesis import given, settings

from pipebench import (
    Batch,
    Blender,
    Dimensions,
    Flow,
    InputError,
    Instance,
    Link,
    Orders,
    Pipe,
    Schedule,
    Share,
    Tank,
    advance,
    plan_flows,
    read_instance,
    replay,
    rules,
    score,
    write_instance,
)
from tests.support.networks import generators, random_instance, random_lots
from tests.support.planted import tightly_planted


def pipe(name, rate=100, held="fuel", reversible=False):
    size = Dimensions(500, rate, [Batch(held, 500)])
    return Pipe.from_dimensions(
        size, 4, name=name, origin=name[0], destination=name[1], reversible=reversible
    )


def network(*rows, pipes=None, tanks=None, demand=2000, **fields):
    """Ten days. A has plenty of fuel, and B opens with 1,000 m³ and has a demand each day."""
    usual = [Tank("A", "fuel", 90_000, 90_000), Tank("B", "fuel", 5000, 1000, flow=-10 * demand)]
    parts = tuple("ABC"), ("fuel", "LCO", "blend"), pipes or [pipe("AB")], tanks or usual
    return Instance("net", *parts, 60, 4, rules=rows, model="volumes", **fields)


def moved(plan):
    return {use.name: pytest.approx(use.volume, abs=0.01) for use in plan.uses}


def savings(plan):
    return {(each.name, each.of): pytest.approx(each.amount) for each in plan.savings}


def test_it_pumps_the_demand_less_the_stock():
    plan = plan_flows(network())
    assert (plan.feasible, plan.volume, plan.savings) == (True, pytest.approx(19_000), ())
    assert plan.uses[0].share == pytest.approx(19_000 / 24_000, abs=1e-6)
    assert (len(plan.steps), plan.stocks["B", "fuel"][-1]) == (10, 0)


@pytest.mark.parametrize(
    ("rows", "usable", "short"),
    [
        ((), 0.5, 19_000 - 12_000),
        ((rules.FlowLimit("AB", product="fuel", maximum=60),), 1, 19_000 - 14_400),
        ((rules.TankRate("B", "in", 50),), 1, 19_000 - 12_000),
        ((rules.Maintenance(0, 48, "AB"),), 1, 4000 - 1000),
        ((rules.Maintenance(0, 48, area="B", product="fuel"),), 1, 4000 - 1000),
        ((rules.AreaLimit("A", feeds=0),), 1, 19_000),
    ],
)
def test_each_limit_leaves_demand_unmet(rows, usable, short):
    plan = plan_flows(network(*rows), usable=usable)
    assert not plan.feasible
    assert [each[:4] for each in plan.shortfalls] == [("B", "fuel", "short", pytest.approx(short))]


def test_a_shortfall_is_dated_and_more_rate_saves_an_hour_of_it_in_each_hour():
    plan = plan_flows(network(demand=2700))
    assert plan.shortfalls[0][3:] == (pytest.approx(2000), (72, 96))  # 1,000 m³ last 3⅓ days
    assert savings(plan) == {("AB", "shortfall"): 240}


def test_of_two_full_pipes_in_a_row_neither_saves_anything_alone():
    plan = plan_flows(network(pipes=[pipe("AC"), pipe("CB")], demand=2700))
    assert [use.share for use in plan.uses] == [1, 1]
    assert (plan.savings, plan.untried) == ((), 0)


def test_a_larger_tank_saves_what_it_holds_through_an_outage():
    plan = plan_flows(network(rules.Maintenance(168, 240, "AB"), pipes=[pipe("AB", 200)]))
    assert plan.shortfalls[0].volume == pytest.approx(6000 - 5000)
    assert savings(plan) == {("B", "shortfall"): 1}


def test_the_cheaper_route_is_filled_first():
    pipes = [pipe("AB", 50), pipe("AC"), pipe("CB")]
    plan = plan_flows(network(pipes=pipes))
    assert moved(plan) == {"AB": 12_000, "AC": 7000, "CB": 7000}
    assert savings(plan) == {("AB", "cost"): 240}
    dear = plan_flows(network(rules.PumpingCost(3, "AB"), pipes=pipes))
    assert moved(dear) == {"AB": 0, "AC": 19_000, "CB": 19_000}


def test_a_pipe_runs_backward_only_if_it_may():
    assert not plan_flows(network(pipes=[pipe("BA")])).feasible
    plan = plan_flows(network(pipes=[pipe("BA", reversible=True)]))
    assert plan.feasible
    assert {each.direction for each in plan.transfers} == {"backward"}


def test_the_linefill_is_delivered_by_pumping_something_else():
    tanks = [Tank("A", "LCO", 900, 900), Tank("B", "fuel", 900, flow=-400)]
    plan = plan_flows(network(tanks=tanks), step="month")
    assert {each.product: (each.volume, each.arriving) for each in plan.transfers} == {
        "fuel": (0, 400),
        "LCO": (400, 0),
    }


def test_blending_follows_its_recipe_and_its_rate():
    tanks = [Tank("A", name, 9000, 9000) for name in ("fuel", "LCO")]
    tanks.append(Tank("B", "blend", 900, flow=-4000))
    blender = Blender("mix", "A", "blend", (Share("fuel", 75), Share("LCO", 25)), 10)
    plan = plan_flows(network(pipes=[pipe("AB", held="LCO")], tanks=tanks, blenders=[blender]))
    assert moved(plan) == {"AB": 2400, "mix": 2400}
    assert [plan.stocks["A", name][-1] for name in ("fuel", "LCO")] == [7200, 8400]
    assert savings(plan) == {("mix", "shortfall"): 240}


def test_safety_stock_is_kept_where_it_can_be_and_never_at_the_price_of_demand():
    band = rules.SafetyStock("B", "fuel", minimum=2000)
    plan = plan_flows(network(band))
    assert plan.stocks["B", "fuel"][:3] == (1400, 1800, pytest.approx(2100, abs=100))
    assert (plan.feasible, plan.volume) == (True, pytest.approx(21_000))
    assert [each[2:4] for each in plan.shortfalls] == [("below safety stock", 600)]
    assert savings(plan) == {("AB", "safety stock"): 24 + 48}


def test_a_link_is_used_where_the_pipe_cannot_do_it_or_costs_more():
    def with_link(cost, demand, days=0):
        return network(demand=demand, links=[Link("ship", "ship", "A", "B", 400, cost, days)])

    assert moved(plan_flows(with_link(5, 2000))) == {"AB": 19_000, "ship": 0}
    assert moved(plan_flows(with_link(0.5, 2000))) == {"AB": 15_000, "ship": 4000}
    plan = plan_flows(with_link(5, 2700))
    assert (moved(plan), plan.cost) == ({"AB": 24_000, "ship": 2000}, pytest.approx(34_000))
    assert savings(plan) == {("AB", "cost"): 240 * 4}
    late = plan_flows(with_link(5, 2700, days=4.5))
    assert late.shortfalls[0].volume == pytest.approx(5 * 300 - 1000 - 200)


def test_the_next_instance_has_the_links_as_movements_and_the_stocks_as_targets():
    links = [Link("ship", "ship", "A", "B", 400, 0.5, 2), Link("road", "road", "A", "B", 50, 9)]
    own = rules.ClosingStock("A", "fuel", 7)
    later = Flow("B", "fuel", 240, -2700, 480)
    plan = plan_flows(instance := network(own, links=links, flows=[later]), step="week")
    assert [step.end for step in plan.steps] == [168, 240, 336, 480]
    steered = plan.next_instance()
    assert (steered.hours, steered.links) == (instance.hours, (links[1],))
    targets = {row.area: row.target for row in steered.rules_of(rules.ClosingStock)}
    assert targets == {"A": 7, "B": pytest.approx(plan.stocks["B", "fuel"][1], abs=0.01)}
    idle = [replay(each, Orders()).levels("B", "fuel")[-1] for each in (instance, steered)]
    assert idle[1] - idle[0] == pytest.approx(8 * 400)
    with pytest.raises(InputError, match="ends before the horizon"):
        plan_flows(instance, days=2).next_instance()


def test_tanks_are_half_full_at_the_horizon_where_that_costs_nothing():
    tanks = [
        Tank("A", "fuel", 10_000, 5000, flow=20_000),
        Tank("B", "fuel", 5000, 2500, flow=-20_000),
    ]
    steered = plan_flows(network(tanks=tanks), days=20).next_instance()
    assert [row.target for row in steered.rules_of(rules.ClosingStock)] == [5000, 2500]


def test_months_are_the_calendars_and_days_end_at_midnight():
    instance = network(start=datetime(2026, 1, 25, 8))
    ends = [instance.clock(step.end) for step in plan_flows(instance, step="month", days=40).steps]
    assert ends == ["2026-02-01 00:00", "2026-02-04 08:00", "2026-03-01 00:00", "2026-03-06 08:00"]
    assert plan_flows(instance).steps[0] == (0, 16)


@pytest.mark.parametrize("suffix", ["toml", "xlsx"])
def test_links_are_stored_and_carried_on(suffix, tmp_path):
    instance = network(links=[Link("ship", "ship", "A", "B", 400, 0.5, 2, "fuel")])
    write_instance(instance, path := tmp_path / f"x.{suffix}")
    assert read_instance(path) == instance
    assert advance(instance, Orders(), 1)[0].links == instance.links
    with pytest.raises(InputError, match="a pipe is called 'ab' too"):
        replace(instance, links=[Link("ab", "road", "A", "B", 1, 1)])


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"usable": 0}, "usable must be above 0"),
        ({"usable": 85}, "at most 1, not 85"),
        ({"days": 0}, "days must be above 0"),
        ({"days": 1e9}, "past the limit"),
        ({"step": "weak"}, "did you mean 'week'"),
    ],
)
def test_bad_arguments_are_named(arguments, cause):
    with pytest.raises(InputError, match=cause):
        plan_flows(network(), **arguments)


@settings(max_examples=15, deadline=None)
@given(generators)
def test_it_never_pumps_more_than_a_feasible_plan_by_volume_and_passes_its_own_check(rng):
    instance, orders = tightly_planted(rng)
    plan = plan_flows(instance)
    assert plan.feasible
    assert plan.volume <= score(instance, orders).volume + 0.01
    assert plan_flows(instance, transfers=plan.transfers).feasible


@settings(max_examples=40, deadline=None)
@given(generators)
def test_it_never_pumps_more_than_a_feasible_schedule_of_lots(rng):
    instance = replace(random_instance(rng, scales=(1,)), rules=[rules.Reversal(99)])
    played = replay(instance, Schedule.from_array(random_lots(rng, instance, 1, turning=True)[0]))
    tanks = []
    for tank in instance.all_tanks:
        levels = played.levels(tank.area, tank.product)[1:]
        lift = max(-min(levels), 0)
        limits = {"minimum": min(levels) + lift, "maximum": max(levels) + lift}
        tanks.append(replace(tank, opening=tank.opening + lift, **limits))
    tight = replace(instance, tanks=tanks)
    plan = plan_flows(tight, days=tight.hours / 24)
    assert plan.feasible
    assert plan.volume <= played.score.volume + 0.01


@settings(max_examples=8, deadline=None)
@given(generators)
def test_each_saving_is_true_when_the_change_is_made_and_planned_afresh(rng):
    instance, usable = tightly_planted(rng, most_periods=30)[0], rng.choice([0.4, 0.7, 1])
    instance = replace(instance, rules=())
    plan = plan_flows(instance, usable=usable)
    for saving in plan.savings:
        again = plan_flows(with_one_more(instance, saving), usable=usable)
        missed = [sum(each.volume for each in of.shortfalls) for of in (plan, again)]
        saved = {"shortfall": missed[0] - missed[1], "cost": plan.cost - again.cost}
        assert saved[saving.of] == pytest.approx(saving.amount, abs=0.02)


def with_one_more(instance, saving):
    def grown(item):
        if isinstance(item, Tank):
            is_it = (item.area, item.product) == (saving.name, saving.product)
            return replace(item, maximum=item.maximum + is_it)
        if isinstance(item, Blender):
            return replace(item, flow_rate=item.flow_rate + (item.name == saving.name))
        rate = item.dimensions.flow_rate + (item.name == saving.name)
        size = replace(item.dimensions, flow_rate=rate)
        lot, linefill = size.cut(instance.period_hours)
        return replace(item, dimensions=size, lot=lot, linefill=linefill)

    tables = ("tanks", "pipes", "blenders")
    return replace(instance, **{key: [*map(grown, getattr(instance, key))] for key in tables})
