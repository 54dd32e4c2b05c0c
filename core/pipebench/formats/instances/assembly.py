"""From the settings and rows of a file to an instance, or else to every mistake in them."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import datetime
from pathlib import PurePath
from typing import Any, TypeAlias

from pipebench.errors import InputError, unknown
from pipebench.formats.cells.dates import EPOCH, Calendar
from pipebench.formats.cells.values import as_number, as_text, read_cell
from pipebench.formats.instances.derived import horizon, record_of
from pipebench.formats.instances.layout import (
    BLANK,
    BY_VOLUME,
    FIELD_TABLES,
    PIPES,
    RULE_TABLES,
    SETTINGS,
    TABLES,
    TANKS,
    VERSION,
    WEIGHTS,
    Row,
    Table,
)
from pipebench.formats.instances.lost_batches import lost_batches
from pipebench.formats.instances.plugin_rules import PluginTables
from pipebench.formats.instances.quantities import READERS
from pipebench.formats.mistakes import FileError, Findings, check_version, warn
from pipebench.formats.text import Names, fold_key, from_system
from pipebench.model.instance import Instance, Weights
from pipebench.model.limits import size_excesses
from pipebench.model.local_time import zone_mistake
from pipebench.model.network import Dimensions
from pipebench.model.record import Column, InvalidRecordError, Record, columns

Path: TypeAlias = tuple[str | int, ...]
"""A place in a document, with its keys folded: `("days",)` or `("pipes", 2, "lot")`."""

Place: TypeAlias = tuple[tuple[int, ...], str]
"""A position in a file: to sort by, and in words."""

NOWHERE: Place = ((), "")


def assemble(
    document: Row,
    source: str,
    locate: Callable[[Path], Place | None],
    found: Findings[Path],
    plugins: PluginTables,
    epoch: datetime = EPOCH,
) -> Instance:
    """The instance that a document states. Raises `FileError` with all its mistakes."""

    def nearest(path: Path) -> Place:
        return next(
            (place for length in range(len(path), 0, -1) if (place := locate(path[:length]))),
            NOWHERE,
        )

    assembly = _Assembly(found, plugins, Calendar(epoch=epoch))
    instance = assembly.instance(document, from_system(PurePath(source).stem))
    if instance and not found:
        lost = [
            (("pipes", index, "contents"), message) for index, message in lost_batches(instance)
        ]
        for path, message in (*lost, *assembly.doubts):
            warn(source, nearest(path)[1], message)
        return instance
    placed = [
        (nearest(path), f"{path[-1]}: {message}" if isinstance(path[-1], str) else message)
        for path, message in found
    ]
    raise FileError(
        source, [(place[1], message) for place, message in sorted(placed, key=lambda each: each[0])]
    )


class _Assembly:
    def __init__(self, found: Findings[Path], plugins: PluginTables, calendar: Calendar) -> None:
        self.doubts: list[tuple[Path, str]] = []
        self._found, self._plugins, self._calendar = found, plugins, calendar
        self._names: dict[str, Names] = {}

    def instance(self, document: Row, default_name: str) -> Instance | None:
        versions = (value for key, value in document.items() if fold_key(key) == "version")
        if not self._is_readable(next(versions, None)):
            return None
        try:
            listed = self._plugins.listed_in(document)
        except InputError as error:
            # The rule's own table is no further mistake.
            self._found[:] = [(("plugin_rules",), str(error))]
            return None
        stated = self._keys(document, ["version", *SETTINGS, *TABLES, *listed], ())
        settings = self._cells(stated, SETTINGS, ())
        settings.pop("plugin_rules", None)
        self._count_periods(settings, stated)
        self._calendar = replace(
            self._calendar, **{k: settings[k] for k in ("start", "hours_into_day") if k in settings}
        )
        if (zone := settings.get("time_zone")) and not zone_mistake(zone):
            self._calendar = replace(self._calendar, time_zone=zone)
        rows = {key: self._rows(stated.get(key, []), key) for key in TABLES}
        rows |= {
            key: self._plugin_rows(stated.get(key) or [], table) for key, table in listed.items()
        }
        if self._is_too_large(settings, rows):
            return None
        self._declare_names(settings, rows["pipes"] + rows["blenders"])
        pipes, tanks = self._records(PIPES, rows, settings), self._records(TANKS, rows, settings)
        of_rules = (
            self._records(table, rows, settings) for table in (*RULE_TABLES, *listed.values())
        )
        rules = {path: rule for each in of_rules for path, rule in each.items()}
        dated = {table.key: self._records(table, rows, settings) for table in FIELD_TABLES}
        if any(key not in settings for key in ("areas", "products", "periods", "period_hours")):
            return None
        weights = Weights(
            **{column.name: settings.pop(key) for key, column in WEIGHTS.items() if key in settings}
        )
        if len(pipes) + len(dated["blenders"]) < len(rows["pipes"] + rows["blenders"]):
            # What the model would say of their absence is no further mistake.
            rules = {}
        records = {"pipes": pipes, "tanks": tanks, "rules": rules, **dated}
        fields: Row = {"name": default_name.strip(), **settings} | {
            key: [*r.values()] for key, r in records.items()
        }
        try:
            return Instance(weights=weights, **fields)
        except InvalidRecordError as error:
            paths = {key: list(each) for key, each in records.items()}
            for mistake in error.mistakes:
                path = mistake.path
                if path[0] in paths and len(path) > 1:
                    path = (*paths[str(path[0])][int(path[1])], *path[2:])
                if path != ("pipes",) or not rows["pipes"]:
                    self._found.append((path, mistake.message))
            return None

    def _is_readable(self, version: object) -> bool:
        if version is None:
            self._found.append(
                (("version",), f"is missing; this pipebench writes version {VERSION}")
            )
            return True
        try:
            number = as_number(version)
            check_version(int(number) if number.denominator == 1 else None, VERSION)
        except InputError as error:
            self._found[:] = [(("version",), str(error))]  # a newer version's keys are no mistakes
            return False
        return True

    def _count_periods(self, settings: Row, stated: Row) -> None:
        days = settings.pop("days", None)
        if "days" not in stated and "periods" not in stated:
            self._found.append((("days",), "is missing; give the horizon in days or in periods"))
        if days is None or "period_hours" not in settings:
            return
        with self._found.at(("days",)):
            settings |= horizon(days, settings["period_hours"], settings.pop("periods", None))

    def _is_too_large(self, settings: Row, rows: Mapping[str, list[Row]]) -> bool:
        sizes = {key: len(settings.get(key, ())) for key in ("areas", "products")}
        excesses = size_excesses(
            **sizes, pipes=len(rows["pipes"]), periods=settings.get("periods", 1)
        )
        self._found += [((key,), message) for key, message in excesses]
        return bool(excesses)

    def _declare_names(self, settings: Row, pipes: list[Row]) -> None:
        self._names = {
            role: Names(role, settings[f"{role}s"])
            for role in ("area", "product")
            if settings.get(f"{role}s")
        }
        with suppress(InputError):  # the pipe's own row reports a name that is no text
            typed = [
                as_text(value)
                for row in pipes
                for key, value in row.items()
                if fold_key(key) == "name"
            ]
            self._names["pipe"] = Names("pipe", typed)

    def _rows(self, value: object, key: str) -> list[Row]:
        rows: list[Any] = value if isinstance(value, list) else [value]
        if all(isinstance(row, dict) for row in rows):
            return rows
        self._found.append(
            ((key,), f"must be a list of tables, each written as [[{key}]] or as {{ key = value }}")
        )
        return []

    def _plugin_rows(self, value: object, table: Table) -> list[Row]:
        """A sheet cannot hold a row of blanks, so to list a rule without values is to use it."""
        if rows := self._rows(value, table.key):
            return rows
        if all(column.default in BLANK for column in table.columns.values()):
            return [{}]
        self.doubts.append(
            (
                ("plugin_rules",),
                f"the rule {table.key!r} is listed, but has no rows and so no effect",
            )
        )
        return []

    def _records(
        self, table: Table, rows: Mapping[str, list[Row]], settings: Row
    ) -> dict[Path, Record]:
        """The records of the rows that are right. None is a value already reported absent."""
        records: dict[Path, Record] = {}
        for index, row in enumerate(rows[table.key]):
            if self._found.full:
                break
            path, before = (table.key, index), len(self._found)
            stated = self._keys(row, list(table.columns), path)
            fields = self._cells(stated, table.columns, path)
            if table is PIPES:
                self._check_size_is_stated(stated, path)
            if len(self._found) > before or None in stated.values():
                continue
            if self._is_over(table, stated, fields):
                self.doubts.append((path, "the window is over before the start, and has no effect"))
                continue
            with self._mistakes_under(path):
                if record := record_of(table, fields, settings):
                    records[path] = record
        return records

    def _is_over(self, table: Table, stated: Row, fields: Row) -> bool:
        """Whether a window ends at a date that is not after the start."""
        ends = [key for key, column in table.columns.items() if column.role == "moment"][1:2]
        return any(fields.get(key) == 0 and self._calendar.readings(stated[key]) for key in ends)

    def _check_size_is_stated(self, stated: Row, path: Path) -> None:
        modelled, real = ["lot", "linefill"], [column.name for column in columns(Dimensions)]
        is_real = any(key in stated for key in real)
        if is_real and any(key in stated for key in modelled):
            self._found.append(
                (path, "give either a lot and linefill, or a volume, flow_rate and contents")
            )
        else:
            needed = [key for key in (real if is_real else modelled) if key not in BY_VOLUME]
            self._found += [((*path, key), "is missing") for key in needed if key not in stated]

    def _keys(self, row: Row, known: list[str], path: Path) -> Row:
        """The row under its keys' own spellings. A misspelt key is not missed as well."""
        stated: Row = {}
        for typed, value in row.items():
            key = fold_key(typed)
            if key not in known and not self._found.full:
                message = (not path and self._plugins.unlisted(key)) or unknown(
                    "key", typed[:80], known
                )
                self._found.append(((*path, key, 0), message))
                stated |= {
                    meant: None
                    for meant in known
                    if message.endswith(f" {meant!r}?") and meant not in stated
                }
            elif stated.get(key) is not None:
                self._found.append(((*path, key), "is given twice"))
            else:
                stated[key] = value
        return {
            key: value for key, value in stated.items() if value is not None or key not in TABLES
        }

    def _cells(self, stated: Row, wanted: Mapping[str, Column], path: Path) -> Row:
        fields: Row = {}
        for key, column in wanted.items():
            if stated.get(key) is not None:
                with self._found.at((*path, key)):
                    fields[key] = self._cell(stated[key], column)
            elif column.required and key not in stated:
                self._found.append(((*path, key), "is missing"))
        return fields

    def _cell(self, value: object, column: Column) -> object:
        if column.type not in READERS:
            return read_cell(value, column, self._names, self._calendar)
        texts = read_cell(value, replace(column, type=str), {}, self._calendar)
        return tuple(READERS[column.type](text, self._names.get("product")) for text in texts)

    @contextmanager
    def _mistakes_under(self, path: Path) -> Iterator[None]:
        try:
            yield
        except InvalidRecordError as error:
            self._found += [((*path, *mistake.path), mistake.message) for mistake in error.mistakes]
