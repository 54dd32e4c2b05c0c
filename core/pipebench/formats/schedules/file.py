"""Schedule files: JSON, or pumping orders as CSV or Excel, as their suffix says."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from pipebench.errors import InputError, unknown
from pipebench.formats.claims import SCHEDULE, reads
from pipebench.formats.mistakes import check_version
from pipebench.formats.output import WORKBOOK_SUFFIXES, check_writable, write_readable
from pipebench.formats.schedules.order_list import read_orders
from pipebench.formats.schedules.order_sheets import orders_to_csv, orders_to_workbook
from pipebench.formats.schedules.outlook import read_outlook
from pipebench.formats.schedules.plan_keys import plan_from_json, plan_to_json
from pipebench.formats.text import fold_key, read_text
from pipebench.model.instance import Instance
from pipebench.model.plan import Plan, as_plan, whole
from pipebench.model.schedule import Schedule

VERSION = 1
_ORDERS = (".csv", ".tsv", ".txt", *WORKBOOK_SUFFIXES)
SUFFIXES, WRITTEN_SUFFIXES = (".json", *_ORDERS), (".json", ".csv", ".xlsx")


def read_schedule(path: Path | str, instance: Instance) -> Schedule:
    """Read a schedule for this instance: pumping orders from `.csv`, `.tsv`, `.txt` or a workbook, and else JSON."""
    reads(path := Path(path), SCHEDULE)
    if path.suffix.lower() in _ORDERS:
        return read_orders(path, instance).over(instance)
    with _json_document(path) as document:
        return whole(schedule_from_json(document), instance)


def read_plan(path: Path | str, instance: Instance) -> Plan:
    """The same, with what only a plan has: an end of its own, fixed orders and an outlook."""
    reads(path := Path(path), SCHEDULE)
    if path.suffix.lower() in _ORDERS:
        plan = read_orders(path, instance)
        return (
            replace(plan, outlook=read_outlook(path, instance))
            if path.suffix.lower() in WORKBOOK_SUFFIXES
            else plan
        )
    with _json_document(path) as document:
        plan = plan_from_json(schedule_from_json(document), _unwrapped(document).get("plan"))
        plan.over(instance)
        return plan


@contextmanager
def _json_document(path: Path) -> Iterator[Any]:
    """Any mistake that is found in the document names the file."""
    text = read_text(path)
    try:
        yield json.loads(text, object_pairs_hook=_object, parse_float=_number)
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


def write_schedule(schedule: Schedule, instance: Instance, path: Path | str) -> None:
    """Write a schedule as `.json`, or its pumping orders as `.csv` or `.xlsx`."""
    check_writable(path, SCHEDULE)
    whole(schedule, instance)
    write_readable(path, _WRITERS[Path(path).suffix.lower()](instance, schedule))


def schedule_to_json(schedule: Schedule) -> dict[str, Any]:
    return {
        "lots": [list(row) for row in schedule.lots],
        "reversed_pipes": list(schedule.reversed_pipes),
    }


def schedule_from_json(document: object) -> Schedule:
    """The schedule of an object with `lots`, or of one that holds it as `schedule`, as `solve --json` prints it.

    Other keys are left alone, unless one looks like a misspelt `reversed_pipes`.
    """
    document = _unwrapped(document)
    check_version(document.get("version", VERSION), VERSION)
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


def _json_text(instance: Instance, schedule: Schedule) -> str:
    """A pipe to a line."""
    plan, schedule = as_plan(schedule), whole(schedule, instance)
    head: dict[str, object] = {
        "version": VERSION,
        "instance": instance.name,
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


_WRITERS: dict[str, Callable[[Instance, Schedule], bytes | str]] = {
    ".json": _json_text,
    ".csv": orders_to_csv,
    ".xlsx": orders_to_workbook,
}
