from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given, settings

import pipebench
from pipebench import InputError, Order, Orders, Schedule, Tank, load_instance, replay, score
from pipebench.history import pipes, tanks
from pipebench.model import orders as orders_module
from tests.support import cell_model
from tests.support.networks import generators, random_instance, random_lots
from tests.support.random_orders import line, pipe_of, random_network, random_orders

PLANS = Path(__file__).parents[2] / "instances/volumes/orders"


@pytest.mark.parametrize(
    ("name", "fitness"),
    [
        ("small", 16_600),
        ("trunk", 561_405),
        ("fork", 822_845),
        ("dark", 1_443_529),
        ("shao", 6_453),
    ],
)
def test_the_five_cases_score_as_they_were_stated(name, fitness):
    instance = load_instance(name)
    found = score(instance, pipebench.read_schedule(PLANS / f"{name}.csv", instance))
    assert found.feasible
    assert abs(found.fitness - fitness) <= Fraction(1, 2)


@settings(max_examples=30)
@given(generators)
def test_the_replay_equals_a_brute_force_model(rng):
    instance = random_network(rng)
    orders = random_orders(rng, instance)
    played, (figures, levels, cells) = replay(instance, orders), cell_model.play(instance, orders)
    found = played.score
    assert (found.volume, found.interfaces, found.violation, found.stops) == figures
    assert {key: played.levels(*key)[-1] for key in levels} == levels
    for index, pipe in enumerate(instance.pipes):
        held = played.contents(index, instance.hours)
        sizes = (int(batch.volume * cell_model.STEPS) for batch in held)
        products = [batch.product for batch, n in zip(held, sizes, strict=True) for _ in range(n)]
        assert products == list(cells[pipe.name])


@given(generators)
def test_lots_have_the_same_figures_in_both_models(rng):
    instance = random_instance(rng, with_rules=True, scales=(Fraction(1), Fraction(1, 8)))
    for lots in random_lots(rng, instance, 3, turning=True):
        kernel = pipebench.CompiledSimulator(instance).score(lots[None])
        found = score(replace(instance, model="volumes"), Schedule.from_array(lots))
        assert (found.interfaces, found.stops) == (kernel.interfaces[0], kernel.stops[0])
        assert float(found.violation) == pytest.approx(kernel.violation[0])
        if not kernel.breaches[0] and not instance.rules_of(pipebench.rules.PassThrough):
            assert float(found.fitness) == pytest.approx(kernel.fitness[0])


@given(generators)
def test_each_product_is_conserved(rng):
    instance = random_network(rng)
    orders = random_orders(rng, instance, rates=(1, 3, Fraction(7, 3)), step=Fraction(1, 60))
    played, hours = replay(instance, orders), Fraction(int(rng.integers(721)), 60)
    blended = sum(order.volume for order in orders.before(hours).of("mixer"))

    def total(product, time):
        held = (b for pipe in range(len(instance.pipes)) for b in played.contents(pipe, time))
        in_pipes = sum(batch.volume for batch in held if batch.product == product)
        return in_pipes + sum(played.level_at(area, product, time) for area in instance.areas)

    for product, share in {"p": Fraction(-3, 4), "q": Fraction(-1, 4), "r": 1}.items():
        own = sum(tank.flow for tank in instance.tanks if tank.product == product) * hours / 12
        assert total(product, hours) == total(product, Fraction(0)) + own + share * blended


@given(generators)
def test_cutting_orders_in_two_changes_no_figure(rng):
    rules = pipebench.rules
    rows = [rules.ShortestOrder(2), rules.RateChangeCost(1), rules.BatchSize(3), rules.Heating(1)]
    rows += [rules.TankRate("A", "in", 2), rules.PumpingTariff(3, 7, 1), rules.AreaLimit("B", 1, 1)]
    rows += [rules.Maintenance(2, 5, area="A", product="p"), rules.FlowLimit("pipe 0", maximum=2)]
    instance = replace(random_network(rng), rules=rows)
    orders, cut = random_orders(rng, instance, rates=(1, 3)), []
    for order in orders:
        middle = order.start + (order.end - order.start) * Fraction(int(rng.integers(1, 7)), 7)
        cut += [replace(order, end=middle), replace(order, start=middle)]
    assert score(instance, Orders(cut)) == score(instance, orders)


def test_an_overflow_inside_a_period_counts():
    instance = line(
        tanks=[Tank("A", "diesel", 9000, 9000), Tank("B", "diesel", 100), Tank("C", "diesel", 9000)]
    )
    late = Orders([Order("upper", 0, 1, 300, "diesel"), Order("lower", 1, 2, 300, "diesel")])
    (violation,) = replay(instance, late).violations
    assert (violation.tank.area, violation.periods, violation.total) == ("B", range(1), 200)


def test_a_feeder_may_be_fed_back_at_another_time():
    there = [Order("upper", 0, 3, 500, "jet"), Order("lower", 0, 3, 500, fed_by="upper")]
    back = [Order("lower", 3, 5, 500, "petrol", direction="backward")]
    back += [Order("upper", 3, 5, 500, fed_by="lower", direction="backward")]
    held = replay(line(), Orders(there + back)).contents(0, Fraction(5))
    assert [batch[:2] for batch in held] == [("jet", 500), ("petrol", 500)]


@pytest.mark.parametrize(
    ("orders", "message"),
    [
        ([Order("upper", 0, 2, 300)], "give a product"),
        ([Order("uper", 0, 2, 300, "jet")], "did you mean 'upper'"),
        ([Order("upper", 0, 25, 300, "jet")], "ends after the horizon"),
        ([Order("upper", 0, 2, 300, fed_by="lower")], "does not meet upper at its inlet, A"),
        ([Order("upper", 0, 2, 300, "jet"), Order("upper", 1, 3, 300, "jet")], "overlaps"),
        (
            [
                Order("upper", 0, 2, 300, "jet", batch="X"),
                Order("lower", 0, 2, 300, "diesel", batch="X"),
            ],
            "the batch 'X' is diesel elsewhere",
        ),
    ],
)
def test_orders_that_cannot_be_played_are_refused(orders, message):
    with pytest.raises(InputError, match=message):
        replay(line(), Orders(orders))


def test_a_circle_is_refused_only_while_it_is_closed():
    ring = [pipe_of("out", "A", "B", (100, "jet")), pipe_of("back", "B", "A", (100, "diesel"))]
    instance, out = replace(line(), pipes=ring), Order("out", 0, 2, 100, fed_by="back")
    assert score(instance, Orders([out, Order("back", 2, 4, 100, fed_by="out")])).volume == 400
    with pytest.raises(InputError, match="back and out feed each other in a circle"):
        replay(instance, Orders([out, Order("back", 1, 4, 100, fed_by="out")]))


@pytest.mark.parametrize(
    ("module", "limit", "message"),
    [
        (orders_module, "MAX_ORDERS", "orders are past the limit"),
        (pipes, "MAX_PUMPINGS", "hand on are past the limit"),
        (tanks, "MAX_LEVEL_DIGITS", "round the orders' rates"),
    ],
)
def test_a_plan_past_a_limit_is_refused(monkeypatch, module, limit, message):
    instance = load_instance("trunk")
    orders = pipebench.read_schedule(PLANS / "trunk.csv", instance)
    monkeypatch.setattr(module, limit, 2)
    with pytest.raises(InputError, match=message):
        replay(instance, orders)
