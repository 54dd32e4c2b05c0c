"""Incremental scoring: only the stretch of a pipe, the tanks and the checks that a move touches are looked at."""

import numpy as np

from pipebench import compiled
from pipebench.kernels import Checks, run_check
from pipebench_anneal.state import BROKEN, INTERFACES, STOPS, SURCHARGE, VOLUME, Floats, Ground, Row, State, Trial


@compiled(allocates=False, inline=True)
def judge(ground: Ground, checks: Checks | None, state: State) -> None:
    """Look at every limit of a state that has just been made."""
    tanks = len(state.outside)
    for tank in range(tanks):
        state.outside[tank], state.found[tank] = _outside(
            state.brought[tank], 0.0, ground.least[tank], ground.most[tank]
        )
        state.totals[BROKEN] += state.found[tank]
    if checks is not None:
        for check in range(len(checks.kind)):
            state.found[tanks + check] = run_check(checks, check, state.trace)
            state.totals[BROKEN if checks.hard[check] else SURCHARGE] += state.found[tanks + check]


@compiled(allocates=False, inline=True)
def attempt(
    ground: Ground,
    checks: Checks | None,
    state: State,
    trial: Trial,
    pipe: int,
    start: int,
    end: int,
    stop_price: float,
    allowed: float,
) -> bool:
    """Put `trial.pumped[start:end]` into a pipe if that raises the energy by less than `allowed`; say whether it did.

    The energy is the fitness, with a price for each stop, and each limit's own weight as its penalty.
    """
    old = state.trace.pumped[pipe]
    stops = _stops_gained(old, trial.pumped, start, end)
    until, lots, interfaces = _flow(ground, state, trial, pipe, start, end)
    rise = lots * ground.lot[pipe] * ground.volume_cost + interfaces * ground.interface_cost + stops * stop_price
    hope = _most_to_gain(ground, checks, state, pipe)
    if rise - hope >= allowed:
        return False

    slots = _mark_slots(ground, state, trial, pipe, start, until)
    hope = _most_to_gain_at_checks(ground, checks, state, pipe)
    for index in range(slots):
        trial.limits[index] = _tank_of(ground, pipe, trial.slots[index])
        hope += _penalty(ground, state, trial.limits[index])
    for index in range(slots):
        if rise - hope >= allowed:
            break
        tank = trial.limits[index]
        _follow_tank(ground, state, trial, trial.slots[index], tank, until)
        before = _penalty(ground, state, tank)
        rise += state.weight[tank] * (trial.outside[tank] / ground.grain + trial.found[tank]) - before
        hope -= before

    limits, accepted = slots, rise - hope < allowed
    if accepted:
        _exchange(state, trial, pipe, start, until)
        if checks is not None:
            _shift_totals(state, trial, slots, until, 1.0)
            limits, change = _run_checks(ground, checks, state, trial, pipe, slots)
            rise += change
            accepted = rise < allowed
            if not accepted:
                _shift_totals(state, trial, slots, until, -1.0)
                _exchange(state, trial, pipe, start, until)
    if accepted:
        _commit(checks, state, trial, slots, limits, until)
        state.totals[VOLUME] += lots * ground.lot[pipe]
        state.totals[INTERFACES] += interfaces
        state.totals[STOPS] += stops
        for period in range(start, end):
            if old[period]:
                state.sign[pipe] = 1 if old[period] > 0 else -1
                break
    for index in range(slots):
        slot = trial.slots[index]
        trial.shift[slot, trial.first[slot] : until] = 0.0
        trial.first[slot] = -1
    return accepted


@compiled(allocates=False, inline=True)
def _penalty(ground: Ground, state: State, tank: int) -> float:
    """Each period outside counts a whole step besides its size, or a search would settle just short of feasible."""
    return float(state.weight[tank] * (state.outside[tank] / ground.grain + state.found[tank]))


@compiled(allocates=False, inline=True)
def _tank_of(ground: Ground, pipe: int, slot: int) -> int:
    return int(
        ground.origin[pipe] + slot if slot < ground.products else ground.destination[pipe] + slot - ground.products
    )


@compiled(allocates=False, inline=True)
def _most_to_gain(ground: Ground, checks: Checks | None, state: State, pipe: int) -> float:
    hope = _most_to_gain_at_checks(ground, checks, state, pipe)
    if state.totals[BROKEN]:
        for slot in range(2 * ground.products):
            tank = _tank_of(ground, pipe, slot)
            if state.found[tank]:
                hope += _penalty(ground, state, tank)
    return hope


