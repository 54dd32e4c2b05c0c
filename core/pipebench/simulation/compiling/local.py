"""Telling the user's own source files, the local ones, from those of libraries and of pipebench."""

import sys
import sysconfig
import time
from functools import cache
from importlib import metadata
from inspect import getattr_static
from pathlib import Path

SOURCE_SUFFIXES = (".py", ".so", ".pyd")

executed: dict[Path, bytes] = {}
"""The very text that was run, of each file that pipebench loaded or saw being loaded."""

_STARTED = time.time()
_STANDARD_LIBRARY = Path(sysconfig.get_path("stdlib")).resolve()


@cache
def is_built_in(module: str) -> bool:
    """Whether the module of this name is part of pipebench, or of a plugin that comes with it."""
    return (package := module.partition(".")[0]) == "pipebench" or package in _built_in_plugins()


@cache
def _built_in_plugins() -> set[str]:
    return {
        point.module.partition(".")[0] for point in metadata.distribution("pipebench").entry_points
    }


@cache
def is_local(path: Path) -> bool:
    """Whether this file or package is the user's. The path must be resolved."""
    if {"site-packages", "dist-packages"} & set(path.parts) or path.is_relative_to(
        _STANDARD_LIBRARY
    ):
        return False
    while (path.parent / "__init__.py").exists() and path != path.parent:
        path = path.parent
    return not is_built_in(path.name) and path.name not in _installed_into(path.parent)


@cache
def _installed_into(folder: Path) -> set[str]:
    """As `pip install --target` does."""
    records = (record.read_text(errors="replace") for record in folder.glob("*.dist-info/RECORD"))
    return {
        line.partition(",")[0].partition("/")[0]
        for record in records
        for line in record.splitlines()
    }


@cache
def local_file(name: str) -> Path | None:
    """The local source file that a module's `__file__` or a function's `co_filename` names, if it is one."""
    return (
        path if name.endswith(SOURCE_SUFFIXES) and is_local(path := Path(name).resolve()) else None
    )


def loaded_modules() -> dict[str, Path]:
    """The name and file of each local module that is imported."""
    return {name: path for name in list(sys.modules) if (path := file_of(name))}


def file_of(module: str) -> Path | None:
    """The file of an imported module, if it is local."""
    file = getattr_static(
        sys.modules.get(module), "__file__", None
    )  # a lazy module must not be woken
    return local_file(file) if isinstance(file, str) else None


def text_as_loaded(path: Path) -> bytes | None:
    """None if that cannot be known, because the file has changed while this process was running."""
    try:
        return executed.get(path) or (
            path.read_bytes() if path.stat().st_mtime < _STARTED else None
        )
    except OSError:
        return None
