"""What has changed since a plan, in words, as a table and as JSON."""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction

from pipebench.model.instance import Instance
from pipebench.model.intervals import union
from pipebench.model.numbers import plain, readable
from pipebench.model.orders import Order
from pipebench.report.documents import Document, to_json
from pipebench.report.schedule.pipe_use import pipe_label
from pipebench.report.schedule.tables import Listing, supply
from pipebench.report.schedule.times import span_to_json
from pipebench.report.terminal import counted
from pipebench.rules import Maintenance
from pipebench.solving.changes import KINDS, Changes


def change_sentences(instance: Instance, changes: Changes) -> Iterator[str]:
    plan = "the plan"
    if changes.end < instance.hours:
        plan += f", which ends at {instance.clock(changes.end)}"
    if not changes.orders:
        yield f"Nothing changes from {plan}."
        return
    kinds = Counter[str](change.kind for change in changes.orders)
    orders = ", ".join(f"{counted(kinds[kind], 'order')} {kind}" for kind in KINDS if kinds[kind])
    extent = counted(len(changes.lots), "pipe-period")
    if instance.by_volume:
        hours = sum((each.end - each.start for each in changes.differences), Fraction())
        extent = f"{readable(hours)} pipe-hours"
    sentence = f"Changes from {plan}: {orders}, in {extent}."
    if changes.price is not None:
        sentence += f" Their price, {readable(changes.price)}, is no part of the fitness."
    yield sentence
    yield from _release_sentences(instance, changes)


def _release_sentences(instance: Instance, changes: Changes) -> Iterator[str]:
    for pipe in dict.fromkeys(each.pipe for each in changes.releases):
        releases = [each for each in changes.releases if each.pipe == pipe]
        first, hours = releases[0], sum(each.end - each.start for each in union(releases))
        held = (
            f"{readable(hours)} frozen or fixed hours" if hours != 1 else "1 frozen or fixed hour"
        )
        if not instance.by_volume:
            held = counted(int(hours / instance.period_hours), "frozen or fixed lot")
        what = f"{held} of {pipe}, from {instance.clock(first.start)}"
        if first.rule == Maintenance.key:
            yield f"Maintenance rules out {what}: that could not be kept."
        else:
            yield f"{what}, could not be kept: {first.cause}."


def change_listing(instance: Instance, changes: Changes) -> Listing:
    def told(order: Order | None) -> tuple[object, object]:
        if order is None:
            return None, None
        return f"{instance.clock(order.start)} to {instance.clock(order.end)}", order.volume

    rows = []
    for change in changes.orders:
        order = change.order
        product = f"{supply(order)} (backward)" if order.backward else supply(order)
        pipe = pipe_label(instance, order.pipe)
        rows.append((change.kind, pipe, product, *told(change.was), *told(change.now)))
    return Listing("Changed orders", ("change", "pipe", "product", "was", "m³", "is", "m³"), rows)


def changes_to_json(instance: Instance, changes: Changes) -> Document:
    def told(order: Order | None) -> Document | None:
        if order is None:
            return None
        amounts = {"volume": plain(order.volume), "rate": plain(order.rate)}
        return {**amounts, **span_to_json(instance, order)}

    return {
        "plan_periods": len(instance.periods_between(Fraction(0), changes.end)),
        "pipe_periods": len(changes.lots),
        "price": to_json(changes.price),
        "orders": [
            {
                "kind": each.kind,
                "pipe": each.order.pipe,
                "product": each.order.product,
                "fed_by": each.order.fed_by,
                "backward": each.order.backward,
                "was": told(each.was),
                "now": told(each.now),
            }
            for each in changes.orders
        ],
        "released": [
            {"pipe": instance.pipes[pipe].name, "period": period + 1}
            for pipe, period in changes.released
        ],
        "releases": [
            {"pipe": each.pipe, "cause": each.cause, **span_to_json(instance, each)}
            for each in changes.releases
        ],
    }
