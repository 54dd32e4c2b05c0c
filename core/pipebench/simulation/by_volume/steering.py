"""What holds a draft to a plan: frozen and fixed orders, and the price of changing the others."""

from fractions import Fraction
from typing import Any

import numpy as np

from pipebench.model.instance import Instance
from pipebench.model.intervals import Interval, overlay
from pipebench.rules.planned_orders import SAME_TIME_HOURS, ChangedOrders, HeldOrders
from pipebench.simulation.by_volume.layout import INSTANT, PLANNED, RUN, Network, Rows, VolumeDraft
from pipebench.simulation.by_volume.pipes import step
from pipebench.simulation.by_volume.plans import runs_of

_SAME_TIME = 60.0 * SAME_TIME_HOURS + INSTANT


def steered(network: Network, instance: Instance) -> Network:
    """A copy of the network, in which held orders take the place of any run at their times."""
    pipes, runs, planned = network.pipes.copy(), list[tuple[Any, ...]](), list[tuple[Any, ...]]()
    for pipe, each in zip(pipes, instance.equipment, strict=True):
        first, reached = len(runs), Fraction(0)
        held = (rule for rule in instance.rules_of(HeldOrders) if rule.pipe == each.name)
        for rule in sorted(held, key=lambda rule: rule.from_hour):
            if max(reached, rule.from_hour) < rule.to_hour:
                window = Interval(max(reached, rule.from_hour), rule.to_hour)
                runs += _held_runs(instance, rule, window)
                reached = rule.to_hour
        pipe["held"] = first, len(runs)
        first = len(planned)
        for priced in instance.rules_of(ChangedOrders):
            if priced.pipe == each.name:
                span = len(runs), len(runs) + len(orders := priced.planned(instance))
                runs += runs_of(instance, orders).tolist()
                prices = priced.price, priced.price / (60 * instance.period_hours)
                planned.append((60 * priced.from_hour, 60 * priced.to_hour, *prices, span))
        pipe["planned"] = first, len(planned)
    return network._replace(
        pipes=pipes, held=np.array(runs, RUN), planned=np.array(planned, PLANNED)
    )


def _held_runs(instance: Instance, rule: HeldOrders, window: Interval) -> list[tuple[float, ...]]:
    """Runs that cover the window. One with a rate of 0 has the pipe stand."""
    runs = []
    for start, end, (inside, order) in overlay([window], rule.planned(instance)):
        if inside:
            doing = runs_of(instance, [order]).tolist()[0][2:] if order else (0, 0, 0, -1, 0, 0)
            runs.append((float(60 * start), float(60 * end), *doing))
    return runs


@step
def price_changes(network: Network, draft: VolumeDraft, pipe: int) -> None:
    """Add what `ChangedOrders` charges to the pipe's surcharge."""
    this, state = network.pipes[pipe], draft.pipes[pipe]
    new = draft.orders[pipe, : state.orders]
    for index in range(this.planned[0], this.planned[1]):
        window = network.planned[index]
        old = network.held[window.orders[0] : window.orders[1]]
        now, end, minutes, at_old, at_new = (
            window.start,
            min(window.end, network.horizon),
            0.0,
            0,
            0,
        )
        while now < end:
            at_old, was, old_until = _order_at(old, at_old, now)
            at_new, does, new_until = _order_at(new, at_new, now)
            until, share = min(end, old_until, new_until), 1.0 if was or does else 0.0
            if was and does:
                one, other = old[at_old], new[at_new]
                same = one.product == other.product and one.feeder == other.feeder
                if same and one.backward == other.backward:
                    share = min(1.0, abs(one.rate - other.rate) / this.flow_rate)
            minutes, now = minutes + share * (until - now), until
        moved = _unmatched(old, new, window.start, end) + _unmatched(new, old, window.start, end)
        state.surcharge += window.minute_price * minutes + window.price * moved


@step
def _order_at(orders: Rows, at: int, now: float) -> tuple[int, bool, float]:
    """The first order that is not over, whether it has begun, and when that next changes."""
    while at < len(orders) and orders[at].end <= now:
        at += 1
    if at == len(orders):
        return at, False, np.inf
    begun = orders[at].start <= now
    return at, begun, orders[at].end if begun else orders[at].start


@step
def _unmatched(orders: Rows, others: Rows, start: float, end: float) -> int:
    count, before, at = 0, 0.0, 0
    for edge in range(2 * len(orders)):
        time = _edge(orders, edge)
        if time > before and start <= time < end:
            while at < 2 * len(others) and _edge(others, at) < time - _SAME_TIME:
                at += 1
            count += at == 2 * len(others) or _edge(others, at) > time + _SAME_TIME
        before = time
    return count


@step
def _edge(orders: Rows, edge: int) -> float:
    return float(orders[edge // 2].end if edge % 2 else orders[edge // 2].start)
