"""A worker process. It reads jobs from its parent, and answers each with how it ended."""

import ctypes
import os
import pickle
import signal
import sys
import threading
from contextlib import suppress
from dataclasses import replace
from functools import cache, lru_cache, partial
from importlib import invalidate_caches
from pathlib import Path
from typing import Any, BinaryIO, cast

from pipebench.errors import PipebenchError
from pipebench.experiment.code.classes import unpack
from pipebench.experiment.code.modules import Shelf
from pipebench.experiment.executing.attempt import Prepared, prepare, reason_for
from pipebench.experiment.executing.watchdog import Watchdog
from pipebench.experiment.executing.witness import Witness
from pipebench.experiment.job import Ending, Job, Kit
from pipebench.experiment.run import Run, installed_versions
from pipebench.plugin_system import loading
from pipebench.plugin_system.registry import Registry

_RETIRING_BYTES = 400 * 2**20
_PR_SET_PDEATHSIG = 1
_OTHER_CODE = "the worker has other code: it was edited meanwhile, or another version is installed"


class _Parent:
    """The pipes to the parent. They are taken out of the standard streams' place, so that a plugin may print."""

    def __init__(self) -> None:
        self._incoming: BinaryIO = os.fdopen(os.dup(0), "rb")
        self._outgoing: BinaryIO = os.fdopen(os.dup(1), "wb")
        self._lock = threading.Lock()
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        if (
            sys.platform == "linux"
        ):  # die with the parent even in code that never lets another thread run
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
    def __init__(self, watchdog: Watchdog) -> None:
        self._watchdog = watchdog
        self._witness = Witness()
        self._shelf = Shelf()
        self._kit = Kit()
        self._installed = cache(self._pin_installed)
        self._registry = cache(self._load)
        self._prepared = cache(prepare)
        self._known = lru_cache(maxsize=16)(
            lambda instance: instance
        )  # the same object keeps its cached tables

    def attempt(self, job: Job) -> Ending:
        self._watchdog.watch(None)
        ending = self._attempt(job)
        self._watchdog.rest()
        ending = ending._replace(spent=_resident_bytes() > _RETIRING_BYTES)
        if not (loaded := self._surprises()):
            return ending
        if edited := loaded.keys() & {*self._kit.found, *self._kit.texts}:
            return Ending(
                error=f"{min(edited)} was edited during the experiment", spent=True, unfit=True
            )
        return ending._replace(loaded=loaded, spent=True, unfit=False)

    def _attempt(self, job: Job) -> Ending:
        try:
            run, prepared = self._begin(job)
        except BaseException as failure:
            return Ending(error=reason_for(failure), unfit=True)
        if (
            self._surprises() and not self._kit.found
        ):  # under its true key, the run may be stored already
            return Ending()
        versions = installed_versions(tuple(run.versions))
        try:
            return Ending(prepared.search(run, self._watchdog.watch), versions=versions)
        except BaseException as failure:  # a plugin's sys.exit too
            return Ending(error=reason_for(failure), versions=versions)

    def _begin(self, job: Job) -> tuple[Run, Prepared]:
        """A job brings its kit only the first time."""
        if job.kit:
            self._kit = job.kit
            self._witness.pin(job.kit.texts.items())
            self._witness.follow_other_routes()
        if self._installed(job.packages) != job.installed:
            raise PipebenchError(_OTHER_CODE)
        registry = self._registry(self._kit)
        run: Run = pickle.loads(cast(bytes, job.run))
        try:
            prepared = self._prepared(registry, run.algorithm, run.simulator)
        except PipebenchError as error:
            raise PipebenchError("; ".join([*registry.warnings, str(error)])) from None
        if str(prepared.recipe) != run.resolved:
            raise PipebenchError(
                "the worker has other code: a default was edited after its module had been imported"
            )
        return replace(run, instance=self._known(run.instance)), prepared

    def _pin_installed(self, packages: tuple[str, ...]) -> str:
        self._witness.pin(self._shelf.installed(packages).values())
        return self._shelf.digest(packages)

    def _load(self, kit: Kit) -> Registry:
        invalidate_caches()
        modules = [
            each
            for each in loading.installed()
            if each[0].built_in or each[0].package in kit.installed
        ]
        modules += ((origin, cache(partial(loading.execute, origin))) for origin in kit.files)
        registry = Registry(modules)  # first, since the classes may use what the files define
        return (
            Registry([*modules, *map(loading.from_class, unpack(kit.classes))])
            if kit.classes
            else registry
        )

    def _surprises(self) -> dict[Path, bytes]:
        return {
            path: text
            for path, text in self._witness.surprises().items()
            if text != self._kit.found.get(path)
        }


def serve() -> None:
    parent = _Parent()
    runner = _Runner(Watchdog(parent.send, stall_seconds=parent.receive()))
    while True:
        parent.send(runner.attempt(parent.receive()))


def _resident_bytes() -> int:
    with suppress(OSError):
        return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")
    return 0
