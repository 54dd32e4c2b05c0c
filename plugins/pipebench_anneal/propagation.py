"""Moves on pipes that are joined in line, where a change is passed on from pipe to pipe."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import pipebench
from pipebench import compiled
from pipebench.kernels import Draft
from pipebench.rules import PassThrough
from pipebench_anneal.directions import Directions
from pipebench_anneal.neighbourhood import Ints, Row

_ROUNDS = 3  # changes for each pipe: one for its timing, and one for the products from each side


class Joints(NamedTuple):
    """The joints between pipes, and working space for one move.

    By pipe, end (origin first) and period: the `partner` that it is joined to or -1, and the sign
    of a lot that the partner takes `away` from the joint. `only` is the sign of a pipe that must
    keep its direction, or 0.
    """

    joined: NDArray[np.bool_]
    partner: Ints
    away: Ints
    only: Ints
    changed: Ints
    old_rows: NDArray[np.int8]


def joints_of(instance: pipebench.Instance, directions: Directions) -> Joints | None:
    """The instance's joints. None, if it has none, selects a walk that is compiled without them."""
    pipes, periods = instance.shape
    partner = np.full((pipes, 2, periods), -1, np.int64)
    away = np.zeros((pipes, 2, periods), np.int64)
    for (area, *pair), window in PassThrough.joints(instance).items():
        for pipe, other in (pair, pair[::-1]):
            at = pipe, int(instance.pipes[pipe].destination == area), list(window)
            partner[at], away[at] = other, 1 if instance.pipes[other].origin == area else -1
    joined = np.asarray((partner >= 0).any(axis=(1, 2)))
    if not joined.any():
        return None
    only = np.where(directions.may_flip | directions.may_turn, 0, directions.heading)
    most = _ROUNDS * int(joined.sum())
    return Joints(
        joined, partner, away, only, np.zeros(most, np.int64), np.zeros((most, periods), np.int8)
    )


@compiled(allocates=False, inline=True)
def propagate(
    draft: Draft, joints: Joints, pipe: int, row: Row, allowed: float, stop_price: float
) -> tuple[int, bool]:
    """Change a pipe and let the others follow, if the energy rises by less than `allowed`.

    Returns the number of attempts, and whether the change stays.
    """
    rise, count, followed = _change(draft, joints, 0, pipe, row, stop_price), 1, 0
    while followed < count:
        leader, followed = joints.changed[followed], followed + 1
        for end in range(2):
            tried = -1
            for other in joints.partner[leader, end]:
                if other >= 0 and other != tried and count < len(joints.changed):
                    tried = other
                    if _follow(draft, joints, leader, end, other, row):
                        rise += _change(draft, joints, count, other, row, stop_price)
                        count += 1
    if rise < allowed:
        return count, True
    for index in range(count - 1, -1, -1):
        _put(draft, joints.changed[index], joints.old_rows[index], stop_price)
    return 2 * count, False


@compiled(allocates=False, inline=True)
def _follow(draft: Draft, joints: Joints, leader: int, end: int, other: int, row: Row) -> bool:
    """Write the row in which `other` runs in step with the leader, and say if it is new."""
    pumped = draft.lots[leader]
    delivered = draft.delivered[leader]
    old = draft.lots[other]
    changes = False
    for period in range(len(row)):
        lot, away = old[period], joints.away[leader, end, period]
        if joints.partner[leader, end, period] == other:
            if not pumped[period] or (pumped[period] > 0) == (end == 1):
                lot = away * abs(delivered[period])
            elif lot * away >= 0:
                lot = -away * abs(pumped[period])
        row[period] = lot if lot * joints.only[other] >= 0 else old[period]
        changes |= row[period] != old[period]
    return changes


@compiled(allocates=False, inline=True)
def _change(
    draft: Draft, joints: Joints, index: int, pipe: int, row: Row, stop_price: float
) -> float:
    joints.changed[index] = pipe
    for period, lot in enumerate(draft.lots[pipe]):
        joints.old_rows[index, period] = lot
    return _put(draft, pipe, row, stop_price)


@compiled(allocates=False)
def _put(draft: Draft, pipe: int, row: Row, stop_price: float) -> float:
    rise = draft.rise(pipe, row, np.inf, stop_price)
    draft.keep()
    return rise
