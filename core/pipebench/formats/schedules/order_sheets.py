"""Writing pumping orders: as CSV, or as a workbook that also has deliveries and tank levels."""

from collections.abc import Callable, Sequence
from fractions import Fraction

from pipebench.formats.output import csv_text
from pipebench.formats.schedules.derived_sheets import derived_sheets
from pipebench.formats.schedules.order_list import INFEASIBLE, KEYS, PLAN_ENDS
from pipebench.formats.schedules.order_times import time_cell, time_text
from pipebench.formats.schedules.outlook import outlook_sheets
from pipebench.formats.schedules.starting_state import StartingState
from pipebench.formats.workbooks.writing import Sheet, workbook_bytes
from pipebench.model.conversion import AnySchedule, orders_of, over_horizon, plan_end
from pipebench.model.instance import Instance
from pipebench.model.numbers import readable
from pipebench.model.orders import Orders
from pipebench.model.plan import Plan
from pipebench.simulation.replay import Replay, replay

_OPTIONAL = ("batch", "fixed", "note")
_NOTES = {
    "lots": "Either the end or the volume, in m³, may be left blank.",
    "volumes": "Any two of the end, the rate in m³/h and the volume in m³ give the third.",
}
_HINTS = {
    "fed_by": "In place of a product: the pipe whose stream this one pumps on.",
    "batch": "A name for the batch that the order draws from the tank. It may be blank.",
    "fixed": "Write yes, and solve --from keeps the order as it is.",
}


def orders_to_csv(instance: Instance, schedule: AnySchedule) -> str:
    rows = _rows(replay(instance, over_horizon(instance, schedule)), schedule, time_text)
    header = _header(instance, schedule, rows, always=())
    cells = ([row.get(key, "") for key in header] for row in rows if row.keys() & header)
    text = csv_text([header, *cells])
    return text if text.isascii() else "\ufeff" + text  # without the mark, Excel garbles accents


def orders_to_workbook(instance: Instance, schedule: AnySchedule) -> bytes:
    played, end = replay(instance, over_horizon(instance, schedule)), plan_end(instance, schedule)
    rows = _rows(played, schedule, time_cell)
    header = _header(instance, schedule, rows, always=("batch", "fixed"))
    about = f"Pumping orders. Forward is from the pipe's origin. {_NOTES[instance.model]}"
    note, cells = f"{_warning(played, end)} {about}".lstrip(), [[*map(r.get, header)] for r in rows]
    orders = Sheet("orders", note, header, cells, hints=_HINTS, title=instance.name)
    outlook = outlook_sheets(instance, schedule)
    return workbook_bytes([orders, *derived_sheets(played, end, _warning(played, end)), *outlook])


def _header(
    instance: Instance, schedule: AnySchedule, rows: list[dict[str, object]], always: Sequence[str]
) -> list[str]:
    """Only a plan, which people are to follow, has the optional columns."""
    shown = {*always, *(key for row in rows for key in row)}
    is_plan = isinstance(schedule, Plan | Orders)
    keys = (*KEYS[instance.model], "note")
    return [key for key in keys if key not in _OPTIONAL or (is_plan and key in shown)]


def _rows(
    played: Replay, schedule: AnySchedule, time: Callable[[Instance, Fraction], object]
) -> list[dict[str, object]]:
    instance, end = played.instance, plan_end(played.instance, schedule)
    orders, rows = orders_of(instance, schedule), list[dict[str, object]]()
    blends = {blender.name: blender.product for blender in instance.blenders}
    for name in [*(pipe.name for pipe in instance.pipes), *blends]:
        for order in orders.of(name):
            row = vars(order) | {
                "direction": None if name in blends else order.direction,
                "start": time(instance, order.start),
                "end": time(instance, order.end),
                "volume": round(order.volume, 2) if instance.by_volume else order.volume,
                "fixed": "yes" if order.fixed else None,
            }
            rows.append({key: value for key, value in row.items() if value is not None})
    remarks = f"{_warning(played, end)} {StartingState.of(instance).remark}".lstrip()
    rows[:1] = [(rows[0] if rows else {}) | {"note": remarks}]
    if end < instance.hours:
        rows.append({"end": time(instance, end), "note": PLAN_ENDS})
    return rows


def _warning(played: Replay, end: Fraction) -> str:
    """Empty unless something goes wrong before the plan ends."""
    instance = played.instance
    faults = [
        (
            each.periods.start,
            f"{each.tank.label} is up to {readable(each.worst)} m³ {each.side} its limit",
        )
        for each in played.violations
    ]
    faults += [
        (each.period, f"{each.pipe or each.area}: {each.message}") for each in played.breaches
    ]
    faults = [fault for fault in faults if instance.boundaries[fault[0]] < end]
    if not faults:
        return ""
    period, first = min(faults)
    when = time_text(instance, instance.boundaries[period + 1])
    others = f" That is the first of {len(faults):,} faults." if len(faults) > 1 else ""
    return f"{INFEASIBLE} by {when}, {first}.{others}"
