"""pipebench's own instance file."""

import json
import re
import tomllib
from collections.abc import Iterator
from datetime import datetime
from fractions import Fraction
from functools import cache

from pipebench.errors import InputError
from pipebench.formats.cells.values import TomlFloat
from pipebench.formats.instances.assembly import Path, Place, assemble
from pipebench.formats.instances.layout import (
    TABLES,
    TANKS,
    Row,
    Table,
    plugin_tables_of,
    rows_of,
    settings_of,
)
from pipebench.formats.instances.plugin_rules import InstalledRules, PluginTables
from pipebench.formats.instances.toml_lines import lines_of
from pipebench.formats.mistakes import FileError, Findings
from pipebench.formats.numbers import decimal_text
from pipebench.formats.text import tidy
from pipebench.model.instance import Instance

_WIDTH = 120
_COMMENTS = {
    "version": "# A pipebench instance. `pipebench instance check FILE` finds any mistakes in it.",
    "areas": "\n# Schedules number the products from 1, in the order that they have here.",
    "volume_weight": "\n# What the fitness charges for a m³ pumped, an interface, a m³ of "
    "violation and a breach.",
}
_HINTS = {
    r"[\u201c\u201d\u2018\u2019]": "TOML needs straight quotes",
    r"\d,\d": "TOML needs a decimal point, and no separator between thousands",
    r"\b(True|TRUE|False|FALSE)\b": "TOML needs true and false in lower case",
}


def instance_from_toml(text: str, source: str, rules: InstalledRules = dict) -> Instance:
    """Read an instance. `source` names the text in messages, and an instance without a name."""
    lines = cache(lambda: lines_of(text))

    def locate(path: Path) -> Place | None:
        return ((line,), f"line {line}") if (line := lines().get(path)) else None

    try:
        document = tomllib.loads(text, parse_float=TomlFloat)
    except RecursionError:
        raise InputError(f"{source}: its lists or tables are nested too deeply") from None
    except ValueError as error:
        raise _syntax_error(text, source, str(error)) from None
    return assemble(document, source, locate, Findings(), PluginTables(rules))


def instance_to_toml(instance: Instance) -> str:
    lines = []
    for key, value in settings_of(instance).items():
        lines += [*_COMMENTS.get(key, "").splitlines(), _assignment(key, value)]
    # The tanks come first: they are a plain key, which must precede any [[heading]].
    for table in (*TABLES.values(), *plugin_tables_of(instance)):
        if rows := rows_of(instance, table):
            lines += ["", *(f"# {line}" for line in table.note.splitlines() if line)]
            lines += _aligned(table, rows) if table is TANKS else _headed(table, rows)
    return "\n".join(lines) + "\n"


def _syntax_error(text: str, source: str, message: str) -> FileError:
    if not (at := re.fullmatch(r"(.*) \(at line (\d+), column \d+\)", message)):
        return FileError(source, [("", f"this is not valid TOML: {message.partition(';')[0]}")])
    line = text.split("\n")[int(at[2]) - 1]
    hint = next((f"; {hint}" for pattern, hint in _HINTS.items() if re.search(pattern, line)), "")
    return FileError(source, [(f"line {at[2]}", f"this is not valid TOML: {at[1]}{hint}")])


def _headed(table: Table, rows: list[Row]) -> Iterator[str]:
    for index, row in enumerate(rows):
        yield f"\n[[{table.key}]]" if index else f"[[{table.key}]]"
        yield from (_assignment(key, value) for key, value in row.items())


def _aligned(table: Table, rows: list[Row]) -> Iterator[str]:
    """One line for each row, in columns. The last value of a row is not padded."""
    cells = [[f"{key} = {_value(value)}," for key, value in row.items()] for row in rows]
    widths = [max(map(len, column)) for column in zip(*(row[:-1] for row in cells), strict=False)]
    yield f"{table.key} = ["
    for row in cells:
        padded = [*map(str.ljust, row, widths), *row[len(widths) :]]
        yield f"  {{ {' '.join(padded).removesuffix(',')} }},"
    yield "]"


def _assignment(key: str, value: object) -> str:
    line = f"{key} = {_value(value)}"
    if len(line) <= _WIDTH or not isinstance(value, tuple):
        return line
    lines = [" "]
    for item in map(_value, value):
        if lines[-1].strip() and len(lines[-1]) + len(item) + 2 > _WIDTH:
            lines.append(" ")
        lines[-1] += f" {item},"
    return "\n".join([f"{key} = [", *lines, "]"])


def _value(value: object) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(_value, value))}]"
    if isinstance(value, Fraction):
        text = decimal_text(value)
        # TOML's own integers have 64 bits.
        return text if text and abs(value) < 2**63 else f'"{value}"'
    if isinstance(value, datetime):
        return value.isoformat(" ")
    text = json.dumps(value, ensure_ascii=False)
    # Whatever reading the file would tidy is escaped.
    to_escape = r"[\x7f-\x9f\u2028\u2029]" if tidy(text) == text else r"[^ -~]"
    return re.sub(to_escape, lambda character: f"\\U{ord(character[0]):08X}", text)
