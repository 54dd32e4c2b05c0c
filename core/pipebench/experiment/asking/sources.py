"""The source that decides a run's result. Its digest is part of the run's key, so an edit never meets an old result."""

import ast
import hashlib
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, cached_property
from importlib import invalidate_caches
from importlib.util import cache_from_source, find_spec
from pathlib import Path

from pipebench.plugin_system.registry import Registry
from pipebench.plugin_system.setting import Entry, Setting

_CORE = Path(__file__).parents[2]
_DECISIVE_IN_CORE = ("model", "rules", "simulation", "kernels.py", "search", "plugin_system", "single_run")
_SOURCE_SUFFIXES = (".py", ".so", ".pyd")


@dataclass(frozen=True)
class Module:
    """A lone file or a whole package, read once."""

    path: Path

    @cached_property
    def files(self) -> dict[str, bytes]:
        """Each file's content, by its path from the folder that holds the module."""
        inside = (file for file in sorted(self.path.rglob("*")) if file.suffix in _SOURCE_SUFFIXES)
        files = (file for file in (inside if self.path.is_dir() else [self.path]) if file.is_file())
        return {file.relative_to(self.path.parent).as_posix(): file.read_bytes() for file in files}

    @cached_property
    def digest(self) -> str:
        """The same wherever the module lies, and whichever line ends it was checked out with."""
        digest = hashlib.sha256()
        for name, content in self.files.items():
            digest.update(name.partition("/")[2].encode() + b"\0" + content.replace(b"\r\n", b"\n") + b"\0")
        return digest.hexdigest()

    @cached_property
    def imports(self) -> set[str]:
        """The top-level modules that it imports, inside functions too."""
        return {name.partition(".")[0] for name in self._imported_names()}

    @cached_property
    def creates_plugins(self) -> bool:
        """Whether it calls `pipebench.create`, and so may use a plugin that no SPEC names."""
        called = (node.func for node in self._nodes if isinstance(node, ast.Call))
        return any(getattr(function, "attr", getattr(function, "id", "")) == "create" for function in called)

    def drop_stale_bytecode(self) -> None:
        """Python's own check misses an edit that keeps the size and falls in the same second."""
        for file in (self.path.parent / name for name in self.files if name.endswith(".py")):
            with suppress(OSError):
                if (bytecode := Path(cache_from_source(file))).stat().st_mtime_ns <= file.stat().st_mtime_ns:
                    bytecode.unlink()

    @cached_property
    def _nodes(self) -> list[ast.AST]:
        nodes: list[ast.AST] = []
        for name, content in self.files.items():
            with suppress(SyntaxError, ValueError):
                tree = ast.parse(b"" if name.endswith((".so", ".pyd")) else content)
                nodes += (node for node in ast.walk(tree) if isinstance(node, ast.Import | ast.ImportFrom | ast.Call))
        return nodes

    def _imported_names(self) -> Iterator[str]:
        for node in self._nodes:
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
                yield node.module


class Sources:
    """The source behind a registry's plugins. Each file counts as it was when it was first read."""

    def __init__(self, registry: Registry) -> None:
        invalidate_caches()  # or a module that was written a moment ago is not found
        self._registry = registry
        self._module = cache(Module)
        self._behind = cache(self._find_behind)
        self._installed = {entry.origin.module.partition(".")[0] for entry in registry.entries()}

    def digest(self, settings: Iterable[Setting]) -> str:
        digests = sorted({module.digest for module in self.modules(settings)})
        core = (self._module(_CORE / name).digest for name in _DECISIVE_IN_CORE)
        return hashlib.sha256("".join((*core, *digests)).encode()).hexdigest()[:16]

    def modules(self, settings: Iterable[Setting]) -> set[Module]:
        """The plugins' own files or packages, and the local modules that those import. Libraries are left out."""
        modules = {module for setting in settings for module in self._behind(setting.entry)}
        if any(module.creates_plugins for module in modules):
            installed = (entry for entry in self._registry.entries() if entry.origin.version)
            modules |= {module for entry in installed for module in self._behind(entry)}
        return modules

    def local_imports(self) -> set[Module]:
        """What the `--plugin` files import that another machine cannot be expected to have."""
        lone = [entry for entry in self._registry.entries() if not entry.origin.version]
        modules = {module for entry in lone for module in self._behind(entry)} - {self._own(entry) for entry in lone}
        return {module for module in modules if module and module.path.stem not in self._installed}

    def _own(self, entry: Entry) -> Module | None:
        if entry.origin.version is None:
            return self._module(Path(entry.origin.name).resolve())
        return next(map(self._module, _locate(entry.origin.module.partition(".")[0])), None)

    def _find_behind(self, entry: Entry) -> set[Module]:
        found: set[Module] = set()
        waiting = [own] if (own := self._own(entry)) else []
        while waiting:
            if (module := waiting.pop()) not in found:
                found.add(module)
                for name in module.imports - sys.stdlib_module_names - {"pipebench"}:
                    paths = (path for path in _locate(name) if name in self._installed or not _is_library(path))
                    waiting += map(self._module, paths)
        return found


def _is_library(path: Path) -> bool:
    return path.parent.name in ("site-packages", "dist-packages") or any(path.parent.glob("*.dist-info"))


def _locate(name: str) -> list[Path]:
    """Where a top-level module lies, found without importing it."""
    spec = None
    with suppress(ImportError, ValueError):
        spec = find_spec(name)
    if spec and spec.submodule_search_locations:
        return [Path(folder).resolve() for folder in spec.submodule_search_locations]
    return [Path(spec.origin).resolve()] if spec and spec.origin else []
