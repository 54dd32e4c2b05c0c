"""Each rule in real time, on cases worked by hand."""

from dataclasses import dataclass, replace
from fractions import Fraction

import pytest

from pipebench import Blender, InputError, Order, Orders, Schedule, Share, replay, rules, score
from tests.support.random_orders import line

MIXER = Blender("mixer", "B", "petrol", [Share("diesel", 50), Share("jet", 50)], 300, 100)


def upper(start, end, rate=500, product="diesel", **fields):
    return Order("upper", start, end, rate, product, **fields)


def lower(start, end, rate=500):
    return Order("lower", start, end, rate, fed_by="upper")


def faults(rows, *orders):
    found = replay(line(*rows, blenders=[MIXER]), Orders(orders)).breaches
    return [(breach.rule, breach.start, breach.end) for breach in found]


BACK = {"direction": "backward"}
PLAN = [rules.BatchPlan("upper", "jet", 400, 600), rules.BatchPlan("upper", "diesel", 1000, 1000)]
TANK_OUT = rules.Maintenance(1, 3, area="B", product="diesel")


@pytest.mark.parametrize(
    ("rows", "orders", "expected"),
    [
        ([], [upper(0, 1, 99)], [("flow_limit", 0, 1)]),
        ([], [upper(3, 5, 501)], [("flow_limit", 3, 4), ("flow_limit", 4, 5)]),
        ([], [Order("mixer", 0, 1, 50)], [("flow_limit", 0, 1)]),
        ([rules.FlowLimit("upper", maximum=50)], [upper(0, 1, 50)], []),
        ([rules.FlowLimit("upper", "backward", maximum=200)], [upper(0, 1)], []),
        (
            [rules.FlowLimit("lower", product="jet", maximum=400)],
            [upper(0, 3, product="jet"), lower(0, 3)],
            [("flow_limit", 2, 3)],
        ),
        ([], [upper(0, 1), lower(0, 2)], [("fed_by", 1, 2)]),
        ([rules.TankRate("B", "out", 0)], [upper(0, 2, 400), lower(1, 2)], [("tank_rate", 1, 2)]),
        ([rules.TankRate("B", "in", 300, minimum=100)], [upper(0, 2), lower(0, 2)], []),
        (
            [rules.TankRate("B", "in", 300, minimum=100)],
            [upper(0, 2), lower(0, 2, 450)],
            [("tank_rate", 0, 2)],
        ),
        (PLAN, [upper(0, 1, product="jet"), upper(1, 2), upper(5, 6)], []),
        (PLAN, [upper(0, 2, product="jet"), upper(2, 4)], [("batch_plan", 2, 2)]),
        (PLAN, [upper(0, 1, product="jet")], [("batch_plan", 24, 24)]),
        ([rules.ShortestOrder(1)], [upper(0, 0.5), upper(2, 23.5)], []),
        ([rules.ShortestOrder(1)], [upper(1, 2), upper(2, 2.5, 400)], [("shortest_order", 2, 2)]),
        ([rules.ShortestOrder(1)], [upper(1, 2), upper(2.5, 4)], [("shortest_order", 2, 2)]),
        (
            [rules.ShortestOrder(2, "lower")],
            [upper(0, 0.1, product="jet"), upper(0.1, 5), lower(0, 5)],
            [],
        ),
        ([rules.Maintenance(1.5, 2, "upper")], [upper(0, 1.5), upper(2, 4)], []),
        ([rules.Maintenance(1.5, 2, "upper")], [upper(0, 4)], [("maintenance", 1.5, 2)]),
        ([rules.Maintenance(1, 2, "mixer")], [Order("mixer", 0, 4, 200)], [("maintenance", 1, 2)]),
        ([TANK_OUT], [upper(0, 4), lower(0, 4)], []),
        ([TANK_OUT], [upper(0, 4), lower(0, 2)], [("maintenance", 2, 3)]),
        ([rules.Heating(2.5, pipe="upper")], [upper(0, 1), upper(3.5, 24)], []),
        (
            [rules.Heating(2.5, pipe="upper")],
            [upper(0, 1), upper(3.75, 24)],
            [("heating", 3.5, 3.75)],
        ),
        (
            [rules.AreaLimit("B", feeds=1)],
            [upper(0, 2, **BACK), Order("lower", 2, 4, 500, "jet")],
            [],
        ),
        (
            [rules.AreaLimit("B", feeds=1)],
            [upper(0, 2, **BACK), Order("lower", 1, 4, 500, "jet")],
            [("area_limit", 1, 2)],
        ),
        ([rules.PassThrough("B", "upper", "lower", 1, 2)], [upper(0, 3), lower(1, 2)], []),
        (
            [rules.PassThrough("B", "upper", "lower", 1, 2)],
            [upper(0, 3), lower(1, 2, 400)],
            [("pass_through", 1, 2)],
        ),
        ([rules.Reversal(1, "jet")], [upper(0, 2, product="jet"), upper(2, 3, **BACK)], []),
        (
            [rules.Reversal(1, "jet")],
            [upper(0, 1.9, product="jet"), upper(2, 3, **BACK)],
            [("reversal", 2, 2)],
        ),
        ([rules.BatchSize(600)], [upper(0, 1, product="jet"), upper(1, 2)], [("batch_size", 1, 1)]),
        (
            [rules.Incompatible("jet", "diesel")],
            [upper(0, 3, product="jet"), lower(0, 3)],
            [("incompatible", 0, 0)],
        ),
    ],
)
def test_a_hard_rule_holds_to_the_minute(rows, orders, expected):
    assert faults(rows, *orders) == expected


@pytest.mark.parametrize(
    ("row", "orders", "surcharge"),
    [
        (rules.RateChangeCost(2), [upper(0, 1), upper(1, 2, 300), upper(3, 24, 100)], 2 * 600),
        (rules.PumpingTariff(1.5, 2, 3), [upper(0, 4, 200)], 300),
        (rules.PumpingCost(2, "lower", "jet"), [upper(0, 3, product="jet"), lower(0, 3)], 500),
        (
            rules.InterfaceCost("jet", "diesel", 0),
            [upper(0, 3, product="jet"), lower(0, 3)],
            -(10**5),
        ),
    ],
)
def test_a_cost_goes_by_the_volume_and_the_time(row, orders, surcharge):
    assert score(line(row), Orders(orders)).surcharge == surcharge


@dataclass(frozen=True)
class FewLots(rules.PluginRule):
    def findings(self, replay):
        return [self.breach(lot.period, "too many") for lot in replay.transfers[0][1:]]


@dataclass(frozen=True)
class Reserve(rules.PluginRule):
    def findings(self, replay):
        levels = replay.levels("A", "diesel")[1:]
        return [self.breach(at, "low") for at, level in enumerate(levels) if level < 19_000]


def test_a_plugins_rule_judges_what_it_can_and_is_named_where_it_cannot():
    assert score(line(Reserve()), Orders([upper(Fraction(61, 3), 24)])).breaches == 1
    pipes = [replace(pipe, dimensions=None) for pipe in line().pipes]
    of_lots = replace(line(FewLots()), pipes=pipes)
    assert score(of_lots, Schedule([[1, 2, 0, 1, 0, 0], [0] * 6])).breaches == 2
    with pytest.raises(InputError, match="rule 'few_lots' reads whole lots"):
        score(of_lots, Orders([upper(0, 1)]))
