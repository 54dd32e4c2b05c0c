"""A worker process. It reads jobs from its parent, and answers each with how it ended."""

import ctypes
import gc
import os
import pickle
import signal
import sys
import threading
from contextlib import suppress
from dataclasses import replace
from functools import cache, cached_property, lru_cache, partial
from pathlib import Path
from typing import Any, BinaryIO

from pipebench.errors import PipebenchError
from pipebench.experiment.code.classes import unpickle_plugins
from pipebench.experiment.code.modules import (
    installed_digest,
    installed_files,
    places_of,
    read_files,
)
from pipebench.experiment.executing.attempt import Prepared, prepare, reason_for
from pipebench.experiment.executing.loaded_files import LoadedFiles
from pipebench.experiment.executing.watchdog import Watchdog
from pipebench.experiment.job import Code, Ending, Files
from pipebench.experiment.run import Run, installed_versions
from pipebench.plugin_system import loading
from pipebench.plugin_system.registry import Registry

_RETIRING_BYTES = 400 * 2**20
_PR_SET_PDEATHSIG = 1
_OTHER_CODE = "the worker has other code: it was edited meanwhile, or another version is installed"


class _Parent:
    """The pipes to the parent. They are moved off the standard streams, so a plugin may print."""

    def __init__(self) -> None:
        self._incoming: BinaryIO = os.fdopen(os.dup(0), "rb")
        self._outgoing: BinaryIO = os.fdopen(os.dup(1), "wb")
        self._lock = threading.Lock()
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        if sys.platform == "linux":  # die with the parent, even in code that holds the GIL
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
    """Does runs of one code. It may write in `folder`."""

    def __init__(self, code: Code, folder: Path, watchdog: Watchdog) -> None:
        self._code, self._watchdog = code, watchdog
        self._is_copied = not _are_in_place(code.imports)
        installed = installed_files(code.packages)
        self._has_the_code = installed_digest(installed) == code.installed
        expected = dict([*installed.values(), *code.imports.values(), *code.found.items()])
        expected |= {origin.file: origin.text for origin in code.files if origin.file}
        if self._is_copied:
            expected |= _import_from_copies(code.imports, folder)
        self._loaded = LoadedFiles(expected)
        self._prepared = cache(prepare)
        self._known = lru_cache(16)(lambda instance: instance)  # one object keeps its cached tables

    def attempt(self, pickled_run: bytes) -> Ending:
        self._watchdog.watch(None)
        ending = self._attempt(pickled_run)
        self._watchdog.rest()
        loaded = dict(self._loaded.unexpected)
        edited = loaded.keys() & self._loaded.expected
        if not loaded:
            return ending._replace(spent=_resident_bytes() > _RETIRING_BYTES)
        if not edited:
            return ending._replace(loaded=loaded, spent=True, unfit=False)
        if not self._is_copied and not _are_in_place(self._code.imports):
            return Ending(spent=True)  # the next worker will use copies
        error = f"{min(edited)} was edited during the experiment"
        return Ending(error=error, spent=True, unfit=True)

    def _attempt(self, pickled_run: bytes) -> Ending:
        try:
            run, prepared = self._begin(pickled_run)
        except BaseException as failure:
            return Ending(error=reason_for(failure), unfit=True)
        if self._loaded.unexpected and not self._code.found:
            return Ending()  # under its true key, the run may be stored already
        versions = installed_versions(tuple(run.versions))
        try:
            return Ending(prepared.search(run, self._watchdog.watch), versions=versions)
        except BaseException as failure:  # a plugin's sys.exit too
            return Ending(error=reason_for(failure), versions=versions)

    def _begin(self, pickled_run: bytes) -> tuple[Run, Prepared]:
        if not self._has_the_code:
            raise PipebenchError(_OTHER_CODE)
        registry = self._registry
        run: Run = pickle.loads(pickled_run)
        try:
            prepared = self._prepared(registry, run.algorithm, run.simulator)
        except PipebenchError as error:
            raise PipebenchError("; ".join([*registry.warnings, str(error)])) from None
        if str(prepared.recipe) != run.resolved:
            raise PipebenchError(
                "the worker has other code: a default was edited after its module had been imported"
            )
        return replace(run, instance=self._known(run.instance)), prepared

    @cached_property
    def _registry(self) -> Registry:
        code = self._code
        modules = [
            (origin, load)
            for origin, load in loading.installed()
            if origin.built_in or origin.package in code.packages
        ]
        modules += ((origin, cache(partial(loading.execute, origin))) for origin in code.files)
        registry = Registry(modules)  # first, since the classes may use what the files define
        if not code.classes:
            return registry
        return Registry([*modules, *map(loading.from_class, unpickle_plugins(code.classes))])


def serve() -> None:
    gc.set_threshold(100_000)  # importing and compiling make many objects, and few cycles
    parent = _Parent()
    stall_seconds, code, folder = parent.receive()
    runner = _Runner(code, folder, Watchdog(parent.send, stall_seconds))
    while True:
        parent.send(runner.attempt(parent.receive()))


def _are_in_place(imports: Files) -> bool:
    """Whether these files are on disk as they were read: not on another machine, nor edited."""
    modules = {name.partition("/")[0].partition(".")[0] for name in imports}
    return read_files(place for name in modules for place in places_of(name)) == imports


def _import_from_copies(imports: Files, folder: Path) -> dict[Path, bytes]:
    copies = {folder / name: text for name, (_, text) in imports.items()}
    for path, text in copies.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(text)
    sys.path.insert(0, str(folder))
    return copies


def _resident_bytes() -> int:
    with suppress(OSError):
        return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")
    return 0
