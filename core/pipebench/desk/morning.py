"""The morning's work: what really happened, and the news. Each step gives the next state."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict

from pipebench.desk import editing, typed
from pipebench.desk.state import State, played
from pipebench.desk.typed import Typed
from pipebench.errors import InputError
from pipebench.formats.gauges import doubt_about
from pipebench.formats.mistakes import warn
from pipebench.instances.models import switch_model
from pipebench.model.conversion import orders_of
from pipebench.model.flows import Flow, Movement
from pipebench.model.instance import Instance
from pipebench.model.numbers import readable
from pipebench.model.orders import Order, Orders
from pipebench.report.advancing import continued_flows, gauge_listing, pumping_listing
from pipebench.report.schedule.stocks import shortfall_listing
from pipebench.report.schedule.tables import Listing
from pipebench.report.terminal import counted
from pipebench.rules import Maintenance
from pipebench.simulation.advance import advance as advance_instance
from pipebench.simulation.advance import impossible_order
from pipebench.simulation.replay import replay
from pipebench.simulation.shortfalls import shortfalls
from pipebench.simulation.state import state_at


class Metered(BaseModel):
    """An order as it was carried out: the plan's at `position` with these fields, or a new one."""

    model_config = ConfigDict(extra="forbid")

    position: int | None = None
    fields: editing.Fields


class Gauge(BaseModel):
    """A tank's level as it was read."""

    model_config = ConfigDict(extra="forbid")

    area: str
    product: str
    stock: Typed


class News(BaseModel):
    """An outage of a pipe or a tank, a ship's volume, or a tank's new flow in m³ a day."""

    model_config = ConfigDict(extra="forbid")

    kind: Literal["outage", "ship", "flow"]
    pipe: str | None = None
    area: str | None = None
    product: str | None = None
    start: str
    end: str | None = None
    amount: Typed = 0
    leaves: bool = True


def advance(
    state: State, now: Typed, metered: Sequence[Metered] | None, gauges: Sequence[Gauge], roll: bool
) -> tuple[State, list[Listing]]:
    """The state at a later time, and tables of actual against planned.

    `metered` is all that was pumped until then, if that was not the plan.
    """
    instance, hours = state.instance, typed.time(state.instance, "the time", now)
    if not hours and not gauges:
        raise InputError("choose a time after the start, or give a gauge")
    stocks = {
        (gauge.area, gauge.product): typed.number(f"{gauge.product} at {gauge.area}", gauge.stock)
        for gauge in gauges
    }
    planned = actual = played(state)
    pumped = None
    if metered is not None:
        pumped = Orders(tuple(_carried_out(state, hours, row) for row in metered))
        actual = replay(instance, pumped)
    elif fault := impossible_order(planned, hours, stocks):
        raise InputError(fault)
    later, rest = advance_instance(
        instance, state.orders, hours=hours, keep_horizon=roll, stocks=stocks, metered=pumped
    )
    expected = state_at(actual, hours)
    _doubt_gauges(expected, stocks)
    if continued := list(continued_flows(later, expected)):
        more = f"; so it is for {counted(len(continued) - 1, 'more tank')}" if continued[1:] else ""
        warn(later.name, "", continued[0] + more)
    listings = [] if metered is None else [pumping_listing(planned, actual, hours)]
    listings += [
        gauge_listing(planned, actual, hours, stocks),
        shortfall_listing(instance, shortfalls(actual, hours)),
    ]
    changed = {
        "instance": later,
        "orders": orders_of(later, rest),
        "elapsed": state.elapsed + hours,
    }
    was, is_now = instance.clock(hours), later.clock(Fraction(0))
    renamed = "" if was == is_now else f", which is called {is_now} from now on"
    advanced = state.then(f"Advanced to {was}{renamed}", **changed)
    return advanced, [listing for listing in listings if listing.rows]


def pumped_until(orders: Orders, hours: Fraction) -> dict[int, Order]:
    """The plan's orders that have begun, by their positions, each cut at this time."""
    begun = ((position, o) for position, o in enumerate(orders) if o.start < hours)
    return {position: replace(o, end=min(o.end, hours)) for position, o in begun}


def by_volume(state: State) -> State:
    """The same plan in the model by volume, which can hold any metered pumping."""
    instance = switch_model(state.instance, "volumes")
    return state.then("Switched to the model by volume", instance=instance)


def add_news(state: State, news: News) -> State:
    instance = state.instance
    row: dict[str, Any] = {"area": news.area, "product": news.product}
    row["from_hour"] = typed.moment(instance, "from", news.start)
    row["to_hour"] = None if news.end is None else typed.moment(instance, "until", news.end)
    if news.kind != "flow" and news.end is None:
        raise InputError(f"until: say when the {news.kind} is over")
    if news.kind == "outage":
        row["from_hour"] = max(0, row["from_hour"])
        changed = replace(instance, rules=(*instance.rules, Maintenance(**row, pipe=news.pipe)))
        return state.then("Entered an outage", instance=changed)
    amount = typed.number("volume", news.amount)
    if amount < 0:
        raise InputError("volume: give it without a sign, and choose which way it goes")
    signed = -amount if news.leaves else amount
    if news.kind == "ship":
        changed = replace(instance, movements=(*instance.movements, Movement(**row, volume=signed)))
        return state.then("Entered a ship", instance=changed)
    changed = replace(instance, flows=(*instance.flows, Flow(**row, flow_per_day=signed)))
    return state.then("Entered a change of flow", instance=changed)


def news_of(instance: Instance) -> list[Maintenance | Movement | Flow]:
    """The outages, ships and dated flows, in order of time."""
    rows: list[Maintenance | Movement | Flow]
    rows = [*instance.rules_of(Maintenance), *instance.movements, *instance.flows]
    return sorted(rows, key=lambda row: row.from_hour)


def remove_news(state: State, position: int) -> State:
    rows = news_of(state.instance)
    if not 0 <= position < len(rows):
        raise InputError(f"there is no item {position + 1} of news")
    tables: dict[str, Any] = {
        table: tuple(row for row in getattr(state.instance, table) if row is not rows[position])
        for table in ("rules", "movements", "flows")
    }
    return state.then("Removed an item of news", instance=replace(state.instance, **tables))


def _carried_out(state: State, now: Fraction, row: Metered) -> Order:
    """A metered volume sets the rate, since the times are metered too."""
    instance, fields = state.instance, row.fields.model_copy(update={"volume": None})
    if row.position is None:
        order = editing.new_order(instance, fields)
    elif planned := pumped_until(state.orders, now).get(row.position):
        order = editing.with_fields(instance, planned, fields)
    else:
        raise InputError(f"order {row.position + 1} has not begun by {instance.clock(now)}")
    if order.end > now:
        raise InputError(f"the metered pumping of {order.pipe} ends after {instance.clock(now)}")
    if row.fields.volume is None:
        return order
    volume = typed.number(f"the volume of {order.pipe}", row.fields.volume)
    if volume <= 0:
        raise InputError(
            f"the volume of {order.pipe} must be above 0; else say that it was not pumped"
        )
    return replace(order, rate=volume / (order.end - order.start))


def _doubt_gauges(planned: Instance, stocks: dict[tuple[str, str], Fraction]) -> None:
    for place, stock in stocks.items():
        tank = planned.all_tanks[planned.tank_index(*place)]
        if doubt := doubt_about(tank, stock):
            warn("gauges", "", f"{tank.label} is read as {readable(stock)} m³, {doubt}")
