import dis
import os
import subprocess
import sys

import numba
import numpy as np
import pytest
from llvmlite import ir

import pipebench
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

calls = [(f, 10) for f in (by_default, by_inlining, by_enum, by_ufunc, by_overload)]
calls += [(by_field, Pair(10, 20))]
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


NAMESAKES = """
import pipebench
def adder(step):
    @pipebench.compiled
    def add(x): return x + step
    return add
adders = [adder(step) for step in {}]
print(*(add(10) for add in adders), sum(sum(add.stats.cache_hits.values()) for add in adders))
"""


def printed(folder, script, **environment):
    command = [sys.executable, "-B", "-c", script]
    return subprocess.check_output(
        command, cwd=folder, text=True, env=os.environ | environment
    ).strip()


@pytest.fixture
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "cache_folder", lambda: tmp_path)
    return tmp_path


def test_compiled_code_is_cached_until_a_value_that_it_reaches_or_an_overload_changes(tmp_path):
    (tmp_path / "caller.py").write_text(CALLER)
    (tmp_path / "helper.py").write_text(HELPER)

    def answers_and_hits(number, bump):
        (tmp_path / "overloads.py").write_text(OVERLOADS.format(bump))
        os.utime(tmp_path / "overloads.py", (1, 1))  # the time stamp and the size stay
        return printed(tmp_path, "import caller", NUMBER=str(number), NUMBA_CACHE_DIR=str(tmp_path))

    assert answers_and_hits(1, bump=5) == "11 20 12 30 15 10 0"
    assert answers_and_hits(2, bump=5) == "12 40 14 60 15 20 1"  # no file differs
    assert answers_and_hits(2, bump=6) == "12 40 14 60 16 20 0"
    assert answers_and_hits(1, bump=5) == "11 20 12 30 15 10 6"


def test_functions_of_one_name_are_all_cached_and_kept_apart(tmp_path):
    def answers_and_hits(*steps):
        return printed(tmp_path, NAMESAKES.format(steps), NUMBA_CACHE_DIR=str(tmp_path))

    assert answers_and_hits(1) == "11 0"
    assert answers_and_hits(2) == "12 0"
    assert answers_and_hits(1, 2) == "11 12 2"


WARM_UP = """
import time, pipebench
from pipebench.simulation.compiling import cache, internals
@pipebench.compiled
def scoring(): return 1.0
@pipebench.compiled
def search(): return 2
def warm_up():
    internals.address_of(scoring, ())
    search()
    (cache.cache_folder() / f"helped-{len(scoring.signatures)}").touch()
"""
HELPED = """
from kernels import *
from pipebench.simulation.compiling.under_way import being_compiled
from pipebench.simulation.compiling.ahead import compiling_ahead
seen = set()
internals.on_compiling(lambda: seen.add(being_compiled()), lambda: None)
with compiling_ahead(warm_up):
    internals.address_of(scoring, ())
    deadline = time.monotonic() + 120
    while not (cache.cache_folder() / "helped-0").exists() and time.monotonic() < deadline:
        time.sleep(0.05)
    print(search(), sum(search.stats.cache_hits.values()), *sorted(seen - {""}))
"""


def test_a_helper_compiles_the_search_while_this_process_compiles_and_names_the_scoring(tmp_path):
    (tmp_path / "kernels.py").write_text(WARM_UP)
    assert printed(tmp_path, HELPED, NUMBA_CACHE_DIR=str(tmp_path)) == "2 1 kernels.scoring"


def doubled(x):
    return 2 * x


@pytest.mark.parametrize(
    "damage",
    [
        lambda whole: whole[:900] + bytes(4096) + whole[4996:],
        lambda whole: whole[:-99],
        lambda _: b"",
    ],
)
def test_a_damaged_file_is_compiled_again_and_replaced(own_cache, damage):
    def answer_and_hits():
        function = pipebench.compiled(doubled)
        return function(4), sum(function.stats.cache_hits.values())

    assert answer_and_hits() == (8, 0)
    (file,) = own_cache.iterdir()
    file.write_bytes(damage(file.read_bytes()))
    assert [answer_and_hits(), answer_and_hits()] == [(8, 0), (8, 1)]


def test_a_file_that_nothing_has_used_for_a_month_is_deleted(own_cache):
    (old := own_cache / "old.nbc").touch(), (recent := own_cache / "recent.nbc").touch()
    os.utime(old, (1, 1))
    pipebench.compiled(doubled)(1)
    assert (old.exists(), recent.exists()) == (False, True)


def test_code_that_may_hold_an_outdated_value_is_not_cached(own_cache):
    """numba freezes a global when it first compiles the callee, as in a notebook's earlier cell."""
    cell = {"__name__": "__main__", "compiled": pipebench.compiled, "STEP": 1}
    caller = "@compiled\ndef caller(): return callee()\ncaller()"
    exec("@compiled\ndef callee(): return STEP\n" + caller, cell)
    exec("STEP = 2\n" + caller, cell)
    assert len(list(own_cache.iterdir())) == 1


@pipebench.compiled
def factorial(n):
    return 1 if n < 2 else n * factorial(n - 1)


@pipebench.compiled
def is_even(n):
    if n == 0:
        return True
    return is_odd(n - 1)


@pipebench.compiled
def is_odd(n):
    if n == 0:
        return False
    return is_even(n - 1)


@pipebench.compiled
def pick(mixed, index):
    return mixed[index]


@pipebench.compiled
def shout(n):
    print(n)
    if n > 5:
        raise ValueError("too loud", n)


def test_callees_may_recurse_need_a_constant_print_and_raise(own_cache, capsys):
    def caller(n):
        shout(n)
        return factorial(n), is_even(n), pick((1.5, n), 1), pick((1.5, n), 0)

    for decorator in (pipebench.compiled, numba.njit):
        function = decorator(caller)
        assert function(5) == (120, False, 5, 1.5)
        with pytest.raises(ValueError, match="too loud"):
            function(6)
        assert capsys.readouterr().out == "5\n6\n"
    assert factorial(4) == 24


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
