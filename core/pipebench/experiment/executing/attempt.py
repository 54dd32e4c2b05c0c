"""One attempt at a run: in a worker, or in this very process, where a debugger can follow it."""

import random
import sys
import traceback
from bdb import BdbQuit
from collections.abc import Callable, Generator, Iterable
from typing import NamedTuple, cast

import numpy as np

from pipebench.errors import PipebenchError
from pipebench.experiment.job import Ending, Job
from pipebench.experiment.run import Run
from pipebench.plugin_system.registry import Registry
from pipebench.plugin_system.setting import Recipe, Setting, explain
from pipebench.search.problem import Problem
from pipebench.search.result import Result
from pipebench.single_run.search import search

_EXCERPT = 250


class Prepared(NamedTuple):
    recipe: Recipe
    simulator: Setting

    def search(self, run: Run, watch: Callable[[Problem], None] = lambda _: None) -> Result:
        # A plugin that wrongly draws from the global generators is still repeatable.
        random.seed(run.seed)
        np.random.seed(run.seed % 2**32)
        return search(run.instance, self.recipe, self.simulator, run.budget, run.seed, watch=watch)


def prepare(registry: Registry, spec: str, simulator: str) -> Prepared:
    """Resolve a run's plugins, and import their libraries before any generator is seeded."""
    prepared = Prepared(registry.recipe(spec), registry.setting("simulator", simulator))
    for setting in (*prepared.recipe.walk(), *prepared.simulator.walk()):
        setting.entry.import_required()
    return prepared


def reason_for(error: BaseException) -> str:
    reason = " ".join(str(error).split()) if isinstance(error, PipebenchError) else explain(error)
    return reason if len(reason) <= 2 * _EXCERPT else f"{reason[:_EXCERPT]} … {reason[-_EXCERPT:]}"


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
    """Print a traceback, and leave the error where `pdb.pm()` and `%debug` look for it."""
    traceback.print_exception(error)
    vars(sys).update(
        last_exc=error, last_type=type(error), last_value=error, last_traceback=error.__traceback__
    )
