"""The JSON keys of orders by volume, and those that a plan of either model has under `plan`.

Times are hours from the start, pipes and periods count from 1, and no number loses a digit.
"""

from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from pipebench.errors import InputError, unknown
from pipebench.model.instance import Instance
from pipebench.model.limits import MAX_ORDERS
from pipebench.model.numbers import exact, plain
from pipebench.model.orders import Order, Orders, too_many_orders
from pipebench.model.plan import Plan
from pipebench.model.record import columns
from pipebench.model.schedule import Schedule


def orders_to_json(orders: Orders) -> dict[str, Any]:
    """The key `orders`, and under `plan` an end of its own and an outlook if it has them."""
    until = orders.until and exact_number(orders.until)
    plan = {"until": until, "outlook": [order_to_json(order) for order in orders.outlook]}
    return {"orders": [order_to_json(order) for order in orders]} | _under_plan(plan)


def order_to_json(order: Order) -> dict[str, Any]:
    values = {column.name: getattr(order, column.name) for column in columns(Order)}
    return {
        key: exact_number(value) if isinstance(value, Fraction) else value
        for key, value in values.items()
        if value is not None and value is not False
    }


def exact_number(number: Fraction) -> int | float | str:
    """A JSON number where that is exact, and else a ratio such as `"61/60"`."""
    return plain(number) if Fraction(str(plain(number))) == number else str(number)


def orders_from_json(document: dict[str, Any]) -> Orders:
    """Anything but an object under `plan` is the user's own."""
    plan = document.get("plan")
    plan = plan if isinstance(plan, dict) else {}
    _check_keys(plan, ("until", "outlook"), "plan")
    orders, outlook = _orders(document["orders"], "orders"), plan.get("outlook", [])
    until = plan.get("until") and max([exact(plan["until"]), *(order.end for order in orders)])
    return Orders(orders, until, _orders(outlook, "plan: outlook"))


def order_from_json(fields: object, place: str) -> Order:
    if not isinstance(fields, dict):
        raise InputError(f"{place} must be an object with a pipe, a start, an end and a rate")
    _check_keys(fields, [column.name for column in columns(Order)], place)
    for column in columns(Order):
        if column.required and column.name not in fields:
            raise InputError(f"{place}: the key {column.name!r} is missing")
    try:
        return Order(**fields)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def plan_to_json(plan: Plan, instance: Instance) -> dict[str, Any]:
    """The key `plan` for lots, unless the plan is only a schedule."""
    keys = {
        "periods": plan.periods if plan.periods < instance.periods else None,
        "fixed": [[pipe + 1, period + 1] for pipe, period in sorted(plan.fixed)],
        "outlook": plan.outlook and plan.outlook.to_array().tolist(),
    }
    return _under_plan(keys)


def plan_from_json(schedule: Schedule, keys: object) -> Plan:
    """A lot after the stated end lengthens the plan. A `plan` that is no object is the user's."""
    keys = keys if isinstance(keys, dict) else {}
    _check_keys(keys, ("periods", "fixed", "outlook"), "plan")
    periods = keys.get("periods", len(schedule.lots[0]))
    fixed, outlook = keys.get("fixed", []), keys.get("outlook")
    if type(periods) is not int or periods < 1:
        raise InputError("plan: periods must be a whole number above 0")
    if not isinstance(fixed, list) or not all(
        isinstance(p, list) and list(map(type, p)) == [int, int] for p in fixed
    ):
        raise InputError(
            "plan: fixed must be a list of pairs of a pipe and a period, such as [[1, 7], [1, 8]]"
        )
    end = max(
        periods, *(period for row in schedule.lots for period, lot in enumerate(row, 1) if lot), 1
    )
    lots, places = (
        tuple(row[:end] for row in schedule.lots),
        frozenset((p - 1, period - 1) for p, period in fixed),
    )
    return Plan(
        lots, schedule.reversed_pipes, places, None if outlook is None else Schedule(outlook)
    )


def _orders(listed: object, place: str) -> tuple[Order, ...]:
    if not isinstance(listed, list):
        raise InputError(f"{place} must be a list of orders")
    if len(listed) > MAX_ORDERS:
        raise InputError(too_many_orders(len(listed)))
    numbered = enumerate(listed, 1)
    return tuple(order_from_json(each, f"{place}, entry {number}") for number, each in numbered)


def _check_keys(stated: Iterable[str], known: tuple[str, ...] | list[str], place: str) -> None:
    for key in stated:
        if key not in known:
            raise InputError(f"{place}: {unknown('key', key[:80], known)}")


def _under_plan(keys: dict[str, Any]) -> dict[str, Any]:
    stated = {key: value for key, value in keys.items() if value}
    return {"plan": stated} if stated else {}
