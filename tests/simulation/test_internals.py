"""What pipebench needs of numba's insides. When a new series fails here, mend `internals.py`."""

import ast
from operator import attrgetter
from pathlib import Path

import numba
import numpy as np
import pytest

import pipebench
from pipebench.simulation.compiling import addresses, internals

ROOT = Path(__file__).parents[2]
PUBLIC = {"numba", "numba.types", "numba.extending"}
USED = {
    "codegen.JITCodeLibrary": "_optimize_functions _optimize_final_module _get_module_for_linking",
    "codegen.JITCPUCodegen": "_module_pass_manager magic_tuple",
    "codegen.RuntimeLinker": "PREFIX",
    "compiler.Compiler": "define_pipelines",
    "compiler.CompileResult": "_reduce _rebuild",
    "registry.CPUDispatcher": "get_call_template _numba_type_ is_compiling compile",
    "templates.builtin_registry": "functions attributes",
    "imputils.builtin_registry": "functions getattrs setattrs casts constants",
    "cgutils": "gep get_item_pointer get_or_insert_function if_unlikely is_null unpack_tuple",
}


@pytest.mark.parametrize("owner", USED)
def test_what_is_used_or_overridden_is_still_there(owner):
    gone = [name for name in USED[owner].split() if not hasattr(attrgetter(owner)(internals), name)]
    assert not gone, f"numba {numba.__version__} has moved {gone} from {owner}"


def test_no_other_file_imports_numbas_insides():
    def imported(file):
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield node.module or ""

    files = (*ROOT.glob("core/**/*.py"), *ROOT.glob("plugins/**/*.py"))
    texts = (file for file in files if b"numba." in file.read_bytes())
    inside = {
        file.name
        for file in texts
        for name in imported(file)
        if name.startswith("numba") and name not in PUBLIC
    }
    assert inside == {"internals.py"}


def test_a_callee_gets_no_machine_code_and_one_signature_for_all_constants(tmp_path):
    @pipebench.compiled
    def add(x, step):
        return x + step

    assert numba.njit(lambda x: add(x, 1) + add(x, 2))(10) == 23
    (result,) = add._twin.overloads.values()
    assert (add.signatures, list(result.library._final_module.functions)) == ([], [])


def test_compiled_code_reads_a_value_as_python_laid_it_out():
    strided = np.arange(24, dtype=np.int16).reshape(4, 6)[::2, 1:]
    value = np.int8(1), np.int16(0), (np.int8(-3), 2.5, strided, None), np.int32(9), np.ones(2), 7

    @pipebench.compiled(allocates=False)
    def read(given):
        one, two, (small, real, rows, _), three, ones, last = given[0]
        return one, two, small, real, rows[1, 2], rows.shape, three, ones.size, last

    words = addresses.pinned(value)
    function = read.compile((addresses.Address(numba.typeof(value)),))
    assert function(words.ctypes.data) == (1, 0, -3, 2.5, 15, (2, 5), 9, 2, 7)


def test_extensions_of_each_kind_are_found():
    import pipebench.kernels  # noqa: F401

    names = {function.__qualname__ for function in internals.extensions()}
    assert {"_lower_load", "Draft.keep", "_count", "_define.<locals>.<lambda>"} <= names
