"""Instance and schedule files, in a built-in format or that of the plugin their suffix names."""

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
from pipebench.formats.workbooks.carrying.carry import Origin
from pipebench.model.conversion import AnySchedule, in_model, over_horizon
from pipebench.model.instance import Instance
from pipebench.model.plan import as_plan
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
_WANTED = dict.fromkeys(_BUILT_IN, "text or bytes")
_WANTED |= {"read_instance": "Instance", "read_schedule": "Schedule or Orders"}


class RefusedError(InputError):
    """A plugin's format cannot read a file, or cannot hold what it was asked to write."""


def read_instance(
    path: Path | str, network: Path | str | None = None, plugins: Plugins = ()
) -> Instance:
    """Read an instance from a file.

    Args:
        path: A `.toml` file, a workbook, the thesis's `X.ini`, or a file in a plugin's format. That
            may take parameters, as in `p01.pddl:periods=30`.
        network: The network of an `X.ini`; by default `X.txt`.
        plugins: Plugin files or classes, beside the installed ones.

    Returns:
        The instance.

    Raises:
        InputError: With each mistake in the file, and its line or cell.
    """
    if network is not None or not (read := _method("read_instance", path, plugins, required=True)):
        return instance_file.read_instance(Path(path), network, partial(installed_rules, plugins))
    instance: Instance = read(Instance, _claimed(path, INSTANCE))
    return instance


def write_instance(instance: Instance, path: Path | str, plugins: Plugins = ()) -> None:
    """Write an instance, in the oldest version of the format that can hold it.

    Args:
        instance: The instance.
        path: A `.toml` or `.xlsx` file, the thesis's `X.ini` (with `X.txt`), or a plugin's format.
        plugins: Plugin files or classes, beside the installed ones.

    Raises:
        InputError: If the file cannot be written, or its format cannot hold the instance.
    """
    write_next_instance(instance, path, None, plugins)


def write_next_instance(
    instance: Instance, path: Path | str, origin: Origin | None, plugins: Plugins = ()
) -> None:
    """Write an instance, with the user's own columns and sheets of the file it follows from."""
    if write := _method("write_instance", path, plugins, required=True):
        check_writable(without_parameters(path), INSTANCE)
        write_readable(without_parameters(path), write(str | bytes, instance))
    else:
        instance_file.write_instance(instance, Path(path), origin)


def read_schedule(path: Path | str, instance: Instance, plugins: Plugins = ()) -> Any:
    """Read a schedule for the whole horizon of an instance.

    Args:
        path: Pumping orders as CSV or a workbook, JSON, or a file in a plugin's format.
        instance: The instance that the schedule is for.
        plugins: Plugin files or classes, beside the installed ones.

    Returns:
        A `Schedule` for an instance by lots, and `Orders` for one by volume.

    Raises:
        InputError: With each mistake in the file, and its line or cell.
    """
    if not (read := _method("read_schedule", path, plugins)):
        return schedule_file.read_schedule(Path(path), instance)
    try:
        schedule: AnySchedule = read(AnySchedule, _claimed(path, SCHEDULE), instance)
    except InputError:
        with suppress(InputError):  # JSON is read under any suffix
            return schedule_file.read_schedule(Path(path), instance)
        raise
    schedule.check_fits(instance)
    return in_model(instance, schedule)


def read_plan(path: Path | str, instance: Instance, plugins: Plugins = ()) -> Any:
    """Read a schedule that may end before the horizon, with its fixed orders and its outlook.

    Args:
        path: The file, as for `read_schedule`.
        instance: The instance that the plan is for.
        plugins: Plugin files or classes, beside the installed ones.

    Returns:
        A `Plan` for an instance by lots, and `Orders` for one by volume.

    Raises:
        InputError: With each mistake in the file, and its line or cell.
    """
    if _method("read_schedule", path, plugins):
        schedule = read_schedule(path, instance, plugins)
        return schedule if instance.by_volume else as_plan(schedule)
    return schedule_file.read_plan(Path(path), instance)


def write_schedule(
    schedule: AnySchedule, instance: Instance, path: Path | str, plugins: Plugins = ()
) -> None:
    """Write a schedule.

    Args:
        schedule: A `Schedule`, a `Plan` or `Orders`.
        instance: The instance that it is for.
        path: A `.json` file, pumping orders as `.csv` or `.xlsx`, or a plugin's format.
        plugins: Plugin files or classes, beside the installed ones.

    Raises:
        InputError: If the schedule does not fit the instance, or the file cannot be written.
    """
    write_next_schedule(schedule, instance, path, None, plugins)


def write_next_schedule(
    schedule: AnySchedule,
    instance: Instance,
    path: Path | str,
    origin: Origin | None,
    plugins: Plugins = (),
) -> None:
    """Write a schedule, with the user's own columns and sheets of the file it follows from."""
    if write := _method("write_schedule", path, plugins, required=True):
        check_writable(without_parameters(path), SCHEDULE)
        write_readable(
            without_parameters(path), write(str | bytes, over_horizon(instance, schedule), instance)
        )
    else:
        schedule_file.write_schedule(schedule, instance, Path(path), origin)


def check_instance_path(path: Path | str, plugins: Plugins = ()) -> None:
    """Raise `InputError` unless an instance can be written there, before any long work."""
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
    file = without_parameters(path)
    reads(file, content)
    read_bytes(file)
    return file


def _method(
    job: str, path: Path | str, plugins: Plugins, *, required: bool = False
) -> Callable[..., Any] | None:
    """The method of the plugin that the suffix names, with its result checked; None if built in."""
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
            wanted = _WANTED[job]
            raise PluginError(
                f"format {name!r} returned {type(result).__name__} from {job}, not {wanted}"
            )
        return result

    return call
