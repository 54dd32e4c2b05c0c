"""Runs the checks that a trial row affects. The state holds the trial while they read it."""

from typing import Any

import numpy as np
from numba import types

from pipebench.incremental.blocks import BLOCK, copy
from pipebench.incremental.rows import Row
from pipebench.incremental.state import Network, State, Trial
from pipebench.rules.lanes import Trace
from pipebench.simulation.binding import Bound, bind, by_address, call
from pipebench.simulation.checks import Checks, run_check
from pipebench.simulation.compiler import compiled


def checker_of(checks: Checks, state: State, periods: int) -> Bound:
    """What runs a check on the state, given its index."""
    return bind(_check, (checks, Trace._make(state[: len(Trace._fields)]), periods), types.int64)


@by_address
def _check(given: Any, check: int) -> float:
    """Run one check. Rows are cut here, since in Python some sizes would compile anew."""
    checks, padded, end = given[0]
    trace = Trace(
        padded.pumped[:, :end],
        padded.delivered[:, :end],
        padded.ahead[:, :end],
        padded.closing,
        padded.held,
    )
    return float(run_check(checks, check, trace))


@compiled(allocates=False, inline=True)
def most_gain_in_checks(network: Network, state: State, pipe: int) -> float:
    """The most that a change to the pipe could gain from checks other than its own costs."""
    most_gain, reach = 0.0, network.within_reach
    for at in range(reach.start[pipe], reach.start[pipe + 1]):
        check = reach.items[at]
        if network.may_be_negative[check]:  # so it can fall by any amount
            return np.inf
        limit = len(state.outside) + check
        most_gain += (state.weights[limit] if network.hard[check] else 1.0) * state.found[limit]
    return most_gain


@compiled(allocates=False, inline=True)
def run_own_costs(
    network: Network, checker: Bound, state: State, trial: Trial, pipe: int
) -> tuple[int, float]:
    """Run and list the checks that price this pipe alone. Gives their number, and the rise."""
    first, rise = network.own_costs.start[pipe], 0.0
    count = network.own_costs.start[pipe + 1] - first
    _exchange_rows(state, trial, pipe)
    for index in range(count):
        check = trial.checks[index] = network.own_costs.items[first + index]
        limit = len(state.outside) + check
        trial.found[limit] = call(checker, (check,))
        rise += trial.found[limit] - state.found[limit]
    _exchange_rows(state, trial, pipe)
    return count, rise


@compiled(allocates=False, inline=True)
def list_checks(
    network: Network, state: State, trial: Trial, pipe: int, tanks: int, first: int
) -> int:
    """List from `first` on the other checks of the pipe or a listed tank, and give the end."""
    watching, end = network.watching, first
    for index in range(-1, tanks):
        subject = pipe if index < 0 else len(network.lot) + trial.tanks[index]
        for at in range(watching.start[subject], watching.start[subject + 1]):
            check = watching.items[at]
            if not trial.listed[len(state.outside) + check]:
                trial.listed[len(state.outside) + check], trial.checks[end] = True, check
                end += 1
    for index in range(first, end):
        trial.listed[len(state.outside) + trial.checks[index]] = False
    return end


@compiled(allocates=False, inline=True)
def run_listed(
    network: Network,
    checker: Bound,
    state: State,
    trial: Trial,
    pipe: int,
    turns: int,
    tanks: int,
    first: int,
    end: int,
    allowed: float,
) -> float:
    """The rise from these listed checks; infinite once their penalties reach `allowed`."""
    rise = penalties = 0.0
    _exchange_rows(state, trial, pipe)
    shift_trace(network, state, trial, tanks, network.lot[pipe])
    for index in range(first, end):
        check = trial.checks[index]
        limit, found = len(state.outside) + check, float(turns)  # without rules, a turn breaches
        if network.rules and (turns or check != network.turn_check[pipe]):
            found = call(checker, (check,))
        trial.found[limit], weight = found, state.weights[limit] if network.hard[check] else 1.0
        rise, penalties = rise + weight * (found - state.found[limit]), penalties + weight * found
        if penalties >= allowed:
            rise = np.inf
            break
    shift_trace(network, state, trial, tanks, -network.lot[pipe])
    _exchange_rows(state, trial, pipe)
    return rise


@compiled(allocates=False, inline=True)
def shift_trace(network: Network, state: State, trial: Trial, tanks: int, lot: float) -> None:
    """Bring the listed tanks' trace up to the trial, or with a negative `lot` back again."""
    for index in range(tanks):
        gains, held = trial.gains[index], 0
        for period in range(network.periods):
            held += gains[period]
        state.closing[trial.tanks[index]] += gains[network.periods - 1] * lot
        state.held[trial.tanks[index]] += held * lot


@compiled(allocates=False, inline=True)
def _exchange_rows(state: State, trial: Trial, pipe: int) -> None:
    _exchange(state.pumped[pipe], trial.pumped, trial.tape)
    _exchange(state.delivered[pipe], trial.delivered, trial.tape)
    _exchange(state.ahead[pipe], trial.ahead, trial.tape)


@compiled(allocates=False, inline=True)
def _exchange(one: Row, other: Row, spare: Row) -> None:
    for at in range(0, len(one), BLOCK):
        copy(spare, one, at)
        copy(one, other, at)
        copy(other, spare, at)
