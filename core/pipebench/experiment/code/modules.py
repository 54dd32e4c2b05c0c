"""Modules as files on disk."""

import ast
import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, cached_property
from importlib import invalidate_caches
from importlib.util import find_spec
from pathlib import Path

from pipebench.experiment.job import digest_of
from pipebench.simulation.compiling.local import SOURCE_SUFFIXES

_CORE = Path(__file__).resolve().parents[2]
_BESIDE_THE_SEARCH = (
    "analysis",
    "cli",
    "experiment",
    "formats",
    "instances",
    "plugin_check",
    "report",
    "solving",
)


@dataclass(frozen=True)
class Module:
    """A lone file or a whole package, read once, unless its `text` is given."""

    path: Path
    text: bytes | None = None

    @cached_property
    def files(self) -> dict[str, tuple[Path, bytes]]:
        """Each file and its content, by its path from the folder that holds the module."""
        if self.text is not None:
            return {self.path.name: (self.path, self.text)}
        inside = (file for file in sorted(self.path.rglob("*")) if file.suffix in SOURCE_SUFFIXES)
        files = (file for file in (inside if self.path.is_dir() else [self.path]) if file.is_file())
        return {
            file.relative_to(self.path.parent).as_posix(): (file, file.read_bytes())
            for file in files
        }

    @cached_property
    def imports(self) -> set[str]:
        """The top-level modules that it imports by name, inside functions too."""
        return {name.partition(".")[0] for name in self._imported_names()}

    @cached_property
    def creates_plugins(self) -> bool:
        """Whether it calls `pipebench.create`, and so may use a plugin that no SPEC names."""
        return any(_called(node) == "create" for node in self._nodes)

    @cached_property
    def _nodes(self) -> list[ast.AST]:
        nodes: list[ast.AST] = []
        for name, (_, content) in self.files.items():
            with suppress(SyntaxError, ValueError):
                tree = ast.parse(b"" if name.endswith((".so", ".pyd")) else content)
                nodes += (
                    node
                    for node in ast.walk(tree)
                    if isinstance(node, ast.Import | ast.ImportFrom | ast.Call)
                )
        return nodes

    def _imported_names(self) -> Iterator[str]:
        for node in self._nodes:
            match node:
                case ast.Import(names=names):
                    yield from (alias.name for alias in names)
                case ast.ImportFrom(module=str(name), level=0):
                    yield name
                case ast.Call(args=[ast.Constant(str(name)), *_]) if _called(node) in (
                    "import_module",
                    "__import__",
                ):
                    yield name


def _called(node: ast.AST) -> str:
    function = getattr(node, "func", None)
    return getattr(function, "attr", getattr(function, "id", ""))


class Shelf:
    """The modules of this machine. Each counts as it was when it was first read."""

    def __init__(self) -> None:
        invalidate_caches()  # or a module that was written a moment ago is not found
        self._module = cache(Module)

    def named(self, name: str) -> list[Module]:
        """A top-level module, found without importing it. A namespace package may lie in several places."""
        spec = None
        with suppress(ImportError, ValueError):
            spec = find_spec(name)
        places = spec and (
            spec.submodule_search_locations or (spec.has_location and [str(spec.origin)])
        )
        return [self._module(Path(place).resolve()) for place in places or ()]

    def installed(self, packages: Iterable[str]) -> dict[str, tuple[Path, bytes]]:
        """The files of the core that can change a result, and those of some packages."""
        core = (
            path
            for path in _CORE.glob("[a-z]*")
            if path.suffix in ("", ".py") and path.name not in _BESIDE_THE_SEARCH
        )
        modules = (
            *map(self._module, core),
            *(module for name in packages for module in self.named(name)),
        )
        return {name: file for module in modules for name, file in module.files.items()}

    def digest(self, packages: Iterable[str]) -> str:
        """Of those. Plain Python may draw and round otherwise than compiled code, so that counts too."""
        plain = os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0")
        files = sorted(self.installed(packages).items())
        return digest_of(
            [str(plain), *(part for name, (_, text) in files for part in (name, text))]
        )
