"""The rules that keep a schedule near a plan, as counts of lots between checked times."""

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
    """Count each kind of lot between two checked times, idling too: in the plan, and as pumped."""
    instance, lots = model.instance, dict(zip(rule.periods, map(int, rule.lots), strict=True))
    flows = [flow for flow in model.flows if flow.index == instance.pipe_index(rule.pipe)]
    for start, end in pairwise(model.times):
        counts = Counter(lots[period] for period in range(start, end) if period in lots)
        for lot, planned in counts.items():
            if lot:
                product = instance.products[abs(lot) - 1]
                sent = (flow.sent for flow in flows if flow.direction * lot > 0)
                yield (
                    planned,
                    sum(at[end].get(product, 0) - at[start].get(product, 0) for at in sent),
                )
            else:
                pumped = sum(flow.pumped[end] - flow.pumped[start] for flow in flows)
                yield planned, end - start - pumped