@compiled(allocates=False, inline=True)
def _most_to_gain_at_checks(ground: Ground, checks: Checks | None, state: State, pipe: int) -> float:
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
def _stops_gained(old: Row, new: Row, start: int, end: int) -> int:
    was = now = start > 0 and old[start - 1] != 0
    gained = 0
    for period in range(np.uint64(start), np.uint64(end)):
        gained += (now & (new[period] == 0)) - (was & (old[period] == 0))
        was, now = old[period] != 0, new[period] != 0
    return gained + (int(now) - int(was) if end < len(old) and old[end] == 0 else 0)


@compiled(allocates=False, inline=True)
def _flow(ground: Ground, state: State, trial: Trial, pipe: int, start: int, end: int) -> tuple[int, int, int]:
    """Pump the trial row. Gives the period from which nothing differs, and the lots and interfaces gained.

    The pipe is a window that slides along a tape. Once it has taken in as many unchanged lots as it has segments,
    it holds what it held before the move. A pipe that may turn is always pumped from period 0 to the end.
    """
    old, old_ahead, tape = state.trace.pumped[pipe], state.trace.ahead[pipe], trial.tape
    segments, sign, periods = ground.segments[pipe], state.sign[pipe], len(old)
    inlet, filled = periods + 1, 0
    for period in range(start - 1, -1, -1):
        tape[np.uint64(inlet + filled)] = abs(old[np.uint64(period)])
        filled += old[np.uint64(period)] != 0
        if filled == segments:
            break
    for segment in range(segments - filled):
        tape[np.uint64(inlet + filled + segment)] = ground.linefill[
            pipe, segment if sign > 0 else segments - 1 - segment
        ]

    lots = interfaces = unchanged = 0
    for period in range(np.uint64(start), np.uint64(periods)):
        if period >= end:
            if unchanged == segments:
                return np.int64(period), lots, interfaces
            trial.pumped[period] = old[period]
            unchanged += old[period] != 0
        lot = trial.pumped[period] * sign
        ahead = delivered = 0
        if lot > 0:
            ahead, delivered = tape[np.uint64(inlet)], tape[np.uint64(inlet + segments - 1)] * sign
            inlet -= 1
            tape[np.uint64(inlet)] = lot
        elif lot < 0:
            ahead, delivered = tape[np.uint64(inlet + segments - 1)], -tape[np.uint64(inlet)] * sign
            tape[np.uint64(inlet + segments)] = -lot
            inlet += 1
        trial.ahead[period], trial.delivered[period] = ahead, delivered
        lots += (lot != 0) - (old[period] != 0)
        interfaces += (abs(lot) != ahead) - (abs(old[period]) != old_ahead[period])
    return periods, lots, interfaces


@compiled(allocates=False, inline=True)
def _mark_slots(ground: Ground, state: State, trial: Trial, pipe: int, start: int, until: int) -> int:
    """Enter in `trial.shift` what each slot gains in each period, and list the slots that change."""
    pumped, delivered, products, lot = (
        state.trace.pumped[pipe],
        state.trace.delivered[pipe],
        ground.products,
        ground.lot[pipe],
    )
    slots = 0
    for period in range(np.uint64(start), np.uint64(until)):
        if pumped[period] != trial.pumped[period]:
            slots = _mark(trial, slots, period, pumped[period], products, lot)
            slots = _mark(trial, slots, period, trial.pumped[period], products, -lot)
        if delivered[period] != trial.delivered[period]:
            slots = _mark(trial, slots, period, -delivered[period], products, -lot)
            slots = _mark(trial, slots, period, -trial.delivered[period], products, lot)
    return slots


@compiled(allocates=False, inline=True)
def _mark(trial: Trial, slots: int, period: int, product: int, products: int, volume: float) -> int:
    """A positive product is one at the origin, and a negative one at the destination."""
    if product == 0:
        return slots
    slot = np.uint64(product - 1 if product > 0 else products - product - 1)
    trial.shift[slot, period] += volume
    if trial.first[slot] >= 0:
        return slots
    trial.first[slot], trial.slots[np.uint64(slots)] = period, slot
    return slots + 1


