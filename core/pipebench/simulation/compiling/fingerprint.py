"""A digest of live functions and classes, with every value that they can reach.

It is taken from the objects in memory, since their files may have changed or may not exist. Unlike
a pickle, it is the same in every process, and wherever in a file or notebook the code stands.
"""

import hashlib
import os
from collections.abc import Callable, Iterator
from enum import Enum
from functools import cache
from opcode import EXTENDED_ARG, opmap
from operator import attrgetter
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from pipebench.model.instance import Instance
from pipebench.simulation.compiling.local import is_built_in

_PLAIN = (type(None), type(...), bool, int, float, complex, str, bytes)
_OF_CODE = attrgetter(
    *("co_code", "co_consts", "co_names", "co_varnames", "co_freevars", "co_exceptiontable"),
    *("co_flags", "co_argcount", "co_posonlyargcount", "co_kwonlyargcount"),
)
_OF_NUMBA = ("py_func", "_pyfunc", "_defn", "gufunc_builder", "targetoptions", "locals", "struct")
_BOOKKEEPING = {
    *("__annotations__", "__annotations_cache__", "__dict__", "__doc__", "__firstlineno__"),
    *("__slotnames__", "__weakref__", "_abc_impl", "__annotate_func__", "__classdictcell__"),
}


class Fingerprint:
    """The `digest` of a value and of all that it reaches.

    `opens` says which functions, classes and modules are looked into; others count by their names.
    Afterwards `functions` holds those that were looked into, `modules` the names of all modules
    that were met, `imports` of those that the functions import when they are called, and `names`
    all the names in their code.
    """

    def __init__(self, value: object, opens: Callable[[Any], bool]) -> None:
        self.functions: list[FunctionType] = []
        self.modules: set[str] = set()
        self.imports: set[str] = set()
        self.names: set[str] = set()
        self._opens = opens
        self._seen: dict[object, tuple[int, object]] = {}
        self._words: list[bytes] = []
        self._add(value, frozenset())
        self.digest = hashlib.sha256(b"\0".join(self._words)).hexdigest()

    def _add(self, value: Any, names: frozenset[str]) -> None:
        """`names` are those in the function at hand, and so the attributes that it can be using."""
        if type(value) in _PLAIN:
            self._words.append(repr(value).encode())
            return
        key = (id(value), names if isinstance(value, ModuleType | type) else None)
        if key in self._seen:
            self._words.append(b"#%d" % self._seen[key][0])
            return
        if not isinstance(value, tuple | frozenset):  # equal ones are one object only by accident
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
            yield from _OF_CODE(value)
        elif isinstance(value, FunctionType | type | ModuleType):
            yield from self._definition(value, names)
        elif type(value) is np.ndarray and not value.dtype.hasobject:
            yield str(value.dtype), value.shape, hashlib.sha256(value.tobytes()).digest()
        elif isinstance(value, Instance):  # its cached tables come and go
            yield value.name, value.digest
        elif type(value).__module__.startswith("llvmlite.ir"):  # it caches its text once used
            yield str(value)
        elif held := list(_numba_parts(value)):
            yield from held
        else:
            yield from _reduced(value)

    def _definition(self, value: Any, names: frozenset[str]) -> Iterator[object]:
        module = module_of(value)
        self.modules.add(module)
        yield module, None if isinstance(value, ModuleType) else value.__qualname__
        if not self._opens(value):
            return
        if isinstance(value, FunctionType):
            self.functions.append(value)
            yield value.__code__, value.__defaults__, value.__kwdefaults__, vars(value)
            self.names |= names
            self.imports |= names_used(value.__code__, "IMPORT_NAME")
            used = sorted(_globals_in(value.__code__) & value.__globals__.keys())
            yield from ((name, value.__globals__[name]) for name in used)
            yield from (
                cell.cell_contents for cell in value.__closure__ or () if cell != CellType()
            )
        elif isinstance(value, ModuleType):
            yield from ((name, vars(value)[name]) for name in sorted(names & vars(value).keys()))
        elif is_built_in(module) and not issubclass(value, Enum):
            # Not all of it, or a rule's count would bring in the whole model.
            yield getattr(value, "_fields", None), getattr(value, "_field_defaults", None)
            yield from (
                (name, getattr(value, name)) for name in sorted(names) if hasattr(value, name)
            )
        else:
            yield value.__bases__
            yield from (
                (name, each) for name, each in vars(value).items() if name not in _BOOKKEEPING
            )


def module_of(value: Any) -> str:
    """The name of a module, or of the one that defines a function or class."""
    return value.__name__ if isinstance(value, ModuleType) else str(value.__module__)


def _numba_parts(value: Any) -> Iterator[object]:
    """Of a function that numba has wrapped, whose pickle would also hold what it has compiled."""
    if not any(each.__module__.startswith("numba.") for each in type(value).__mro__):
        return
    yield from (vars(value)[name] for name in _OF_NUMBA if name in getattr(value, "__dict__", ()))
    if hasattr(value, "_dispatcher"):
        yield value._dispatcher, getattr(value, "_frozen", False) and value.types
    if hasattr(value, "_code"):  # a type, which is numbered in the order of its making
        yield repr(value)
    if not getattr(value, "_can_compile", True):
        yield repr(value.signatures)


def _reduced(value: Any) -> Iterator[object]:
    """What pickling would keep of it. What cannot be pickled never counts as the same again."""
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


def _globals_in(code: CodeType) -> frozenset[str]:
    """Not its attributes, which may share a name with any variable of a notebook."""
    return names_used(code, "LOAD_GLOBAL") | names_used(code, "LOAD_NAME")


@cache
def names_used(code: CodeType, instruction: str) -> frozenset[str]:
    """The names that these instructions take, in nested code too. `dis` would slow every start."""
    found, wanted = set(), opmap[instruction]
    flag_bits = 1 if instruction == "LOAD_GLOBAL" else 0
    for each in _nested(code):
        if wanted not in each.co_code[::2]:
            continue
        high = 0
        for operation, low in zip(each.co_code[::2], each.co_code[1::2], strict=True):
            if operation == wanted:
                found.add(each.co_names[(high | low) >> flag_bits])
            high = (high | low) << 8 if operation == EXTENDED_ARG else 0
    return frozenset(found)
