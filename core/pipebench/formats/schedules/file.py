"""Schedule files: JSON, or pumping orders as CSV or Excel, as their suffix says."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from difflib import get_close_matches
from fractions import Fraction
from pathlib import Path
from typing import Any

from pipebench.errors import InputError, unknown
from pipebench.formats.claims import SCHEDULE, reads
from pipebench.formats.mistakes import check_version, warn
from pipebench.formats.output import WORKBOOK_SUFFIXES, check_writable, write_readable
from pipebench.formats.schedules.order_keys import (
    orders_from_json,
    orders_to_json,
    plan_from_json,
    plan_to_json,
)
from pipebench.formats.schedules.order_list import read_orders, table_layouts
from pipebench.formats.schedules.order_sheets import orders_to_csv, orders_to_workbook
from pipebench.formats.schedules.outlook import with_outlook
from pipebench.formats.schedules.starting_state import StartingState, check_same_day
from pipebench.formats.text import fold_key, read_text
from pipebench.formats.workbooks.carrying.carry import Origin, carry_on
from pipebench.model.conversion import AnySchedule, NotLotsError, in_model, orders_of, over_horizon
from pipebench.model.instance import Instance
from pipebench.model.orders import Orders
from pipebench.model.plan import as_plan, whole
from pipebench.model.schedule import Schedule

VERSION = 2
"""Of orders by volume. A schedule of lots is still written as version 1."""
_ORDERS = (".csv", ".tsv", ".txt", *WORKBOOK_SUFFIXES)
SUFFIXES, WRITTEN_SUFFIXES = (".json", *_ORDERS), (".json", ".csv", ".xlsx")


def read_schedule(path: Path, instance: Instance, *, expects_day: bool = True) -> AnySchedule:
    """A schedule over the whole horizon: pumping orders from CSV or a workbook, and else JSON.

    Unless it `expects_day`, orders that do not say which day they are for get no warning.
    """
    reads(path, SCHEDULE)
    if path.suffix.lower() in _ORDERS:
        return over_horizon(instance, read_orders(path, instance, expects_day=expects_day))
    with _json_document(path, instance) as document:
        return over_horizon(instance, schedule_from_json(document))


def read_plan(path: Path, instance: Instance) -> AnySchedule:
    """The same, with what only a plan has: an end of its own, fixed orders and an outlook."""
    reads(path, SCHEDULE)
    if path.suffix.lower() in _ORDERS:
        plan = in_model(instance, read_orders(path, instance))
        is_workbook = path.suffix.lower() in WORKBOOK_SUFFIXES
        return with_outlook(plan, path, instance) if is_workbook else plan
    with _json_document(path, instance) as document:
        plan = schedule_from_json(document)
        if isinstance(plan, Schedule):
            plan = plan_from_json(plan, _unwrapped(document).get("plan"))
        over_horizon(instance, plan)
        return in_model(instance, plan)


def read_metered(path: Path, instance: Instance, now: Fraction) -> AnySchedule:
    """The pumping until this hour, in the instance's model. A pipe without a row stood still."""
    by_volume = replace(instance, model="volumes")
    orders = orders_of(by_volume, read_schedule(path, by_volume, expects_day=False))
    if any(order.end > now for order in orders):
        later = f"what it has after {instance.clock(now)} has not happened yet, and is not read"
        warn(str(path), "", later)
    try:
        return in_model(instance, orders.before(now))
    except NotLotsError as error:
        cannot = f"{instance.name} is by lots, and cannot hold what was pumped"
        raise InputError(f"{path}: {cannot}: {error}") from None


@contextmanager
def _json_document(path: Path, instance: Instance) -> Iterator[Any]:
    """The document of a plan for this instance's day. Any mistake in it names the file."""
    text = read_text(path)
    with _naming(path):
        document = json.loads(text, object_pairs_hook=_object, parse_float=_number)
    if isinstance(document, dict):
        stated = (document.get(key) for key in ("instance", "starts_at"))
        state = StartingState(*(each if isinstance(each, str) else None for each in stated))
        check_same_day(state, instance, str(path))
    with _naming(path):
        yield document


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except json.JSONDecodeError as error:
        hint = (
            "" if path.suffix.lower() == ".json" else " (pumping orders go in a .csv or .xlsx file)"
        )
        raise InputError(
            f"{path}, line {error.lineno}: this is not valid JSON: {error.msg}{hint}"
        ) from None
    except RecursionError:
        raise InputError(f"{path}: its lists are nested too deeply") from None
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None


