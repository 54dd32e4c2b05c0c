"""What the compiled walk works on: the instance as arrays, one schedule with its running score, and spare room.

A *limit* is a tank, or after the tanks a rule's check. Volumes are in `Tables.unit`. Rows of periods are padded.
"""

from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import pipebench
from pipebench import kernels, rules
from pipebench_anneal.blocks import BLOCK
from pipebench_anneal.freedom import Freedom

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Row = NDArray[np.int8]

STRIDE = 16  # levels are padded to this many periods, so that their loops have no scalar remainder
VOLUME, INTERFACES, STOPS, SURCHARGE, BROKEN = range(5)
LOTS = VOLUME


class Lists(NamedTuple):
    """List `i` is `items[start[i] : start[i + 1]]`."""

    start: Ints
    items: Ints


class Ground(NamedTuple):
    """What no move changes. `origin` and `destination` are the first tank at each end of a pipe.

    `tapes[pipe, 0]` is the linefill in the order in which it comes out forward; `tapes[pipe, 1]` the same backward,
    and negative. A step outside a tank's limits is a mean lot.
    """

    periods: int
    products: int
    origin: Ints
    destination: Ints
    segments: Ints
    tapes: NDArray[np.int8]
    lot: Floats
    least: Floats
    most: Floats
    steps_per_unit: float
    volume_cost: float
    interface_cost: float
    violation_cost: float
    breach_cost: float
    has_costs: bool
    may_flip: NDArray[np.bool_]
    may_turn: NDArray[np.bool_]
    flushing: Ints
    pipes_of_limit: Lists
    checks_of_subject: Lists


class State(NamedTuple):
    """A schedule and its score. The first five fields are a `kernels.Trace`'s, with the rows padded.

    `figures` has each pipe's lots, interfaces and stops, and `outside` each tank's violation. `found` is a tank's
    periods outside, or a check's result. `totals[BROKEN]` adds up all of those that make the schedule infeasible.
    """

    pumped: NDArray[np.int8]
    delivered: NDArray[np.int8]
    ahead: NDArray[np.int8]
    closing: Floats
    held: Floats
    sign: Ints
    figures: Ints
    brought: Floats
    outside: Floats
    found: Floats
    weight: Floats
    totals: Floats


class Trial(NamedTuple):
    """One pipe's proposed row, and what follows from it for the `limits` that it touches."""

    pumped: Row
    delivered: Row
    ahead: Row
    lots: Row
    edited: Row
    tape: Row
    limits: Ints
    listed: NDArray[np.bool_]
    draws: Ints
    gains: NDArray[np.int16]
    outside: Floats
    found: Floats


def checks_for(instance: pipebench.Instance, freedom: Freedom) -> kernels.Checks | None:
    """None where there is nothing to check, which selects the walk that is compiled without rules."""
    if not instance.rules and not freedom.may_turn.any():
        return None
    checks = kernels.checks_of(instance)
    reversals = checks.kind == rules.RULES.index(rules.Reversal)
    checks.watches[np.ix_(reversals, np.flatnonzero(~freedom.may_turn))] = False
    return checks


