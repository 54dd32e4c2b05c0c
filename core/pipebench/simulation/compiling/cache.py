"""The cache of compiled code: a file for each function and signature, named by all that it uses.

numba's own watches only the function's file. It misses an edit to a function or constant in another
file, trusts a damaged entry, and lets two processes mix up their entries.
"""

import hashlib
import os
import re
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

import numba
import numpy as np

from pipebench.simulation.compiling import ahead, internals, under_way
from pipebench.simulation.compiling.fingerprint import Fingerprint, module_of
from pipebench.simulation.compiling.local import is_built_in, local_file

_LIBRARIES = sys.stdlib_module_names | {"cloudpickle", "llvmlite", "numba", "numpy", "scipy"}
_TOOLS = (
    (sys.version, numba.__version__, np.__version__),
    (numba.config.BOUNDSCHECK, int(numba.config.OPT), numba.config.DEBUGINFO_DEFAULT),
    hashlib.sha256(Path(internals.__file__).read_bytes()).digest(),
)
_UNUSED_SECONDS = 30 * 24 * 3600  # after which a file is deleted
_PATIENCE_SECONDS = 60  # for another process that is compiling the same
_CHECKSUM_BYTES = 32
_DEFINITIONS = "instance_class", "dispatcher", "jit_methods"  # attributes of numba's types

_first_digests: dict[FunctionType, str] = {}


class Cache:
    """The files of one function. `load_overload`, `save_overload` and `flush` are numba's names."""

    def __init__(self, dispatcher: Any) -> None:
        self._dispatcher = dispatcher
        self._stem: Path | None = None
        self._until_compiled = ExitStack()

    @property
    def cache_path(self) -> Path | None:
        return cache_folder()

    @contextmanager
    def compiling(self) -> Iterator[None]:
        """Goes round each request for a signature, of which a recursive function may nest two."""
        outer = self._stem, self._until_compiled
        try:
            with ExitStack() as self._until_compiled:
                yield
        finally:
            self._stem, self._until_compiled = outer

    def load_overload(self, signature: Any, _: object) -> Any:
        """If it is missing, other processes that want it wait until this one has compiled it."""
        stem = self._stem = _stem_for(self._dispatcher, signature)
        if stem and (result := _load(stem)):
            return result
        under_way.names[self] = _short_name(self._dispatcher.py_func)
        self._until_compiled.callback(under_way.names.pop, self, None)
        if not stem:
            return None
        ahead.start_helper()
        _lock(Path(f"{stem}.lock"), self._until_compiled)
        return _load(stem)

    def save_overload(self, signature: Any, result: Any) -> None:
        extensions = _built_in_extensions()
        if self._stem and (content := internals.dump_code(result, extensions)):
            file = Path(f"{self._stem}-{_digest(extensions)[:8]}.nbc")
            with suppress(OSError):
                partial = file.with_suffix(f".{os.urandom(8).hex()}")
                partial.write_bytes(_checksum(file, content) + content)
                partial.replace(file)
                _delete_unused(file.parent)

    def flush(self) -> None:
        pass


@cache
def cache_folder() -> Path | None:
    """The first of the usual places that can be written."""
    home = os.environ.get("XDG_CACHE_HOME") or Path(os.path.expanduser("~"), ".cache")  # noqa: PTH111
    for place in (numba.config.CACHE_DIR, home, Path(__file__).with_name("__pycache__")):
        with suppress(OSError):
            if place:
                folder = Path(place, "pipebench", "compiled").absolute()
                folder.mkdir(parents=True, exist_ok=True)
                if os.access(folder, os.W_OK):
                    return folder
    return None


def _load(stem: Path) -> Any:
    """From the first whole file that was made with the built-in extensions as they are now."""
    for file in stem.parent.glob(f"{stem.name}-*.nbc"):
        with suppress(OSError, ImportError, AttributeError):
            whole = file.read_bytes()
            checksum, content = whole[:_CHECKSUM_BYTES], whole[_CHECKSUM_BYTES:]
            if checksum != _checksum(file, content):
                file.unlink()
            elif result := internals.load_code(content, _extensions_hold):
                with suppress(OSError):
                    file.touch()
                return result
    return None


