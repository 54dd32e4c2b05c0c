"""Runs in this very process, where a debugger can follow them."""

import random
import sys
import traceback
from bdb import BdbQuit
from collections.abc import Generator, Iterable
from typing import cast

import numpy as np

from pipebench.experiment.executing.attempt import prepare, reason_for
from pipebench.experiment.job import Ending, Job
from pipebench.experiment.run import Run
from pipebench.plugin_system.registry import Registry


class ThisProcess:
    """One run after another, with no watchdog: a run at a breakpoint has not hung."""

    def __init__(self, registry: Registry) -> None:
        self._registry = registry

    def perform(self, jobs: Iterable[Job]) -> Generator[tuple[str, Ending], None, None]:
        for job in jobs:
            yield job.key, self._attempt(cast(Run, job.run))

    def close(self) -> None:
        pass

    def _attempt(self, run: Run) -> Ending:
        python_state, numpy_state = random.getstate(), np.random.get_state()
        try:
            return Ending(prepare(self._registry, run.algorithm, run.simulator).search(run))
        except BdbQuit:
            raise KeyboardInterrupt from None
        except (Exception, SystemExit) as error:
            show_traceback(error)
            return Ending(error=reason_for(error))
        finally:  # the generators are the caller's
            random.setstate(python_state)
            np.random.set_state(numpy_state)


def show_traceback(error: BaseException) -> None:
    """And leave the error where `pdb.pm()` and a notebook's `%debug` look for it."""
    traceback.print_exception(error)
    vars(sys).update(
        last_exc=error, last_type=type(error), last_value=error, last_traceback=error.__traceback__
    )
