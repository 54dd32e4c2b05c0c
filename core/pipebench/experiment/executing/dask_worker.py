"""On a Dask worker. Each thread keeps a worker process of ours, so runs behave as they do here."""

import pickle
import threading

from pipebench.experiment.executing.pool import Pool
from pipebench.experiment.job import Ending, Job

_IDLE_SECONDS = 20  # after which the process ends


class _Thread(threading.local):
    command = ""
    pool: Pool
    idle: threading.Timer


_thread = _Thread()


def perform_here(command: str, stall_seconds: float, job: Job) -> bytes:
    """The Dask worker's address and name, and the job's ending, pickled."""
    from distributed import get_worker

    if _thread.command:
        _thread.idle.cancel()
        _thread.idle.join()
        if _thread.command != command:
            _thread.pool.close()
    if _thread.command != command:
        _thread.command, _thread.pool = command, Pool(stall_seconds, 1)
    try:
        ((_, ending),) = _thread.pool.perform([job])
    except OSError as error:  # a full disk, or no room for another process
        ending = Ending(error=str(error), unfit=True)
    finally:
        _thread.idle = threading.Timer(_IDLE_SECONDS, _thread.pool.close)
        _thread.idle.daemon = True
        _thread.idle.start()
    return pickle.dumps((get_worker().address, str(get_worker().name), ending))


def can_read(job: Job) -> bool:
    """Whether a job unpickles here. A worker with another pipebench fails before this call."""
    return isinstance(job, Job)
