"""Runs on a Dask cluster. Each Dask thread keeps a worker process of ours, so a run behaves there as it does here."""

import logging
import sys
import tempfile
import threading
import uuid
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from pipebench.errors import InputError, PipebenchError
from pipebench.experiment.asking.sources import Sources
from pipebench.experiment.executing.pool import Pool, ended
from pipebench.experiment.executing.worker import Ending
from pipebench.experiment.run import Run

_CONNECTING_SECONDS = 10
_IDLE_SECONDS = 20
_IMPORTS = "imports"


@dataclass(frozen=True)
class _Shipment:
    """What one command sends along: `files` by path, of which `plugins` are its `--plugin` files."""

    command: str
    files: Mapping[str, bytes]
    plugins: Sequence[str]
    stall_seconds: float


class Cluster:
    """The workers of the scheduler at `address`. Dask gives a lost worker's runs to another."""

    def __init__(self, address: str, plugins: Sequence[Path], sources: Sources, stall_seconds: float) -> None:
        if find_spec("distributed") is None:
            raise InputError("a scheduler needs Dask: pip install 'pipebench[dask]'")
        distinct = dict.fromkeys(path.resolve() for path in plugins)
        lone = {f"plugin-{index}/{path.name}": path.read_bytes() for index, path in enumerate(distinct)}
        imported = {f"{_IMPORTS}/{name}": text for each in sources.local_imports() for name, text in each.files.items()}
        self._shipment = _Shipment(uuid.uuid4().hex, lone | imported, list(lone), stall_seconds)
        self._address = address
        self._client: Any = None

    def perform(self, planned: Iterable[Run]) -> Iterator[Run]:
        """Each run as soon as it has finished or failed."""
        from distributed import KilledWorker, as_completed

        if not (runs := list(planned)):
            return
        self._client = self._client or self._connect()
        if not self._client.nthreads():
            print(f"waiting for a worker to join the scheduler at {self._address}", file=sys.stderr)
        futures = self._client.map(_perform_here, runs, shipment=self._shipment, pure=False, batch_size=200)
        waiting = dict(zip(futures, runs, strict=True))
        for future in as_completed(futures, loop=self._client.loop):
            run = waiting[future]
            try:
                done = future.result()
            except KilledWorker:
                done = ended(run, Ending(None, "each Dask worker that took it was lost"))
            except Exception as error:
                if future.status != "error":
                    raise PipebenchError(f"lost the scheduler at {self._address}; run again to carry on") from None
                done = ended(run, Ending(None, f"its Dask worker could not start it: {type(error).__name__}: {error}"))
            future.release()
            yield done

    def close(self) -> None:
        if self._client:
            with suppress(TimeoutError):
                self._client.close(timeout=_CONNECTING_SECONDS)
        logging.getLogger("distributed.client").removeFilter(_is_no_traceback)

    def _connect(self) -> Any:
        from distributed import Client
        from distributed.comm.addressing import get_address_host_port

        logging.getLogger("distributed.client").addFilter(_is_no_traceback)
        try:
            get_address_host_port(self._address)  # a client with a malformed address takes 20 s to give up
            return Client(self._address, timeout=_CONNECTING_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {self._address!r}: {error}") from None


def _is_no_traceback(record: logging.LogRecord) -> bool:
    """Dask logs one for a lost connection, which is reported here in a line."""
    return record.exc_info is None


class _Site:
    """An unpacked shipment and its worker process, which ends when no run has come for a while."""

    def __init__(self, shipment: _Shipment) -> None:
        from distributed import get_worker

        self.command = shipment.command
        self._folder = tempfile.TemporaryDirectory(dir=get_worker().local_directory)
        root = Path(self._folder.name)
        for name, content in shipment.files.items():
            (root / name).parent.mkdir(parents=True, exist_ok=True)
            (root / name).write_bytes(content)
        self._pool = Pool([root / name for name in shipment.plugins], shipment.stall_seconds, 1, [root / _IMPORTS])
        self._idle: threading.Timer | None = None

    def perform(self, run: Run) -> Run:
        self._wake()
        (done,) = self._pool.perform([run])
        self._idle = threading.Timer(_IDLE_SECONDS, self._pool.close)
        self._idle.daemon = True
        self._idle.start()
        return done

    def close(self) -> None:
        self._wake()
        self._pool.close()
        self._folder.cleanup()

    def _wake(self) -> None:
        if self._idle:
            self._idle.cancel()
            self._idle.join()


_this_thread = threading.local()


def _perform_here(run: Run, shipment: _Shipment) -> Run:
    site: _Site | None = getattr(_this_thread, "site", None)
    if site is None or site.command != shipment.command:
        if site:
            site.close()
        site = _this_thread.site = _Site(shipment)
    return site.perform(run)
