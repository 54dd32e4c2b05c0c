"""Staying near a plan. Between two checked times only the numbers of lots are known, so no more is asked there."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from pipebench.rules import ChangePrice, HeldLots
from pipebench_cpsat.model import Model
from pipebench_cpsat.pipes.flow import Count


def hold_lots(model: Model) -> None:
    for rule in model.instance.rules_of(HeldLots):
        for planned, done in _planned_and_done(model, rule):
            model.cp.add(done >= planned)


def charge_changes(model: Model) -> None:
    for rule in model.instance.rules_of(ChangePrice):
        for planned, done in _planned_and_done(model, rule):
            changed = model.cp.new_int_var(0, planned, "")
            model.cp.add(changed >= planned - done)
            model.cost.add(rule.price, changed)


def _planned_and_done(model: Model, rule: HeldLots | ChangePrice) -> Iterator[tuple[int, Count]]:
    """For each kind of lot that the plan has between two times, idling included: how often, and how often the pipe."""
    model.heed_budget()
    instance, lots = model.instance, dict(zip(rule.periods, map(int, rule.lots), strict=True))
    flows = [flow for flow in model.flows if flow.index == instance.pipe_index(rule.pipe)]
    for start, end in pairwise(model.times):
        for lot, planned in Counter(
            lots[period] for period in range(start, end) if period in lots
        ).items():
            if lot:
                product = instance.products[abs(lot) - 1]
                able = (
                    flow for flow in flows if flow.direction * lot > 0 and product in flow.products
                )
                yield (
                    planned,
                    sum(flow.sent[end][product] - flow.sent[start][product] for flow in able),
                )
            else:
                yield (
                    planned,
                    end - start - sum(flow.pumped[end] - flow.pumped[start] for flow in flows),
                )
