"""The functions on rows, held to plain lists, on rows that lie among other data."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numba import TypingError

from pipebench import PluginError, compiled, kernels

OTHER = 7
rows = st.integers(0, 140).flatmap(lambda n: st.lists(st.integers(-1, 1), min_size=n, max_size=n))
indices = st.integers(-200, 300)


@compiled
def moved(target, source, first, last, to, value):
    return kernels.move_stretch(target, source, first, last, to, value)


@compiled
def searched(row, at):
    before = kernels.previous_other(row, at, 0)
    return before, kernels.next_other(row, at, 0), kernels.lots_before(row, at)


@compiled
def gathered_and_scattered(lots, again, row):
    count = kernels.gather_lots(lots, row)
    kernels.scatter_lots(again, lots[:count], row)
    return count


def among_others(values, before_page_end=30):
    """A row near the end of a page of memory, and a check that nothing round it has changed."""
    room = np.full(3 * 4096, OTHER, np.int8)
    start = 4096 + -room.ctypes.data % 4096 - before_page_end
    row = room[start : start + len(values)]
    row[:] = values
    return row, lambda: (np.delete(room, np.s_[start : start + len(values)]) == OTHER).all()


@given(rows, st.integers(0, 200), st.data())
def test_a_stretch_is_moved_within_its_row(values, place, data):
    first, last = sorted(data.draw(st.tuples(*[st.integers(0, len(values))] * 2)))
    rest = values[:first] + values[last:]
    to = data.draw(st.integers(0, len(rest)))
    expected = rest[:to] + [1] * (last - first) + rest[to:]
    (source, _), (target, untouched) = among_others(values, place), among_others(values[::-1])
    assert moved(target, source, first, last, to, 1) == (expected != values)
    assert target.tolist() == expected
    assert untouched()


@given(rows, indices, indices, indices)
def test_no_index_reaches_outside_the_rows(values, first, last, to):
    (source, _), (target, untouched) = among_others(values), among_others(values)
    moved(target, source, first, last, to, 1)
    assert untouched()
    assert OTHER not in target


@given(rows, indices, st.integers(0, 200))
def test_lots_are_found_counted_gathered_and_put_back(values, at, place):
    row, pumping = among_others(values, place)[0], np.flatnonzero(values).tolist()
    before, after = [p for p in pumping if p < at], [p for p in pumping if p >= at]
    assert searched(row, at) == ([-1, *before][-1], [*after, len(values)][0], len(before))
    (lots, lots_untouched), (again, untouched) = among_others(values), among_others(values[::-1])
    assert gathered_and_scattered(lots, again, row) == len(pumping)
    assert lots.tolist() == sorted(values, key=lambda lot: lot == 0)
    assert again.tolist() == values
    assert lots_untouched()
    assert untouched()


def test_what_is_no_row_is_refused():
    row = np.zeros(8, np.int8)
    with pytest.raises(PluginError, match="shorter"):
        moved(row[:4].copy(), row, 0, 1, 0, 1)
    with pytest.raises(PluginError, match="has gaps"):
        moved(np.zeros((8, 2), np.int8)[:, 0], row, 0, 1, 0, 1)
    with pytest.raises(TypingError, match="readonly"):
        moved(np.frombuffer(bytes(8), np.int8), row, 0, 1, 0, 1)
