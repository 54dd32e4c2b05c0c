"""The compiled Metropolis walk, in which each limit has a penalty weight that follows whether it is kept."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipebench import compiled
from pipebench.kernels import Checks
from pipebench_anneal.chance import Stream, below, fraction, happens, span
from pipebench_anneal.moves import propose
from pipebench_anneal.rows import first_difference
from pipebench_anneal.scoring import attempt, judge
from pipebench_anneal.state import BROKEN, INTERFACES, STOPS, SURCHARGE, VOLUME, Floats, Ground, Ints, State, Trial

_AIMED = 0.7  # the share of moves that go to a broken limit, while there is one; the rest keep the fitness low
_AIMED_AT_INLET = 0.7  # of those at a delivery: its product is chosen where it goes in, its time where it comes out


class Climate(NamedTuple):
    """The temperature, and in the same unit the price of a stop and the range of a limit's weight.

    After every `review` moves, each broken limit's weight is multiplied by `tighten`, and each kept one's by `relax`.
    """

    temperature: float
    stop_price: float
    lightest: float
    heaviest: float
    review: int
    tighten: float
    relax: float


class Walker(NamedTuple):
    """A walk's random stream, the `targets` of its aimed moves, and the best schedule that it has met.

    That one's `rank` is whether it is infeasible, its fitness and its stops.
    """

    stream: Stream
    targets: Ints
    best: NDArray[np.int8]
    rank: Floats


@compiled(allocates=False)
def begin(ground: Ground, checks: Checks | None, state: State, trial: Trial, walker: Walker) -> None:
    """Complete a new state."""
    judge(ground, checks, state, trial)
    _keep_if_best(ground, state, walker)


@compiled(allocates=False)
def walk(
    ground: Ground, checks: Checks | None, state: State, trial: Trial, walker: Walker, climate: Climate, moves: int
) -> bool:
    """Try this many moves; a draw that changes nothing is not one. Says whether the walk was ever feasible."""
    stream, (pipes, periods) = walker.stream, walker.best.shape
    targets = made = due = 0
    was_feasible = False
    while made < moves:
        if made == due:
            targets, due = _review(ground, checks, state, walker, climate), made + climate.review
        pipe, period, product = below(stream, pipes), below(stream, periods), 0
        if targets and happens(stream, _AIMED):
            target = walker.targets[below(stream, targets)]
            if state.found[target[0]]:
                pipe, period, product = target[1], target[2] + 1 - span(stream, target[2] + 1), target[3]
        propose(ground, state, trial, stream, pipe, period, product)
        since = first_difference(trial.pumped, state.pumped[pipe])
        if since < periods:
            made += 1
            allowed = -climate.temperature * math.log(fraction(stream))
            if attempt(ground, checks, state, trial, pipe, since, climate.stop_price, allowed):
                was_feasible |= state.totals[BROKEN] == 0
                _keep_if_best(ground, state, walker)
    return was_feasible


@compiled(allocates=False, inline=True)
def _review(ground: Ground, checks: Checks | None, state: State, walker: Walker, climate: Climate) -> int:
    """Adjust the weights, and list where the broken limits could be mended."""
    targets = 0
    for limit in range(len(state.found)):
        if checks is not None and limit >= len(state.outside) and not checks.hard[limit - len(state.outside)]:
            continue
        if state.found[limit]:
            state.weight[limit] = min(state.weight[limit] * climate.tighten, climate.heaviest)
            targets = _aim(ground, state, walker, limit, targets)
        else:
            state.weight[limit] = max(state.weight[limit] * climate.relax, climate.lightest)
    return targets


@compiled(allocates=False, inline=True)
def _aim(ground: Ground, state: State, walker: Walker, limit: int, targets: int) -> int:
    """Add a target for each pipe that bears on a broken limit: the latest period that could help, and a product."""
    lists, period, product = ground.pipes_of_limit, below(walker.stream, ground.periods), 0
    if limit < len(state.outside):
        brought, least, most = state.brought[limit], ground.least[limit], ground.most[limit]
        while least[period] <= brought[period] <= most[period]:
            period = period + 1 if period + 1 < ground.periods else 0
        product = limit % ground.products + 1
    for at in range(lists.start[limit], lists.start[limit + 1]):
        pipe, latest = lists.items[at], period
        delivers = product and (ground.origin[pipe] == limit + 1 - product) != (state.sign[pipe] > 0)
        if delivers and happens(walker.stream, _AIMED_AT_INLET):
            ahead = ground.segments[pipe]  # what arrives then went in as many lots earlier as the pipe has segments
            while ahead and latest:
                latest -= 1
                ahead -= state.pumped[pipe, latest] != 0
        target = walker.targets[targets]
        target[0], target[1], target[2], target[3] = limit, pipe, latest, product
        targets += 1
    return targets


@compiled(allocates=False, inline=True)
def _keep_if_best(ground: Ground, state: State, walker: Walker) -> None:
    totals, rank = state.totals, walker.rank
    infeasible = 1.0 if totals[BROKEN] else 0.0
    if infeasible > rank[0]:
        return
    fitness = totals[VOLUME] * ground.volume_cost + totals[INTERFACES] * ground.interface_cost + totals[SURCHARGE]
    if infeasible:
        breaches = totals[BROKEN]
        for tank in range(len(state.outside)):
            fitness += state.outside[tank] * ground.violation_cost
            breaches -= state.found[tank]
        fitness += breaches * ground.breach_cost
    if (infeasible, fitness, totals[STOPS]) < (rank[0], rank[1], rank[2]):
        rank[0], rank[1], rank[2] = infeasible, fitness, totals[STOPS]
        for pipe in range(len(walker.best)):
            for period in range(walker.best.shape[1]):
                walker.best[pipe, period] = state.pumped[pipe, period]
