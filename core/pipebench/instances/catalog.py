"""Instances by name, group, pattern or file, and the results that are on record for them."""

import glob
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any, TypeVar

from pipebench.errors import InputError, PipebenchError, PluginError, unknown
from pipebench.files import read_instance, split_parameters, suffixes, without_parameters
from pipebench.instances.models import switch_model
from pipebench.model.instance import Instance
from pipebench.model.known import KnownResult
from pipebench.plugin_system.registry import PluginSources, Registry, load_plugins
from pipebench.simulation import tally
from pipebench.simulation.replay import score

T = TypeVar("T")


def load_instance(
    name_or_file: str | Path,
    network: Path | str | None = None,
    plugins: PluginSources = (),
    model: str | None = None,
) -> Instance:
    """Load one instance by its name, or from a file.

    Args:
        name_or_file: A name such as `P07-2`, or the path of an instance file.
        network: The network file, for an instance in the thesis's format.
        plugins: Plugin files or classes, beside the installed ones.
        model: `"volumes"` switches the instance to that model. `"lots"` rounds it to lots, with an
            `InputWarning` for each thing that is lost.

    Returns:
        The instance.

    Raises:
        InputError: There is no such instance, the name stands for several, or the file is wrong.
        PluginError: The plugin that offers the instance failed.
    """
    found = find_instances(load_plugins(plugins), [name_or_file], network)
    if len(found) > 1:
        several = f"{str(name_or_file)!r} stands for {len(found)} instances"
        raise InputError(f"{several}; name one, such as {found[0].name}")
    return switch_model(found[0], model)


def find_instances(
    registry: Registry, texts: Iterable[str | Path], network: Path | str | None = None
) -> list[Instance]:
    """Load the instances that these names, groups, patterns and files stand for, each once."""
    catalog = _Catalog(registry)
    wanted = dict.fromkeys(each for text in texts for each in catalog.expand(text))
    whole = set(catalog.suffixes) - {".ini"}  # the formats that hold their own network
    on_network = {each for each in wanted if isinstance(each, Path) and _suffix(each) not in whole}
    if network is not None and not on_network:
        raise InputError(
            "--network goes with an instance in the thesis's format (.ini), and none is given"
        )
    instances = (
        read_instance(each, network if each in on_network else None, registry)
        if isinstance(each, Path)
        else catalog.load(each)
        for each in wanted
    )
    return list(dict.fromkeys(instances))


def instance_names(registry: Registry, groups: bool = False) -> list[str]:
    """The name of every instance that a plugin offers, and on request of every group."""
    catalog = _Catalog(registry)
    return [*catalog.sources, *(catalog.groups if groups else ())]


def instance_groups(registry: Registry) -> dict[str, list[str]]:
    return _Catalog(registry).groups


def known_results(instance: Instance, plugins: PluginSources = ()) -> tuple[KnownResult, ...]:
    """Look up the results on record for an instance, by its contents and not its name.

    A source that fails, or gives a result that does not hold, is skipped with a warning.

    Args:
        instance: The instance. One that has been edited has no results.
        plugins: Plugin files or classes, beside the installed ones.

    Returns:
        The results of every instance source, each scored again.

    Raises:
        InputError: A plugin file cannot be read.
    """

    def checked(source: Any) -> list[KnownResult]:
        results = list(source.known_results(instance)) if hasattr(source, "known_results") else []
        for result in results:
            best, subject = result.best, f"its known result for {instance.name}"
            if best.score != score(instance, best.schedule) or not best.score.feasible:
                raise PluginError(f"{subject} is infeasible, or wrongly scored")
            if result.is_refuted_by(results):
                raise PluginError(f"{subject} has a bound above a known feasible schedule")
        return results

    with tally.covered():  # checking a record is no search
        return tuple(
            result for results in _ask_each(load_plugins(plugins), checked) for result in results
        )


class _Catalog:
    def __init__(self, registry: Registry) -> None:
        self.suffixes = suffixes("read_instance", registry)
        self.sources: dict[str, Any] = {}
        self.groups: dict[str, list[str]] = {}
        for source, names, groups in _ask_each(registry, _offer):
            self.sources |= dict.fromkeys(names, source) | self.sources  # the first offer stays
            self.groups |= groups | self.groups

    def expand(self, text: str | Path) -> Sequence[str | Path]:
        """Names as text, and files as paths."""
        if isinstance(text, Path):
            return [text]
        if text in self.sources:
            return [text]
        if os.path.isfile(without_parameters(text)):  # noqa: PTH113, as Path.is_file raises for a very long name
            return [Path(text)]
        for group, members in self.groups.items():
            if group.casefold() == text.casefold():
                return members
        names = [name for name in self.sources if fnmatchcase(name.casefold(), text.casefold())]
        if names:
            return names
        if any(character in text for character in "*?["):
            pattern, parameters = split_parameters(text)
            files = sorted(glob.glob(pattern))  # noqa: PTH207, as Path.glob takes no absolute pattern
            matches = [file for file in files if _suffix(file) in self.suffixes]
            if matches:
                return [Path(f"{file}:{parameters}".rstrip(":")) for file in matches]
            raise InputError(f"no instance and no instance file matches {text!r}")
        if _suffix(text) in self.suffixes or len(Path(text).parts) > 1:
            raise InputError(f"there is no file {text}")
        raise InputError(unknown("instance", text, [*self.sources, *self.groups]))

    def load(self, name: str) -> Instance:
        try:
            instance = self.sources[name].load(name)
        except PipebenchError:
            raise
        except Exception as error:
            raise PluginError(
                f"the source of the instance {name!r} failed: {type(error).__name__}: {error}"
            ) from error
        if not isinstance(instance, Instance):
            raise PluginError(
                f"the source of {name!r} returned a {type(instance).__name__}, not an Instance"
            )
        return instance


def _suffix(path: Path | str) -> str:
    return without_parameters(path).suffix.lower()


def _offer(source: Any) -> tuple[Any, list[str], dict[str, list[str]]]:
    groups = source.groups() if hasattr(source, "groups") else {}
    return (
        source,
        list(map(str, source.names())),
        {name: list(members) for name, members in groups.items() if members},
    )


def _ask_each(registry: Registry, question: Callable[[Any], T]) -> Iterator[T]:
    """Ask each instance source. One that fails is named in a warning, and the others go on."""
    for entry in registry.entries("instance-source"):
        try:
            if not entry.missing:
                yield question(registry.setting(entry.kind, entry.name).build())
        except Exception as error:
            print(
                f"warning: the instance source {entry.name!r} is skipped: {error!r}",
                file=sys.stderr,
            )
