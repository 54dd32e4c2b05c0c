"""Edits to a plan's orders. Each gives the next state, or raises `InputError`."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any

from pydantic import BaseModel, ConfigDict

from pipebench.desk import typed
from pipebench.desk.state import State
from pipebench.desk.typed import Typed
from pipebench.errors import InputError, unknown
from pipebench.model.instance import Instance, dimensions_of
from pipebench.model.numbers import readable
from pipebench.model.orders import Order
from pipebench.report.terminal import counted


class Fields(BaseModel):
    """What to set in an order. A field that is left out stays; a `volume` moves the end."""

    model_config = ConfigDict(extra="forbid")

    pipe: str | None = None
    start: Typed | None = None
    end: Typed | None = None
    rate: Typed | None = None
    volume: Typed | None = None
    product: str | None = None
    fed_by: str | None = None
    backward: bool | None = None
    batch: str | None = None
    fixed: bool | None = None


def add(state: State, fields: Fields) -> State:
    order = new_order(state.instance, fields)
    return _placed(state, f"Added an order for {order.pipe}", None, order)


def change(state: State, position: int, fields: Fields) -> State:
    old = _order(state, position)
    new = with_fields(state.instance, old, fields)
    return _placed(state, f"Changed an order for {old.pipe}", old, new)


def move(state: State, position: int, hours: float) -> State:
    """Move an order by so many hours, or as far as the horizon allows."""
    old, instance = _order(state, position), state.instance
    shift = typed.rounded(instance, typed.number("hours", hours))
    shift = min(max(shift, -old.start), instance.hours - old.end)
    new = replace(old, start=old.start + shift, end=old.end + shift)
    return _placed(state, f"Moved an order for {old.pipe}", old, new)


def split(state: State, position: int, at: Typed) -> State:
    old, hours = _order(state, position), typed.time(state.instance, "the cut", at)
    if not old.start < hours < old.end:
        raise InputError(f"{state.instance.clock(hours)} is not inside the order")
    halves = replace(old, end=hours), replace(old, start=hours)
    return _placed(state, f"Split an order for {old.pipe}", old, *halves)


def delete(state: State, position: int) -> State:
    old = _order(state, position)
    return _placed(state, f"Deleted an order for {old.pipe}", old)


def new_order(instance: Instance, fields: Fields) -> Order:
    """An order from fields alone. Without a rate, it runs at the pipe's highest."""
    if fields.pipe is None or fields.start is None or fields.end is None:
        raise InputError("an order needs a pipe, a start and an end")
    blank = Order(fields.pipe, Fraction(0), instance.hours, _full_rate(instance, fields.pipe))
    return with_fields(instance, blank, fields)


def _order(state: State, position: int) -> Order:
    if not 0 <= position < len(state.orders.orders):
        raise InputError(f"the plan has no order {position + 1}")
    return state.orders.orders[position]


def _full_rate(instance: Instance, name: str) -> Fraction:
    rates = {pipe.name: dimensions_of(instance, pipe).flow_rate for pipe in instance.pipes}
    rates |= {blender.name: blender.flow_rate for blender in instance.blenders}
    if name not in rates:
        raise InputError(unknown("pipe", name, rates))
    return rates[name]


def with_fields(instance: Instance, order: Order, fields: Fields) -> Order:
    values: dict[str, Any] = vars(order) | fields.model_dump(
        include={"pipe", "fixed"}, exclude_none=True
    )
    for key, time in (("start", fields.start), ("end", fields.end)):
        if time is not None:
            values[key] = typed.time(instance, key, time)
    if fields.rate is not None:
        values["rate"] = typed.number("rate", fields.rate)
    if not instance.by_volume:
        values["rate"] = _full_rate(instance, values["pipe"])
    if fields.product is not None:
        values |= {"product": fields.product, "fed_by": None}
    if fields.fed_by is not None:
        values |= {"fed_by": fields.fed_by, "product": None, "batch": None}
    if fields.batch is not None:
        values["batch"] = fields.batch.strip() or None
    if fields.backward is not None:
        values["direction"] = "backward" if fields.backward else "forward"
    changed = Order(**values)
    if fields.volume is None:
        return changed
    return _with_volume(instance, changed, typed.number("volume", fields.volume))


def _with_volume(instance: Instance, order: Order, volume: Fraction) -> Order:
    hours = typed.rounded(instance, volume / order.rate)
    if hours <= 0:
        raise InputError(f"volume: {readable(volume)} m³ is too little for an order")
    if not instance.by_volume and round(hours * order.rate, 2) != round(volume, 2):
        lot = readable(order.rate * instance.period_hours)
        raise InputError(f"volume: {order.pipe} pumps whole lots of {lot} m³")
    return replace(order, end=order.start + hours)


def _placed(state: State, action: str, old: Order | None, *new: Order) -> State:
    """The state with new orders in place of an old one. Orders that are in their way give way."""
    if new == (old,):
        return state
    orders = [order for order in state.orders if order is not old]
    for order in new:
        in_the_way = [each for each in orders if _overlap(each, order)]
        for each in in_the_way:
            if each.fixed:
                since = state.instance.clock(each.start)
                raise InputError(f"the order for {each.pipe} from {since} is fixed, and in the way")
        if in_the_way:
            action += f", cutting into {counted(len(in_the_way), 'other')}"
        orders = [each for each in orders if not _overlap(each, order)]
        orders += [order, *(rest for each in in_the_way for rest in _outside(each, order))]
    until = state.orders.until and max([state.orders.until, *(order.end for order in new)])
    return state.then(action, orders=replace(state.orders, orders=tuple(orders), until=until))


def _overlap(one: Order, other: Order) -> bool:
    return one.pipe == other.pipe and one.start < other.end and other.start < one.end


def _outside(order: Order, other: Order) -> Iterator[Order]:
    if order.start < other.start:
        yield replace(order, end=other.start)
    if other.end < order.end:
        yield replace(order, start=other.end)
