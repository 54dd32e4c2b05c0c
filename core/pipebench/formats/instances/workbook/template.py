"""An instance as a workbook. Every sheet and column of its model is there, as a template."""

from pipebench.formats.cells.values import joined
from pipebench.formats.instances.layout import (
    BY_VOLUME,
    PIPES,
    SETTINGS,
    SETTINGS_HEADER,
    TANKS,
    Table,
    plugin_tables_of,
    rows_of,
    settings_of,
    tables_for,
)
from pipebench.formats.instances.workbook.meanings import meaning
from pipebench.formats.instances.workbook.sheet_names import LISTS
from pipebench.formats.workbooks.writing import Formula, Sheet, workbook_bytes
from pipebench.model.instance import Instance
from pipebench.model.limits import MAX_PIPES
from pipebench.model.record import Column

_SETTINGS_NOTE = (
    "A pipebench instance. Give the horizon in days or in periods, and put semicolons between the "
    "names of a list.\nThe sheets after the tanks are optional: leave empty, or delete, those that "
    "do not apply. Headings have notes."
)
_ADDED = ("model", "time_zone")
_SPARE_NAMES = 40
_LONGEST_LIST = 255
_MOST_BLANK_DAYS = 31


def instance_to_workbook(instance: Instance) -> bytes:
    stated = settings_of(instance)
    keys = ["version", *(key for key in SETTINGS if instance.by_volume or key not in BY_VOLUME)]
    keys.sort(key=_ADDED.__contains__)  # last, since scripts may fill in the others by their cells
    tables = sorted(tables_for(instance), key=lambda table: table.key != PIPES.key)
    rows = [
        [key, _cell(stated.get(key)), meaning("settings", key, SETTINGS.get(key))] for key in keys
    ]
    settings = Sheet("settings", _SETTINGS_NOTE, (*SETTINGS_HEADER, "notes"), rows)
    areas, products = (
        f"settings!$B${settings.first_row + keys.index(key)}" for key in ("areas", "products")
    )
    count = max(len(instance.areas), len(instance.products)) + _SPARE_NAMES
    names = [[*_split(areas, "B", row), *_split(products, "D", row)] for row in range(2, count + 2)]
    first_pipe = _sheet(instance, tables[0], {}).first_row
    sources = {
        "area": Formula(f"'{LISTS}'!$A$2:$A${count + 1}"),
        "product": Formula(f"'{LISTS}'!$C$2:$C${count + 1}"),
        "pipe": Formula(f"pipes!$A${first_pipe}:$A${first_pipe + MAX_PIPES - 1}"),
    }
    tables += [table for table in plugin_tables_of(instance) if table.columns]
    lists = Sheet(LISTS, "", ("areas", "ends at", "products", "ends at"), names, hidden=True)
    return workbook_bytes(
        [settings, *(_sheet(instance, table, sources) for table in tables), lists]
    )


def _split(cell: str, ends: str, row: int) -> tuple[Formula, Formula]:
    """The next name of the list in a cell, and where it ends, for the drop-down lists."""
    before = f"N({ends}{row - 1})"
    name = f"TRIM(MID({cell},{before}+1,MAX(0,{ends}{row}-{before}-1)))"
    return Formula(name), Formula(f'IFERROR(FIND(";",{cell},{before}+1),LEN({cell})+1)')


def _sheet(instance: Instance, table: Table, sources: dict[str, Formula]) -> Sheet:
    columns = {
        key: column
        for key, column in table.columns.items()
        if table is not TANKS or key != "daily_flows"
    }
    rows = rows_of(instance, table)
    by_day = [row.get("daily_flows", ()) if table is TANKS else () for row in rows]
    days = (
        instance.days
        if table is TANKS and (any(by_day) or instance.days <= _MOST_BLANK_DAYS)
        else 0
    )
    header = [*columns, *(f"day {day}" for day in range(1, days + 1))]
    cells = [
        [*(_cell(row.get(key)) for key in columns), *flows]
        for row, flows in zip(rows, by_day, strict=True)
    ]
    hints = {
        key: meaning(table.key, key, column, table.meanings.get(key, ""))
        for key, column in columns.items()
    }
    hints |= dict.fromkeys(
        header[len(columns) :][:_MOST_BLANK_DAYS], meaning("tanks", "daily_flows", None)
    )
    lists = {
        key: source for key, column in columns.items() if (source := _choices(column, sources))
    }
    return Sheet(table.key, table.note, header, cells, hints, lists)


def _choices(column: Column, sources: dict[str, Formula]) -> Formula | None:
    choices = ("TRUE", "FALSE") if column.type is bool else column.choices
    if column.many or not all(choice.isidentifier() for choice in choices):
        return None
    if len(listed := ",".join(choices)) > _LONGEST_LIST:
        return None  # Excel would call the file damaged
    return Formula(f'"{listed}"') if choices else sources.get(column.role or "")


def _cell(value: object) -> object:
    return joined(value) if isinstance(value, tuple) else value
