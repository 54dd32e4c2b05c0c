"""What the compiled walk works on: the instance as arrays, one schedule with its running score, and spare room."""

from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import pipebench
from pipebench import kernels, rules
from pipebench_anneal.freedom import Freedom

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Row = NDArray[np.int8]

VOLUME, INTERFACES, STOPS, SURCHARGE, BROKEN = range(5)


class Lists(NamedTuple):
    """List `i` is `items[start[i] : start[i + 1]]`."""

    start: Ints
    items: Ints


class Ground(NamedTuple):
    """What no move changes. Volumes are in `Tables.unit`. A *limit* is a tank, or after the tanks a rule's check.

    `origin` and `destination` are the index of the first tank at each end of a pipe. `grain` is the volume that
    counts as one step outside a tank's limits.
    """

    products: int
    origin: Ints
    destination: Ints
    segments: Ints
    linefill: NDArray[np.int8]
    lot: Floats
    least: Floats
    most: Floats
    grain: float
    volume_cost: float
    interface_cost: float
    violation_cost: float
    breach_cost: float
    has_costs: bool
    may_flip: NDArray[np.bool_]
    may_turn: NDArray[np.bool_]
    heading: Ints
    flushing: Ints
    pipes_of_limit: Lists
    checks_of_subject: Lists


class State(NamedTuple):
    """A schedule and its score. `outside` is each tank's violation, and `found` each limit's periods outside or
    its check's result. `totals[BROKEN]` counts the periods and breaches that make the schedule infeasible.
    """

    trace: kernels.Trace
    sign: Ints
    brought: Floats
    outside: Floats
    found: Floats
    weight: Floats
    totals: Floats


class Trial(NamedTuple):
    """One pipe's proposed row and what follows from it. A *slot* is a product at one of the pipe's two ends."""

    pumped: NDArray[np.int8]
    delivered: NDArray[np.int8]
    ahead: NDArray[np.int8]
    tape: NDArray[np.int8]
    shift: Floats
    first: Ints
    slots: Ints
    limits: Ints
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
    at_area = [
        np.flatnonzero((tables.origin == area) | (tables.destination == area)) for area in range(len(instance.areas))
    ]
    watches = np.zeros((0, pipes + tanks), np.bool_) if checks is None else checks.watches
    flushing = [rules.Reversal.allowance(instance, pipe)[1] for pipe in instance.pipes]
    return Ground(
        products=products,
        origin=tables.origin * products,
        destination=tables.destination * products,
        segments=tables.segments,
        linefill=tables.linefill,
        lot=tables.lot,
        least=tables.least,
        most=tables.most,
        grain=float(tables.lot.mean()),
        volume_cost=float(weights.volume * tables.unit),
        interface_cost=float(weights.interface),
        violation_cost=float(weights.violation * tables.unit),
        breach_cost=float(weights.breach),
        has_costs=checks is not None and not checks.hard.all(),
        may_flip=freedom.may_flip,
        may_turn=freedom.may_turn,
        heading=freedom.heading,
        flushing=np.array([instance.product_number(name) if name else 0 for name in flushing], np.int64),
        pipes_of_limit=_lists(
            [at_area[tank // products] for tank in range(tanks)] + [np.flatnonzero(row[:pipes]) for row in watches]
        ),
        checks_of_subject=_lists([np.flatnonzero(column) for column in watches.T]),
    )


def state_of(instance: pipebench.Instance, ground: Ground, lots: pipebench.Lots, weight: Floats) -> State:
    """The state of a schedule, but for its limits, which `scoring.judge` fills in."""
    played = pipebench.replay(instance, pipebench.Schedule.from_array(lots))
    delivered, ahead = np.zeros((2, *lots.shape), np.int8)
    brought, sign = np.zeros(ground.least.shape), ground.heading.copy()
    for pipe, transfers in enumerate(played.transfers):
        for lot in transfers:
            sign[pipe] = -1 if lot.backward else 1
            delivered[pipe, lot.period] = instance.product_number(lot.delivered) * sign[pipe]
            ahead[pipe, lot.period] = instance.product_number(lot.ahead)
            brought[instance.tank_index(lot.source, lot.product), lot.period] -= ground.lot[pipe]
            brought[instance.tank_index(lot.target, lot.delivered), lot.period] += ground.lot[pipe]
    brought = brought.cumsum(axis=1)
    trace = kernels.Trace(lots.copy(), delivered, ahead, brought[:, -1].copy(), brought.sum(axis=1))
    totals = np.array([np.count_nonzero(lots, axis=1) @ ground.lot, played.score.interfaces, played.score.stops, 0, 0])
    return State(trace, sign, brought, np.zeros(len(brought)), np.zeros(len(weight)), weight, totals)


def empty_trial(ground: Ground) -> Trial:
    periods, slots, limits = ground.least.shape[1], 2 * ground.products, len(ground.pipes_of_limit.start) - 1
    pumped, delivered, ahead = np.zeros((3, periods), np.int8)
    return Trial(
        pumped=pumped,
        delivered=delivered,
        ahead=ahead,
        tape=np.zeros(2 * periods + ground.linefill.shape[1] + 2, np.int8),
        shift=np.zeros((slots, periods)),
        first=np.full(slots, -1, np.int64),
        slots=np.zeros(slots, np.int64),
        limits=np.zeros(limits, np.int64),
        outside=np.zeros(limits),
        found=np.zeros(limits),
    )


def _lists(lists: list[Ints]) -> Lists:
    return Lists(np.array([0, *accumulate(map(len, lists))], np.int64), np.concatenate([np.zeros(0, np.int64), *lists]))
