"""The compiled steps of tabu search, which go on until the draft raises `BudgetExhausted`."""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

import pipebench
from pipebench import compiled, kernels
from pipebench.kernels import random_below, random_fraction

Row = NDArray[np.int8]
Ints = NDArray[np.int64]
Stream = NDArray[np.uint64]

_TIGHTEN, _RELAX = 1.05, 0.99  # at each step, a broken limit's weight and a kept one's
_LIGHTEST, _HEAVIEST = 1e-3, 1e2  # the range of weights, in the price of an interface and a lot
_LONGEST = 12  # periods in a stretch; a longer change seldom fits the tanks
_MOST_STEPS = 500  # between two points of a series
_DRAWS = 4  # for each move of the sample at most, since on a tiny instance all may be tabu


def search(problem: pipebench.Problem, sample: int, tenure: int, rng: Generator) -> None:
    instance = problem.instance
    draft = kernels.draft_of(problem, problem.best or np.zeros(instance.shape, np.int8))
    lot = max(pipe.lot for pipe in instance.pipes)
    price = float(instance.weights.interface + instance.weights.volume * lot) or 1.0
    draft.weights[:] = price * _LIGHTEST
    headings = np.where(draft.lots.min(axis=1) < 0, -1, [pipe.heading for pipe in instance.pipes])
    products = np.outer(headings, np.arange(1, len(instance.products) + 1))
    rows = kernels.new_row(instance.periods), kernels.new_row(instance.periods)
    free_from, done = np.zeros(instance.shape, np.int64), 0
    stream = kernels.random_stream(rng)
    while True:
        steps = done, done + min(_MOST_STEPS, 1 + done // 8)  # a short run gets a series too
        allowed = _steps(draft, products, rows, free_from, steps, sample, tenure, price, stream)
        done = steps[1]
        problem.record("acceptance", allowed)
        problem.record("current fitness", draft.figures().fitness)


@compiled(allocates=False)
def _steps(
    draft: kernels.Draft,
    products: Ints,
    rows: tuple[Row, Row],
    free_from: Ints,
    steps: tuple[int, int],
    sample: int,
    tenure: int,
    price: float,
    stream: Stream,
) -> float:
    """Take these steps, and give the share of the moves drawn that were not tabu."""
    (row, chosen), drawn, allowed = rows, 0, 0
    for step in range(*steps):
        least, best, tried = np.inf, 0, 0
        for _ in range(_DRAWS * sample):
            pipe = random_below(stream, len(products))
            old = draft.lots[pipe]
            if not _propose(row, old, products[pipe], stream):
                continue
            drawn += 1
            if not _is_tabu(row, old, free_from[pipe], step):
                rise, tried = draft.rise(pipe, row, least, 0.0), tried + 1
                if rise < least:
                    least, best, row, chosen = rise, pipe, chosen, row
                if tried == sample:
                    break
        allowed += tried
        if not tried:
            free_from[:] = 0
            continue
        for period, lot in enumerate(draft.lots[best]):
            if lot != chosen[period]:
                free_from[best, period] = step + 1 + tenure
        draft.attempt(best, chosen)
        draft.keep()
        for limit, found in enumerate(draft.found):
            weight = draft.weights[limit] * (_TIGHTEN if found else _RELAX)
            draft.weights[limit] = min(max(weight, price * _LIGHTEST), price * _HEAVIEST)
    return allowed / max(1, drawn)


@compiled(allocates=False, inline=True)
def _propose(row: Row, old: Row, products: Ints, stream: Stream) -> bool:
    """Write `old` with a stretch moved, overwritten or added to a run; say if that is a change."""
    periods, kind = len(old), random_below(stream, 4)
    at, length = (
        random_below(stream, periods),
        1 + int(random_fraction(stream) ** 3 * min(_LONGEST, periods)),
    )
    value = old[at]
    start, end = kernels.previous_other(old, at, value) + 1, kernels.next_other(old, at, value)
    if kind == 0:  # move a part of the run
        length = min(length, end - start)
        return kernels.move_stretch(
            row, old, start, start + length, random_below(stream, periods - length + 1), value
        )
    if kind == 1:  # let the run grow, earlier or later
        first, last = (
            (max(0, start - length), start)
            if random_below(stream, 2)
            else (end, min(periods, end + length))
        )
        return kernels.move_stretch(row, old, first, last, first, value)
    first, last = (start, end) if kind == 2 else (at, min(periods, at + length))
    choice = random_below(stream, len(products) + 1)
    return kernels.move_stretch(row, old, first, last, first, products[choice - 1] if choice else 0)


@compiled(allocates=False, inline=True)
def _is_tabu(row: Row, old: Row, free_from: Ints, step: int) -> bool:
    tabu = False
    for period in range(len(row)):
        tabu |= (row[period] != old[period]) & (free_from[period] > step)
    return tabu
