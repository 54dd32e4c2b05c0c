from numba.core.compiler_lock import global_compiler_lock

from pipebench.simulation.clock import search_clock


def test_it_stands_still_while_numba_compiles():
    before = search_clock()
    with global_compiler_lock:
        first = search_clock()
        sum(range(100_000))
        assert abs(search_clock() - first) < 1e-6
    assert before < search_clock()
