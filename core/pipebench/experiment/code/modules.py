"""Modules as files on disk."""

import os
import re
from collections.abc import Iterable
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

from pipebench.experiment.job import Files, digest_of
from pipebench.simulation.compiling.fingerprint import names_used
from pipebench.simulation.compiling.local import SOURCE_SUFFIXES, built_in_plugins

_CORE = Path(__file__).resolve().parents[2]
_CHANGE_NO_RESULT = {
    *("analysis", "cli", "desk", "experiment", "formats"),
    *("instances", "plugin_check", "report", "solving", "studies"),
}
_IMPORT_BY_CALL = re.compile(rb"""\b(?:import_module|__import__)\(\s*["'](\w+)""")


def places_of(module: str) -> list[Path]:
    """Where a top-level module lies, without importing it. A namespace package may have several."""
    with suppress(ImportError, ValueError):
        if spec := find_spec(module):
            file = [str(spec.origin)] if spec.has_location else []
            return [Path(place).resolve() for place in spec.submodule_search_locations or file]
    return []


def read_files(places: Iterable[Path]) -> Files:
    """The source of these modules and whole packages."""
    return {
        file.relative_to(place.parent).as_posix(): (file, file.read_bytes())
        for place in places
        for file in (place.rglob("*") if place.is_dir() else [place])
        if file.suffix in SOURCE_SUFFIXES and file.is_file()
    }


def installed_files(packages: Iterable[str]) -> Files:
    """The parts of pipebench that can change a result, and these plugin packages."""
    core = (path for path in _CORE.glob("[a-z]*") if path.name not in _CHANGE_NO_RESULT)
    plugins = (place for name in (*built_in_plugins(), *packages) for place in places_of(name))
    return read_files([*core, *plugins])


def installed_digest(files: Files) -> str:
    """A hash of the files, and of whether numba is off: plain Python may round otherwise."""
    plain = os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0")
    return digest_of([str(plain)], files)


def imports_in(source: bytes) -> set[str]:
    """The modules that a file imports by name, inside functions too."""
    with suppress(SyntaxError, ValueError):
        code = compile(source, "<imports>", "exec", dont_inherit=True)
        return {
            *names_used(code, "IMPORT_NAME"),
            *map(bytes.decode, _IMPORT_BY_CALL.findall(source)),
        }
    return set()
