"""Scores a trial row, by looking only at its pipe, tanks and checks, the cheapest first."""

from typing import Any

import numpy as np

from pipebench.errors import PluginError
from pipebench.incremental import checking
from pipebench.incremental.blocks import BLOCK, copy
from pipebench.incremental.flow import (
    deliver_one_way,
    directions,
    first_difference,
    flow_both_ways,
    load_one_way,
    stops_of,
)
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
    Network,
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
from pipebench.simulation.binding import Bound, call
from pipebench.simulation.compiler import compiled
from pipebench.simulation.kernel import fitness_of


@compiled(allocates=False, inline=True)
def score_all(network: Network, checker: Bound, state: State, trial: Trial) -> None:
    """Score every limit of the state afresh, which also rids its totals of rounding errors."""
    tanks, totals = len(state.outside), state.totals
    totals[VIOLATION] = totals[PERIODS_OUTSIDE] = totals[BREACHES] = totals[SURCHARGE] = 0
    for tank in range(tanks):
        state.outside[tank], state.found[tank] = measure_outside(
            network, state, trial, tank, 0, 0.0, 0
        )
        totals[VIOLATION] += state.outside[tank]
        totals[PERIODS_OUTSIDE] += state.found[tank]
    for check in range(len(network.hard)):
        if network.rules:
            state.found[tanks + check] = call(checker, (check,))
        totals[BREACHES if network.hard[check] else SURCHARGE] += state.found[tanks + check]


@compiled(allocates=False, inline=True)
def score_trial(parts: Any, pipe: int, allowed: float, stop_price: float) -> float:
    """The rise in energy if the pipe pumps `trial.pumped`; infinite once sure to reach `allowed`.

    `most_gain` is the most that the limits not yet looked at could give back, by being mended.
    `parts` points to the draft's arrays. Each stage reads it afresh, since reading them all at the
    start takes a twentieth of the time, and most trials end early.
    """
    network, checker, state, trial, _, _ = parts[0]
    forward, backward = directions(network, trial, pipe)
    waits_to_deliver = not (forward and backward)
    if waits_to_deliver:
        lots, interfaces = load_one_way(network, trial, pipe, -1 if backward else 1)
        turns = int(network.last_direction[pipe] * (int(forward) - int(backward)) < 0)
    else:
        lots, interfaces, turns = flow_both_ways(network, trial, pipe)
    lot, shares = network.lot[pipe], state.shares[pipe]
    volume, more_interfaces = lots * lot - shares[VOLUME], interfaces - shares[INTERFACES]
    stops = stops_of(trial.pumped, network.periods) - shares[STOPS]
    # Only the first terms of `fitness_of`: most trials end before the others are known.
    per_volume, per_interface, _, _ = network.costs
    rise = volume * per_volume + more_interfaces * per_interface + stops * stop_price

    network, checker, state, trial, _, _ = parts[0]
    costs, needs_checks = 0, network.rules > 0 or turns > 0 or state.totals[BREACHES] > 0
    if network.own_costs.start[pipe] < network.own_costs.start[pipe + 1]:
        network, checker, state, trial, _, _ = parts[0]
        if waits_to_deliver:
            deliver_one_way(network, trial, pipe)
        costs, dearer = checking.run_own_costs(network, checker, state, trial, pipe)
        rise, waits_to_deliver = rise + dearer, False
    most_gain = checking.most_gain_in_checks(network, state, pipe) if needs_checks else 0.0
    if rise >= allowed and rise - most_gain - penalty_at_ends(network, state, pipe) >= allowed:
        return np.inf

    network, checker, state, trial, _, _ = parts[0]
    if waits_to_deliver:
        deliver_one_way(network, trial, pipe)
    since = first_difference(trial.pumped, state.pumped[pipe]) & -STRIDE
    tanks = list_tanks(network, state, trial, pipe, since)
    rise += _rise_in_tanks(network, state, trial, pipe, since, tanks, allowed - rise + most_gain)
    if rise == np.inf or rise - most_gain >= allowed:
        return np.inf

    network, checker, state, trial, _, _ = parts[0]
    end = checking.list_checks(network, state, trial, pipe, tanks, costs) if needs_checks else costs
    if end > costs:
        rise += checking.run_listed(
            network,
            checker,
            state,
            trial,
            pipe,
            turns,
            tanks,
            costs,
            end,
            allowed - rise + most_gain,
        )
        if rise == np.inf:
            return np.inf
    trial.extent[PIPE], trial.extent[TANKS] = pipe, tanks
    trial.extent[CHECKS], trial.extent[SINCE] = end, since
    _add_up(network, state, trial, volume, more_interfaces, stops)
    return float(rise)


@compiled(allocates=False, inline=True)
def keep_trial(network: Network, state: State, trial: Trial) -> None:
    pipe, tanks = trial.extent[PIPE], trial.extent[TANKS]
    if pipe == NO_PIPE:
        raise PluginError(
            "it told a draft to keep a change when none had been tried, or the last was refused"
        )
    trial.extent[PIPE], lot = NO_PIPE, network.lot[pipe]
    for at in range(0, len(trial.pumped), BLOCK):
        copy(state.pumped[pipe], trial.pumped, at)
        copy(state.delivered[pipe], trial.delivered, at)
        copy(state.ahead[pipe], trial.ahead, at)
    if network.rules:
        checking.shift_trace(network, state, trial, tanks, lot)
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
    network: Network, state: State, trial: Trial, pipe: int, since: int, tanks: int, allowed: float
) -> float:
    rise = 0.0  # as if every tank still to be measured were mended
    for index in range(tanks):
        rise -= penalty(network, state, trial.tanks[index])
    for index in range(tanks):
        if rise >= allowed:
            return np.inf
        tank = trial.tanks[index]
        count_gains(state, trial, pipe, index)
        start = 0 if state.found[tank] else since
        outside, periods = measure_outside(
            network, state, trial, tank, index, network.lot[pipe], start
        )
        trial.outside[tank], trial.found[tank] = outside, periods
        rise += state.weights[tank] * (outside * network.steps_per_unit + periods)
    return rise


@compiled(allocates=False, inline=True)
def _add_up(
    network: Network, state: State, trial: Trial, volume: float, interfaces: float, stops: float
) -> None:
    """The trial's totals, given how much it adds to the first three."""
    now = state.totals
    violation, periods = now[VIOLATION], now[PERIODS_OUTSIDE]
    breaches, surcharge = now[BREACHES], now[SURCHARGE]
    for index in range(trial.extent[TANKS]):
        tank = trial.tanks[index]
        violation += trial.outside[tank] - state.outside[tank]
        periods += trial.found[tank] - state.found[tank]
    for index in range(trial.extent[CHECKS]):
        check = trial.checks[index]
        more = trial.found[len(state.outside) + check] - state.found[len(state.outside) + check]
        if network.hard[check]:
            breaches += more
        else:
            surcharge += more
    volume, interfaces = now[VOLUME] + volume, now[INTERFACES] + interfaces
    violation = violation if periods else 0.0  # rounding must not leave a trace of it
    new = trial.totals
    new[VOLUME], new[INTERFACES], new[STOPS] = volume, interfaces, now[STOPS] + stops
    new[VIOLATION], new[PERIODS_OUTSIDE] = violation, periods
    new[BREACHES], new[SURCHARGE] = breaches, surcharge
    new[FITNESS] = fitness_of(network.costs, volume, interfaces, violation, breaches, surcharge)
