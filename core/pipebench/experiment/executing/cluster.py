"""Jobs on a Dask cluster. They travel as bytes, so the scheduler needs no pipebench."""

import asyncio
import logging
import pickle
import sys
import time
import uuid
import warnings
from collections import defaultdict
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from queue import Empty, SimpleQueue
from typing import Any

from pipebench.errors import InputError, PipebenchError
from pipebench.experiment.executing import dask_worker
from pipebench.experiment.job import Ending, Job

_TICK_SECONDS = 1.0
_GRACE_SECONDS = 10.0  # for a fit worker to join, when all that have are set aside
_QUEUED_BY_THREAD = 4  # enough to keep threads busy
_QUEUED_AT_LEAST = 32  # enough to make an adaptive cluster grow
_EVERY_SPEC = ""
CONNECTING_SECONDS = 10


class Cluster:
    """The workers of the scheduler at `address`. Dask gives a lost worker's runs to another.

    A worker that cannot begin a run fails it at once, and so would attract all the others. It is
    set aside.
    """

    def __init__(self, address: str, stall_seconds: float) -> None:
        if find_spec("distributed") is None:
            raise InputError("a scheduler needs Dask: pip install 'pipebench[dask]'")
        self._address, self._setup = address, (uuid.uuid4().hex, stall_seconds)
        self._client: Any = None
        self._threads: dict[str, int] = {}
        self._aside: dict[str, dict[str, str]] = defaultdict(dict)  # why, by SPEC and worker
        self._last_set_aside = 0.0
        self._submitted: dict[Any, tuple[Job, set[str] | None]] = {}
        self._held: list[Job] = []
        self._finished: SimpleQueue[Any] = SimpleQueue()

    def perform(self, jobs: Iterable[Job]) -> Generator[tuple[str, Ending], None, None]:
        """Each job's key and ending, as it ends. Closing the generator gives up those under way."""
        if not self._client:
            logging.getLogger("distributed.client").addFilter(_is_no_traceback)
            self._client = connect(self._address)
        waiting, next_look = iter(jobs), 0.0
        try:
            with self._explained():
                if not self._client.nthreads():
                    print(
                        f"waiting for a worker to join the scheduler at {self._address}",
                        file=sys.stderr,
                    )
                while True:
                    if time.monotonic() > next_look:
                        self._look_at_workers()
                        next_look = time.monotonic() + _TICK_SECONDS
                    yield from self._submit(waiting)
                    if not self._submitted and not self._held:
                        return
                    with suppress(Empty):
                        yield from self._collect(self._finished.get(timeout=_TICK_SECONDS))
        finally:
            for future in self._submitted:
                future.release()
            self._submitted, self._held = {}, []

    def close(self) -> None:
        if self._client:
            with suppress(TimeoutError):
                self._client.close(timeout=CONNECTING_SECONDS)
        logging.getLogger("distributed.client").removeFilter(_is_no_traceback)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            if self._client.status == "running" and not isinstance(error, OSError | CancelledError):
                raise
            raise PipebenchError(
                f"lost the scheduler at {self._address}; run again to carry on"
            ) from None

    def _look_at_workers(self) -> None:
        """Take back the jobs that only workers who have left were allowed to do."""
        self._threads = self._client.nthreads()
        for future, (job, allowed) in list(self._submitted.items()):
            if allowed and allowed.isdisjoint(self._threads):
                future.release()
                del self._submitted[future]
                self._held.append(job)

    def _submit(self, waiting: Iterator[Job]) -> Iterator[tuple[str, Ending]]:
        """Fill the scheduler's queue. Gives the failures of the jobs that no worker is fit for."""
        room = max(_QUEUED_AT_LEAST, _QUEUED_BY_THREAD * sum(self._threads.values()))
        held, self._held = self._held, []
        while job := held.pop(0) if held else len(self._submitted) < room and next(waiting, None):
            aside = self._aside[job.spec] | self._aside[_EVERY_SPEC]
            allowed = self._threads.keys() - aside if self._threads.keys() & aside else None
            if allowed is None or allowed:
                call = _call(dask_worker.perform_here, *self._setup, job.packed())
                future = self._client.submit(
                    pickle.loads, call, key=f"run-{uuid.uuid4()}", workers=allowed
                )
                future.add_done_callback(self._finished.put)
                self._submitted[future] = job, allowed
            elif time.monotonic() < self._last_set_aside + _GRACE_SECONDS:
                self._held.append(job)
            else:
                reason = next(iter(aside.values()))
                yield job.key, Ending(error=f"no Dask worker can do it: {reason}")

    def _collect(self, future: Any) -> Iterator[tuple[str, Ending]]:
        from distributed import KilledWorker

        if future not in self._submitted:
            return
        job, allowed = self._submitted.pop(future)
        try:
            address, name, ending = pickle.loads(future.result())
        except KilledWorker:
            ending = Ending(error="each Dask worker that took it was lost")
        except CancelledError as error:
            why = getattr(error, "reason", None) or "no reason given"
            if self._client.status != "running" or why == "scheduler-connection-lost":
                raise
            ending = Ending(error=f"it was cancelled on the Dask cluster ({why})")
        except Exception as error:
            if future.status != "error":
                raise
            reason = f"its Dask worker could not start it: {type(error).__name__}: {error}"
            lacking = self._set_aside_those_that_cannot_read(job)
            ending = Ending(
                error=reason, unfit=bool(lacking if allowed is None else lacking & allowed)
            )
        else:
            if ending.unfit:
                self._set_aside(job.spec, address, name, str(ending.error))
        future.release()
        if ending.unfit:
            self._held.append(job)
        else:
            yield job.key, ending

    def _set_aside_those_that_cannot_read(self, job: Job) -> set[str]:
        """Find the workers that cannot unpickle a job. Dask does not say where a task failed."""
        answers = self._client.run(
            pickle.loads, _call(dask_worker.can_read, job.packed()), on_error="return"
        )
        lacking = {
            address: error
            for address, error in answers.items()
            if not isinstance(error, bool | OSError)
        }
        for address, error in lacking.items():
            self._set_aside(
                _EVERY_SPEC, address, address, f"it lacks this version of pipebench ({error})"
            )
        return set(lacking)

    def _set_aside(self, spec: str, address: str, name: str, reason: str) -> None:
        if not any(address in each for each in self._aside.values()):
            called = address if name == address else f"{name} at {address}"
            print(f"warning: the Dask worker {called} is set aside: {reason}", file=sys.stderr)
            self._last_set_aside = time.monotonic()
            self._threads = self._client.nthreads()
        self._aside[spec][address] = reason


