"""An instance as settings and tables of rows: the one layout that TOML and workbooks share.

Keys follow from the fields of the model's records, so a new rule or field needs no change here.
"""

import inspect
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, TypeAlias

from pipebench.formats.numbers import decimal_text, number_text
from pipebench.model.instance import Instance, Weights
from pipebench.model.network import Batch, Dimensions, Pipe, Tank, batches
from pipebench.model.record import Column, Record, columns
from pipebench.rules import RULES

VERSION = 1

Row: TypeAlias = dict[str, Any]


@dataclass(frozen=True)
class Table:
    """The rows of one kind of record. `note` is for whoever edits them."""

    key: str
    record: type[Record]
    columns: dict[str, Column]
    note: str


def _by_name(record: type, *first: str) -> dict[str, Column]:
    found = {column.name: column for column in columns(record)}
    return {name: found[name] for name in (*first, *found)}


def _optional(column: Column) -> Column:
    return replace(column, default=None)


def _pipe_columns() -> dict[str, Column]:
    """A pipe states either its lot and linefill or its dimensions, so the layout requires neither."""
    own = _by_name(Pipe)
    either = [own["lot"], own["linefill"], *columns(Dimensions)]
    del own["dimensions"]
    return own | {column.name: _optional(column) for column in either}


def _settings_columns() -> dict[str, Column]:
    own = _by_name(Instance, "name", "description", "start", "hours_into_day", "periods", "period_hours")
    days = Column("days", Fraction, "positive", (), many=False, optional=True, default=None)
    flat = {name: column for name, column in own.items() if not issubclass(column.type, Record)}
    return flat | {"name": _optional(own["name"]), "periods": _optional(own["periods"]), "days": days} | WEIGHTS


WEIGHTS = {f"{column.name}_weight": column for column in columns(Weights)}
SETTINGS = _settings_columns()
TANKS = Table(
    "tanks",
    Tank,
    _by_name(Tank, "area", "product", "minimum", "maximum", "opening"),
    "Volumes are in m³. The flow is over the whole horizon: production is positive and demand negative.\n"
    "Flows by day may take its place. An area has no tank for a product that is not listed.",
)
PIPES = Table(
    "pipes",
    Pipe,
    _pipe_columns(),
    "The lot is the m³ pumped in a period. The linefill counts segments of one lot from the origin end: 3 x bunker.\n"
    "Or leave both out, and give the real volume, the flow_rate in m³/h and the contents: 4650 m³ bunker.",
)
RULE_TABLES = tuple(Table(rule.key, rule, _by_name(rule), inspect.cleandoc(rule.__doc__ or "")) for rule in RULES)
TABLES = {table.key: table for table in (TANKS, PIPES, *RULE_TABLES)}


def settings_of(instance: Instance) -> Row:
    """The horizon is in days where that is a short number, and otherwise in periods."""
    days = instance.hours / 24
    in_days = len(decimal_text(days) or "too long") < 6
    row: Row = {"version": VERSION}
    for key, column in SETTINGS.items():
        if key in WEIGHTS:
            row[key] = getattr(instance.weights, column.name)
        elif key == "periods" and in_days:
            row["days"] = days
        elif key != "days" and getattr(instance, key) != column.default:
            row[key] = getattr(instance, key)
    return row


def rows_of(instance: Instance, table: Table) -> list[Row]:
    if table is PIPES:
        return [_pipe_row(pipe) for pipe in instance.pipes]
    if table is TANKS:
        return [_stated(t, table, "minimum", "opening", "" if t.daily_flows else "flow") for t in instance.tanks]
    return [_stated(rule, table) for rule in instance.rules if type(rule) is table.record]


def linefill_texts(pipe: Pipe) -> tuple[str, ...]:
    return tuple(f"{batch.volume} x {batch.product}" for batch in batches(pipe.linefill, Fraction(1)))


def _pipe_row(pipe: Pipe) -> Row:
    row = _stated(pipe, PIPES, "reversible") | {"linefill": linefill_texts(pipe)}
    if real := pipe.dimensions:
        del row["lot"], row["linefill"]
        row |= _stated(real, PIPES) | {"contents": tuple(map(_batch_text, real.contents))}
    return row


def _batch_text(batch: Batch) -> str:
    return f"{number_text(batch.volume)} m³ {batch.product}"


def _stated(record: Record, table: Table, *always: str) -> Row:
    """The fields that differ from their defaults, and those that an editor should always see."""
    values = {key: getattr(record, key) for key in table.columns if hasattr(record, key)}
    return {key: value for key, value in values.items() if key in always or value != table.columns[key].default}
