"""The lower bound is never above a feasible schedule's fitness."""

from dataclasses import replace
from itertools import product

from hypothesis import given, settings

from pipebench import (
    Batch,
    Dimensions,
    Instance,
    Order,
    Orders,
    Pipe,
    Tank,
    Weights,
    load_instance,
    lower_bound,
    rules,
    score,
)
from pipebench.simulation.compiled_simulator import CompiledSimulator
from tests.support.enumeration import TURNING_SIZES, allowed_directions, optimum, tiny_instance
from tests.support.networks import generators, one_pipe
from tests.support.planted import tightly_planted

PLENTY = [Tank("A", name, 10_000, opening=5_000) for name in ("fuel", "LCO")]


def line(tanks, *rows, contents=("fuel", "fuel"), reversible=False):
    """Two pipes in a row that each hold an hour of their pumping, for four hours."""
    pipes = [
        Pipe.from_dimensions(
            Dimensions(100, 100, [Batch(held, 100)]),
            1,
            name=origin + destination,
            origin=origin,
            destination=destination,
            reversible=reversible,
        )
        for (origin, destination), held in zip(("AB", "BC"), contents, strict=True)
    ]
    weights = Weights(interface=1000)
    return Instance(
        "line", tuple("ABC"), ("fuel", "LCO"), pipes, tanks, 4, 1, weights, rows, model="volumes"
    )


def least_fitness(instance):
    """The best of all plans that change on the hour; None if none is feasible."""
    fuel, lco, fed = {"product": "fuel"}, {"product": "LCO"}, {"fed_by": "AB"}
    hours = [(fuel, fed), (lco, fed), (None, lco), (None, None)]
    scores = []
    for plan in product(hours, repeat=4):
        orders = [
            Order(pipe, hour, hour + 1, 100, **what)
            for hour, both in enumerate(plan)
            for pipe, what in zip(("AB", "BC"), both, strict=True)
            if what
        ]
        scores.append(score(instance, Orders(orders)))
    return min((each.fitness for each in scores if each.feasible), default=None)


def test_an_interface_that_is_handed_on_counts_once():
    """Each pipe must push out its linefill and 100 m³ of LCO. Only the first has an interface."""
    tanks = [*PLENTY, Tank("C", "fuel", 500), Tank("C", "LCO", 500, opening=300, flow=-400)]
    instance = line(tanks)
    assert least_fitness(instance) == 600 + 1000
    assert lower_bound(instance).fitness == 400 + 1000
    priced = line(tanks, rules.InterfaceCost("fuel", "LCO", 70))
    assert lower_bound(priced).fitness == 400 + 70


def test_an_interface_of_the_linefill_is_free():
    tanks = [*PLENTY, Tank("C", "fuel", 500), Tank("C", "LCO", 500, opening=300, flow=-400)]
    instance = line(tanks, contents=("LCO", "fuel"))
    first = replace(instance.pipes[0].dimensions, contents=[Batch("LCO", 50), Batch("fuel", 50)])
    pipe = Pipe.from_dimensions(first, 1, name="AB", origin="A", destination="B", reversible=False)
    instance = replace(instance, pipes=(pipe, instance.pipes[1]))
    orders = Orders([Order("AB", 0, 2.5, 100, "LCO"), Order("BC", 0, 2.5, 100, fed_by="AB")])
    assert (lower_bound(instance).fitness, score(instance, orders).fitness) == (400, 500)
    assert score(instance, orders).feasible


def test_goals_and_costs_count():
    rows = rules.ClosingStock("B", "fuel", 500, 3), rules.PumpingCost(2, "AB")
    instance = line([*PLENTY, Tank("B", "fuel", 500)], *rows)
    assert lower_bound(instance).fitness == 2 * 400 + 3 * 100


def test_there_is_none_if_even_the_totals_do_not_fit():
    assert lower_bound(one_pipe(tanks=[Tank("B", "LCO", 500, flow=-60)])).fitness is None


def test_without_time_it_still_has_the_totals():
    instance = one_pipe(tanks=[Tank("A", "fuel", 900, 900), Tank("B", "fuel", 900, flow=-300)])
    assert lower_bound(instance, seconds=0).fitness == 300


def test_shao_must_miss_its_demand_by_what_its_batches_exceed_it():
    assert lower_bound(load_instance("shao")) == (211_603 - 205_353, ())


@settings(max_examples=10, deadline=None)
@given(generators)
def test_it_is_not_above_a_planted_plan(rng):
    instance, plan = tightly_planted(rng, most_pipes=4, most_periods=10)
    assert lower_bound(instance, seconds=0.3).fitness <= score(instance, plan).fitness


@settings(max_examples=8, deadline=None)
@given(generators)
def test_it_is_not_above_the_best_of_all_schedules_of_lots_in_either_model(rng):
    turning = rng.random() < 0.5
    options = {"sizes": TURNING_SIZES, "turning": True} if turning else {}
    instance = tiny_instance(rng, with_rules=rng.random() < 0.5, **options)
    best = optimum(instance, CompiledSimulator(instance), allowed_directions(instance, free=True))
    if best is not None:
        assert lower_bound(instance).fitness <= best
        assert lower_bound(replace(instance, model="volumes")).fitness <= best
