from dataclasses import replace
from fractions import Fraction

from hypothesis import given

from pipebench import Order, Orders, Schedule, Transmix, load_instance, read_schedule, replay, rules
from pipebench.simulation.batches import linefills, lines, passages, transmix
from pipebench.simulation.deliveries import deliveries, injections
from tests.simulation.test_replay_by_volume import PLANS
from tests.support.networks import generators
from tests.support.random_orders import line, pipe_of, random_network, random_orders

JET = [Order("upper", 0, 1, 500, "jet", batch="J-7"), Order("upper", 1, 6, 500, "diesel")]


def test_the_jet_of_the_small_case_passes_the_depot_and_fills_the_port():
    instance = load_instance("small")
    played = replay(instance, read_schedule(PLANS / "small.csv", instance))
    jet = [each for each in passages(played) if each.product == "jet"]
    assert [(each.area, 60 * each.head, 60 * each.tail, each.taken) for each in jet] == [
        ("Refinery", 0, 180, 0),
        ("Depot", 276, 456, 0),
        ("Port", 366, 546, 1500),
    ]


def test_a_name_goes_down_both_branches_of_a_fork():
    instance = line()
    instance = replace(
        instance, pipes=[*instance.pipes, pipe_of("side", "B", "C", (200, "petrol"))]
    )
    fed = [Order("lower", 0, 6, 300, fed_by="upper"), Order("side", 0, 6, 100, fed_by="upper")]
    taken = [
        each for each in deliveries(replay(instance, Orders(JET + fed))) if each.batch == "J-7"
    ]
    assert sorted((each.pipe, each.volume, each.off_take) for each in taken) == [
        ("lower", 300, False),
        ("side", 100, False),
        ("upper", 100, True),
    ]
    assert [each.pipes for each in lines(instance)] == [[0, 1], [2]]


def test_a_faster_fed_order_injects_and_delivers_nothing_there():
    slow, fast = Order("upper", 0, 2, 300, "diesel"), Order("lower", 0, 2, 500, fed_by="upper")
    played = replay(line(), Orders([slow, fast]))
    assert [(each.area, each.volume) for each in injections(played)] == [("B", -400)]
    assert [(each.area, each.volume) for each in deliveries(played)] == [("C", 1000)]


def test_lots_that_pass_through_are_no_delivery():
    by_volume = line()
    pipes = [replace(pipe, dimensions=None) for pipe in by_volume.pipes]
    joined = rules.PassThrough("B", "upper", "lower", 0, 4)
    instance = replace(by_volume, model="lots", pipes=pipes, rules=[joined])
    played = replay(instance, Schedule([[1, 1, 0, 0, 0, 0]] * 2))
    assert [(each.area, each.start, each.volume) for each in deliveries(played)] == [
        ("B", 4, 2000),
        ("C", 0, 4000),
    ]


def test_transmix_goes_where_the_interface_goes_and_changes_no_level():
    orders = Orders(
        [
            *JET,
            Order("lower", 0, 2.5, 400, fed_by="upper"),
            Order("lower", 2.5, 6, 500, fed_by="upper"),
        ]
    )
    played = replay(line(transmix=[Transmix("diesel", "jet", 50)]), orders)
    assert transmix(played) == {"B": 50, "C": 100}
    assert played.levels_at([6]) == replay(line(), orders).levels_at([6])


@given(generators)
def test_the_bands_agree_with_the_contents_at_any_time(rng):
    instance = random_network(rng)
    played = replay(instance, random_orders(rng, instance, rates=(1, 3, 4)))
    hours = Fraction(int(rng.integers(85)), 7)
    drawn = [(b.pipe, b.batch, at.far - at.near) for b, at in linefills(played, [hours])]
    pipes = range(len(instance.pipes))
    assert drawn == [(p, b.name, b.volume) for p in pipes for b in played.contents(p, hours)]
    assert sum(each.taken for each in passages(played)) == sum(d.volume for d in deliveries(played))
