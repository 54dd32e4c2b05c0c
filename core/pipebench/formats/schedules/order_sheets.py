"""Writing pumping orders: as a CSV file, or as a workbook that also says what arrives and where the tanks stand."""

from collections.abc import Callable, Sequence
from itertools import groupby

from pipebench.formats.output import csv_text
from pipebench.formats.schedules.arrivals import daily_levels, daily_times, deliveries
from pipebench.formats.schedules.order_list import KEYS, PLAN_ENDS
from pipebench.formats.schedules.order_times import boundary_text, boundary_time
from pipebench.formats.schedules.orders import pumping_orders
from pipebench.formats.schedules.outlook import outlook_sheet
from pipebench.formats.workbooks.writing import Sheet, workbook_bytes
from pipebench.model.instance import Instance
from pipebench.model.numbers import readable
from pipebench.model.plan import Plan, as_plan
from pipebench.model.schedule import Schedule
from pipebench.simulation.replay import Replay, replay

_PLAIN = KEYS[: KEYS.index("fixed")]
_NOTE = "Pumping orders. Forward is from the pipe's origin. Either the end or the volume, in m³, may be left blank."
_HINTS = {"fixed": "Write yes, and solve --from keeps the order as it is."}


def orders_to_csv(instance: Instance, schedule: Schedule) -> str:
    plan = as_plan(schedule)
    rows = _rows(replay(instance, plan.over(instance)), plan, boundary_text)
    header = _header(schedule, rows, always=_PLAIN)
    text = csv_text(
        [header, *([row.get(key, "") for key in header] for row in rows if row.keys() & header)]
    )
    return text if text.isascii() else "\ufeff" + text  # without the mark, Excel garbles accents


def orders_to_workbook(instance: Instance, schedule: Schedule) -> bytes:
    plan = as_plan(schedule)
    played = replay(instance, plan.over(instance))
    rows = _rows(played, plan, boundary_time)
    header, note = (
        _header(schedule, rows, always=KEYS),
        f"{_warning(played, plan)} {_NOTE}".lstrip(),
    )
    orders = Sheet(
        "orders", note, header, [[row.get(key) for key in header] for row in rows], hints=_HINTS
    )
    outlook = [outlook_sheet(instance, plan.outlook)] if plan.outlook else []
    return workbook_bytes([orders, _deliveries(played), _levels(played, plan), *outlook])


def _header(
    schedule: Schedule, rows: list[dict[str, object]], always: tuple[str, ...]
) -> Sequence[str]:
    """Only a plan, which people are to follow, has further columns."""
    if not isinstance(schedule, Plan):
        return _PLAIN
    return [key for key in (*KEYS, "note") if key in always or any(key in row for row in rows)]


def _rows(
    played: Replay, plan: Plan, time: Callable[[Instance, int], object]
) -> list[dict[str, object]]:
    """An order of which only a part is fixed takes a row for each part."""
    instance, rows = played.instance, list[dict[str, object]]()
    for order in pumping_orders(instance, played.schedule):
        pipe, end = instance.pipe_index(order.pipe), order.periods.start
        for fixed, part in groupby([(pipe, period) in plan.fixed for period in order.periods]):
            start, end = end, end + len(list(part))
            times, volume = (
                (time(instance, start), time(instance, end)),
                (end - start) * instance.pipes[pipe].lot,
            )
            cells = order.pipe, order.direction, order.product, *times, volume, *["yes"] * fixed
            rows.append(dict(zip(KEYS, cells, strict=False)))
    if warning := _warning(played, plan):
        rows[:1] = [(rows[0] if rows else {}) | {"note": warning}]
    if plan.periods < instance.periods:
        rows.append({"end": time(instance, plan.periods), "note": PLAN_ENDS})
    return rows


def _warning(played: Replay, plan: Plan) -> str:
    """Empty unless something goes wrong before the plan ends."""
    faults = [
        (
            found.periods.start,
            f"{found.tank.label} is up to {readable(found.worst)} m³ {found.side} its limit",
        )
        for found in played.violations
    ]
    faults += [
        (found.period, f"{found.pipe or found.area}: {found.message}") for found in played.breaches
    ]
    if not (faults := [fault for fault in faults if fault[0] < plan.periods]):
        return ""
    period, first = min(faults)
    others = f" That is the first of {len(faults):,} faults." * (len(faults) > 1)
    return f"This plan is infeasible: by {boundary_text(played.instance, period + 1)}, {first}.{others}"


def _deliveries(played: Replay) -> Sheet:
    rows = []
    for each in deliveries(played):
        times = (
            boundary_time(played.instance, time) for time in (each.periods.start, each.periods.stop)
        )
        rows.append((each.area, each.product, each.volume, *times, each.pipe))
    note = "What arrives at each terminal, in m³. It follows from the orders as they were written, and is not read."
    return Sheet(
        "deliveries", note, ("terminal", "product", "volume", "start", "end", "pipe"), rows
    )


def _levels(played: Replay, plan: Plan) -> Sheet:
    times = [
        boundary_text(played.instance, time)
        for time in daily_times(played.instance)
        if time <= plan.periods
    ]
    rows = [
        (
            tank.area,
            tank.product,
            *(round(each, 2) for each in (tank.minimum, tank.maximum, *levels[: len(times)])),
        )
        for tank, levels in daily_levels(played)
    ]
    note = "The tanks' levels by day, in m³. They follow from the orders as they were written, and are not read."
    return Sheet("levels", note, ("area", "product", "minimum", "maximum", *times), rows)
