"""All that pipebench uses of numba beyond `numba`, `numba.types` and `numba.extending`.

A new series of numba may move any of it. `tests/simulation/test_internals.py` then says what.
"""

import pickle
import threading
import uuid
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import Any

import numba
import numpy as np
from llvmlite import binding
from numba.core import cgutils, codegen, compiler, event, imputils, registry, serialize
from numba.core.compiler_lock import global_compiler_lock
from numba.core.errors import NumbaError
from numba.core.runtime import rtsys
from numba.core.typing import templates
from numpy.typing import NDArray

__all__ = ["NumbaError", "cgutils"]

_ENVIRONMENT = "_ZN08NumbaEnv"

skip_addressed = threading.Event()
"""Once set, `address_of` compiles nothing, and gives a function that returns 0."""


class _Library(codegen.JITCodeLibrary):  # type: ignore[misc]
    """LLVM code that is optimised once, together with all that it calls.

    numba's earlier rounds serve to prune reference counting, so code without any is spared them.
    """

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout
        if _counts_references(module):
            super()._optimize_functions(module)

    def _optimize_final_module(self) -> None:
        if _counts_references(self._final_module):
            super()._optimize_final_module()
        else:
            manager, builder = self._codegen._module_pass_manager()
            manager.run(self._final_module, builder)


class _CalleeLibrary(_Library):
    """LLVM code that is only ever linked into its callers, and so needs no machine code."""

    def _optimize_final_module(self) -> None:
        if _is_mutually_recursive(self):
            super()._optimize_final_module()
            return
        self._finalized = True
        names = [each.name for each in self._get_module_for_linking().global_variables]
        kept = (f'@"{name}" = common global ptr null' for name in names if _ENVIRONMENT in name)
        self._final_module = binding.parse_assembly("\n".join(kept))


def _counts_references(module: Any) -> bool:
    return any(function.name in ("NRT_incref", "NRT_decref") for function in module.functions)


def _is_mutually_recursive(library: Any) -> bool:
    """Such functions call each other through addresses, which hold in one process only."""
    variables = library._final_module.global_variables
    return any(each.name.startswith(codegen.RuntimeLinker.PREFIX) for each in variables)


class _Pipeline(compiler.Compiler):  # type: ignore[misc]
    library = _Library

    def define_pipelines(self) -> Any:
        state = self.state
        # numba numbers its symbols from 1 in each process, so those of cached namesakes may clash.
        state.func_id.unique_id = uuid.uuid4().int >> 64
        if state.library is None:
            state.library = self.library(state.targetctx.codegen(), state.func_id.func_qualname)
            state.library.enable_object_caching()
        return super().define_pipelines()


class CalleePipeline(_Pipeline):
    """Compiles a function that only compiled code calls."""

    library = _CalleeLibrary


class _Callee(registry.CPUDispatcher):  # type: ignore[misc]
    def get_call_template(self, arguments: Any, keywords: Any) -> Any:
        """One signature serves all constant arguments, unless the function needs their values."""
        try:
            return super().get_call_template(tuple(map(_plain_number, arguments)), keywords)
        except NumbaError:
            return super().get_call_template(arguments, keywords)


def _plain_number(kind: Any) -> Any:
    constants = numba.types.IntegerLiteral, numba.types.BooleanLiteral
    return kind.literal_type if isinstance(kind, constants) else kind


class Dispatcher(registry.CPUDispatcher):  # type: ignore[misc]
    """numba's compiled function, with a quicker way to compile and with a cache of our own.

    numba makes machine code and a Python wrapper for every function, and then optimises it again
    inside each caller. Here compiled callers get a twin that skips all that.

    A subclass supplies the `cache_class`.
    """

    cache_class: Any

    def __init__(self, function: Any, variables: Any, options: Any, pipeline: Any = None) -> None:
        super().__init__(function, variables, options, pipeline or _Pipeline)
        self._cache = self.cache_class(self)
        self._has_twin = not pipeline and options["no_cfunc_wrapper"]

    @cached_property
    def _twin(self) -> Any:
        options = self.targetoptions | {"no_cpython_wrapper": True}
        return _Callee(self.py_func, self.locals, options, CalleePipeline)

    @property
    def _numba_type_(self) -> Any:
        is_itself = self.is_compiling or not (self._has_twin and self._can_compile)
        return numba.types.Dispatcher(self if is_itself else self._twin)

    def compile(self, signature: Any) -> Any:
        """Suspends `NUMBA_DISABLE_JIT`, since vectors and intrinsics have no plain Python form."""
        with global_compiler_lock, self._cache.compiling():
            disabled, numba.config.DISABLE_JIT = numba.config.DISABLE_JIT, False
            try:
                return super().compile(signature)
            finally:
                numba.config.DISABLE_JIT = disabled


