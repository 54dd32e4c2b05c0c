"""What compiled scoring works on: the instance as arrays, a schedule with its score, and a trial.

A *limit* is a tank, or after the tanks a rule's check. Volumes are in `Tables.unit`. Rows of
periods are padded.
"""

from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipebench.incremental.blocks import padded_rows
from pipebench.incremental.rows import Row
from pipebench.model.instance import Instance
from pipebench.model.tables import tables_of
from pipebench.rules import COMPILED, ClosingStock, Reversal, SafetyStock, StockTarget
from pipebench.simulation.checks import Checks

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

STRIDE = 16  # levels are padded to this many periods, so that their loops have no remainder

TOTALS = 8
VOLUME, INTERFACES, STOPS, FITNESS, VIOLATION, PERIODS_OUTSIDE, BREACHES, SURCHARGE = range(TOTALS)
PIPE, TANKS, CHECKS, SINCE = range(4)  # of a trial's `extent`
NO_PIPE = -1

# The kinds of check that charge for a distance from a goal, which is never negative
_DISTANCES = [COMPILED.index(rule) for rule in (ClosingStock, SafetyStock, StockTarget)]


class Lists(NamedTuple):
    """List `i` is `items[start[i] : start[i + 1]]`."""

    start: Ints
    items: Ints


class Network(NamedTuple):
    """The instance as arrays. `origin` and `destination` are the first tank at each end of a pipe.

    `tapes[pipe, 0]` is the linefill in the order in which it comes out forward; `tapes[pipe, 1]` is
    the same backward, and negative. A step outside a tank's limits is a mean lot. `costs` are the
    weights of the fitness, by unit of volume.

    A pipe's `own_costs` are the checks that price it alone. The other checks are `watching` pipes
    and then tanks, and a change to a pipe can alter those `within_reach`. Its `turn_check` finds
    nothing unless it turns.
    """

    periods: int
    products: int
    origin: Ints
    destination: Ints
    segments: Ints
    lowest_lot: Ints
    last_direction: Ints
    tapes: NDArray[np.int8]
    lot: Floats
    least: Floats
    most: Floats
    unit: float
    steps_per_unit: float
    costs: tuple[float, float, float, float]
    rules: int
    hard: NDArray[np.bool_]
    may_be_negative: NDArray[np.bool_]
    turn_check: Ints
    own_costs: Lists
    watching: Lists
    within_reach: Lists


class State(NamedTuple):
    """A schedule and its score. The first five fields are a `Trace`'s, with the rows padded.

    `shares` has each pipe's part of the first three totals, and `outside` each tank's violation.
    `found` is a tank's periods outside, or a check's result.
    """

    pumped: NDArray[np.int8]
    delivered: NDArray[np.int8]
    ahead: NDArray[np.int8]
    closing: Floats
    held: Floats
    shares: Floats
    brought: Floats
    outside: Floats
    found: Floats
    weights: Floats
    totals: Floats


class Trial(NamedTuple):
    """One pipe's new row, and what follows from it for the `tanks` and `checks` that it touches.

    `extent` has the pipe, once all of that is known; the lengths of those two lists; and the first
    period that changes.
    """

    pumped: Row
    delivered: Row
    ahead: Row
    tape: Row
    extent: Ints
    tanks: Ints
    checks: Ints
    listed: NDArray[np.bool_]
    draws: Ints
    gains: NDArray[np.int16]
    outside: Floats
    found: Floats
    totals: Floats


