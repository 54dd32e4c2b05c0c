"""Incremental scoring: only the pipe, the tanks and the checks that a move touches are looked at."""

import numpy as np

from pipebench import compiled
from pipebench.kernels import Checks, Trace, run_check
from pipebench_anneal.blocks import BLOCK, copy, first_bit, other_than, running_sum, unlike
from pipebench_anneal.flow import deliver_one_way, flow_both_ways, load_one_way
from pipebench_anneal.rows import next_other, stops_of
from pipebench_anneal.state import (
    BROKEN,
    INTERFACES,
    LOTS,
    STOPS,
    STRIDE,
    SURCHARGE,
    VOLUME,
    Ground,
    Row,
    State,
    Trial,
)


@compiled(allocates=False, inline=True)
def judge(ground: Ground, checks: Checks | None, state: State, trial: Trial) -> None:
    """Look at every limit of a state that has just been made."""
    tanks = len(state.outside)
    for tank in range(tanks):
        state.outside[tank], state.found[tank] = _outside(ground, state, trial, tank, 0, 0.0, 0)
        state.totals[BROKEN] += state.found[tank]
    if checks is not None:
        for check in range(len(checks.kind)):
            state.found[tanks + check] = run_check(checks, check, _trace(ground, state))
            state.totals[BROKEN if checks.hard[check] else SURCHARGE] += state.found[tanks + check]


@compiled(allocates=False, inline=True)
def attempt(
    ground: Ground,
    checks: Checks | None,
    state: State,
    trial: Trial,
    pipe: int,
    since: int,
    stop_price: float,
    allowed: float,
) -> bool:
    """Give a pipe the row `trial.pumped`, which differs from period `since` on, if that raises the energy by less
    than `allowed`. The energy is the fitness, with a price for each stop, and each limit's own weight as its penalty.
    """
    sign, lot, figures = state.sign[pipe], ground.lot[pipe], state.figures[pipe]
    first_lot = next_other(trial.pumped, 0, ground.periods, 0)
    if first_lot < ground.periods:
        sign = 1 if trial.pumped[first_lot] > 0 else -1
    if ground.may_turn[pipe]:
        lots, interfaces = flow_both_ways(ground, trial, pipe)
    else:
        lots, interfaces = load_one_way(ground, trial, pipe, sign)
    stops = stops_of(trial.pumped, ground.periods)
    lots, interfaces, stops = lots - figures[LOTS], interfaces - figures[INTERFACES], stops - figures[STOPS]
    rise = lots * lot * ground.volume_cost + interfaces * ground.interface_cost + stops * stop_price

    # A move that would be refused even if it mended all that it touches is refused without looking further.
    hope = _hope_from_checks(ground, checks, state, pipe)
    if rise >= allowed and rise - hope - _hope_from_ends(ground, state, pipe) >= allowed:
        return False
    if not ground.may_turn[pipe]:
        deliver_one_way(ground, trial, pipe, checks is not None)
    tanks = _list_tanks(ground, state, trial, pipe, since)
    for index in range(tanks):
        hope += _penalty(ground, state, trial.limits[index])
    for index in range(tanks):
        if rise - hope >= allowed:
            return False
        tank = trial.limits[index]
        _count_gains(state, trial, pipe, index)
        start = 0 if state.found[tank] else since & -STRIDE
        outside, periods = trial.outside[tank], trial.found[tank] = _outside(
            ground, state, trial, tank, index, lot, start
        )
        before = _penalty(ground, state, tank)
        rise += state.weight[tank] * (outside * ground.steps_per_unit + periods) - before
        hope -= before
    if rise - hope >= allowed:
        return False

    limits = tanks
    _exchange_rows(state, trial, pipe)
    if checks is not None:
        _shift_trace(ground, state, trial, tanks, lot)
        limits, change = _run_checks(ground, checks, state, trial, pipe, tanks)
        if rise + change >= allowed:
            _shift_trace(ground, state, trial, tanks, -lot)
            _exchange_rows(state, trial, pipe)
            return False
    _commit_limits(checks, state, trial, tanks, limits, lot, since & -STRIDE)
    state.sign[pipe] = sign
    figures[LOTS] += lots
    figures[INTERFACES] += interfaces
    figures[STOPS] += stops
    state.totals[VOLUME] += lots * lot
    state.totals[INTERFACES] += interfaces
    state.totals[STOPS] += stops
    return True


@compiled(allocates=False, inline=True)
def _trace(ground: Ground, state: State) -> Trace:
    """Cut here and not in Python, where some sizes give a contiguous view, for which numba would compile anew."""
    end = ground.periods
    return Trace(state.pumped[:, :end], state.delivered[:, :end], state.ahead[:, :end], state.closing, state.held)


@compiled(allocates=False, inline=True)
def _penalty(ground: Ground, state: State, tank: int | np.uint64) -> float:
    """Each period outside counts a whole step besides its size, or a search would settle just short of feasible."""
    return float(state.weight[tank] * (state.outside[tank] * ground.steps_per_unit + state.found[tank]))


@compiled(allocates=False, inline=True)
def _hope_from_ends(ground: Ground, state: State, pipe: int) -> float:
    hope = 0.0
    if state.totals[BROKEN]:
        for product in range(ground.products):
            hope += _penalty(ground, state, np.uint64(ground.origin[pipe] + product))
            hope += _penalty(ground, state, np.uint64(ground.destination[pipe] + product))
    return hope


