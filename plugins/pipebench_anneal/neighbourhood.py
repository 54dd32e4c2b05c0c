"""The arrays of the compiled walk: what it knows of the instance, and its working space."""

from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import pipebench
from pipebench import kernels, rules
from pipebench_anneal.chance import Stream
from pipebench_anneal.directions import Directions

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Row = NDArray[np.int8]

_SHUTTLING = 0.9  # of moves on a pipe that may turn at will, without a flush
_FEW_TURNS = 3  # with this many left, half that share: most such moves would turn it too often


class Neighbourhood(NamedTuple):
    """What moves need to know of an instance. A limit is a tank or a rule check, as in a draft.

    `ends[pipe]` has the first tank at its origin and at its destination, and `inlets[pipe]` the
    linefill there. A limit is `hard` unless it is a cost, and the pipes that affect it are
    `affecting[start[limit] : start[limit + 1]]`. `shuttling` is the share of a pipe's moves that go
    to and fro.
    """

    periods: int
    products: int
    ends: Ints
    inlets: Ints
    segments: Ints
    lot: Floats
    least: Floats
    most: Floats
    may_flip: NDArray[np.bool_]
    may_turn: NDArray[np.bool_]
    flushing: Ints
    shuttling: Floats
    hard: NDArray[np.bool_]
    start: Ints
    affecting: Ints


class Workspace(NamedTuple):
    """What a walk changes, beside its draft.

    It has the random `stream`, the `targets` of aimed moves, and the `sign` of the way that each
    pipe last ran. Moves are written into `row`; `lots` and `edited` are spare rows.
    """

    stream: Stream
    targets: Ints
    sign: Ints
    row: Row
    lots: Row
    edited: Row


def neighbourhood_of(instance: pipebench.Instance, directions: Directions) -> Neighbourhood:
    tables = pipebench.tables_of(instance)
    checks = kernels.checks_of(instance)
    products = len(instance.products)
    pipes, tanks = len(instance.pipes), len(tables.least)
    ends = np.stack([tables.origin, tables.destination], axis=1)
    affecting = [np.flatnonzero((ends == tank // products).any(axis=1)) for tank in range(tanks)]
    for watches in checks.watches:
        areas = np.flatnonzero(watches[pipes:]) // products
        affecting.append(np.flatnonzero(watches[:pipes] | np.isin(ends, areas).any(axis=1)))
    turns, flushing = zip(
        *(rules.Reversal.allowance(instance, pipe) for pipe in instance.pipes), strict=True
    )
    free_turns = np.where([bool(name) for name in flushing], 0, turns) * directions.may_turn
    return Neighbourhood(
        periods=instance.periods,
        products=products,
        ends=ends * products,
        inlets=np.array(
            [line[[0, n - 1]] for line, n in zip(tables.linefill, tables.segments, strict=True)],
            np.int64,
        ),
        segments=tables.segments,
        lot=tables.lot.astype(np.float64),
        least=tables.least,
        most=tables.most,
        may_flip=directions.may_flip,
        may_turn=directions.may_turn,
        flushing=np.array(
            [instance.product_number(name) if name else 0 for name in flushing], np.int64
        ),
        shuttling=_SHUTTLING * free_turns / (free_turns + _FEW_TURNS),
        hard=np.concatenate([np.ones(tanks, np.bool_), checks.hard]),
        start=np.array([0, *accumulate(map(len, affecting))], np.int64),
        affecting=np.concatenate(affecting),
    )


def workspace_for(
    neighbourhood: Neighbourhood, heading: Ints, rng: np.random.Generator
) -> Workspace:
    rows = (kernels.new_row(neighbourhood.periods) for _ in range(3))
    targets = np.zeros((len(neighbourhood.affecting), 4), np.int64)
    return Workspace(kernels.random_stream(rng), targets, heading.copy(), *rows)
