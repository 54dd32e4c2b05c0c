"""All the code behind each planned run.

Following imports by name gives a first answer, before anything runs. The last word is a worker's: it reports any other
local file that it really loaded, and from then on that file counts too.
"""

import sys
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

from pipebench.experiment.code.classes import Parcel
from pipebench.experiment.code.modules import Module, Shelf
from pipebench.experiment.job import Job, Kit, digest_of
from pipebench.experiment.run import Run
from pipebench.plugin_system.registry import Registry
from pipebench.plugin_system.setting import Entry, Origin
from pipebench.simulation.compiling.local import is_built_in, is_local

_NO_KIT = Kit()


class _Code(NamedTuple):
    packages: tuple[str, ...]
    installed: str
    first_kit: Kit


class Sources:
    def __init__(self, registry: Registry) -> None:
        self.registry = registry
        self._shelf = Shelf()
        self._packages = {
            entry.origin.package for entry in registry.entries() if entry.origin.version
        }
        self._gathered = cache(self._gather)
        self._codes: dict[str, _Code] = {}
        self._grown: dict[str, Kit] = {}

    def code(self, entries: Iterable[Entry], rules: Iterable[type] = ()) -> str:
        """The digest for runs of these plugins, on instances with these classes of rules."""
        return self._digest(self._gathered(frozenset(entries), frozenset(rules)))

    def kit(self, run: Run) -> Kit | None:
        return self._kit(self._codes[run.code])

    def job(self, run: Run) -> Job:
        packages, installed, _ = self._codes[run.code]
        return Job(run.key, run.algorithm, run, packages, installed, self.kit(run))

    def learn(self, run: Run, loaded: Mapping[Path, bytes]) -> None:
        """Count these files towards every run that shares this one's kit."""
        kit = self.kit(run) or _NO_KIT
        self._grown[self._codes[run.code].first_kit.digest] = replace(
            kit, found={**kit.found, **loaded}
        )

    def renewed(self, run: Run) -> Run:
        """With the digest of all that is known to count by now."""
        code = self._digest(self._codes[run.code])
        return run if code == run.code else replace(run, code=code)

    def _kit(self, code: _Code) -> Kit | None:
        kit = self._grown.get(code.first_kit.digest, code.first_kit)
        return None if kit.digest == _NO_KIT.digest else kit

    def _digest(self, code: _Code) -> str:
        digest = (
            digest_of([code.installed, kit.digest]) if (kit := self._kit(code)) else code.installed
        )
        self._codes[digest] = code
        return digest

    def _gather(self, entries: frozenset[Entry], rules: frozenset[type]) -> _Code:
        used = [
            entry for entry in self.registry.entries() if entry in entries
        ]  # in the order that settles names
        files = dict.fromkeys(entry.origin for entry in used if entry.origin.file)
        names = {entry.origin.package for entry in used if entry.origin.version}
        lone = {
            entry.plugin_class
            for entry in used
            if not entry.origin.version and not entry.origin.file
        }
        own_rules = {rule for rule in rules if not is_built_in(rule.__module__)}
        parcel = Parcel(_by_name(lone), _by_name(own_rules)) if lone or own_rules else None
        for name in sorted(parcel.modules if parcel else ()):
            if isinstance(origin := getattr(sys.modules.get(name), "__origin__", None), Origin):
                files.setdefault(origin)
            else:
                names.add(name)
        texts = [Module(origin.file, origin.text) for origin in files if origin.file]
        modules = self._imported(names.union(*(text.imports for text in texts)))
        reached = (*texts, *(module for each in modules.values() for module in each))
        if (parcel and parcel.creates_plugins) or any(module.creates_plugins for module in reached):
            modules = self._imported({*modules, *self._packages})
        packages = tuple(sorted(modules.keys() & self._packages))
        local = (module for name in modules.keys() - self._packages for module in modules[name])
        kit = Kit(
            installed=tuple(name for name in packages if not is_built_in(name)),
            files=tuple(files),
            classes=parcel.pickled if parcel else b"",
            fingerprint=parcel.digest if parcel else "",
            imports={name: file for module in local for name, file in module.files.items()},
        )
        return _Code(packages, self._shelf.digest(packages), kit)

    def _imported(self, names: set[str]) -> dict[str, list[Module]]:
        """The plugin packages and local modules among these, and those that they import. Libraries are left out."""
        found: dict[str, list[Module]] = {}
        waiting = list(names)
        while waiting:
            if (name := waiting.pop()) not in found and name not in ("", "pipebench", "__main__"):
                found[name] = [
                    each
                    for each in self._shelf.named(name)
                    if name in self._packages or is_local(each.path)
                ]
                waiting += (imported for module in found[name] for imported in module.imports)
        return found


def _by_name(classes: Iterable[type]) -> list[type]:
    return sorted(classes, key=lambda each: each.__qualname__)