def _stem_for(dispatcher: Any, signature: Any) -> Path | None:
    """How its files' names begin; None if there is no telling all that the code will depend on."""
    function = dispatcher.py_func
    used = [function, dispatcher.targetoptions, dispatcher.locals, *_definitions_in(signature)]
    if not is_built_in(module_of(function)):
        used += (each for each in _extensions() if not is_built_in(module_of(each)))
    reached = Fingerprint(used, _is_opened)
    own = [each for each in reached.functions if not is_built_in(module_of(each))]
    if any(map(_is_the_users, reached.imports)) or any(map(_has_changed, own)):
        return None
    texts = [_text_of(name) for name in sorted(reached.modules) if _is_the_users(name)]
    digest = _digest((_TOOLS, internals.processor(), signature, reached.digest, texts))
    folder = cache_folder()
    return folder and folder / f"{_short_name(function)}-{digest[:32]}"


def _digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()


def _has_changed(function: FunctionType) -> bool:
    """Whether a value that it uses has changed in this process. Its code may hold the old one."""
    digest = Fingerprint(function, _is_opened).digest
    return _first_digests.setdefault(function, digest) != digest


def _definitions_in(signature: Any) -> Iterator[object]:
    """The classes and functions behind numba's types, whose names do not show what is in them."""
    for kind in getattr(signature, "args", signature):
        yield type(kind), *(getattr(kind, name, None) for name in _DEFINITIONS)
        if isinstance(kind, numba.types.BaseTuple):
            yield from _definitions_in(kind.types)
        elif hasattr(kind, "dtype"):
            yield from _definitions_in([kind.dtype] if kind.dtype is not kind else [])


def _extensions() -> list[FunctionType]:
    """Overloads and lowerings. Compiled code reaches them by no name."""
    return [each for each in internals.extensions() if not _is_library(module_of(each))]


def _built_in_extensions() -> dict[str, str]:
    """A digest for each module. They cannot be in a stem, since not every process imports all."""
    by_module: dict[str, list[FunctionType]] = {}
    for function in _extensions():
        by_module.setdefault(module_of(function), []).append(function)
    return {
        name: _digest_of_extensions(name, *functions)
        for name, functions in by_module.items()
        if is_built_in(name)
    }


@cache
def _digest_of_extensions(module: str, *functions: FunctionType) -> str:
    return Fingerprint((_text_of(module), functions), _is_opened).digest


def _extensions_hold(then: dict[str, str]) -> bool:
    return all(then.get(name, digest) == digest for name, digest in _built_in_extensions().items())


def _text_of(module: str) -> bytes | None:
    with suppress(OSError, TypeError, AttributeError, KeyError):
        return hashlib.sha256(Path(vars(sys.modules[module])["__file__"]).read_bytes()).digest()
    return None


@cache
def _is_library(module: str) -> bool:
    """Whether a version number stands for it. A user's module may be named like a standard one."""
    package = module.partition(".")[0]
    file = getattr(sys.modules.get(package), "__file__", None)
    return package in _LIBRARIES and not (file and local_file(file))


def _is_the_users(module: str) -> bool:
    return not _is_library(module) and not is_built_in(module)


def _is_opened(value: FunctionType | type | ModuleType) -> bool:
    return not _is_library(module_of(value)) or hasattr(value, "class_type")  # a jitclass


def _checksum(file: Path, content: bytes) -> bytes:
    return hashlib.sha256(file.name.encode() + content).digest()


def _short_name(function: FunctionType) -> str:
    module = Path(function.__code__.co_filename).stem
    return re.sub(r"[^\w.]", "", f"{module}.{function.__name__.strip('_')}")[:60]


def _lock(file: Path, stack: ExitStack) -> None:
    """It only saves work, so where locks fail or a holder has stalled, both processes compile."""
    with suppress(OSError, ImportError):
        import fcntl

        lock = stack.enter_context(file.open("a"))
        stack.callback(file.unlink, missing_ok=True)
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while time.monotonic() < deadline:
            with suppress(BlockingIOError):
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                break
            time.sleep(0.02)


@cache
def _delete_unused(folder: Path) -> None:
    for file in folder.iterdir():
        with suppress(OSError):
            if file.stat().st_mtime < time.time() - _UNUSED_SECONDS:
                file.unlink()
