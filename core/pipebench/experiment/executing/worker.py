"""A worker process. It reads its setup and then planned runs from its parent, and answers each with how it ended."""

import ctypes
import os
import pickle
import random
import signal
import sys
import threading
from contextlib import suppress
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from pipebench.errors import PipebenchError
from pipebench.experiment.asking.sources import Sources
from pipebench.experiment.executing.watchdog import Watchdog
from pipebench.experiment.run import Run
from pipebench.plugin_system.registry import Registry, load_plugins
from pipebench.plugin_system.setting import Recipe, Setting, explain
from pipebench.search.result import Result
from pipebench.single_run.search import search

_RETIRING_BYTES = 400 * 2**20
_EXCERPT = 250
_PR_SET_PDEATHSIG = 1


class Ending(NamedTuple):
    """How a run ended. A worker that has grown large is `spent`, and wants replacing."""

    result: Result | None
    error: str | None
    spent: bool = False


class _Parent:
    """The pipes to the parent. They are taken out of the standard streams' place, so that a plugin may print."""

    def __init__(self) -> None:
        self._incoming: BinaryIO = os.fdopen(os.dup(0), "rb")
        self._outgoing: BinaryIO = os.fdopen(os.dup(1), "wb")
        self._lock = threading.Lock()
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        if sys.platform == "linux":  # die with the parent even in code that never lets another thread run
            ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)

    def receive(self) -> Any:
        try:
            return pickle.load(self._incoming)
        except (EOFError, pickle.UnpicklingError):
            os._exit(1)

    def send(self, message: object) -> None:
        packed = pickle.dumps(message)
        with self._lock:
            try:
                self._outgoing.write(packed)
                self._outgoing.flush()
            except OSError:
                os._exit(1)


class _Runner:
    def __init__(self, registry: Registry, watchdog: Watchdog) -> None:
        self._registry = registry
        self._watchdog = watchdog
        self._sources = Sources(registry)
        self._resolved = cache(self._resolve)
        self._known = lru_cache(maxsize=16)(lambda instance: instance)  # the same object keeps its cached tables

    def attempt(self, run: Run) -> Ending:
        self._watchdog.watch(None)
        try:
            result, error = self._search(run), None
        except BaseException as failure:  # a plugin's sys.exit too
            result, error = None, _reason(failure)
        self._watchdog.rest()
        return Ending(result, error, _resident_bytes() > _RETIRING_BYTES)

    def _search(self, run: Run) -> Result:
        recipe, simulator, code = self._resolved(run.algorithm, run.simulator)
        if (str(recipe), code) != (run.resolved, run.code):
            raise PipebenchError("the worker has other code: it was edited meanwhile, or another version is installed")
        # A plugin that wrongly draws from the global generators is still repeatable.
        random.seed(run.seed)
        np.random.seed(run.seed % 2**32)
        return search(self._known(run.instance), recipe, simulator, run.budget, run.seed, watch=self._watchdog.watch)

    def _resolve(self, spec: str, simulator_spec: str) -> tuple[Recipe, Setting, str]:
        recipe, simulator = self._registry.recipe(spec), self._registry.setting("simulator", simulator_spec)
        return recipe, simulator, self._sources.digest([*recipe.walk(), *simulator.walk()])


def serve() -> None:
    parent = _Parent()
    plugins, stall_seconds = parent.receive()
    registry = load_plugins(plugins)
    runner = _Runner(registry, Watchdog(parent.send, stall_seconds))
    while True:
        parent.send(runner.attempt(parent.receive()))


def _reason(error: BaseException) -> str:
    reason = " ".join(str(error).split()) if isinstance(error, PipebenchError) else explain(error)
    return reason if len(reason) <= 2 * _EXCERPT else f"{reason[:_EXCERPT]} … {reason[-_EXCERPT:]}"


def _resident_bytes() -> int:
    with suppress(OSError):
        return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")
    return 0