def ground_of(instance: pipebench.Instance, checks: kernels.Checks | None, freedom: Freedom) -> Ground:
    tables, weights, products = pipebench.tables_of(instance), instance.weights, len(instance.products)
    pipes, tanks = len(instance.pipes), len(tables.least)
    tapes = _rows(2 * pipes, tables.linefill.shape[1]).reshape(pipes, 2, -1)
    for tape, linefill, segments in zip(tapes, tables.linefill, tables.segments, strict=True):
        tape[:, :segments] = linefill[:segments][::-1], -linefill[:segments]
    ends = np.stack([tables.origin, tables.destination])
    at_area = [np.flatnonzero((ends == area).any(axis=0)) for area in range(len(instance.areas))]
    watches = np.zeros((0, pipes + tanks), np.bool_) if checks is None else checks.watches
    watched_pipes = [np.flatnonzero(row[:pipes]) for row in watches]
    flushing = [rules.Reversal.allowance(instance, pipe)[1] for pipe in instance.pipes]
    padding, no_limit = ((0, 0), (0, -instance.periods % STRIDE)), np.finfo(np.float64).max / 2
    return Ground(
        periods=instance.periods,
        products=products,
        origin=tables.origin * products,
        destination=tables.destination * products,
        segments=tables.segments,
        tapes=tapes,
        lot=tables.lot,
        least=np.pad(tables.least, padding, constant_values=-no_limit),
        most=np.pad(tables.most, padding, constant_values=no_limit),
        steps_per_unit=float(1 / tables.lot.mean()),
        volume_cost=float(weights.volume * tables.unit),
        interface_cost=float(weights.interface),
        violation_cost=float(weights.violation * tables.unit),
        breach_cost=float(weights.breach),
        has_costs=checks is not None and not checks.hard.all(),
        may_flip=freedom.may_flip,
        may_turn=freedom.may_turn,
        flushing=np.array([instance.product_number(name) if name else 0 for name in flushing], np.int64),
        pipes_of_limit=_lists([at_area[tank // products] for tank in range(tanks)] + watched_pipes),
        checks_of_subject=_lists([np.flatnonzero(column) for column in watches.T]),
    )


def state_of(
    instance: pipebench.Instance, ground: Ground, lots: pipebench.Lots, heading: Ints, weight: Floats
) -> State:
    """The state of a schedule, but for its limits, which `scoring.judge` fills in."""
    played, (pipes, periods) = pipebench.replay(instance, pipebench.Schedule.from_array(lots)), lots.shape
    pumped, delivered, ahead = (_rows(pipes, periods) for _ in range(3))
    pumped[:, :periods] = lots
    brought, sign, figures = np.zeros(ground.least.shape), heading.copy(), np.zeros((pipes, 3), np.int64)
    for pipe, transfers in enumerate(played.transfers):
        for lot in transfers:
            sign[pipe] = -1 if lot.backward else 1
            delivered[pipe, lot.period] = instance.product_number(lot.delivered) * sign[pipe]
            ahead[pipe, lot.period] = instance.product_number(lot.ahead)
            brought[instance.tank_index(lot.source, lot.product), lot.period] -= ground.lot[pipe]
            brought[instance.tank_index(lot.target, lot.delivered), lot.period] += ground.lot[pipe]
        stops = sum(bool(now and not after) for now, after in pairwise(lots[pipe].tolist()))
        figures[pipe] = len(transfers), sum(lot.product != lot.ahead for lot in transfers), stops
    brought = brought.cumsum(axis=1)
    closing, held = brought[:, -1].copy(), brought[:, :periods].sum(axis=1)
    totals = np.array([figures[:, LOTS] @ ground.lot, *figures[:, INTERFACES:].sum(axis=0), 0, 0])
    outside, found = np.zeros(len(brought)), np.zeros(len(weight))
    return State(pumped, delivered, ahead, closing, held, sign, figures, brought, outside, found, weight, totals)


def empty_trial(ground: Ground) -> Trial:
    tanks, limits = 2 * ground.products, len(ground.pipes_of_limit.start) - 1
    pumped, delivered, ahead, lots, edited = (_rows(1, ground.periods)[0] for _ in range(5))
    return Trial(
        pumped=pumped,
        delivered=delivered,
        ahead=ahead,
        lots=lots,
        edited=edited,
        tape=_rows(1, 2 * len(pumped) + ground.tapes.shape[2])[0],
        limits=np.zeros(limits, np.int64),
        listed=np.zeros(limits, np.bool_),
        draws=np.zeros(tanks, np.int64),
        gains=np.zeros((tanks, len(pumped)), np.int16),
        outside=np.zeros(limits),
        found=np.zeros(limits),
    )


def _rows(count: int, length: int) -> NDArray[np.int8]:
    """Zeros in whole, aligned blocks, with a block to spare before the first row and after the last."""
    length += -length % BLOCK
    room = np.zeros(count * length + 3 * BLOCK, np.int8)
    start = BLOCK + -room.ctypes.data % BLOCK
    return room[start : start + count * length].reshape(count, length)


def _lists(lists: list[Ints]) -> Lists:
    return Lists(np.array([0, *accumulate(map(len, lists))], np.int64), np.concatenate([np.zeros(0, np.int64), *lists]))
