"""Trials of file formats: each reads what it writes, and reads or refuses a damaged file."""

import tempfile
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from numpy.random import Generator

from pipebench.errors import InputError, PluginError
from pipebench.files import suffixes
from pipebench.model.instance import Instance
from pipebench.model.schedule import Schedule
from pipebench.plugin_check.networks import Network, networks, schedules
from pipebench.plugin_check.trial import Trial
from pipebench.plugin_system.hooks import FORMAT_METHODS
from pipebench.plugin_system.registry import Registry
from pipebench.plugin_system.setting import Setting

_NONSENSE = (b"", b"\n", b"no such file (\n1,2;3\n", bytes(range(256)))


def format_trials(setting: Setting, registry: Registry, model: str) -> Iterator[Trial]:
    yield Trial("files that are not of its format", partial(_nonsense, setting, registry))
    for network in networks():
        if hasattr(setting.entry.plugin_class, "write_instance"):
            yield Trial(str(network), partial(_instance, setting, network))
        if hasattr(setting.entry.plugin_class, "write_schedule"):
            yield Trial(str(network), partial(_schedules, setting, network), evaluations=None)


def _nonsense(setting: Setting, registry: Registry, _: Generator) -> None:
    for job in FORMAT_METHODS:
        if suffixes(job, registry).count(f".{setting.entry.name}") > 1:
            raise PluginError(
                f"its `{job}` would never be called: .{setting.entry.name} is a built-in format"
            )
    for content in _NONSENSE:
        with suppress(InputError):
            _read(setting, "read_instance", content, Instance)
        with suppress(InputError):
            _read(setting, "read_schedule", content, Schedule, networks()[0].instance)


def _instance(setting: Setting, network: Network, _: Generator) -> object:
    content = _content(setting.build().write_instance(network.instance))
    if (
        back := _read_back(setting, "read_instance", content, Instance)
    ) and back.digest != network.instance.digest:
        raise PluginError(
            "it reads back another problem than it wrote; raise InputError for what it cannot hold"
        )
    return content


def _schedules(setting: Setting, network: Network, rng: Generator) -> object:
    written = []
    for schedule in filter(
        None, (network.feasible, *map(Schedule.from_array, schedules(network, 4, rng)))
    ):
        written.append(
            content := _content(setting.build().write_schedule(schedule, network.instance))
        )
        back = _read_back(setting, "read_schedule", content, Schedule, network.instance)
        if back and back.to_array().tolist() != schedule.to_array().tolist():
            raise PluginError(
                f"it wrote {schedule.to_array().tolist()} and reads back {back.to_array().tolist()}"
            )
    return written


def _content(written: object) -> bytes:
    if not isinstance(written, str | bytes):
        raise PluginError(f"it returned {type(written).__name__}, not the file's text or bytes")
    return written.encode() if isinstance(written, str) else written


def _read_back(setting: Setting, job: str, content: bytes, wanted: type, *arguments: object) -> Any:
    with suppress(InputError):
        _read(setting, job, content[: len(content) // 2], wanted, *arguments)
    try:
        return _read(setting, job, content, wanted, *arguments)
    except InputError as error:
        raise PluginError(f"it refuses what it wrote: {error}") from None


def _read(setting: Setting, job: str, content: bytes, wanted: type, *arguments: object) -> Any:
    """None if the format does not read such files."""
    if not (read := getattr(setting.build(), job, None)):
        return None
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, f"trial.{setting.entry.name}")).write_bytes(content)
        try:
            found = read(path, *arguments)
        except UnicodeDecodeError as error:  # which the core words as a mistake in the file
            raise InputError(str(error)) from None
    if not isinstance(found, wanted):
        raise PluginError(
            f"its `{job}` returned {type(found).__name__}, not a pipebench.{wanted.__name__}"
        )
    return found
