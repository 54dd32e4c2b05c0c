"""The compiled Metropolis walk, with an adaptive penalty weight for each limit."""

from typing import NamedTuple

import numpy as np

from pipebench import compiled
from pipebench.kernels import Draft, next_other, random_below
from pipebench_anneal.chance import happens, span
from pipebench_anneal.moves import propose
from pipebench_anneal.neighbourhood import Floats, Neighbourhood, Workspace
from pipebench_anneal.propagation import Joints, propagate

_AIMED = 0.7  # of moves go to a broken limit, while there is one; the rest keep the fitness low
_AIMED_AT_INLET = 0.7  # of those at a delivery, whose product is chosen where it goes in
# Quantiles of the rise that Metropolis's rule allows, in temperatures: quicker than a logarithm.
_EXPONENTIAL = -np.log((np.arange(2048) + 0.5) / 2048).astype(np.float32)


class WalkSettings(NamedTuple):
    """The temperature, and in the same unit the price of a stop and the range of the weights.

    After `update_every` moves, each broken limit's weight is multiplied by `tighten`, and each kept
    one's by `relax`.
    """

    temperature: float
    stop_price: float
    lightest: float
    heaviest: Floats
    update_every: int
    tighten: float
    relax: float


@compiled(allocates=False)
def walk(
    neighbourhood: Neighbourhood,
    joints: Joints | None,
    draft: Draft,
    work: Workspace,
    settings: WalkSettings,
    moves: int,
) -> tuple[float, bool]:
    """Make about this many attempts, and give the share accepted and if any was feasible."""
    stream, periods = work.stream, neighbourhood.periods
    targets = made = due = accepted = 0
    was_feasible = False
    while made < moves:
        if made >= due:
            targets = _update_weights(neighbourhood, draft, work, settings)
            due = made + settings.update_every
        pipe, period, product = (
            random_below(stream, len(work.sign)),
            random_below(stream, periods),
            0,
        )
        if targets and happens(stream, _AIMED):
            target = work.targets[random_below(stream, targets)]
            if draft.found[target[0]]:
                pipe, latest, product = target[1], target[2], target[3]
                period = latest + 1 - span(stream, latest + 1)
        if propose(neighbourhood, draft, work, pipe, period, product):
            allowed = settings.temperature * _EXPONENTIAL[random_below(stream, len(_EXPONENTIAL))]
            attempts, moved = _try(joints, draft, work, pipe, allowed, settings.stop_price)
            made += attempts
            if moved:
                accepted += 1
                was_feasible |= draft.figures().feasible
    return accepted / max(1, made), was_feasible


@compiled(allocates=False, inline=True)
def _try(
    joints: Joints | None,
    draft: Draft,
    work: Workspace,
    pipe: int,
    allowed: float,
    stop_price: float,
) -> tuple[int, bool]:
    """Give the pipe `work.row` if the energy rises by less than `allowed`.

    Returns the number of attempts, and whether the row was taken.
    """
    if joints is not None:  # noqa: SIM102 (numba drops a branch only on this test alone)
        if joints.joined[pipe]:
            attempts, moved = propagate(draft, joints, pipe, work.row, allowed, stop_price)
            for changed in joints.changed[: attempts * moved]:
                _note_direction(draft, work, changed)
            return attempts, moved
    if draft.rise(pipe, work.row, allowed, stop_price) >= allowed:
        return 1, False
    draft.keep()
    _note_direction(draft, work, pipe)
    return 1, True


@compiled(allocates=False, inline=True)
def _note_direction(draft: Draft, work: Workspace, pipe: int) -> None:
    row = draft.lots[pipe]
    first = next_other(row, 0, 0)
    if first < len(row):
        work.sign[pipe] = 1 if row[first] > 0 else -1


@compiled(allocates=False, inline=True)
def _update_weights(
    neighbourhood: Neighbourhood, draft: Draft, work: Workspace, settings: WalkSettings
) -> int:
    """Adjust the weights, and list where the broken limits could be mended."""
    targets, weights = 0, draft.weights
    for limit in range(len(weights)):
        if draft.found[limit] and neighbourhood.hard[limit]:
            weights[limit] = min(weights[limit] * settings.tighten, settings.heaviest[limit])
            targets = _aim(neighbourhood, draft, work, limit, targets)
        else:
            weights[limit] = max(weights[limit] * settings.relax, settings.lightest)
    return targets


@compiled(allocates=False, inline=True)
def _aim(
    neighbourhood: Neighbourhood, draft: Draft, work: Workspace, limit: int, targets: int
) -> int:
    """Add a target for each pipe that affects a broken limit: a product, and a latest period."""
    period, product = random_below(work.stream, neighbourhood.periods), 0
    if limit < len(neighbourhood.least):
        brought = draft.brought[limit]
        least = neighbourhood.least[limit]
        most = neighbourhood.most[limit]
        while least[period] <= brought[period] <= most[period]:
            period = period + 1 if period + 1 < neighbourhood.periods else 0
        product = limit % neighbourhood.products + 1
    for pipe in neighbourhood.affecting[
        neighbourhood.start[limit] : neighbourhood.start[limit + 1]
    ]:
        latest, row = period, draft.lots[pipe]
        at_origin = neighbourhood.ends[pipe, 0] == limit + 1 - product
        delivers = product and at_origin != (work.sign[pipe] > 0)
        if delivers and happens(work.stream, _AIMED_AT_INLET):
            # What arrives then went in as many lots earlier as the pipe has segments.
            ahead = neighbourhood.segments[pipe]
            while ahead and latest:
                latest -= 1
                ahead -= row[latest] != 0
        target = work.targets[targets]
        target[0], target[1], target[2], target[3] = limit, pipe, latest, product
        targets += 1
    return targets
