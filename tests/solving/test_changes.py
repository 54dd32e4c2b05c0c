import numpy as np
from hypothesis import given

from pipebench import Order, Orders, Plan, Schedule, load_instance
from pipebench.solving.changes import changes
from tests.support.networks import generators, one_pipe, random_instance, random_lots


def told(plan, lots):
    found = changes(one_pipe(periods=len(lots)), Plan([plan]), Schedule([lots]))
    return [
        (
            each.kind,
            *(order and range(order.start // 4, order.end // 4) for order in (each.was, each.now)),
        )
        for each in found.orders
    ]


def test_orders_are_moved_dropped_and_added():
    assert told([1, 0, 1, 1, 0, 2, 0, 0], [1, 0, 0, 1, 1, 0, 0, 3]) == [
        ("moved", range(2, 4), range(3, 5)),
        ("dropped", range(5, 6), None),
        ("added", None, range(7, 8)),
    ]


def test_what_follows_a_shorter_plan_is_no_change():
    assert told([0, 1, 1], [0, 1, 1, 1, 0, 2]) == []


def test_an_order_that_grows_past_the_end_of_the_plan_is_told_whole():
    assert told([0, 0, 1], [0, 1, 1, 1, 1, 0]) == [("resized", range(2, 3), range(1, 5))]


def test_by_volume_a_cut_or_a_name_is_no_change_and_another_rate_is():
    instance = load_instance("small")
    plan = Orders([Order("upper", 0, 6, 500, "jet"), Order("lower", 0, 4, 200, fed_by="upper")])
    cut = [Order("upper", 0, 1, 500, "jet", batch="J"), Order("upper", 1, 6, 500, "jet")]
    faster = [Order("lower", 0, 3, 200, fed_by="upper"), Order("lower", 3, 4, 300, fed_by="upper")]
    found = changes(instance, plan, Orders(cut + faster))
    assert [(each.kind, each.order.pipe) for each in found.orders] == [
        ("resized", "lower"),
        ("added", "lower"),
    ]
    assert [each[:3] for each in found.differences] == [("lower", 3, 4)]


@given(generators)
def test_the_changed_orders_turn_the_plan_into_the_schedule(rng):
    instance = random_instance(rng)
    old, new = random_lots(rng, instance, 2, turning=True)
    found = changes(instance, Schedule.from_array(old), Schedule.from_array(new))
    assert len(found.lots) == np.count_nonzero(old != new)
    for order in (change.was for change in found.orders if change.was):
        old[instance.pipe_index(order.pipe), instance.periods_between(order.start, order.end)] = 0
    for order in (change.now for change in found.orders if change.now):
        sign = 1 if order.direction == "forward" else -1
        old[instance.pipe_index(order.pipe), instance.periods_between(order.start, order.end)] = (
            sign * instance.product_number(order.product)
        )
    assert old.tolist() == new.tolist()
