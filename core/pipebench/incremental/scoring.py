"""Scoring a trial row: only the pipe, the tanks and the checks that it touches are looked at, the cheapest first."""

import numpy as np

from pipebench.errors import PluginError
from pipebench.incremental import checking
from pipebench.incremental.binding import Bound, call
from pipebench.incremental.blocks import BLOCK, copy
from pipebench.incremental.flow import deliver_one_way, directions, flow_both_ways, load_one_way
from pipebench.incremental.rows import first_difference, stops_of
from pipebench.incremental.state import (
    BREACHES,
    CHECKS,
    FITNESS,
    INTERFACES,
    NO_PIPE,
    PERIODS_OUTSIDE,
    PIPE,
    SINCE,
    STOPS,
    STRIDE,
    SURCHARGE,
    TANKS,
    TOTALS,
    VIOLATION,
    VOLUME,
    Ground,
    State,
    Trial,
)
from pipebench.incremental.tanks import (
    count_gains,
    list_tanks,
    measure_outside,
    penalty,
    penalty_at_ends,
)
from pipebench.simulation.compiler import compiled


@compiled(allocates=False, inline=True)
def judge(ground: Ground, checker: Bound, state: State, trial: Trial) -> None:
    """Look at every limit of the state, which also rids its totals of the rounding that they have gathered."""
    tanks, totals = len(state.outside), state.totals
    totals[VIOLATION] = totals[PERIODS_OUTSIDE] = totals[BREACHES] = totals[SURCHARGE] = 0
    for tank in range(tanks):
        state.outside[tank], state.found[tank] = measure_outside(
            ground, state, trial, tank, 0, 0.0, 0
        )
        totals[VIOLATION] += state.outside[tank]
        totals[PERIODS_OUTSIDE] += state.found[tank]
    for check in range(len(ground.hard)):
        if ground.rules:
            state.found[tanks + check] = call(checker, (check,))
        totals[BREACHES if ground.hard[check] else SURCHARGE] += state.found[tanks + check]


@compiled(allocates=False, inline=True)
def score_trial(
    ground: Ground,
    checker: Bound,
    state: State,
    trial: Trial,
    pipe: int,
    allowed: float,
    stop_price: float,
) -> float:
    """How much the energy rises if the pipe pumps `trial.pumped`; infinite once that is sure to reach `allowed`.

    `hope` is the most that the limits not yet looked at could give back, by being mended.
    """
    forward, backward = directions(ground, trial, pipe)
    waits_to_deliver = not (forward and backward)
    if waits_to_deliver:
        lots, interfaces = load_one_way(ground, trial, pipe, -1 if backward else 1)
        turns = int(ground.last_direction[pipe] * (int(forward) - int(backward)) < 0)
    else:
        lots, interfaces, turns = flow_both_ways(ground, trial, pipe)
    lot, shares = ground.lot[pipe], state.shares[pipe]
    volume, more_interfaces = lots * lot - shares[VOLUME], interfaces - shares[INTERFACES]
    stops = stops_of(trial.pumped, ground.periods) - shares[STOPS]
    rise = (
        volume * ground.volume_cost + more_interfaces * ground.interface_cost + stops * stop_price
    )

    costs, needs_checks = 0, ground.rules > 0 or turns > 0 or state.totals[BREACHES] > 0
    if ground.own_costs.start[pipe] < ground.own_costs.start[pipe + 1]:
        if waits_to_deliver:
            deliver_one_way(ground, trial, pipe)
        costs, dearer = checking.run_own_costs(ground, checker, state, trial, pipe)
        rise, waits_to_deliver = rise + dearer, False
    hope = checking.hope_from_checks(ground, state, pipe) if needs_checks else 0.0
    if rise >= allowed and rise - hope - penalty_at_ends(ground, state, pipe) >= allowed:
        return np.inf

    if waits_to_deliver:
        deliver_one_way(ground, trial, pipe)
    since = first_difference(trial.pumped, state.pumped[pipe]) & -STRIDE
    tanks = list_tanks(ground, state, trial, pipe, since)
    rise += _rise_in_tanks(ground, state, trial, pipe, since, tanks, allowed - rise + hope)
    if rise == np.inf or rise - hope >= allowed:
        return np.inf

    end = checking.list_checks(ground, state, trial, pipe, tanks, costs) if needs_checks else costs
    if end > costs:
        rise += checking.run_listed(
            ground, checker, state, trial, pipe, turns, tanks, costs, end, allowed - rise + hope
        )
        if rise == np.inf:
            return np.inf
    trial.extent[PIPE], trial.extent[TANKS], trial.extent[CHECKS], trial.extent[SINCE] = (
        pipe,
        tanks,
        end,
        since,
    )
    _add_up(ground, state, trial, volume, more_interfaces, stops)
    return float(rise)