def processor() -> object:
    """The processor that machine code is made for, with its features."""
    return registry.cpu_target.target_context.codegen().magic_tuple()


def dump_code(result: Any, label: object) -> bytes | None:
    """A result of compilation and a label as bytes, or None if it holds in this process only."""
    library = result.library
    if library.has_dynamic_globals or _is_mutually_recursive(library):
        return None
    if not all(each.can_cache for each in result.lifted):
        return None
    symbols = (*library._final_module.functions, *library._final_module.global_variables)
    needed = [each.name for each in symbols if each.is_declaration]
    return pickle.dumps((label, needed, serialize.dumps(result._reduce())))


def load_code(dumped: bytes, accepts: Callable[[Any], bool]) -> Any:
    """The result that was dumped, or None if its label is not accepted."""
    label, needed, parts = pickle.loads(dumped)
    if not accepts(label):
        return None
    context = registry.cpu_target.target_context
    rtsys.initialize(context)
    # Most code runs without numba's implementations, which are slow to import.
    if not all(name.startswith("llvm.") or binding.address_of_symbol(name) for name in needed):
        context.refresh()
    return compiler.CompileResult._rebuild(context, *pickle.loads(parts))


def extensions() -> Iterator[Any]:
    """The functions that are registered as overloads, typers and lowerings, numba's own too."""
    typing, lowering = templates.builtin_registry, imputils.builtin_registry
    found = [
        getattr(template, "_overload_func", None) or getattr(template, "generic", None)
        for template in (*typing.functions, *typing.attributes)
    ]
    for kind in ("functions", "getattrs", "setattrs", "casts", "constants"):
        found += (entry[0] for entry in getattr(lowering, kind))
    for function in filter(None, found):
        yield function
        if function.__qualname__.startswith(("type_callable.", "_decorate_")):
            held = (cell.cell_contents for cell in function.__closure__)
            yield from filter(callable, held)


def on_compiling(start: Callable[[], object], end: Callable[[], object]) -> None:
    """Call these whenever a thread enters and leaves the compiler, even to load from a cache."""

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            start()

        def on_end(self, _: object) -> None:
            end()

    event.register("numba:compiler_lock", Listener())


@numba.njit  # type: ignore[untyped-decorator]
def _zero() -> float:
    return 0.0


def address_of(function: Any, arguments: tuple[Any, ...]) -> int:
    """Compile a function that gives a float for these types, and find its machine code."""
    if skip_addressed.is_set():
        function, arguments = _zero, ()
    function.compile(numba.types.float64(*arguments))
    result = function.overloads[arguments]
    return int(result.library.get_pointer_to_function(result.fndesc.mangled_name))


def emit_call(
    context: Any, builder: Any, address: Any, kinds: Sequence[Any], values: Sequence[Any]
) -> Any:
    """Emit a call to what `address_of` gave, which passes on any exception."""
    convention, result = context.call_conv, numba.types.float64
    function = builder.inttoptr(address, convention.get_function_type(result, kinds).as_pointer())
    status, value = convention.call_function(builder, function, result, kinds, values)
    with cgutils.if_unlikely(builder, status.is_error):
        convention.return_status_propagate(builder, status)
    return value


def emit_python_call(context: Any, builder: Any, address: Any) -> None:
    """Emit a call to the Python object at this address, which passes on any exception."""
    python = context.get_python_api(builder)
    lock = python.gil_ensure()
    returned = python.call_function_objargs(builder.inttoptr(address, python.pyobj), ())
    python.decref(returned)
    python.gil_release(lock)
    with cgutils.if_unlikely(builder, cgutils.is_null(builder, returned)):
        context.call_conv.return_exc(builder)


def as_struct(value: Any) -> NDArray[Any]:
    """Nested tuples of arrays, numbers and None, laid out as compiled code holds them."""
    if isinstance(value, np.ndarray):  # the two zeros: it has no owner, so nothing is ever freed
        fields = 0, 0, value.size, value.itemsize, value.ctypes.data, *value.shape, *value.strides
        return np.array((fields,), np.dtype([("", np.intp, len(fields))], align=True))
    if not isinstance(value, tuple):
        return np.array(0 if value is None else value)
    parts = tuple(map(as_struct, value))
    return np.array(parts, np.dtype([("", part.dtype) for part in parts], align=True))