def network_of(instance: Instance, checks: Checks) -> Network:
    tables, weights = tables_of(instance), instance.weights
    products, pipes = len(instance.products), instance.pipes
    tapes = padded_rows(2 * len(pipes), tables.linefill.shape[1]).reshape(len(pipes), 2, -1)
    for tape, linefill, segments in zip(tapes, tables.linefill, tables.segments, strict=True):
        tape[:, :segments] = linefill[:segments][::-1], -linefill[:segments]
    of_pipes, of_tanks = np.hsplit(checks.watches, [len(pipes)])
    of_areas = np.asarray(
        of_tanks.reshape(len(of_tanks), len(instance.areas), products).any(axis=2)
    )
    in_reach = of_pipes | of_areas[:, tables.origin] | of_areas[:, tables.destination]
    own = (~checks.hard & (of_pipes.sum(axis=1) == 1) & ~of_tanks.any(axis=1))[:, None]
    turn_check = np.full(len(pipes), -1, np.int64)
    for check in np.flatnonzero(checks.kind == COMPILED.index(Reversal)):
        turn_check[of_pipes[check]] = check
    padding, no_limit = ((0, 0), (0, -instance.periods % STRIDE)), np.finfo(np.float64).max / 2
    return Network(
        periods=instance.periods,
        products=products,
        origin=tables.origin * products,
        destination=tables.destination * products,
        segments=tables.segments,
        lowest_lot=np.array([-products if pipe.reversible else 0 for pipe in pipes], np.int64),
        last_direction=np.array(
            [pipe.heading if pipe.last_direction else 0 for pipe in pipes], np.int64
        ),
        tapes=tapes,
        lot=tables.lot,
        least=np.pad(tables.least, padding, constant_values=-no_limit),
        most=np.pad(tables.most, padding, constant_values=no_limit),
        unit=float(tables.unit),
        steps_per_unit=float(1 / tables.lot.mean()),
        costs=(
            float(weights.volume * tables.unit),
            float(weights.interface),
            float(weights.violation * tables.unit),
            float(weights.breach),
        ),
        rules=len(instance.rules),
        hard=checks.hard,
        may_be_negative=~checks.hard & ~np.isin(checks.kind, _DISTANCES),
        turn_check=turn_check,
        own_costs=_by_column(of_pipes & own),
        watching=_by_column(checks.watches & ~own),
        within_reach=_by_column(in_reach & ~own),
    )


def idle_state(network: Network) -> State:
    """The state in which no pipe pumps, but for its limits, which `score_all` fills in."""
    pipes, tanks = len(network.lot), len(network.least)
    _, _, per_violation, per_breach = network.costs
    step = per_violation / network.steps_per_unit
    return State(
        pumped=padded_rows(pipes, network.periods),
        delivered=padded_rows(pipes, network.periods),
        ahead=padded_rows(pipes, network.periods),
        closing=np.zeros(tanks),
        held=np.zeros(tanks),
        shares=np.zeros((pipes, STOPS + 1)),
        brought=np.zeros(network.least.shape),
        outside=np.zeros(tanks),
        found=np.zeros(tanks + len(network.hard)),
        weights=np.concatenate([np.full(tanks, step), np.where(network.hard, per_breach, 1.0)]),
        totals=np.zeros(TOTALS),
    )


def empty_trial(network: Network) -> Trial:
    at_ends, limits = 2 * network.products, len(network.least) + len(network.hard)
    pumped, delivered, ahead = (padded_rows(1, network.periods)[0] for _ in range(3))
    return Trial(
        pumped=pumped,
        delivered=delivered,
        ahead=ahead,
        tape=padded_rows(1, 2 * len(pumped) + network.tapes.shape[2])[0],
        extent=np.array([NO_PIPE, 0, 0, 0], np.int64),
        tanks=np.zeros(at_ends, np.int64),
        checks=np.zeros(len(network.hard), np.int64),
        listed=np.zeros(limits, np.bool_),
        draws=np.zeros(at_ends, np.int64),
        gains=np.zeros((at_ends, len(pumped)), np.int16),
        outside=np.zeros(limits),
        found=np.zeros(limits),
        totals=np.zeros(TOTALS),
    )


def _by_column(matrix: NDArray[np.bool_]) -> Lists:
    """The rows that are set in each column."""
    start = np.array([0, *accumulate(matrix.sum(axis=0))], np.int64)
    return Lists(start, np.nonzero(matrix.T)[1].astype(np.int64))