@compiled(allocates=False, inline=True)
def _follow_tank(ground: Ground, state: State, trial: Trial, slot: int, tank: int, until: int) -> None:
    """Turn the slot's gains into a running sum, and find the tank's violation with it."""
    first, shift = trial.first[slot], trial.shift[slot]
    brought, least, most = state.brought[tank], ground.least[tank], ground.most[tank]
    running = outside = periods = 0.0
    for period in range(np.uint64(first), np.uint64(until)):
        running += shift[period]
        shift[period] = running
        level = brought[period] + running
        excess = max(least[period] - level, level - most[period], 0.0)
        outside += excess
        periods += excess > 0
    if running or state.found[tank]:
        more, later = _outside(brought[until:], running, least[until:], most[until:])
        outside, periods = outside + more, periods + later
    if state.found[tank]:
        more, earlier = _outside(brought[:first], 0.0, least[:first], most[:first])
        outside, periods = outside + more, periods + earlier
    trial.outside[tank], trial.found[tank] = outside, periods


@compiled(allocates=False, inline=True, fastmath={"reassoc", "nnan", "nsz"})
def _outside(brought: Floats, shift: float, least: Floats, most: Floats) -> tuple[float, float]:
    outside = periods = 0.0
    for period in range(len(brought)):
        level = brought[period] + shift
        below, above = least[period] - level, level - most[period]
        excess = below if below > above else above
        outside += excess if excess > 0 else 0.0
        periods += 1.0 if excess > 0 else 0.0
    return outside, periods


@compiled(allocates=False, inline=True)
def _exchange(state: State, trial: Trial, pipe: int, start: int, until: int) -> None:
    pumped, delivered, ahead = state.trace.pumped[pipe], state.trace.delivered[pipe], state.trace.ahead[pipe]
    for period in range(np.uint64(start), np.uint64(until)):
        pumped[period], trial.pumped[period] = trial.pumped[period], pumped[period]
        delivered[period], trial.delivered[period] = trial.delivered[period], delivered[period]
        ahead[period], trial.ahead[period] = trial.ahead[period], ahead[period]


@compiled(allocates=False, inline=True)
def _shift_totals(state: State, trial: Trial, slots: int, until: int, sign: float) -> None:
    """Bring the trace's figures for each tank up to the trial, or with a negative `sign` back again."""
    for index in range(slots):
        slot, tank = trial.slots[index], trial.limits[index]
        lasting = trial.shift[slot, until - 1]
        held = lasting * (state.brought.shape[1] - until)
        for period in range(np.uint64(trial.first[slot]), np.uint64(until)):
            held += trial.shift[slot, period]
        state.trace.closing[tank] += sign * lasting
        state.trace.held[tank] += sign * held


@compiled(allocates=False, inline=True)
def _run_checks(ground: Ground, checks: Checks, state: State, trial: Trial, pipe: int, slots: int) -> tuple[int, float]:
    """Run the checks that watch the pipe or a changed tank, and list them after the tanks in `trial.limits`."""
    watchers, limits, change = ground.checks_of_subject, slots, 0.0
    for index in range(-1, slots):
        subject = pipe if index < 0 else len(ground.lot) + trial.limits[index]
        for at in range(watchers.start[subject], watchers.start[subject + 1]):
            check = watchers.items[at]
            limit, listed = len(state.outside) + check, False
            for earlier in range(slots, limits):
                listed |= trial.limits[earlier] == limit
            if not listed:
                trial.limits[limits], trial.found[limit] = limit, run_check(checks, check, state.trace)
                change += (trial.found[limit] - state.found[limit]) * (
                    state.weight[limit] if checks.hard[check] else 1.0
                )
                limits += 1
    return limits, change


@compiled(allocates=False, inline=True)
def _commit(checks: Checks | None, state: State, trial: Trial, slots: int, limits: int, until: int) -> None:
    for index in range(slots):
        slot, tank = trial.slots[index], trial.limits[index]
        brought, shift, lasting = state.brought[tank], trial.shift[slot], trial.shift[slot, until - 1]
        for period in range(np.uint64(trial.first[slot]), np.uint64(until)):
            brought[period] += shift[period]
        if lasting:
            for period in range(np.uint64(until), np.uint64(len(brought))):
                brought[period] += lasting
        state.outside[tank] = trial.outside[tank]
    for index in range(limits):
        limit, total = trial.limits[index], BROKEN
        if checks is not None and index >= slots and not checks.hard[limit - len(state.outside)]:
            total = SURCHARGE
        state.totals[total] += trial.found[limit] - state.found[limit]
        state.found[limit] = trial.found[limit]
