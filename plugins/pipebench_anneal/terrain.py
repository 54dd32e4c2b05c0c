"""What the compiled walk knows of the instance, and its own room to work in. Limits are those of a draft."""

from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import pipebench
from pipebench import kernels, rules
from pipebench_anneal.chance import Stream, stream_from
from pipebench_anneal.freedom import Freedom

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Row = NDArray[np.int8]

_SHUTTLING = 0.9  # of moves on a pipe that may turn at will, without a flush
_FEW_TURNS = 3  # with this many left, half that share: most such moves would turn it too often


class Terrain(NamedTuple):
    """`ends[pipe]` has the first tank at its origin and at its destination, and `inlets[pipe]` the linefill there.

    A limit is `binding` unless it is a cost. The pipes that bear on it are `bearers[start[limit] : start[limit + 1]]`.
    `shuttling` is the share of a pipe's moves that go to and fro.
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
    binding: NDArray[np.bool_]
    start: Ints
    bearers: Ints


class Walker(NamedTuple):
    """A walk's random stream, the `targets` of its aimed moves, and the `sign` of the way that each pipe last ran.

    Moves are written into `row`; `lots` and `edited` are spare rows.
    """

    stream: Stream
    targets: Ints
    sign: Ints
    row: Row
    lots: Row
    edited: Row


def terrain_of(instance: pipebench.Instance, freedom: Freedom) -> Terrain:
    tables, checks, products = (
        pipebench.tables_of(instance),
        kernels.checks_of(instance),
        len(instance.products),
    )
    pipes, tanks = len(instance.pipes), len(tables.least)
    ends = np.stack([tables.origin, tables.destination], axis=1)
    bearers = [np.flatnonzero((ends == tank // products).any(axis=1)) for tank in range(tanks)]
    for watches in checks.watches:
        areas = np.flatnonzero(watches[pipes:]) // products
        bearers.append(np.flatnonzero(watches[:pipes] | np.isin(ends, areas).any(axis=1)))
    turns, flushing = zip(
        *(rules.Reversal.allowance(instance, pipe) for pipe in instance.pipes), strict=True
    )
    free_turns = np.where([bool(name) for name in flushing], 0, turns) * freedom.may_turn
    return Terrain(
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
        may_flip=freedom.may_flip,
        may_turn=freedom.may_turn,
        flushing=np.array(
            [instance.product_number(name) if name else 0 for name in flushing], np.int64
        ),
        shuttling=_SHUTTLING * free_turns / (free_turns + _FEW_TURNS),
        binding=np.concatenate([np.ones(tanks, np.bool_), checks.hard]),
        start=np.array([0, *accumulate(map(len, bearers))], np.int64),
        bearers=np.concatenate(bearers),
    )


def walker_on(terrain: Terrain, heading: Ints, rng: np.random.Generator) -> Walker:
    row, lots, edited = (kernels.new_row(terrain.periods) for _ in range(3))
    return Walker(
        stream_from(rng),
        np.zeros((len(terrain.bearers), 4), np.int64),
        heading.copy(),
        row,
        lots,
        edited,
    )
