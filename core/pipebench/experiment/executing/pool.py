"""Worker processes on this machine. One that crashes or hangs fails its run, and another takes its place."""

import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import IO, cast

from pipebench.experiment.executing.watchdog import Deadline
from pipebench.experiment.job import Ending, Job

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
            [
                sys.executable,
                "-P",
                "-u",
                "-c",
                "from pipebench.experiment.executing.worker import serve; serve()",
            ],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=environment | {"PYTHONPATH": os.pathsep.join(search_path)},
            process_group=None if sys.platform == "win32" else 0,  # Ctrl-C is for the parent alone
        )
        self._orders = cast(IO[bytes], self._process.stdin)
        self.seconds_left, self.overdue = 0.0, ""
        self.kit: str | None = None
        self.has_started = False
        threading.Thread(target=self._listen, args=(inbox,), daemon=True).start()

    def send(self, message: object) -> None:
        with suppress(OSError):  # it has died, which its listener reports
            self._orders.write(pickle.dumps(message))
            self._orders.flush()

    def suits(self, job: Job) -> bool:
        return job.kit is None or self.kit in (None, job.kit.digest)

    def take(self, job: Job) -> None:
        is_new = job.kit is not None and self.kit is None
        self.send(job.packed()._replace(kit=job.kit if is_new else None))
        self.kit = job.kit.digest if job.kit else self.kit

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

    def __init__(self, stall_seconds: float, size: int, search_path: Sequence[Path] = ()) -> None:
        self._stall_seconds = stall_seconds
        self._size = size
        self._search_path = [
            str(folder.resolve()) for folder in (*search_path, *map(Path, sys.path))
        ]
        self._inbox: _Inbox = SimpleQueue()
        self._workers: dict[_Worker, Job | None] = {}

    def perform(self, jobs: Iterable[Job]) -> Generator[tuple[str, Ending], None, None]:
        """Each job's key and ending, as soon as it has one. Closing the generator gives up those under way."""
        waiting = iter(jobs)
        try:
            self._hand_out(waiting)
            while any(self._workers.values()):
                worker, ending = self._next_ending()
                job, self._workers[worker] = self._workers[worker], None
                if ending.spent:
                    self._dismiss(worker)
                try:
                    self._hand_out(iter(()) if ending.loaded else waiting)
                finally:  # even at Ctrl-C
                    if job:
                        yield job.key, ending
        finally:
            for worker in [worker for worker, job in self._workers.items() if job]:
                self._dismiss(worker)

    def close(self) -> None:
        for worker in list(self._workers):
            self._dismiss(worker)

    def _hand_out(self, waiting: Iterator[Job]) -> None:
        handed = []
        while sum(map(bool, self._workers.values())) < self._size and (job := next(waiting, None)):
            self._workers[worker := self._worker_for(job)] = job
            handed.append((worker, job))
        for (
            worker,
            job,
        ) in handed:  # only now, because a large instance waits until its worker has started
            worker.allow(
                Deadline(_STARTING_SECONDS + self._stall_seconds, "its worker did not start")
            )
            worker.take(job)

    def _worker_for(self, job: Job) -> _Worker:
        idle = [worker for worker, taken in self._workers.items() if taken is None]
        if suited := [worker for worker in idle if worker.suits(job)]:
            return suited[-1]
        if len(self._workers) == self._size:
            self._dismiss(idle[0])
        worker = _Worker(self._inbox, self._search_path)
        worker.send(self._stall_seconds)
        return worker

    def _next_ending(self) -> tuple[_Worker, Ending]:
        while True:
            busy = [worker for worker, job in self._workers.items() if job]
            first, before = min(busy, key=lambda worker: worker.seconds_left), time.monotonic()
            try:
                worker, message = self._inbox.get(
                    timeout=min(_TICK_SECONDS, max(0.0, first.seconds_left))
                )
            except Empty:
                if first.seconds_left <= 0:
                    return first, Ending(
                        error=first.overdue, spent=True, unfit=not first.has_started
                    )
                continue
            finally:
                for each in (
                    busy
                ):  # a tick at most: time that this process spent suspended is no worker's fault
                    each.seconds_left -= min(_TICK_SECONDS, time.monotonic() - before)
            if worker not in self._workers:
                continue
            if isinstance(message, Deadline):
                worker.allow(message)
                worker.has_started = True
            else:
                return worker, message or Ending(
                    error=_death(worker.end()), spent=True, unfit=not worker.has_started
                )

    def _dismiss(self, worker: _Worker) -> None:
        worker.end()
        del self._workers[worker]


def _death(status: int) -> str:
    if status >= 0:
        return f"its worker exited with status {status}"
    return f"its worker crashed: {signal.strsignal(-status)} (signal {-status})"
