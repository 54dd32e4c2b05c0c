"""What has changed since a plan, in words, as a table and as JSON."""

from collections import Counter
from collections.abc import Iterator

from pipebench.formats.schedules.orders import Order
from pipebench.model.instance import Instance
from pipebench.model.numbers import plain, readable
from pipebench.report.documents import Document
from pipebench.report.schedule.events import numbered, stretch_to_json
from pipebench.report.schedule.tables import Listing
from pipebench.report.terminal import counted
from pipebench.solving.changes import Changes


def change_sentences(instance: Instance, changes: Changes) -> Iterator[str]:
    plan = "the plan"
    if changes.plan.periods < instance.periods:
        plan += f", which ends at {instance.clock(changes.plan.periods * instance.period_hours)}"
    if not changes.lots:
        yield f"Nothing changes from {plan}."
        return
    kinds = Counter(change.kind for change in changes.orders)
    orders = ", ".join(
        f"{counted(kinds[kind], 'order')} {kind}"
        for kind in ("added", "dropped", "moved")
        if kinds[kind]
    )
    price = (
        ""
        if changes.price is None
        else f" Their price, {readable(changes.price)}, is no part of the fitness."
    )
    yield f"Changes from {plan}: {orders}, in {counted(len(changes.lots), 'pipe-period')}.{price}"
    for pipe, lots in Counter(pipe for pipe, _ in changes.released).items():
        first = (
            min(period for each, period in changes.released if each == pipe) * instance.period_hours
        )
        held = f"{counted(lots, 'frozen or fixed lot')} of {instance.pipes[pipe].name}"
        yield f"Maintenance rules out {held}, from {instance.clock(first)}: that could not be kept."


def change_listing(instance: Instance, changes: Changes) -> Listing:
    def told(order: Order | None) -> tuple[object, object]:
        if order is None:
            return None, None
        return f"{instance.clock(order.start)} to {instance.clock(order.end)}", order.volume

    rows = []
    for change in changes.orders:
        order = change.order
        product = order.product + " (backward)" * (order.direction == "backward")
        pipe = numbered(instance.pipe_index(order.pipe) + 1, order.pipe)
        rows.append((change.kind, pipe, product, *told(change.was), *told(change.now)))
    return Listing("Changed orders", ("change", "pipe", "product", "was", "m³", "is", "m³"), rows)


def changes_to_json(instance: Instance, changes: Changes) -> Document:
    def told(order: Order | None) -> Document | None:
        return (
            {"volume": plain(order.volume), **stretch_to_json(instance, order.periods)}
            if order
            else None
        )

    return {
        "plan_periods": changes.plan.periods,
        "pipe_periods": len(changes.lots),
        "price": None if changes.price is None else plain(changes.price),
        "orders": [
            {"kind": each.kind, "pipe": each.order.pipe, "product": each.order.product}
            | {
                "backward": each.order.direction == "backward",
                "was": told(each.was),
                "now": told(each.now),
            }
            for each in changes.orders
        ],
        "released": [
            {"pipe": instance.pipes[pipe].name, "period": period + 1}
            for pipe, period in changes.released
        ],
    }
