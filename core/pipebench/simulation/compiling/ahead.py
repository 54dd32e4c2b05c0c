"""Compiling on a second core. numba compiles one function at a time, so that takes a process.

The helper process does the same warm-up as this one, and they share the cache. It skips whatever is
called through an address, and so gets on to the search while this process compiles the scoring.
"""

import faulthandler
import gc
import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar

_LONGEST_SECONDS = 300  # for a helper whose parent was killed
_HELP = f"from {__name__} import _help; _help()"

_unstarted: ContextVar[Callable[[], None] | None] = ContextVar("unstarted", default=None)


@contextmanager
def compiling_ahead(warm_up: Callable[[], object]) -> Iterator[None]:
    """If the block has anything to compile, call `warm_up` in a helper process meanwhile.

    What it computes there is meaningless and thrown away. If it fails, only time is lost.
    """

    def start() -> None:
        command = [sys.executable, "-P", "-c", _HELP]
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
        silent = subprocess.DEVNULL
        with suppress(Exception), tempfile.TemporaryFile() as task:
            pickle.dump(warm_up, task)
            task.seek(0)
            helper = subprocess.Popen(
                command, stdin=task, stdout=silent, stderr=silent, env=environment
            )
            stack.enter_context(helper)
            stack.callback(helper.kill)

    with ExitStack() as stack:
        stack.callback(_unstarted.reset, _unstarted.set(start))
        yield


def start_helper() -> None:
    """For the cache to call when it lacks a function."""
    if start := _unstarted.get():
        _unstarted.set(None)
        start()


def _help() -> None:
    from pipebench.simulation.compiling import internals

    gc.disable()
    faulthandler.dump_traceback_later(_LONGEST_SECONDS, exit=True)
    internals.skip_addressed.set()
    pickle.load(sys.stdin.buffer)()
