"""A draft's compiled functions, bound to its arrays."""

from typing import Any, NamedTuple

import numpy as np
from numba import types

from pipebench.errors import PluginError
from pipebench.incremental.attempts import SPENT, afford, attempts_on, note
from pipebench.incremental.checking import checker_of
from pipebench.incremental.rows import Row
from pipebench.incremental.scoring import keep_trial, score_all, score_trial
from pipebench.incremental.state import (
    NO_PIPE,
    PIPE,
    Floats,
    State,
    empty_trial,
    idle_state,
    network_of,
)
from pipebench.model.schedule import Lots
from pipebench.search.problem import Problem
from pipebench.simulation.binding import Bound, bind_python, binder, by_address, call
from pipebench.simulation.checks import checks_of
from pipebench.simulation.compiler import compiled


class BoundKernels(NamedTuple):
    """A draft's compiled functions, and the arrays through which it talks to them.

    `row` is the row to score, `held` and `tried` are totals, and `marked` is the marked schedule.
    """

    row: Row
    held: Floats
    tried: Floats
    marked: Lots
    unit: float
    score: Bound
    keep: Bound
    score_all: Bound
    afford: Bound


def bind_kernels(problem: Problem) -> tuple[BoundKernels, State, Lots]:
    """The kernels for an idle schedule, with its state and the room for the best schedule."""
    instance, (attempts, allow_more) = problem.instance, attempts_on(problem)
    checks = checks_of(instance)
    network = network_of(instance, checks)
    state, trial, renew = idle_state(network), empty_trial(network), bind_python(allow_more)
    checker = checker_of(checks, state, instance.periods) if network.rules else renew[:0]
    bind = binder((network, checker, state, trial, attempts, renew))
    score = bind(_score, types.int64, types.float64, types.float64, types.boolean)
    others = map(bind, (_keep, _score_all, _afford))
    row, marked = trial.pumped[: instance.periods], np.zeros(instance.shape, np.int8)
    kernels = BoundKernels(row, state.totals, trial.totals, marked, network.unit, score, *others)
    return kernels, state, attempts.best


@compiled(allocates=False, forceinline=True)
def rise_of(score: Bound, pipe: int, allowed: float, stop_price: float, counted: bool) -> float:
    return float(call(score, (types.int64(pipe), allowed, stop_price, bool(counted))))


@compiled(allocates=False, forceinline=True)
def run(function: Bound) -> None:
    call(function, ())


@by_address
def _score(parts: Any, pipe: int, allowed: float, stop_price: float, counted: bool) -> float:
    network, _, _, trial, attempts, renew = parts[0]
    trial.extent[PIPE] = NO_PIPE
    if not 0 <= pipe < len(network.lot):
        raise PluginError("it gave a draft the index of a pipe that the instance lacks")
    if counted:
        afford(attempts.counts, renew)
        attempts.counts[SPENT] += 1
    rise = score_trial(parts, pipe, allowed, stop_price)
    if counted and trial.extent[PIPE] != NO_PIPE:
        _, _, state, trial, attempts, _ = parts[0]
        note(state, trial, attempts)
    return rise


@by_address
def _keep(parts: Any) -> float:
    network, _, state, trial, _, _ = parts[0]
    keep_trial(network, state, trial)
    return 0.0


@by_address
def _score_all(parts: Any) -> float:
    network, checker, state, trial, _, _ = parts[0]
    score_all(network, checker, state, trial)
    return 0.0


@by_address
def _afford(parts: Any) -> float:
    _, _, _, _, attempts, renew = parts[0]
    afford(attempts.counts, renew)
    return 0.0