def connect(address: str) -> Any:
    """A Dask client. Raises `InputError` unless a scheduler of the same Dask answers."""
    import distributed
    from distributed.comm.addressing import get_address_host_port
    from distributed.versions import VersionMismatchWarning

    ours: str = vars(distributed)["__version__"]
    try:
        get_address_host_port(address)  # a client with a malformed address takes 20 s to give up
        with ThreadPoolExecutor(1) as thread:  # a notebook's own event loop is running in this one
            theirs = thread.submit(asyncio.run, _version_at(address)).result()
        if theirs == ours:
            # Its warning is about the scheduler's libraries too, and that runs none of ours.
            with warnings.catch_warnings(action="ignore", category=VersionMismatchWarning):
                return distributed.Client(address, timeout=CONNECTING_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"cannot reach a Dask scheduler at {address!r}: {error or 'no answer'}"
        ) from None
    versions = f"the scheduler at {address} has Dask {theirs}, and this machine has {ours}"
    raise InputError(
        f"{versions}; they must be the same: pip install 'dask[distributed]=={theirs}'"
    )


async def _version_at(address: str) -> str:
    """The scheduler's version of Dask. A client could fail in any way against another one."""
    from distributed.core import rpc
    from distributed.security import Security

    security = Security().get_connection_args("client")
    async with rpc(address, timeout=CONNECTING_SECONDS, connection_args=security) as scheduler:
        versions = await asyncio.wait_for(scheduler.versions(), 2 * CONNECTING_SECONDS)
    return str(versions["packages"]["distributed"])


def _call(function: Callable[..., object], *arguments: object) -> bytes:
    """A pickle that calls the function when it is loaded."""

    class Call:
        def __reduce__(self) -> tuple[Callable[..., object], tuple[object, ...]]:
            return function, arguments

    return pickle.dumps(Call())


def _is_no_traceback(record: logging.LogRecord) -> bool:
    """Filter out the traceback that Dask logs for a lost connection, which we report in a line."""
    return record.exc_info is None
