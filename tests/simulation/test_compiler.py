import dis
import os
import subprocess
import sys

import numpy as np
from llvmlite import ir

from pipebench.simulation import kernel
from pipebench.simulation.compiling import cache, fingerprint

CALLER = """
import importlib, pipebench
import helper
from helper import Mode, OFFSET, Pair, scaled
importlib.import_module("overloads")

@pipebench.compiled
def add(x, offset=OFFSET): return x + offset
@pipebench.compiled
def by_default(x): return add(x)
@pipebench.compiled
def by_inlining(x): return helper.double(x)
@pipebench.compiled
def by_enum(x): return x + Mode.FAST.value
@pipebench.compiled
def by_ufunc(x): return scaled(x)
@pipebench.compiled
def by_overload(x): return x.bumped()
@pipebench.compiled
def by_field(pair): return pair.a

calls = [(f, 10) for f in (by_default, by_inlining, by_enum, by_ufunc, by_overload)] + [(by_field, Pair(10, 20))]
print(*(f(x) for f, x in calls), sum(sum(f.stats.cache_hits.values()) for f, _ in calls))
"""
HELPER = """
import collections, enum, os, numba, pipebench
OFFSET = int(os.environ["NUMBER"])
Mode = enum.Enum("Mode", {"FAST": 2 * OFFSET})
Pair = collections.namedtuple("Pair", "a b" if OFFSET == 1 else "b a")
@pipebench.compiled(inline=True)
def double(x): return 2 * OFFSET * x
@numba.vectorize
def scaled(x): return 3 * OFFSET * x
"""
OVERLOADS = """
import numba
@numba.extending.overload_method(numba.types.Integer, "bumped")
def bumped(x): return lambda x: x + {}
"""


def printed(folder, script, **environment):
    command = [sys.executable, "-B", "-c", script]
    return subprocess.check_output(
        command, cwd=folder, text=True, env=os.environ | environment
    ).strip()


def test_compiled_code_is_cached_until_a_value_that_it_reaches_or_a_loaded_module_changes(tmp_path):
    (tmp_path / "caller.py").write_text(CALLER)
    (tmp_path / "helper.py").write_text(HELPER)

    def answers_and_hits(number, bump):
        (tmp_path / "overloads.py").write_text(OVERLOADS.format(bump))
        os.utime(
            tmp_path / "overloads.py", (1, 1)
        )  # an edit that leaves the time stamp and the size as they were
        return printed(tmp_path, "import caller", NUMBER=str(number))

    assert answers_and_hits(1, bump=5) == "11 20 12 30 15 10 0"
    assert (
        answers_and_hits(2, bump=5) == "12 40 14 60 15 20 1"
    )  # no file differs, and only the overload is as it was
    assert answers_and_hits(2, bump=6) == "12 40 14 60 16 20 0"


def test_the_kernel_depends_on_the_rules_counts_and_on_nothing_that_only_python_runs():
    def reached():
        return fingerprint.Fingerprint(kernel.score_population, cache._is_opened)

    names = {function.__qualname__ for function in reached().functions}
    assert {"Heating.count", "Reversal.count", "convert"} <= names
    assert not {"Heating.findings", "checks_of", "replay"} & names
    assert reached().digest == reached().digest


def test_globals_are_found_as_dis_finds_them_even_past_one_byte():
    code = compile(
        "lambda: (" + ", ".join(f"name{n}.part{n}" for n in range(300)) + ")", "", "eval"
    ).co_consts[0]
    loaded = {each.argval for each in dis.get_instructions(code) if each.opname == "LOAD_GLOBAL"}
    assert fingerprint._globals_in(code) == loaded == {f"name{n}" for n in range(300)}


def test_arrays_with_the_same_bytes_differ_by_shape_and_type():
    arrays = np.zeros((2, 3), np.int8), np.zeros((3, 2), np.int8), np.zeros((2, 3), np.uint8)
    assert len({fingerprint.Fingerprint(array, cache._is_opened).digest for array in arrays}) == 3


def test_an_llvm_type_is_the_same_after_it_has_been_used():
    word = ir.VectorType(ir.IntType(24), 3)
    before = fingerprint.Fingerprint(word, cache._is_opened).digest
    str(word)
    assert fingerprint.Fingerprint(word, cache._is_opened).digest == before


def test_without_jit_the_users_code_is_python_and_the_kernel_still_scores(tmp_path):
    script = """
import pipebench
@pipebench.compiled
def mine(): return open
instance = pipebench.load_instance("P07-2")
best = pipebench.known_results(instance)[0].best
scores = pipebench.CompiledSimulator(instance).score(best.schedule.to_array()[None])
print(mine() is open, scores.fitness[0] == best.score.fitness)
"""
    assert printed(tmp_path, script, NUMBA_DISABLE_JIT="1") == "True True"
