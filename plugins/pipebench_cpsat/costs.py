"""The goals and costs. Each is exact where every time is checked and no tail is mixed, and never too high."""

import math
from functools import lru_cache
from itertools import pairwise

import numpy as np

from pipebench import Instance, Replay, Schedule, replay
from pipebench.rules import ClosingStock, InterfaceCost, PumpingCost, StorageCost
from pipebench_cpsat.line import Counts, Line
from pipebench_cpsat.model import Model


def charge_pumping(model: Model) -> None:
    instance = model.instance
    for line in model.lines.values():
        model.heed_budget()
        for product, lots in line.sent[line.horizon].items():
            surcharge = PumpingCost.per_volume(instance, line.pipe, product) - instance.weights.volume
            model.cost.add(surcharge * line.pipe.lot, lots)


def charge_interfaces(model: Model) -> None:
    """Each product of a batch pays for one that it follows: in the batch before, or in the tail with it."""
    weight = model.instance.weights.interface
    surcharges = {rule.pair: rule.cost - weight for rule in model.instance.rules_of(InterfaceCost)}
    for line in model.lines.values():
        for before, holds in pairwise(line.holds):
            model.heed_budget()
            for product, held in holds.items():
                follows = {other: model.cp.new_bool_var("") for other in holds if other != product}
                model.cp.add(sum(follows.values()) == held)
                for other, contact in follows.items():
                    model.cp.add_bool_or([~contact, before[other], holds[other]])
                    model.cost.add(surcharges.get(frozenset((product, other)), 0 * weight), contact)


def charge_closing_stocks(model: Model) -> None:
    instance, cp, idle = model.instance, model.cp, _idle(model.instance)
    for rule in instance.rules_of(ClosingStock):
        model.heed_budget()
        unit, reach = model.unit(rule.area), model.reach(rule.area) * instance.periods
        target = (rule.target - idle.levels(rule.area, rule.product)[-1]) / unit
        nearest = max(-reach, min(math.floor(target), reach))  # from below, if the target is within reach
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
        model.heed_budget()
        model.cost.constant += price * sum(idle.levels(tank.area, tank.product)[1:])
    per_volume = {(tank.area, tank.product): price for tank, price in prices.items()}
    for start, end in pairwise(model.times):
        model.heed_budget()
        sent = {line: _summed(line, line.sent, start, end) for line in model.lines.values()}
        delivered = {line: _summed(line, line.delivered, start, end) for line in model.lines.values()}
        for line in model.lines.values():
            model.cp.add(sum(sent[line].values()) == sum(delivered[line].values()))
            for product in line.products:
                model.cp.add(delivered[line][product] <= sent[line][product] + (end - start) * line.filled[product])
                model.cost.add(-line.pipe.lot * per_volume.get((line.source, product), 0), sent[line][product])
                model.cost.add(line.pipe.lot * per_volume.get((line.target, product), 0), delivered[line][product])
        if end - start > 1:
            for tank in model.instance.all_tanks:
                model.limit(tank, model.net(tank, sent.__getitem__, delivered.__getitem__), range(start, end))


def _summed(line: Line, counts: dict[int, Counts], start: int, end: int) -> Counts:
    """The counts added up over the times after `start` until `end`, of which only the last is known."""
    if (length := end - start) == 1:
        return counts[end]
    sums = {product: line.model.new_int_var(0, length * end, "") for product in line.products}
    for product, total in sums.items():
        line.model.add(total >= (length - 1) * counts[start][product] + counts[end][product])
        line.model.add(total <= length * counts[end][product])
    return sums


@lru_cache(maxsize=1)
def _idle(instance: Instance) -> Replay:
    return replay(instance, Schedule.from_array(np.zeros(instance.shape, np.int8)))
