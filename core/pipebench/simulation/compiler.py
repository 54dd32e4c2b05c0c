"""numba compilation with a cache that never outlives an edit.

numba's own cache watches only the time stamp of the function's file: it misses an edit to a function or constant
in another file, and two processes that fill it at once can mix up its entries.
"""

import hashlib
import pickle
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any, TypeVar, cast, overload

import numba
import numpy as np
from numba.core import caching, serialize
from numba.extending import register_jitable

F = TypeVar("F", bound=Callable[..., Any])

_CORE = Path(__file__).parents[1]


@overload
def compiled(function: F, /) -> F: ...
@overload
def compiled(*, allocates: bool = True, inline: bool = False, **options: Any) -> Callable[[F], F]: ...
def compiled(
    function: F | None = None, /, *, allocates: bool = True, inline: bool = False, **options: Any
) -> F | Callable[[F], F]:
    """Like `numba.njit`: cached between commands, and releasing the GIL.

    `allocates=False` promises that the function makes no array, which spares it all reference counting. `inline`
    builds it into the compiled functions that call it, and leaves it plain Python for other callers. Other
    `options` go to numba.
    """

    def decorate(function: F) -> F:
        settings = {"error_model": "numpy", "_nrt": allocates, "no_cfunc_wrapper": True} | options
        if inline:
            return cast(F, register_jitable(forceinline=True, **settings)(function))
        dispatcher = numba.njit(nogil=True, **settings)(function)
        with suppress(RuntimeError):  # no folder can be written, or the function has no file: compile each time
            dispatcher._cache = _Cache(cast(FunctionType, function))
        return cast(F, dispatcher)

    return decorate(function) if function else decorate


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    def __init__(self, function: FunctionType) -> None:
        super().__init__(function)
        self._cache_file = _Files(Path(self._cache_path), function)


class _Files:
    """One file for each signature, named by everything that went into it."""

    def __init__(self, folder: Path, function: FunctionType) -> None:
        self._folder, self._function = folder, function
        self._stem = f"{Path(function.__code__.co_filename).stem}.{function.__name__}"
        self._text = _text_of(function)

    @cached_property
    def _sources(self) -> str:
        ingredients = [numba.__version__.encode(), _core_text(), self._text, *_ingredients(self._function, set())]
        return hashlib.sha256(b"\0".join(ingredients)).hexdigest()[:16]

    def _path(self, key: object) -> Path:
        return self._folder / f"{self._stem}-{self._sources}-{hashlib.sha256(repr(key).encode()).hexdigest()[:16]}.nbc"

    def load(self, key: object) -> Any:
        try:
            return pickle.loads(self._path(key).read_bytes())
        except (OSError, pickle.UnpicklingError, EOFError, ImportError, AttributeError):
            return None

    def save(self, key: object, data: object) -> None:
        with suppress(OSError):
            for stale in self._folder.glob(f"{self._stem}-*.nbc"):
                if self._sources not in stale.name:
                    stale.unlink(missing_ok=True)
            with tempfile.NamedTemporaryFile(dir=self._folder, delete=False) as file:
                file.write(serialize.dumps(data))
            Path(file.name).chmod(0o644)
            Path(file.name).replace(self._path(key))


@cache
def _core_text() -> bytes:
    """The vector type and the rules reach compiled code through overloads, which no walk of names would find."""
    folders = (_CORE / "simulation", _CORE / "rules")
    return b"".join(path.read_bytes() for folder in folders for path in sorted(folder.glob("*.py")))


def _text_of(function: FunctionType) -> bytes:
    try:
        return Path(function.__code__.co_filename).read_bytes()
    except OSError:
        return function.__code__.co_code + repr(function.__code__.co_consts).encode()


def _ingredients(value: object, seen: set[int], names: frozenset[str] = frozenset()) -> Iterator[bytes]:
    """The source of every function, and the value of every constant, that compiled code can reach from `value`."""
    value = getattr(value, "py_func", value) if isinstance(value, numba.core.dispatcher.Dispatcher) else value
    if isinstance(value, bool | int | float | str | np.generic):
        yield repr(value).encode()
    elif isinstance(value, np.ndarray):
        yield value.tobytes()
    elif isinstance(value, tuple):
        for item in value:
            yield from _ingredients(item, seen)
    elif isinstance(value, ModuleType) and value.__name__.partition(".")[0] not in ("numpy", "numba", "math"):
        for name in sorted(names & vars(value).keys()):
            yield from _ingredients(vars(value)[name], seen, names - {name})
    elif isinstance(value, FunctionType) and id(value) not in seen:
        seen.add(id(value))
        yield _text_of(value)
        used = frozenset(_names_in(value.__code__))
        reached = [value.__globals__[name] for name in sorted(used & value.__globals__.keys())]
        for each in (*reached, *(cell.cell_contents for cell in value.__closure__ or ())):
            yield from _ingredients(each, seen, used)


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)
