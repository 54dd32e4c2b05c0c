"""A draft's compiled functions, bound to its arrays."""

from typing import Any, NamedTuple

from numba import types

from pipebench.errors import PluginError
from pipebench.incremental.attempts import SPENT, afford, attempts_on, note
from pipebench.incremental.binding import Bound, bind, bind_python, by_address, call
from pipebench.incremental.checking import checker_of
from pipebench.incremental.rows import Row
from pipebench.incremental.scoring import judge, keep_trial, score_trial
from pipebench.incremental.state import (
    NO_PIPE,
    PIPE,
    Floats,
    State,
    empty_trial,
    ground_of,
    idle_state,
)
from pipebench.model.schedule import Lots
from pipebench.search.problem import Problem
from pipebench.simulation.checks import checks_of
from pipebench.simulation.compiler import compiled


class Works(NamedTuple):
    """The `row` to score, the totals of the schedule that is `held` and of the one `tried`, and the functions."""

    row: Row
    held: Floats
    tried: Floats
    unit: float
    score: Bound
    keep: Bound
    judge: Bound
    afford: Bound


def works_of(problem: Problem) -> tuple[Works, State, Lots]:
    """The works for an idle schedule, with its state and the room for the best schedule."""
    instance, (attempts, allow_more) = problem.instance, attempts_on(problem)
    checks = checks_of(instance)
    ground = ground_of(instance, checks)
    state, trial, renew = idle_state(ground), empty_trial(ground), bind_python(allow_more)
    checker = checker_of(checks, state, instance.periods) if ground.rules else renew[:0]
    parts = ground, checker, state, trial, attempts, renew
    score = bind(_score, parts, types.int64, types.float64, types.float64, types.boolean)
    others = (bind(function, parts) for function in (_keep, _judge, _afford))
    works = Works(
        trial.pumped[: instance.periods], state.totals, trial.totals, ground.unit, score, *others
    )
    return works, state, attempts.best


@compiled(allocates=False, forceinline=True)
def rise_of(score: Bound, pipe: int, allowed: float, stop_price: float, counted: bool) -> float:
    return float(call(score, (types.int64(pipe), allowed, stop_price, bool(counted))))


@compiled(allocates=False, forceinline=True)
def run(function: Bound) -> None:
    call(function, ())


@by_address
def _score(parts: Any, pipe: int, allowed: float, stop_price: float, counted: bool) -> float:
    ground, checker, state, trial, attempts, renew = parts[0]
    trial.extent[PIPE] = NO_PIPE
    if not 0 <= pipe < len(ground.lot):
        raise PluginError("it gave a draft the index of a pipe that the instance lacks")
    if counted:
        afford(attempts.counts, renew)
        attempts.counts[SPENT] += 1
    rise = score_trial(ground, checker, state, trial, pipe, allowed, stop_price)
    if counted and trial.extent[PIPE] != NO_PIPE:
        note(state, trial, attempts)
    return rise


@by_address
def _keep(parts: Any) -> float:
    ground, _, state, trial, _, _ = parts[0]
    keep_trial(ground, state, trial)
    return 0.0


@by_address
def _judge(parts: Any) -> float:
    ground, checker, state, trial, _, _ = parts[0]
    judge(ground, checker, state, trial)
    return 0.0


@by_address
def _afford(parts: Any) -> float:
    _, _, _, _, attempts, renew = parts[0]
    afford(attempts.counts, renew)
    return 0.0
