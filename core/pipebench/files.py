"""Instance and schedule files, in a built-in format or else in that of the plugin which their suffix names."""

import os
import re
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

from pipebench.errors import InputError, PluginError
from pipebench.formats.claims import INSTANCE, SCHEDULE, reads
from pipebench.formats.instances import file as instance_file
from pipebench.formats.output import check_writable, write_readable
from pipebench.formats.schedules import file as schedule_file
from pipebench.formats.text import read_bytes
from pipebench.model.instance import Instance
from pipebench.model.plan import Plan, as_plan, whole
from pipebench.model.schedule import Schedule
from pipebench.plugin_system.registry import PluginSources, Registry, load_plugins
from pipebench.plugin_system.setting import explain
from pipebench.rules import PluginRule

Plugins: TypeAlias = PluginSources | Registry

_PARAMETERS = re.compile(r"(.+\.[\w-]+):([^/\\:]+=[^/\\:]+)", re.DOTALL)
_BUILT_IN = {
    "read_instance": instance_file.SUFFIXES,
    "write_instance": instance_file.WRITTEN_SUFFIXES,
    "read_schedule": schedule_file.SUFFIXES,
    "write_schedule": schedule_file.WRITTEN_SUFFIXES,
}


class RefusedError(InputError):
    """A plugin's format cannot read a file, or cannot hold what it was asked to write."""


def read_instance(
    path: Path | str, network: Path | str | None = None, plugins: Plugins = ()
) -> Instance:
    """Read a `.toml` file, a workbook, or the thesis's `X.ini` with its `network` (by default `X.txt`).

    A plugin's format may take parameters, as in `p01.pddl:periods=30`.
    """
    if network is not None or not (read := _method("read_instance", path, plugins, required=True)):
        return instance_file.read_instance(path, network, partial(installed_rules, plugins))
    instance: Instance = read(Instance, _claimed(path, INSTANCE))
    return instance


def write_instance(instance: Instance, path: Path | str, plugins: Plugins = ()) -> None:
    """Write a `.toml` file, an `.xlsx` workbook, or the thesis's `X.ini` with its network as `X.txt`."""
    if write := _method("write_instance", path, plugins, required=True):
        check_writable(without_parameters(path), INSTANCE)
        write_readable(without_parameters(path), write(str | bytes, instance))
    else:
        instance_file.write_instance(instance, path)


def read_schedule(path: Path | str, instance: Instance, plugins: Plugins = ()) -> Schedule:
    """Read a schedule for this instance: pumping orders from a CSV file or a workbook, a plugin's format, or JSON."""
    if not (read := _method("read_schedule", path, plugins)):
        return schedule_file.read_schedule(path, instance)
    try:
        schedule: Schedule = read(Schedule, _claimed(path, SCHEDULE), instance)
    except InputError:
        with suppress(InputError):  # JSON is read under any suffix
            return schedule_file.read_schedule(path, instance)
        raise
    schedule.check_fits(instance)
    return schedule


def read_plan(path: Path | str, instance: Instance, plugins: Plugins = ()) -> Plan:
    """Read a schedule that may end before the horizon, with the marks of its fixed orders and its outlook."""
    if _method("read_schedule", path, plugins):
        return as_plan(read_schedule(path, instance, plugins))
    return schedule_file.read_plan(path, instance)


def write_schedule(
    schedule: Schedule, instance: Instance, path: Path | str, plugins: Plugins = ()
) -> None:
    """Write a schedule as `.json`, its pumping orders as `.csv` or `.xlsx`, or in a plugin's format."""
    if write := _method("write_schedule", path, plugins, required=True):
        check_writable(without_parameters(path), SCHEDULE)
        write_readable(
            without_parameters(path), write(str | bytes, whole(schedule, instance), instance)
        )
    else:
        schedule_file.write_schedule(schedule, instance, path)


def check_instance_path(path: Path | str, plugins: Plugins = ()) -> None:
    """Raise `InputError` unless an instance can be written there. A command asks before its long work."""
    _method("write_instance", path, plugins, required=True)
    check_writable(without_parameters(path), INSTANCE)


def check_schedule_path(path: Path | str, plugins: Plugins = ()) -> None:
    """Raise `InputError` unless a schedule can be written there."""
    _method("write_schedule", path, plugins, required=True)
    check_writable(without_parameters(path), SCHEDULE)


def suffixes(job: str, plugins: Plugins = ()) -> list[str]:
    """The suffixes of the formats that have a method, such as `read_instance`."""
    entries = _registry(plugins).entries("format")
    return [
        *_BUILT_IN[job],
        *(f".{entry.name}" for entry in entries if hasattr(entry.plugin_class, job)),
    ]


def installed_rules(plugins: Plugins = ()) -> dict[str, type[PluginRule]]:
    return {entry.name: entry.plugin_class for entry in _registry(plugins).entries("rule")}


def without_parameters(path: Path | str) -> Path:
    return Path(split_parameters(path)[0])


def _registry(plugins: Plugins) -> Registry:
    return plugins if isinstance(plugins, Registry) else load_plugins(plugins)


def split_parameters(path: Path | str) -> tuple[str, str]:
    """The name of a file, and any `key=value,…` that follows it after a colon."""
    match = _PARAMETERS.fullmatch(str(path))
    return (match[1], match[2]) if match and not os.path.exists(path) else (str(path), "")  # noqa: PTH110


def _claimed(path: Path | str, content: str) -> Path:
    """A file that exists, can be read, and is within the limit on size."""
    reads(file := without_parameters(path), content)
    read_bytes(file)
    return file


def _method(
    job: str, path: Path | str, plugins: Plugins, *, required: bool = False
) -> Callable[..., Any] | None:
    """The method of the plugin that the suffix names, held to a type of result. None for a built-in format."""
    file, parameters = split_parameters(path)
    if (suffix := Path(file).suffix.lower()) in _BUILT_IN[job]:
        if parameters:
            raise InputError(f"{path}: a {suffix} file takes no parameters")
        return None
    if suffix not in (known := suffixes(job, registry := _registry(plugins))):
        if not required:
            return None
        what = INSTANCE if job.endswith("instance") else SCHEDULE
        raise InputError(
            f"{path}: the name of {what} file ends in {', '.join(known[:-1])} or {known[-1]}"
        )
    name = suffix.removeprefix(".")
    method = getattr(registry.setting("format", f"{name}:{parameters}".rstrip(":")).build(), job)

    def call(wanted: Any, *arguments: object) -> Any:
        try:
            result = method(*arguments)
        except UnicodeDecodeError as error:
            raise InputError(f"{file} is not text in {error.encoding.upper()}") from None
        except InputError as error:
            raise RefusedError(
                f"{file}{',' if str(error).startswith('line ') else ':'} {error}"
            ) from None
        except Exception as error:
            raise PluginError(f"format {name!r} failed on {file}: {explain(error)}") from error
        if not isinstance(result, wanted):
            wanted = getattr(wanted, "__name__", "text or bytes")
            raise PluginError(
                f"format {name!r} returned {type(result).__name__} from {job}, not {wanted}"
            )
        return result

    return call
