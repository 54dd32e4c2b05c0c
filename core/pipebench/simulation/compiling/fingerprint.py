"""A digest of live functions and classes, with every value that they can reach.

It is taken from the objects in memory, since their files may have changed or may not exist. Unlike a pickle, it is
the same in every process, and wherever in a file or notebook the code stands.
"""

import hashlib
import os
from collections.abc import Callable, Iterator
from enum import Enum
from functools import cache
from opcode import EXTENDED_ARG, opmap
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from pipebench.model.instance import Instance
from pipebench.simulation.compiling.local import is_built_in

_PLAIN = (type(None), type(...), bool, int, float, complex, str, bytes)
_OF_CODE = (
    "co_code",
    "co_consts",
    "co_names",
    "co_varnames",
    "co_freevars",
    "co_exceptiontable",
    "co_flags",
)
_OF_ARGUMENTS = ("co_argcount", "co_posonlyargcount", "co_kwonlyargcount")
_OF_NUMBA = ("py_func", "_pyfunc", "_defn", "gufunc_builder", "targetoptions", "locals", "struct")
_BOOKKEEPING = frozenset(
    (
        "__annotations__",
        "__dict__",
        "__doc__",
        "__firstlineno__",
        "__slotnames__",
        "__weakref__",
        "_abc_impl",
    )
)
_NAME_SHIFTS = {
    opmap["LOAD_GLOBAL"]: 1,
    opmap["LOAD_NAME"]: 0,
}  # bits of the argument that are not the name's index


class Fingerprint:
    """`opens` says which functions, classes and modules are looked into. The others count by their names.

    Afterwards `functions` holds those that were looked into, and `modules` the names of all that were met.
    """

    def __init__(self, value: object, opens: Callable[[Any], bool]) -> None:
        self.functions: list[FunctionType] = []
        self.modules: set[str] = set()
        self._opens = opens
        self._seen: dict[object, tuple[int, object]] = {}
        self._words: list[bytes] = []
        self._add(value, frozenset())
        self.digest = hashlib.sha256(b"\0".join(self._words)).hexdigest()

    def _add(self, value: Any, names: frozenset[str]) -> None:
        """`names` are those in the function at hand: the only attributes of a module that it can be using."""
        if type(value) in _PLAIN:
            self._words.append(repr(value).encode())
            return
        key = (id(value), names if isinstance(value, ModuleType | type) else None)
        if key in self._seen:
            self._words.append(b"#%d" % self._seen[key][0])
            return
        if not isinstance(
            value, tuple | frozenset
        ):  # whether equal ones are the same object is an accident
            self._seen[key] = len(self._seen), value
        if isinstance(value, FunctionType):
            names = _names_in(value.__code__)
        self._words.append(f"{type(value).__name__}(".encode())
        for part in self._parts(value, names):
            self._add(part, names)
        self._words.append(b")")

    def _parts(self, value: Any, names: frozenset[str]) -> Iterator[object]:
        if type(value) in (tuple, list):
            yield from value
        elif type(value) is dict:
            yield from value.items()
        elif type(value) in (set, frozenset):
            yield from sorted(value, key=repr)
        elif isinstance(value, CodeType):
            yield from (getattr(value, name) for name in (*_OF_CODE, *_OF_ARGUMENTS))
        elif isinstance(value, FunctionType | type | ModuleType):
            yield from self._definition(value, names)
        elif type(value) is np.ndarray and not value.dtype.hasobject:
            yield str(value.dtype), value.shape, hashlib.sha256(value.tobytes()).digest()
        elif isinstance(value, Instance):  # its cached tables come and go
            yield value.name, value.digest
        elif type(value).__module__.startswith(
            "llvmlite.ir"
        ):  # it caches its text once it has been compiled
            yield str(value)
        elif type(value).__module__.startswith("numba.") and (held := list(_numba_parts(value))):
            yield from held
        else:
            yield from _reduced(value)

    def _definition(self, value: Any, names: frozenset[str]) -> Iterator[object]:
        module = value.__name__ if isinstance(value, ModuleType) else str(value.__module__)
        self.modules.add(module)
        yield module, None if isinstance(value, ModuleType) else value.__qualname__
        if not self._opens(value):
            return
        if isinstance(value, FunctionType):
            self.functions.append(value)
            yield value.__code__, value.__defaults__, value.__kwdefaults__, vars(value)
            used = sorted(_globals_in(value.__code__) & value.__globals__.keys())
            yield from ((name, value.__globals__[name]) for name in used)
            yield from (
                cell.cell_contents for cell in value.__closure__ or () if cell != CellType()
            )
        elif isinstance(value, ModuleType):
            yield from ((name, vars(value)[name]) for name in sorted(names & vars(value).keys()))
        elif is_built_in(module) and not issubclass(
            value, Enum
        ):  # or a rule's count would bring in the whole model
            yield getattr(value, "_fields", None), getattr(value, "_field_defaults", None)
            yield from (
                (name, getattr(value, name)) for name in sorted(names) if hasattr(value, name)
            )
        else:
            yield value.__bases__
            yield from (
                (name, each) for name, each in vars(value).items() if name not in _BOOKKEEPING
            )


def _numba_parts(value: Any) -> Iterator[object]:
    """Of a function that numba has wrapped. Its pickle would also hold what it has compiled so far."""
    yield from (vars(value)[name] for name in _OF_NUMBA if name in getattr(value, "__dict__", ()))
    if hasattr(value, "_dispatcher"):
        yield value._dispatcher, getattr(value, "_frozen", False) and value.types
    if hasattr(value, "_code"):  # a type, which is numbered in the order of its making
        yield repr(value)
    if not getattr(value, "_can_compile", True):
        yield repr(value.signatures)


def _reduced(value: Any) -> Iterator[object]:
    """What pickling would keep of it. What cannot be pickled is never taken to be the same again."""
    import cloudpickle

    try:
        reduce = cloudpickle.Pickler.dispatch_table.get(type(value))
        parts = reduce(value) if reduce else value.__reduce_ex__(4)
    except Exception:
        parts = (os.urandom(16),)
    if isinstance(parts, str):
        parts = getattr(value, "__module__", None), parts, getattr(value, "__wrapped__", None)
    yield from (list(part) if isinstance(part, Iterator) else part for part in parts)


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)


@cache
def _names_in(code: CodeType) -> frozenset[str]:
    return frozenset(name for each in _nested(code) for name in each.co_names)


@cache
def _globals_in(code: CodeType) -> frozenset[str]:
    """Not its attributes, which may share a name with any variable of a notebook. `dis` would slow every start."""
    found = set()
    for each in _nested(code):
        high = 0
        for operation, low in zip(each.co_code[::2], each.co_code[1::2], strict=True):
            if operation in _NAME_SHIFTS:
                found.add(each.co_names[(high | low) >> _NAME_SHIFTS[operation]])
            high = (high | low) << 8 if operation == EXTENDED_ARG else 0
    return frozenset(found)