def write_schedule(
    schedule: AnySchedule, instance: Instance, path: Path, origin: Origin | None = None
) -> None:
    """Write `.json`, or pumping orders as `.csv` or `.xlsx`, carrying on from any origin."""
    check_writable(path, SCHEDULE)
    over_horizon(instance, schedule)
    content = _WRITERS[path.suffix.lower()](instance, in_model(instance, schedule))
    write_readable(path, carry_on(content, path, instance, origin, table_layouts(instance)))


def day_to_json(instance: Instance) -> dict[str, Any]:
    """The keys that say which day a plan is for."""
    return dict(zip(("instance", "starts_at"), StartingState.of(instance), strict=True))


def schedule_to_json(schedule: AnySchedule) -> dict[str, Any]:
    if isinstance(schedule, Orders):
        return orders_to_json(schedule)
    lots = [list(row) for row in schedule.lots]
    return {"lots": lots, "reversed_pipes": list(schedule.reversed_pipes)}


def schedule_from_json(document: object) -> Any:
    """The `Schedule` of an object with `lots`, or the `Orders` of one with `orders`.

    The object may stand under `schedule`, as `solve --json` prints it. Other keys are left alone,
    unless one looks like a misspelt `reversed_pipes`.
    """
    document = _unwrapped(document)
    check_version(document.get("version", VERSION), VERSION)
    if "lots" not in document and "orders" in document:
        return orders_from_json(document)
    if "lots" not in document:
        misspelt = get_close_matches("lots", list(document), n=1)
        raise InputError(
            unknown("key", misspelt[0], ["lots"]) if misspelt else "the key 'lots' is missing"
        )
    for key in document:
        if key != "reversed_pipes" and (
            "revers" in key or get_close_matches(key[:80], ["reversed_pipes"])
        ):
            raise InputError(f"unknown key {key[:80]!r}; did you mean 'reversed_pipes'?")
    reversed_pipes = document.get("reversed_pipes")
    return Schedule(document["lots"], () if reversed_pipes is None else reversed_pipes)


def _unwrapped(document: object) -> dict[str, Any]:
    if isinstance(document, dict) and "lots" not in document:
        document = document.get("schedule", document)
    if not isinstance(document, dict):
        raise InputError('a schedule is an object such as {"lots": [[1, 1, 0], [0, 2, 2]]}')
    return document


def _json_text(instance: Instance, schedule: AnySchedule) -> str:
    """A line for each order, or for each pipe's lots."""
    if isinstance(schedule, Orders):
        document = {"version": VERSION, **day_to_json(instance), **orders_to_json(schedule)}
        rows = ",\n".join(f"  {json.dumps(order)}" for order in document.pop("orders"))
        return f'{json.dumps(document).removesuffix("}")}, "orders": [\n{rows}\n]}}\n'
    plan, schedule = as_plan(schedule), whole(schedule, instance)
    head: dict[str, object] = {
        "version": 1,
        **day_to_json(instance),
        "reversed_pipes": schedule.reversed_pipes,
    }
    head |= plan_to_json(plan, instance)
    rows = ",\n".join(f"  [{','.join(map(str, row))}]" for row in schedule.lots)
    return f'{json.dumps(head).removesuffix("}")}, "lots": [\n{rows}\n]}}\n'


def _object(pairs: list[tuple[str, object]]) -> dict[str, object]:
    document = {}
    for key, value in pairs:
        if fold_key(key) in document:
            raise InputError(f"the key {key[:80]!r} is given twice")
        document[fold_key(key)] = value
    return document


def _number(text: str) -> float:
    """Tools that know only floats write product 1 as `1.0`."""
    return int(number) if (number := float(text)).is_integer() else number


_WRITERS: dict[str, Callable[[Instance, AnySchedule], bytes | str]] = {
    ".json": _json_text,
    ".csv": orders_to_csv,
    ".xlsx": orders_to_workbook,
}
