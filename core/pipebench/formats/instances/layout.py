"""An instance as settings and tables of rows: the one layout that TOML and workbooks share.

Keys follow from the fields of the model's records, so a new rule or field needs no change here.
"""

import inspect
import re
from dataclasses import dataclass, replace
from datetime import MAXYEAR, MINYEAR
from fractions import Fraction
from itertools import chain
from typing import Any, TypeAlias

from pipebench.errors import InputError
from pipebench.formats.instances.quantities import batch_text, share_text
from pipebench.formats.numbers import decimal_text
from pipebench.formats.text import fold_key
from pipebench.model.blender import Blender
from pipebench.model.flows import Flow, Movement
from pipebench.model.instance import Instance, Weights
from pipebench.model.local_time import LocalTime
from pipebench.model.network import Dimensions, Link, Pipe, Tank, Transmix, batches
from pipebench.model.record import Column, Record, columns
from pipebench.model.rule import Rule
from pipebench.rules import RULES, Maintenance, PluginRule

VERSION = 2
SETTINGS_HEADER = ("setting", "value")

BLANK = (None, (), "")

BY_VOLUME = ("minimum_rate", "hours_into_period", "last_batch")
"""The keys of pipes and settings that only the model by volume has."""

_YEAR_HOURS = 365 * 24
_TABLES_OF_VERSION_1 = (
    *("tanks", "pipes", "flows", "movements", "incompatible", "batch_size", "heating"),
    *("maintenance", "area_limit", "reversal", "closing_stock", "pumping_cost"),
    *("interface_cost", "storage_cost", "pumping_tariff", "pass_through"),
)

Row: TypeAlias = dict[str, Any]


@dataclass(frozen=True)
class Table:
    """The rows of one kind of record. `note` is for whoever edits them."""

    key: str
    record: type[Record]
    columns: dict[str, Column]
    note: str

    @property
    def meanings(self) -> dict[str, str]:
        """What each column means, as far as the `Args:` of the record's docstring say."""
        arguments = inspect.cleandoc(self.record.__doc__ or "").partition("\nArgs:\n")[2]
        stated = re.findall(r"^    (\w+): (.*(?:\n {8}.*)*)", arguments, re.MULTILINE)
        return {key: " ".join(text.replace("`", "").split()) for key, text in stated}

    @property
    def required(self) -> list[str]:
        return [key for key, column in self.columns.items() if column.required]


def _by_name(record: type, *first: str) -> dict[str, Column]:
    found = {column.name: column for column in columns(record)}
    return {name: found[name] for name in (*first, *found)}


def _optional(column: Column) -> Column:
    return replace(column, default=None)


def _pipe_columns() -> dict[str, Column]:
    """A pipe states its lot and linefill or else its dimensions, so neither is required."""
    own = _by_name(Pipe)
    either = [own["lot"], own["linefill"], *columns(Dimensions)]
    del own["dimensions"]
    return own | {column.name: _optional(column) for column in either}


def _tank_columns() -> dict[str, Column]:
    """A flow per day is a file's way to keep a flow's rate when the horizon is edited."""
    own = _by_name(Tank, "area", "product", "minimum", "maximum", "opening")
    whole = {key: own.pop(key) for key in ("flow", "daily_flows")}
    return own | {"flow_per_day": replace(whole["flow"], name="flow_per_day")} | whole


def rule_table(rule: type[Rule]) -> Table:
    note = inspect.cleandoc(rule.__doc__ or "").partition("\n\nArgs:\n")[0]
    return Table(fold_key(rule.key), rule, _by_name(rule), note)


def _dated(key: str, record: type[Record], note: str) -> Table:
    return Table(key, record, _by_name(record, "area", "product", "from_hour", "to_hour"), note)


def _settings_columns() -> dict[str, Column]:
    own = _by_name(
        Instance,
        "name",
        "description",
        "model",
        "start",
        "hours_into_day",
        "periods",
        "period_hours",
    )
    days = Column("days", Fraction, "positive", (), many=False, optional=True, default=None)
    flat = {name: column for name, column in own.items() if not issubclass(column.type, Record)}
    optional = {"name": _optional(own["name"]), "periods": _optional(own["periods"]), "days": days}
    plugin_rules = Column("plugin_rules", str, "name", (), many=True, optional=False, default=())
    return flat | optional | WEIGHTS | {"plugin_rules": plugin_rules}


WEIGHTS = {f"{column.name}_weight": column for column in columns(Weights)}
SETTINGS = _settings_columns()
TANKS = Table(
    "tanks",
    Tank,
    _tank_columns(),
    "Volumes are in m³. Production is a positive flow and demand a negative one: per day, over\n"
    "the whole horizon, or day by day. An area has no tank for a product that is not listed.",
)
PIPES = Table(
    "pipes",
    Pipe,
    _pipe_columns(),
    "Give the volume, the flow_rate in m³/h and the contents from the origin end: 4650 m³ bunker.\n"
    "Or give the lot, which is the m³ pumped in a period, and the linefill in lots: 3 x bunker.",
)
RULE_TABLES = tuple(map(rule_table, RULES))
DATED_TABLES = (
    _dated(
        "flows",
        Flow,
        "From this time on, a tank's flow in m³ a day, in place of its own. Without an end, it\n"
        "goes on. Where rows overlap, the one that began last counts. Times may lie past the "
        "horizon.",
    ),
    _dated(
        "movements",
        Movement,
        "A volume in m³ that reaches a tank evenly between two times, on top of its flow.\n"
        "A lifting is negative. Times may lie past the horizon.",
    ),
)
BLENDERS = Table(
    "blenders",
    Blender,
    _by_name(Blender),
    "A blender makes a product from the tanks at its area, and is ordered like a pipe.\n"
    "Its recipe adds up to 100 %: 75 % fuel oil; 25 % LCO. Rates are in m³/h.",
)
TRANSMIX = Table(
    "transmix",
    Transmix,
    _by_name(Transmix),
    "The m³ lost to mixing at each interface of two products. Reports add it up by terminal.",
)
LINKS = Table(
    "links",
    Link,
    _by_name(Link),
    "A route by ship, rail or road, for the flow plan: its m³ a day, the cost of a m³, and its\n"
    "days in transit. A schedule does not use it.",
)
FIELD_TABLES = (BLENDERS, *DATED_TABLES, TRANSMIX, LINKS)
"""The tables, besides pipes and tanks, that are the instance's field of the same name."""
TABLES = {table.key: table for table in (TANKS, PIPES, *FIELD_TABLES, *RULE_TABLES)}


