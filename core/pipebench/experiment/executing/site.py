"""On a Dask worker. Each of its threads keeps a worker process of ours, so a run behaves there as it does here."""

import pickle
import shutil
import tempfile
import threading
from dataclasses import replace
from pathlib import Path

from pipebench.experiment.executing.pool import Pool
from pipebench.experiment.job import Ending, Job

_IDLE_SECONDS = 20

_this_thread = threading.local()


def perform_here(command: str, stall_seconds: float, job: Job) -> bytes:
    """The Dask worker's address and name, and the job's ending, pickled."""
    from distributed import get_worker

    worker = get_worker()
    try:
        site: _Site | None = getattr(_this_thread, "site", None)
        if site is None or site.command != command:
            if site:
                site.close()
            site = _this_thread.site = _Site(command, stall_seconds, worker.local_directory)
        ending = site.perform(job)
    except OSError as error:  # a full disk, or no room for another process
        ending = Ending(error=str(error), unfit=True)
    return pickle.dumps((worker.address, str(worker.name), ending))


def can_read(job: Job) -> bool:
    """A worker without a pipebench like this one fails before it gets here."""
    return isinstance(job, Job)


class _Site:
    """A folder for a kit's local modules, and a worker process, which ends when no job has come for a while."""

    def __init__(self, command: str, stall_seconds: float, within: str) -> None:
        self.command = command
        self._folder = tempfile.TemporaryDirectory(dir=within)
        self._imports = Path(self._folder.name, "imports").resolve()
        self._imports.mkdir()
        self._unpacked = ""
        self._pool = Pool(stall_seconds, 1, [self._imports])
        self._idle: threading.Timer | None = None

    def perform(self, job: Job) -> Ending:
        self._wake()
        if job.kit and job.kit.digest != self._unpacked:
            shutil.rmtree(self._imports)
            self._imports.mkdir()
            for name, (_, content) in job.kit.imports.items():
                (self._imports / name).parent.mkdir(parents=True, exist_ok=True)
                (self._imports / name).write_bytes(content)
            self._unpacked = job.kit.digest
        kit = job.kit and replace(job.kit, unpacked_in=self._imports)
        ((_, ending),) = self._pool.perform([job._replace(kit=kit)])
        self._idle = threading.Timer(_IDLE_SECONDS, self._pool.close)
        self._idle.daemon = True
        self._idle.start()
        return ending

    def close(self) -> None:
        self._wake()
        self._pool.close()
        self._folder.cleanup()

    def _wake(self) -> None:
        if self._idle:
            self._idle.cancel()
            self._idle.join()
