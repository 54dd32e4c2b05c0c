"""The compiled Metropolis walk, in which each limit has a penalty weight that follows whether it is kept."""

import math
from typing import NamedTuple

from pipebench import compiled
from pipebench.kernels import Draft, next_other
from pipebench_anneal.chance import below, fraction, happens, span
from pipebench_anneal.moves import propose
from pipebench_anneal.relay import Joints, relay
from pipebench_anneal.terrain import Floats, Terrain, Walker

_AIMED = 0.7  # the share of moves that go to a broken limit, while there is one; the rest keep the fitness low
_AIMED_AT_INLET = 0.7  # of those at a delivery: its product is chosen where it goes in, its time where it comes out


class Climate(NamedTuple):
    """The temperature, and in the same unit the price of a stop and the range of each limit's weight.

    After every `review` moves, each broken limit's weight is multiplied by `tighten`, and each kept one's by `relax`.
    """

    temperature: float
    stop_price: float
    lightest: float
    heaviest: Floats
    review: int
    tighten: float
    relax: float


@compiled(allocates=False)
def walk(
    terrain: Terrain,
    joints: Joints | None,
    draft: Draft,
    walker: Walker,
    climate: Climate,
    moves: int,
) -> bool:
    """Make about this many attempts; a draw that changes nothing is not one. Says whether it was ever feasible."""
    stream, periods = walker.stream, terrain.periods
    targets = made = due = 0
    was_feasible = False
    while made < moves:
        if made >= due:
            targets, due = _review(terrain, draft, walker, climate), made + climate.review
        pipe, period, product = below(stream, len(walker.sign)), below(stream, periods), 0
        if targets and happens(stream, _AIMED):
            target = walker.targets[below(stream, targets)]
            if draft.found[target[0]]:
                pipe, period, product = (
                    target[1],
                    target[2] + 1 - span(stream, target[2] + 1),
                    target[3],
                )
        if propose(terrain, draft, walker, pipe, period, product):
            allowed = -climate.temperature * math.log(fraction(stream))
            attempts, moved = _try(joints, draft, walker, pipe, allowed, climate.stop_price)
            made += attempts
            was_feasible |= moved and draft.figures().feasible
    return was_feasible


@compiled(allocates=False, inline=True)
def _try(
    joints: Joints | None,
    draft: Draft,
    walker: Walker,
    pipe: int,
    allowed: float,
    stop_price: float,
) -> tuple[int, bool]:
    """Give the pipe `walker.row` if the energy rises by less than `allowed`. Gives the attempts, and if it did."""
    if joints is not None:  # noqa: SIM102 (numba drops a branch only on this test alone)
        if joints.joined[pipe]:
            attempts, moved = relay(draft, joints, pipe, walker.row, allowed, stop_price)
            for changed in joints.changed[: attempts * moved]:
                _note_direction(draft, walker, changed)
            return attempts, moved
    if draft.rise(pipe, walker.row, allowed, stop_price) >= allowed:
        return 1, False
    draft.keep()
    _note_direction(draft, walker, pipe)
    return 1, True


@compiled(allocates=False, inline=True)
def _note_direction(draft: Draft, walker: Walker, pipe: int) -> None:
    row = draft.lots[pipe]
    first = next_other(row, 0, 0)
    if first < len(row):
        walker.sign[pipe] = 1 if row[first] > 0 else -1


@compiled(allocates=False, inline=True)
def _review(terrain: Terrain, draft: Draft, walker: Walker, climate: Climate) -> int:
    """Adjust the weights, and list where the broken limits could be mended."""
    targets, weights = 0, draft.weights
    for limit in range(len(weights)):
        if draft.found[limit] and terrain.binding[limit]:
            weights[limit] = min(weights[limit] * climate.tighten, climate.heaviest[limit])
            targets = _aim(terrain, draft, walker, limit, targets)
        else:
            weights[limit] = max(weights[limit] * climate.relax, climate.lightest)
    return targets


@compiled(allocates=False, inline=True)
def _aim(terrain: Terrain, draft: Draft, walker: Walker, limit: int, targets: int) -> int:
    """Add a target for each pipe that bears on a broken limit: the latest period that could help, and a product."""
    period, product = below(walker.stream, terrain.periods), 0
    if limit < len(terrain.least):
        brought, least, most = draft.brought[limit], terrain.least[limit], terrain.most[limit]
        while least[period] <= brought[period] <= most[period]:
            period = period + 1 if period + 1 < terrain.periods else 0
        product = limit % terrain.products + 1
    for pipe in terrain.bearers[terrain.start[limit] : terrain.start[limit + 1]]:
        latest, row = period, draft.lots[pipe]
        delivers = product and (terrain.ends[pipe, 0] == limit + 1 - product) != (
            walker.sign[pipe] > 0
        )
        if delivers and happens(walker.stream, _AIMED_AT_INLET):
            ahead = terrain.segments[
                pipe
            ]  # what arrives then went in as many lots earlier as the pipe has segments
            while ahead and latest:
                latest -= 1
                ahead -= row[latest] != 0
        target = walker.targets[targets]
        target[0], target[1], target[2], target[3] = limit, pipe, latest, product
        targets += 1
    return targets
