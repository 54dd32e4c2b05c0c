"""A cache of compiled code that never outlives an edit.

numba's own watches only the time stamp of the function's file: it misses an edit to a function or constant in another
file, and two processes that fill it at once can mix up its entries.

Here an entry is named by the fingerprint of all that the function reaches. Overloads come in by no name, so it also
lists modules that were loaded when it was compiled, and holds only while they are the same: for the user's own code
every local module, and for an installed package those that have overloads.
"""

import hashlib
import pickle
import re
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.core import caching, serialize
from numba.core.typing.templates import builtin_registry

from pipebench.simulation.compiling import local
from pipebench.simulation.compiling.fingerprint import Fingerprint

_KNOWN_BY_VERSION = sys.stdlib_module_names | {"cloudpickle", "llvmlite", "numba", "numpy", "scipy"}
_OVERLOADS = re.compile(rb"\b(overload_[a-z]+|lower_[a-z]+|type_callable)\(|@(\w+\.)*overload\(")
_TOOLS = (
    sys.version,
    numba.__version__,
    np.__version__,
    numba.config.BOUNDSCHECK,
    int(numba.config.OPT),
)


class Cache(caching.FunctionCache):  # type: ignore[misc]
    def __init__(self, dispatcher: Any) -> None:
        super().__init__(dispatcher.py_func)
        self._cache_file = _Files(Path(self._cache_path), dispatcher)


class _Files:
    """One file for each signature."""

    def __init__(self, folder: Path, dispatcher: Any) -> None:
        function = dispatcher.py_func
        self._folder, self._root = (
            folder,
            (_TOOLS, function, dispatcher.targetoptions, dispatcher.locals),
        )
        self._stem = f"{Path(function.__code__.co_filename).stem}.{function.__name__}"

    @cached_property
    def _reached(self) -> Fingerprint:
        return Fingerprint(self._root, _is_opened)

    @cached_property
    def _local_files(self) -> set[Path]:
        names = {
            each.__code__.co_filename
            for each in self._reached.functions
            if not local.is_built_in(_package(each))
        }
        return {path for name in names if (path := local.local_file(name))}

    def _path(self, key: Any) -> Path:
        classes = Fingerprint(list(_classes_in(key[0])), _is_opened).digest
        return (
            self._folder / f"{self._stem}-{self._reached.digest[:16]}-{_short((key, classes))}.nbc"
        )

    def load(self, key: object) -> Any:
        with suppress(OSError, pickle.UnpicklingError, EOFError, ImportError, AttributeError):
            modules, texts, extensions, data = pickle.loads(self._path(key).read_bytes())
            now = {name: local.file_of(name) or path for name, path in modules.items()}
            same = (
                _extension(name) == digest
                for name, digest in extensions.items()
                if name in sys.modules
            )
            if self._texts(now) == texts and all(same):
                return pickle.loads(data)
        return None

    def save(self, key: object, data: object) -> None:
        modules = local.loaded_modules() if self._local_files else {}
        if (texts := self._texts(modules)) is None:
            return
        packages = set(map(_package, self._reached.functions))
        with suppress(OSError):
            names = (
                name
                for name in list(sys.modules)
                if name.partition(".")[0] in packages and name not in modules
            )
            extensions = {name: digest for name in names if (digest := _extension(name))}
            for stale in self._folder.glob(f"{self._stem}-*.nbc"):
                if self._reached.digest[:16] not in stale.name:
                    stale.unlink(missing_ok=True)
            with tempfile.NamedTemporaryFile(dir=self._folder, delete=False) as file:
                file.write(pickle.dumps((modules, texts, extensions, serialize.dumps(data))))
            Path(file.name).chmod(0o644)
            Path(file.name).replace(self._path(key))

    def _texts(self, modules: dict[str, Path]) -> str | None:
        texts = [
            local.text_as_loaded(path) for path in (*sorted(self._local_files), *modules.values())
        ]
        return None if None in texts else _short(texts)


def _short(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:16]


def _package(value: Any) -> str:
    return str(value.__name__ if isinstance(value, ModuleType) else value.__module__).partition(
        "."
    )[0]


def _is_opened(value: FunctionType | type | ModuleType) -> bool:
    """A local module may be named like one of the standard library's, and a jitclass claims to be numba's."""
    package = _package(value)
    return (
        package not in _KNOWN_BY_VERSION
        or hasattr(value, "class_type")
        or bool(local.file_of(package))
    )


def _classes_in(types: Any) -> Iterator[type]:
    """The named tuples and enums among the arguments, whose types do not show their fields or members."""
    for each in getattr(types, "args", types):
        if hasattr(each, "instance_class"):
            yield each.instance_class
        if isinstance(each, numba.types.BaseTuple):
            yield from _classes_in(each.types)
        if isinstance(each, numba.types.CPointer):
            yield from _classes_in([each.dtype])


@cache
def _extension(name: str) -> str | None:
    """A digest of an imported module's text and of all that its overloads reach, if it has any."""
    file = Path(getattr(sys.modules[name], "__file__", None) or "")
    if file.suffix != ".py" or not _OVERLOADS.search(text := file.read_bytes()):
        return None
    templates = (*builtin_registry.functions, *builtin_registry.attributes)
    overloads = (getattr(template, "_overload_func", None) for template in templates)
    return Fingerprint(
        (text, [each for each in overloads if each and each.__module__ == name]), _is_opened
    ).digest
