"""A plan's outlook in a workbook: a hidden sheet, since nobody is to pump it yet."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from pathlib import Path

from pipebench.errors import InputError
from pipebench.formats.cells.rows import Rows
from pipebench.formats.cells.values import as_number, as_text
from pipebench.formats.mistakes import warn
from pipebench.formats.schedules.order_keys import order_from_json
from pipebench.formats.text import Names
from pipebench.formats.workbooks.reading import read_workbook
from pipebench.formats.workbooks.writing import Sheet
from pipebench.model.conversion import AnySchedule
from pipebench.model.instance import Instance
from pipebench.model.limits import MAX_PERIODS
from pipebench.model.orders import Order, Orders
from pipebench.model.plan import Plan, as_plan, check_outlook
from pipebench.model.schedule import Schedule

_NAME = "pipebench outlook"
_KEYS = {
    "lots": ("pipe", "lot", "periods"),
    "volumes": ("pipe", "direction", "product", "fed_by", "start", "end", "rate"),
}
_NOTES = {
    "lots": "signed product numbers, each for so many periods.",
    "volumes": "orders, with their times in hours from the start.",
}


def outlook_sheets(instance: Instance, plan: AnySchedule) -> list[Sheet]:
    """The sheet of a plan that has an outlook."""
    rows: list[Sequence[object]] = []
    if isinstance(plan, Orders):
        rows += ([getattr(order, key) for key in _KEYS["volumes"]] for order in plan.outlook)
    elif isinstance(plan, Plan) and plan.outlook:
        for pipe, lots in zip(instance.pipes, plan.outlook.to_array().tolist(), strict=True):
            rows += ((pipe.name, lot, len(list(same))) for lot, same in groupby(lots))
    note = f"Where the next search starts, after the plan's end: {_NOTES[instance.model]}"
    return [Sheet(_NAME, note, _KEYS[instance.model], rows, hidden=True)] if rows else []


def with_outlook(plan: AnySchedule, path: Path, instance: Instance) -> AnySchedule:
    """The plan with its workbook's outlook. That binds nobody, so a wrong one is only warned of."""
    keys = _KEYS[instance.model]
    for grid in read_workbook(path):
        if grid.sheet == _NAME and not grid.fault and (header := grid.header(keys)):
            grid.doubts.clear()  # it is hidden on purpose
            try:
                table = Rows(grid, header, keys)
                if isinstance(plan, Orders):
                    return replace(plan, outlook=tuple(map(_order, table.rows.values())))
                return replace(as_plan(plan), outlook=_outlook(table, instance))
            except InputError as error:
                warn(str(path), "", f"its outlook is not used: {error}")
    return plan


def _order(row: dict[str, object]) -> Order:
    numbers = ("start", "end", "rate")
    fields = {key: (as_number if key in numbers else as_text)(cell) for key, cell in row.items()}
    return order_from_json(fields, "a row")


def _outlook(table: Rows, instance: Instance) -> Schedule:
    names = [pipe.name for pipe in instance.pipes]
    pipes, lots = Names("pipe", names), {name: list[int]() for name in names}
    for row in table.rows.values():
        if len(row) < len(_KEYS["lots"]):
            raise InputError("a cell is empty")
        so_far = lots[pipes.find(as_text(row["pipe"]))]
        so_far += [int(as_number(row["lot"]))] * max(
            0, min(int(as_number(row["periods"])), MAX_PERIODS - len(so_far))
        )
    outlook = Schedule(tuple(map(tuple, lots.values())))
    check_outlook(outlook, instance)
    return outlook
