"""Calling a library that cannot be interrupted, in a search that must stop when it is asked."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

from pipebench import Problem

T = TypeVar("T")

_POLL_SECONDS = 0.02


def unless_stopped(problem: Problem, call: Callable[[], T]) -> T | None:
    """The call's result; or None as soon as the budget ends, leaving it to finish on its thread."""
    if problem.exhausted:
        return None
    pool = ThreadPoolExecutor(1)
    job = pool.submit(call)
    pool.shutdown(wait=False)
    while wait([job], _POLL_SECONDS).not_done:
        if problem.exhausted:
            return None
    return job.result()
