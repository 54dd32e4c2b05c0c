"""The compiled Metropolis walk, in which each limit has a penalty weight that follows whether it is kept."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipebench import compiled
from pipebench.kernels import Checks
from pipebench_anneal.chance import Stream, below, fraction, happens, span
from pipebench_anneal.moves import propose
from pipebench_anneal.scoring import attempt, judge
from pipebench_anneal.state import BROKEN, INTERFACES, STOPS, SURCHARGE, VOLUME, Floats, Ground, Ints, Row, State, Trial

_AIMED = 0.7  # the share of moves that go to a broken limit, while there is one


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
    """A walk's random stream and spare room, and the best schedule that it has met.

    That one's `rank` is whether it is infeasible, its fitness and its stops.
    """

    stream: Stream
    spare: Row
    broken: Ints
    best: NDArray[np.int8]
    rank: Floats


@compiled(allocates=False)
def begin(ground: Ground, checks: Checks | None, state: State, walker: Walker) -> None:
    """Complete a new state."""
    judge(ground, checks, state)
    _keep_if_best(ground, state, walker)


@compiled(allocates=False)
def walk(
    ground: Ground, checks: Checks | None, state: State, trial: Trial, walker: Walker, climate: Climate, moves: int
) -> bool:
    """Try this many moves, each of which changes a schedule. Says whether the walk was ever feasible."""
    stream, (pipes, periods) = walker.stream, walker.best.shape
    broken = made = due = 0
    was_feasible = False
    while made < moves:
        if made == due:
            broken, due = _review(ground, checks, state, walker, climate), made + climate.review
        limit = walker.broken[below(stream, broken)] if broken and happens(stream, _AIMED) else -1
        if limit >= 0 and state.found[limit]:
            pipe, period, product = _aim(ground, state, stream, limit)
        else:
            pipe, period, product = below(stream, pipes), below(stream, periods), 0
        start, end = propose(ground, state, trial, walker.spare, stream, pipe, period, product)
        if start < end:
            made += 1
            allowed = -climate.temperature * math.log(fraction(stream))
            if attempt(ground, checks, state, trial, pipe, start, end, climate.stop_price, allowed):
                was_feasible |= state.totals[BROKEN] == 0
                _keep_if_best(ground, state, walker)
    return was_feasible


@compiled(allocates=False, inline=True)
def _aim(ground: Ground, state: State, stream: Stream, limit: int) -> tuple[int, int, int]:
    """A pipe, a period and a product with which to mend a limit."""
    lists, periods = ground.pipes_of_limit, state.brought.shape[1]
    pipe = lists.items[lists.start[limit] + below(stream, lists.start[limit + 1] - lists.start[limit])]
    period = below(stream, periods)
    if limit >= len(state.outside):
        return pipe, period, 0
    brought, least, most = state.brought[limit], ground.least[limit], ground.most[limit]
    while least[np.uint64(period)] <= brought[np.uint64(period)] <= most[np.uint64(period)]:
        period = period + 1 if period + 1 < periods else 0
    product = limit % ground.products
    if (ground.origin[pipe] == limit - product) != (state.sign[pipe] > 0) and happens(stream, 0.7):
        ahead = ground.segments[pipe]  # what arrives then went in as many lots earlier as the pipe has segments
        while ahead and period:
            period -= 1
            ahead -= state.trace.pumped[pipe, np.uint64(period)] != 0
    return pipe, period + 1 - span(stream, period + 1), product + 1


@compiled(allocates=False, inline=True)
def _review(ground: Ground, checks: Checks | None, state: State, walker: Walker, climate: Climate) -> int:
    """Adjust the weights, and list the broken limits that some pipe can mend."""
    broken = 0
    for limit in range(len(state.found)):
        if checks is not None and limit >= len(state.outside) and not checks.hard[limit - len(state.outside)]:
            continue
        if state.found[limit]:
            state.weight[limit] = min(state.weight[limit] * climate.tighten, climate.heaviest)
            walker.broken[broken] = limit
            broken += ground.pipes_of_limit.start[limit + 1] > ground.pipes_of_limit.start[limit]
        else:
            state.weight[limit] = max(state.weight[limit] * climate.relax, climate.lightest)
    return broken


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
                walker.best[pipe, period] = state.trace.pumped[pipe, period]
