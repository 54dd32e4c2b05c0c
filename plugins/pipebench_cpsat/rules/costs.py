"""The goals and costs: exact at full resolution, and never too high at a coarser one."""

import math
from collections import Counter
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise

import numpy as np

from pipebench import Instance, Replay, Schedule, replay
from pipebench.rules import ClosingStock, InterfaceCost, PumpingCost, PumpingTariff, StorageCost
from pipebench_cpsat.model import Model
from pipebench_cpsat.pipes.flow import Counts, Flow


def charge_pumping(model: Model) -> None:
    instance = model.instance
    for flow in model.flows:
        for product, lots in flow.sent[flow.horizon].items():
            surcharge = (
                PumpingCost.per_volume(instance, flow.pipe, product) - instance.weights.volume
            )
            model.cost.add(surcharge * flow.pipe.lot, lots)


def charge_tariffs(model: Model) -> None:
    """Between two checked times, lots take the cheapest periods that there are."""
    cp = model.cp
    for flow in model.flows:
        cp.check_budget()
        by_product = [
            PumpingTariff.per_volume(model.instance, flow.pipe, product)
            for product in flow.products
        ]
        by_period = list(zip(*by_product, strict=True))
        for start, end in pairwise(model.times):
            bands = Counter(by_period[start:end])
            if not any(map(any, bands)):
                continue
            sent = {prices: flow.new_counts(periods) for prices, periods in bands.items()}
            for prices, lots in sent.items():
                cp.add(sum(lots.values()) <= bands[prices])
                for product, price in zip(flow.products, prices, strict=True):
                    model.cost.add(price * flow.pipe.lot, lots[product])
            for product in flow.products:
                cp.add(
                    sum(lots[product] for lots in sent.values())
                    == flow.sent[end][product] - flow.sent[start][product]
                )


def charge_interfaces(model: Model) -> None:
    """Charge each product of a batch for one that it follows, in the batch before or the tail."""
    weight = model.instance.weights.interface
    surcharges = {rule.pair: rule.cost - weight for rule in model.instance.rules_of(InterfaceCost)}

    def charge(opens: Counts, *neighbours: Counts) -> None:
        for product, opened in opens.items():
            follows = {other: model.cp.new_bool_var("") for other in opens if other != product}
            model.cp.add(sum(follows.values()) == opened)
            for other, contact in follows.items():
                model.cp.add_bool_or([~contact, *(holds[other] for holds in neighbours)])
                model.cost.add(surcharges.get(frozenset((product, other)), Fraction(0)), contact)

    for line in model.lines:
        for before, holds in pairwise(line.holds):
            charge(holds, before, holds)
    for turning in model.turnings:
        if turning.segments:
            for lot in turning.segments.lots:
                charge(lot.opens, lot.ahead)
        else:
            model.cost.add(cheapest_interface(model.instance) - weight, turning.interfaces)


def cheapest_interface(instance: Instance) -> Fraction:
    return min(
        [instance.weights.interface, *(rule.cost for rule in instance.rules_of(InterfaceCost))]
    )


def charge_closing_stocks(model: Model) -> None:
    instance, cp, idle = model.instance, model.cp, _idle(model.instance)
    for rule in instance.rules_of(ClosingStock):
        unit, reach = model.unit(rule.area), model.reach(rule.area) * instance.periods
        target = (rule.target - idle.levels(rule.area, rule.product)[-1]) / unit
        nearest = max(-reach, min(math.floor(target), reach))  # from below, if within reach
        tank = instance.all_tanks[instance.tank_index(rule.area, rule.product)]
        over, under = cp.new_int_var(0, reach - nearest, ""), cp.new_int_var(0, reach + nearest, "")
        cp.add(model.brought(tank, instance.periods) == nearest + over - under)
        price = rule.weight * unit
        model.cost.constant += price * abs(target - nearest)
        model.cost.add(price, over)
        model.cost.add(price, under)
        if 0 < target - nearest < 1:  # the first unit over begins by closing in on the target
            passes = cp.new_bool_var("")
            cp.add(passes <= over)
            model.cost.add(-2 * price * (target - nearest), passes)


def charge_storage(model: Model) -> None:
    prices, idle = dict(StorageCost.per_period(model.instance)), _idle(model.instance)
    for tank, price in prices.items():
        model.cp.check_budget()
        model.cost.constant += price * sum(idle.levels(tank.area, tank.product)[1:])
    per_volume = {(tank.area, tank.product): price for tank, price in prices.items()}
    for start, end in pairwise(model.times):
        sent = {flow: _summed(flow, flow.sent, start, end) for flow in model.flows}
        delivered = {flow: _summed(flow, flow.delivered, start, end) for flow in model.flows}
        for flow in model.flows:
            model.cp.add(sum(sent[flow].values()) == sum(delivered[flow].values()))
            for product in flow.products:
                for area, lots, sign in ((flow.source, sent, -1), (flow.target, delivered, 1)):
                    price = sign * flow.pipe.lot * per_volume.get((area, product), 0)
                    model.cost.add(price, lots[flow][product])
        for line in model.lines:
            for product in line.products:
                model.cp.add(
                    delivered[line][product]
                    <= sent[line][product] + (end - start) * line.filled[product]
                )
        if end - start > 1:
            for tank in model.instance.all_tanks:
                brought = model.net(tank, sent.__getitem__, delivered.__getitem__)
                model.limit(tank, brought, range(start, end))


def _summed(flow: Flow, counts: dict[int, Counts], start: int, end: int) -> Counts:
    """Add up the counts at the times after `start` until `end`, of which only the last is known."""
    if (length := end - start) == 1:
        return counts[end]
    sums = {product: flow.model.new_int_var(0, length * end, "") for product in flow.products}
    for product, total in sums.items():
        flow.model.add(total >= (length - 1) * counts[start][product] + counts[end][product])
        flow.model.add(total <= length * counts[end][product])
    return sums


@lru_cache(maxsize=1)
def _idle(instance: Instance) -> Replay:
    return replay(instance, Schedule.from_array(np.zeros(instance.shape, np.int8)))