def version_of(instance: Instance) -> int:
    """The oldest version of the format that can hold the instance."""
    later = (table for key, table in TABLES.items() if key not in _TABLES_OF_VERSION_1)
    weekly = (row for row in (*instance.flows, *instance.rules) if getattr(row, "_weekly", False))
    repeating = (row for row in instance.rules_of(Maintenance) if row.repeats)
    news = chain([instance.by_volume, instance.time_zone], weekly, repeating)
    return VERSION if any(news) or any(rows_of(instance, table) for table in later) else 1


def tables_for(instance: Instance) -> list[Table]:
    """The built-in tables that suit the instance's model, with the columns that do."""
    if instance.by_volume:
        columns = {k: v for k, v in PIPES.columns.items() if k not in ("lot", "linefill")}
        return [replace(t, columns=columns) if t is PIPES else t for t in TABLES.values()]
    columns = {key: column for key, column in PIPES.columns.items() if key not in BY_VOLUME}
    return [
        replace(table, columns=columns) if table is PIPES else table
        for table in TABLES.values()
        if table is not BLENDERS and "lots" in getattr(table.record, "_models", ["lots"])
    ]


def plugin_tables_of(instance: Instance) -> list[Table]:
    return [*map(rule_table, dict.fromkeys(type(rule) for rule in instance.rules_of(PluginRule)))]


def settings_of(instance: Instance) -> Row:
    """The horizon is in days where that is a short number, and otherwise in periods."""
    days = instance.hours / 24
    in_days = len(decimal_text(days) or "too long") < 6 and not instance.hours_into_period
    row: Row = {"version": version_of(instance)}
    for key, column in SETTINGS.items():
        if key in WEIGHTS:
            row[key] = getattr(instance.weights, column.name)
        elif key == "periods" and in_days:
            row["days"] = days
        elif getattr(instance, key, column.default) != column.default and key != "days":
            row[key] = getattr(instance, key)
    if tables := plugin_tables_of(instance):
        row["plugin_rules"] = tuple(table.key for table in tables)
    return row


def rows_of(instance: Instance, table: Table) -> list[Row]:
    if table.record is Pipe:
        return [_pipe_row(pipe) for pipe in instance.pipes]
    if table is TANKS:
        return [_tank_row(tank, instance.hours / 24) for tank in instance.tanks]
    if table is BLENDERS:
        return [
            _stated(blender, table) | {"recipe": tuple(map(share_text, blender.recipe))}
            for blender in instance.blenders
        ]
    if table in FIELD_TABLES:
        return [
            _with_dates(_stated(row, table), instance.local_time)
            for row in getattr(instance, table.key)
        ]
    # A plugin's defaults are written out, since they may change.
    may_change = issubclass(table.record, PluginRule)
    always = [
        key for key, column in table.columns.items() if may_change and column.default not in BLANK
    ]
    return [_stated(rule, table, *always) for rule in instance.rules if type(rule) is table.record]


def linefill_texts(pipe: Pipe) -> tuple[str, ...]:
    return tuple(
        f"{batch.volume} x {batch.product}" for batch in batches(pipe.linefill, Fraction(1))
    )


def _tank_row(tank: Tank, days: Fraction) -> Row:
    row = _stated(tank, TANKS, "minimum", "opening")
    row.pop("flow", None)
    return row if tank.daily_flows else row | {"flow_per_day": tank.flow / days}


def _with_dates(row: Row, clock: LocalTime) -> Row:
    """A time is a date where that loses nothing, so that it stays when the start is edited."""
    start = clock.start
    if start is None or start.microsecond or start.year in (MINYEAR, MAXYEAR):
        return row
    near = (key for key in ("from_hour", "to_hour") if key in row and abs(row[key]) < _YEAR_HOURS)
    exact = (key for key in near if (row[key] * 3600).denominator == 1)
    return row | {k: clock.date_at(row[k]) for k in exact if clock.is_unique(clock.shown(row[k]))}


def _pipe_row(pipe: Pipe) -> Row:
    row = _stated(pipe, PIPES, "reversible") | {"linefill": linefill_texts(pipe)}
    if real := pipe.dimensions:
        del row["lot"], row["linefill"]
        row |= _stated(real, PIPES) | {"contents": tuple(map(batch_text, real.contents))}
    return row


def _stated(record: Record, table: Table, *always: str) -> Row:
    """The fields that differ from their defaults, and those that an editor should always see."""
    values = {key: getattr(record, key) for key in table.columns if hasattr(record, key)}
    if lost := next((key for key in always if values[key] is None), None):
        raise InputError(
            f"a file cannot say that {lost} of {table.key} is None, since a blank means its default"
        )
    return {
        key: value
        for key, value in values.items()
        if key in always or value != table.columns[key].default
    }