@compiled(allocates=False, inline=True)
def _hope_from_checks(ground: Ground, checks: Checks | None, state: State, pipe: int) -> float:
    hope = 0.0
    if checks is not None:
        if ground.has_costs:  # a cost can fall by any amount
            return np.inf
        watchers = ground.checks_of_subject
        for at in range(watchers.start[pipe], watchers.start[pipe + 1]):
            limit = len(state.outside) + watchers.items[at]
            hope += state.weight[limit] * state.found[limit]
    return hope


@compiled(allocates=False, inline=True)
def _list_tanks(ground: Ground, state: State, trial: Trial, pipe: int, since: int) -> int:
    """List in `trial.limits` the tanks that the move touches, and in `trial.draws` the lot that draws from each."""
    tanks = 0
    for sign, old, new in ((1, state.pumped[pipe], trial.pumped), (-1, state.delivered[pipe], trial.delivered)):
        for at in range(since & -BLOCK, len(old), BLOCK):
            changed = unlike(old, at, new, at)
            while changed:
                before, after = old[np.uint64(at + first_bit(changed))], new[np.uint64(at + first_bit(changed))]
                changed &= other_than(old, at, before) | other_than(new, at, after)
                for draws in (before * sign, after * sign):
                    tank = np.uint64(
                        ground.origin[pipe] + draws - 1 if draws > 0 else ground.destination[pipe] - draws - 1
                    )
                    if draws and not trial.listed[tank]:
                        trial.listed[tank], trial.limits[tanks], trial.draws[tanks] = True, tank, draws
                        tanks += 1
    for index in range(tanks):
        trial.listed[trial.limits[index]] = False
    return tanks


@compiled(allocates=False, inline=True)
def _count_gains(state: State, trial: Trial, pipe: int, index: int) -> None:
    """How many more lots a listed tank holds after each period."""
    pumped, delivered, draws, gained = state.pumped[pipe], state.delivered[pipe], trial.draws[index], 0
    for at in range(0, len(pumped), BLOCK):
        drew, draws_now = ~other_than(pumped, at, draws), ~other_than(trial.pumped, at, draws)
        got, gets_now = ~other_than(delivered, at, -draws), ~other_than(trial.delivered, at, -draws)
        gained = running_sum(trial.gains[index], at, gained, drew, gets_now, draws_now, got)


@compiled(allocates=False, inline=True, fastmath={"reassoc", "nnan", "nsz", "contract"})
def _outside(
    ground: Ground, state: State, trial: Trial, tank: int, index: int, lot: float, start: int
) -> tuple[float, float]:
    """A tank's violation and its periods outside from `start` on, with the gains listed at `index`."""
    brought, least, most, gains = state.brought[tank], ground.least[tank], ground.most[tank], trial.gains[index]
    outside = periods = 0.0
    for period in range(np.uint64(start), np.uint64(len(brought))):
        level = brought[period] + gains[period] * lot
        below, above = least[period] - level, level - most[period]
        excess = below if below > above else above
        outside += excess if excess > 0 else 0.0
        periods += 1.0 if excess > 0 else 0.0
    return outside, periods


@compiled(allocates=False, inline=True)
def _exchange_rows(state: State, trial: Trial, pipe: int) -> None:
    _exchange(state.pumped[pipe], trial.pumped, trial.lots)
    _exchange(state.delivered[pipe], trial.delivered, trial.lots)
    _exchange(state.ahead[pipe], trial.ahead, trial.lots)


@compiled(allocates=False, inline=True)
def _exchange(one: Row, other: Row, spare: Row) -> None:
    for at in range(0, len(one), BLOCK):
        copy(spare, one, at)
        copy(one, other, at)
        copy(other, spare, at)


@compiled(allocates=False, inline=True)
def _shift_trace(ground: Ground, state: State, trial: Trial, tanks: int, lot: float) -> None:
    """Bring the trace's figures for the listed tanks up to the trial, or with a negative `lot` back again."""
    for index in range(tanks):
        gains, held = trial.gains[index], 0
        for period in range(ground.periods):
            held += gains[period]
        state.closing[trial.limits[index]] += gains[ground.periods - 1] * lot
        state.held[trial.limits[index]] += held * lot


@compiled(allocates=False, inline=True)
def _run_checks(ground: Ground, checks: Checks, state: State, trial: Trial, pipe: int, tanks: int) -> tuple[int, float]:
    """Run the checks that watch the pipe or a listed tank, list them after the tanks, and give the energy's rise."""
    watchers, limits, rise = ground.checks_of_subject, tanks, 0.0
    for index in range(-1, tanks):
        subject = pipe if index < 0 else len(ground.lot) + trial.limits[index]
        for at in range(watchers.start[subject], watchers.start[subject + 1]):
            check = watchers.items[at]
            limit = len(state.outside) + check
            if not trial.listed[limit]:
                trial.listed[limit], trial.limits[limits] = True, limit
                trial.found[limit] = run_check(checks, check, _trace(ground, state))
                rise += (trial.found[limit] - state.found[limit]) * (state.weight[limit] if checks.hard[check] else 1.0)
                limits += 1
    for index in range(tanks, limits):
        trial.listed[trial.limits[index]] = False
    return limits, rise


@compiled(allocates=False, inline=True)
def _commit_limits(
    checks: Checks | None, state: State, trial: Trial, tanks: int, limits: int, lot: float, start: int
) -> None:
    for index in range(limits):
        limit, total = trial.limits[index], BROKEN
        if index < tanks:
            brought, gains = state.brought[limit], trial.gains[index]
            for period in range(np.uint64(start), np.uint64(len(brought))):
                brought[period] += gains[period] * lot
            state.outside[limit] = trial.outside[limit]
        elif checks is not None and not checks.hard[limit - len(state.outside)]:
            total = SURCHARGE
        state.totals[total] += trial.found[limit] - state.found[limit]
        state.found[limit] = trial.found[limit]
