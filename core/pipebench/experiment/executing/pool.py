"""Worker processes on this machine. One that crashes or hangs fails its run, and another takes its place."""

import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import IO, cast

from pipebench.experiment.asking.plan import installed_versions
from pipebench.experiment.executing.watchdog import Deadline
from pipebench.experiment.executing.worker import Ending
from pipebench.experiment.run import Run

_STARTING_SECONDS = 120.0
_TICK_SECONDS = 0.5
_THREAD_LIMITS = ("OMP", "OPENBLAS", "MKL", "NUMBA", "NUMEXPR", "BLIS", "RAYON")

_Inbox = SimpleQueue[tuple["_Worker", Deadline | Ending | None]]


class _Worker:
    """A fresh interpreter. multiprocessing would run the user's script again, or fork a process that has threads."""

    def __init__(self, inbox: _Inbox, search_path: Sequence[str]) -> None:
        environment = os.environ | {f"{library}_NUM_THREADS": "1" for library in _THREAD_LIMITS}
        environment |= {"VECLIB_MAXIMUM_THREADS": "1", "PYTHONHASHSEED": "0"}
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-u", "-c", "from pipebench.experiment.executing.worker import serve; serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=environment | {"PYTHONPATH": os.pathsep.join(search_path)},
            process_group=None if sys.platform == "win32" else 0,  # Ctrl-C is for the parent alone
        )
        self._orders = cast(IO[bytes], self._process.stdin)
        self.seconds_left, self.overdue = 0.0, ""
        threading.Thread(target=self._listen, args=(inbox,), daemon=True).start()

    def send(self, message: object) -> None:
        with suppress(OSError):  # it has died, which its listener reports
            self._orders.write(pickle.dumps(message))
            self._orders.flush()

    def allow(self, deadline: Deadline) -> None:
        self.seconds_left, self.overdue = deadline

    def end(self) -> int:
        """End it and whatever it started, and give its exit status."""
        with suppress(OSError):
            if sys.platform == "win32":
                self._process.kill()
            elif self._process.returncode is None:
                os.killpg(self._process.pid, signal.SIGKILL)
        with suppress(OSError):
            self._orders.close()
        return self._process.wait()

    def _listen(self, inbox: _Inbox) -> None:
        with cast(IO[bytes], self._process.stdout) as answers, suppress(Exception):
            while True:
                inbox.put((self, pickle.load(answers)))
        inbox.put((self, None))


class Pool:
    """Up to `size` workers, each started when it is first needed. They find modules in `search_path` first."""

    def __init__(self, plugins: Sequence[Path], stall_seconds: float, size: int, search_path: Sequence[Path] = ()):
        self._setup = [path.resolve() for path in plugins], stall_seconds
        self._size = size
        self._search_path = [str(folder.resolve()) for folder in (*search_path, *map(Path, sys.path))]
        self._inbox: _Inbox = SimpleQueue()
        self._workers: dict[_Worker, Run | None] = {}

    def perform(self, planned: Iterable[Run]) -> Iterator[Run]:
        """Each run as soon as it has finished or failed."""
        waiting = iter(planned)
        self._hand_out(waiting)
        while any(self._workers.values()):
            worker, ending = self._next_ending()
            run, self._workers[worker] = self._workers[worker], None
            if ending.spent:
                self._dismiss(worker)
            try:
                self._hand_out(waiting)
            finally:  # even at Ctrl-C
                if run:
                    yield ended(run, ending)

    def close(self) -> None:
        for worker in list(self._workers):
            self._dismiss(worker)

    def _hand_out(self, waiting: Iterator[Run]) -> None:
        idle = [worker for worker, run in self._workers.items() if run is None]
        handed = []
        while (idle or len(self._workers) < self._size) and (run := next(waiting, None)):
            worker = idle.pop() if idle else self._start()
            self._workers[worker] = run
            handed.append((worker, run))
        for worker, run in handed:  # only now, because a large instance waits until its worker has started
            worker.allow(Deadline(_STARTING_SECONDS + self._setup[1], "its worker did not start"))
            worker.send(run)

    def _start(self) -> _Worker:
        worker = _Worker(self._inbox, self._search_path)
        worker.send(self._setup)
        return worker

    def _next_ending(self) -> tuple[_Worker, Ending]:
        while True:
            busy = [worker for worker, run in self._workers.items() if run]
            first, before = min(busy, key=lambda worker: worker.seconds_left), time.monotonic()
            try:
                worker, message = self._inbox.get(timeout=min(_TICK_SECONDS, max(0.0, first.seconds_left)))
            except Empty:
                if first.seconds_left <= 0:
                    return first, Ending(None, first.overdue, spent=True)
                continue
            finally:
                for each in busy:  # a tick at most: time that this process spent suspended is no worker's fault
                    each.seconds_left -= min(_TICK_SECONDS, time.monotonic() - before)
            if worker not in self._workers:
                continue
            if isinstance(message, Deadline):
                worker.allow(message)
            else:
                return worker, message or Ending(None, _death(worker.end()), spent=True)

    def _dismiss(self, worker: _Worker) -> None:
        worker.end()
        del self._workers[worker]


def ended(run: Run, ending: Ending) -> Run:
    versions = installed_versions(tuple(run.versions))
    return replace(run, result=ending.result, error=ending.error, versions=versions, finished=datetime.now(UTC))


def _death(status: int) -> str:
    if status >= 0:
        return f"its worker exited with status {status}"
    return f"its worker crashed: {signal.strsignal(-status)} (signal {-status})"
