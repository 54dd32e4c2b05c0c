"""Tells the run that is under way about schedules that are scored other than through its problem.

Every public scorer calls `count`. Outside a run that does nothing.
"""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from pipebench.model.instance import Instance

Scored = tuple[Instance, Any]
"""An instance, and the schedule or population that was scored on it."""

# These hold a `search.budget.Spending`, which lies in a higher layer.
own_run: ContextVar[Any] = ContextVar("own_run", default=None)
_runs: list[Any] = []


def current_run() -> Any:
    """This thread's run, or None. A thread that a plugin started belongs to the newest run."""
    for newest in _runs[-1:]:
        return own_run.get() or newest
    return None


@contextmanager
def counting_in(run: Any) -> Iterator[None]:
    """Make this the run that is under way."""
    token = own_run.set(run)
    _runs.append(run)
    try:
        yield
    finally:
        _runs.remove(run)
        own_run.reset(token)


def count(evaluations: int, scored: Scored | None = None) -> None:
    """Count extra evaluations. Raises `BudgetExhausted` if the run must pay for them and cannot."""
    if _runs and evaluations and (run := current_run()):
        run.count_extra(evaluations, scored)


@contextmanager
def covered(evaluations: int = sys.maxsize) -> Iterator[None]:
    """Leave out this much scoring, because it is counted elsewhere or is the core's own."""
    run = current_run()
    if run:
        run.exempt(evaluations)
    try:
        yield
    finally:
        if run:
            run.exempt(-evaluations)
