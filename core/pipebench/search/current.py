"""Which problem an operator works for, since its algorithm does not tell it."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from pipebench.search.problem import Problem, last_used

_handed: ContextVar[Problem | None] = ContextVar("handed", default=None)
_in_any_thread: list[Problem] = []

context_wanted = ContextVar("context_wanted", default=False)
"""Whether an operator that takes a context has been built. Only then are scores remembered."""


@contextmanager
def working_on(problem: Problem) -> Iterator[None]:
    """Mark the call of an algorithm or pass that is handed this problem."""
    problem._memory.active |= context_wanted.get()
    handed, used = _handed.set(problem), last_used.set(problem._reference)
    _in_any_thread.append(problem)
    try:
        yield
    finally:
        _in_any_thread.remove(problem)
        _handed.reset(handed)
        last_used.reset(used)


def current_problem() -> Problem | None:
    """The problem that the running algorithm was handed, or the part of it that it last scored on.

    Outside an algorithm it is the problem that the thread last made or scored on. A thread that
    has done neither was started by a plugin, and takes the newest algorithm's problem.
    """
    handed, used = _handed.get(), last_used.get()()
    if used and (handed is None or handed in used._wholes):
        return used
    return handed or next(iter(_in_any_thread[-1:]), None)