@compiled(allocates=False, inline=True)
def keep_trial(ground: Ground, state: State, trial: Trial) -> None:
    pipe, tanks = trial.extent[PIPE], trial.extent[TANKS]
    if pipe == NO_PIPE:
        raise PluginError(
            "it told a draft to keep a change when none had been tried, or the last was refused"
        )
    trial.extent[PIPE], lot = NO_PIPE, ground.lot[pipe]
    for at in range(0, len(trial.pumped), BLOCK):
        copy(state.pumped[pipe], trial.pumped, at)
        copy(state.delivered[pipe], trial.delivered, at)
        copy(state.ahead[pipe], trial.ahead, at)
    if ground.rules:
        checking.shift_trace(ground, state, trial, tanks, lot)
    for index in range(tanks):
        tank = trial.tanks[index]
        brought, gains = state.brought[tank], trial.gains[index]
        for period in range(np.uint64(trial.extent[SINCE]), np.uint64(len(brought))):
            brought[period] += gains[period] * lot
        state.outside[tank], state.found[tank] = trial.outside[tank], trial.found[tank]
    for index in range(trial.extent[CHECKS]):
        limit = len(state.outside) + trial.checks[index]
        state.found[limit] = trial.found[limit]
    for total in range(STOPS + 1):
        state.shares[pipe, total] += trial.totals[total] - state.totals[total]
    for total in range(TOTALS):
        state.totals[total] = trial.totals[total]


@compiled(allocates=False, inline=True)
def _rise_in_tanks(
    ground: Ground, state: State, trial: Trial, pipe: int, since: int, tanks: int, allowed: float
) -> float:
    rise = 0.0  # as if every tank still to be measured were mended
    for index in range(tanks):
        rise -= penalty(ground, state, trial.tanks[index])
    for index in range(tanks):
        if rise >= allowed:
            return np.inf
        tank = trial.tanks[index]
        count_gains(state, trial, pipe, index)
        start = 0 if state.found[tank] else since
        outside, periods = measure_outside(
            ground, state, trial, tank, index, ground.lot[pipe], start
        )
        trial.outside[tank], trial.found[tank] = outside, periods
        rise += state.weights[tank] * (outside * ground.steps_per_unit + periods)
    return rise


@compiled(allocates=False, inline=True)
def _add_up(
    ground: Ground, state: State, trial: Trial, volume: float, interfaces: float, stops: float
) -> None:
    """The trial's totals, given how much it adds to the first three."""
    now = state.totals
    violation, periods, breaches, surcharge = (
        now[VIOLATION],
        now[PERIODS_OUTSIDE],
        now[BREACHES],
        now[SURCHARGE],
    )
    for index in range(trial.extent[TANKS]):
        tank = trial.tanks[index]
        violation += trial.outside[tank] - state.outside[tank]
        periods += trial.found[tank] - state.found[tank]
    for index in range(trial.extent[CHECKS]):
        check = trial.checks[index]
        more = trial.found[len(state.outside) + check] - state.found[len(state.outside) + check]
        breaches, surcharge = (
            (breaches + more, surcharge) if ground.hard[check] else (breaches, surcharge + more)
        )
    volume, interfaces, violation = (
        now[VOLUME] + volume,
        now[INTERFACES] + interfaces,
        violation if periods else 0.0,
    )
    new = trial.totals
    new[VOLUME], new[INTERFACES], new[STOPS] = volume, interfaces, now[STOPS] + stops
    new[VIOLATION], new[PERIODS_OUTSIDE], new[BREACHES], new[SURCHARGE] = (
        violation,
        periods,
        breaches,
        surcharge,
    )
    penalties = violation * ground.violation_cost + breaches * ground.breach_cost
    new[FITNESS] = (
        volume * ground.volume_cost + interfaces * ground.interface_cost + surcharge + penalties
    )
