"""All the code behind each planned run.

Following imports by name gives a first answer, before anything runs. A worker has the last word: it
reports any other local file that it loaded, and from then on that file counts too.
"""

import re
import sys
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cache
from importlib import invalidate_caches
from pathlib import Path

from pipebench.experiment.code.classes import PickledClasses
from pipebench.experiment.code.modules import (
    imports_in,
    installed_digest,
    installed_files,
    places_of,
    read_files,
)
from pipebench.experiment.job import Code, Files, Job
from pipebench.experiment.run import Run
from pipebench.plugin_system.registry import Registry
from pipebench.plugin_system.setting import Entry, Origin
from pipebench.simulation.compiling.local import is_built_in, is_local

_CREATE = re.compile(rb"\bcreate\b")  # `pipebench.create` can use a plugin that no SPEC names


class Sources:
    """Finds the code of runs. Each file counts as it was when it was first read."""

    def __init__(self, registry: Registry) -> None:
        invalidate_caches()  # or a module that was written a moment ago is not found
        self.registry = registry
        origins = {entry.origin for entry in registry.entries()}
        self._packages = {each.package for each in origins if each.version and not each.built_in}
        self._gather, self._files_of = cache(self._gather_anew), cache(self._read)
        self._installed = cache(lambda packages: installed_digest(installed_files(packages)))
        self._latest: dict[str, Code] = {}

    def code(self, entries: Iterable[Entry], rules: Iterable[type] = ()) -> str:
        """The digest for runs of these plugins, on instances with these classes of rules."""
        theirs = frozenset(entry for entry in entries if not entry.origin.built_in)
        code = self._gather(theirs, frozenset(rules))
        return self._latest.setdefault(code.digest, code).digest

    def code_of(self, run: Run) -> Code:
        return self._latest[run.code]

    def job(self, run: Run) -> Job:
        return Job(run.key, run.algorithm, run, self.code_of(run))

    def learn(self, run: Run, loaded: Mapping[Path, bytes]) -> None:
        """Count these files towards every run that has this one's code."""
        old = self.code_of(run)
        new = replace(old, found={**old.found, **loaded})
        self._latest = {
            digest: new if each is old else each for digest, each in self._latest.items()
        }
        self._latest[new.digest] = new

    def renewed(self, run: Run) -> Run:
        """The run with the digest of all that is known to count by now."""
        digest = self.code_of(run).digest
        return run if digest == run.code else replace(run, code=digest)

    def _gather_anew(self, entries: frozenset[Entry], rules: frozenset[type]) -> Code:
        # In the registry's order, which settles who has a name.
        used = [entry for entry in self.registry.entries() if entry in entries]
        lone = {each.plugin_class for each in used if not (each.origin.version or each.origin.file)}
        classes = PickledClasses.of(
            lone, {each for each in rules if not is_built_in(each.__module__)}
        )
        origins = [entry.origin for entry in used]
        origins += (getattr(sys.modules.get(name), "__origin__", None) for name in classes.modules)  # type: ignore[misc]
        files = {each: None for each in origins if isinstance(each, Origin) and each.file}

        names = [*(each.origin.package for each in used if each.origin.version), *classes.modules]
        names += self._packages if classes.creates_plugins else ()
        modules = self._imported(names, [origin.text for origin in files])
        packages = tuple(sorted(modules.keys() & self._packages))
        local = [each for name, each in modules.items() if name not in packages]
        imports = {name: file for each in local for name, file in each.items()}
        installed = self._installed(packages)
        return Code(installed, packages, tuple(files), classes.pickled, classes.digest, imports)

    def _imported(self, names: list[str], texts: list[bytes]) -> dict[str, Files]:
        """The modules that are named, or that the texts import, and so on at any depth."""
        found: dict[str, Files] = {}
        while names or texts:
            if texts:
                text = texts.pop()
                names += [*imports_in(text), *(self._packages if _CREATE.search(text) else ())]
            elif (name := names.pop().partition(".")[0]) not in found:
                found[name] = self._files_of(name)
                texts += (text for _, text in found[name].values())
        return found

    def _read(self, name: str) -> Files:
        """A plugin package or a local module. A library has no files that count."""
        places = [] if name in ("", "__main__") else places_of(name)
        return read_files(each for each in places if name in self._packages or is_local(each))
