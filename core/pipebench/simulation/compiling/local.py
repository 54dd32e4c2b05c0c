"""Telling the user's own, *local*, source files from those of libraries and of pipebench."""

import sysconfig
from functools import cache
from importlib import metadata
from pathlib import Path

SOURCE_SUFFIXES = (".py", ".so", ".pyd")

_STANDARD_LIBRARY = Path(sysconfig.get_path("stdlib")).resolve()


@cache
def is_built_in(module: str) -> bool:
    """Whether the module of this name is part of pipebench, or of a plugin that comes with it."""
    return module.partition(".")[0] in {"pipebench", *built_in_plugins()}


@cache
def built_in_plugins() -> set[str]:
    """The packages of the plugins that come with pipebench."""
    points = metadata.distribution("pipebench").entry_points
    return {point.module.partition(".")[0] for point in points}


@cache
def is_local(path: Path) -> bool:
    """Whether this file or package is the user's. The path must be resolved."""
    is_installed = {"site-packages", "dist-packages"} & set(path.parts)
    if is_installed or path.is_relative_to(_STANDARD_LIBRARY):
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
    """The file of this name, resolved, if it is local source."""
    if not name.endswith(SOURCE_SUFFIXES):
        return None
    path = Path(name).resolve()
    return path if is_local(path) else None
