"""Worker processes on this machine. One that crashes or hangs fails its run, and is replaced."""

import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Generator, Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import IO, cast

from pipebench.experiment.executing.watchdog import Deadline
from pipebench.experiment.job import Code, Ending, Job
from pipebench.simulation.compiling import under_way

_STARTING_SECONDS = 120.0
_TICK_SECONDS = 0.5
_THREAD_LIMITS = ("OMP", "OPENBLAS", "MKL", "NUMBA", "NUMEXPR", "BLIS", "RAYON")
_SERVE = "from pipebench.experiment.executing.worker import serve; serve()"

_Inbox = SimpleQueue[tuple["_Worker", Deadline | Ending | None]]


class _Worker:
    """A fresh interpreter that does runs of one code.

    multiprocessing would run the user's script again, or fork a process that has threads.
    """

    def __init__(self, inbox: _Inbox, stall_seconds: float, code: Code) -> None:
        environment = os.environ | {f"{library}_NUM_THREADS": "1" for library in _THREAD_LIMITS}
        environment |= {"VECLIB_MAXIMUM_THREADS": "1", "PYTHONHASHSEED": "0"}
        search_path = (str(Path(folder).resolve()) for folder in sys.path)
        self._folder = tempfile.TemporaryDirectory(prefix="pipebench-", ignore_cleanup_errors=True)
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-u", "-c", _SERVE],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=environment | {"PYTHONPATH": os.pathsep.join(search_path)},
            process_group=None if sys.platform == "win32" else 0,  # Ctrl-C is for the parent alone
        )
        self._orders = cast(IO[bytes], self._process.stdin)
        self.seconds_left, self.overdue = 0.0, ""
        self.code = code
        self._unsent = pickle.dumps((stall_seconds, code, Path(self._folder.name).resolve()))
        self.has_started = False
        threading.Thread(target=self._listen, args=(inbox,), daemon=True).start()

    def suits(self, job: Job) -> bool:
        return job.code.is_built_in or job.code.digest == self.code.digest

    def take(self, job: Job) -> None:
        message, self._unsent = self._unsent + pickle.dumps(job.packed().run), b""
        with suppress(OSError):  # it has died, which its listener reports
            self._orders.write(message)
            self._orders.flush()

    def allow(self, deadline: Deadline) -> None:
        self.seconds_left, self.overdue, under_way.names[self] = deadline

    def failure(self, reason: str) -> Ending:
        return Ending(error=reason, spent=True, unfit=not self.has_started)

    def end(self) -> int:
        """End it and whatever it started, and give its exit status."""
        with suppress(OSError):
            if sys.platform == "win32":
                self._process.kill()
            elif self._process.returncode is None:
                os.killpg(self._process.pid, signal.SIGKILL)
        with suppress(OSError):
            self._orders.close()
        status = self._process.wait()
        self._folder.cleanup()
        under_way.names.pop(self, None)
        return status

    def _listen(self, inbox: _Inbox) -> None:
        with cast(IO[bytes], self._process.stdout) as answers, suppress(Exception):
            while True:
                inbox.put((self, pickle.load(answers)))
        inbox.put((self, None))


class Pool:
    """Up to `size` workers, each started when it is first needed."""

    def __init__(self, stall_seconds: float, size: int) -> None:
        self._stall_seconds = stall_seconds
        self._size = size
        self._inbox: _Inbox = SimpleQueue()
        self._workers: dict[_Worker, Job | None] = {}

    def perform(self, jobs: Iterable[Job]) -> Generator[tuple[str, Ending], None, None]:
        """Each job's key and ending, as it ends. Closing the generator gives up those under way."""
        waiting = iter(jobs)
        try:
            self._hand_out(waiting)
            while any(self._workers.values()):
                worker, ending = self._next_ending()
                job, self._workers[worker] = self._workers[worker], None
                under_way.names.pop(worker, None)
                if ending.spent:
                    self._dismiss(worker)
                try:
                    self._hand_out(iter(()) if ending.changes_the_plan else waiting)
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
            worker = self._worker_for(job)
            self._workers[worker] = job
            handed.append((worker, job))
        starting = Deadline(_STARTING_SECONDS + self._stall_seconds, "its worker did not start")
        for worker, job in handed:  # only now: a large instance waits until its worker has started
            worker.allow(starting)
            worker.take(job)

    def _worker_for(self, job: Job) -> _Worker:
        idle = [worker for worker, taken in self._workers.items() if taken is None]
        if suited := [worker for worker in idle if worker.suits(job)]:
            return suited[-1]
        if len(self._workers) == self._size:
            self._dismiss(idle[0])
        return _Worker(self._inbox, self._stall_seconds, job.code)

    def _next_ending(self) -> tuple[_Worker, Ending]:
        while True:
            busy = [worker for worker, job in self._workers.items() if job]
            first, before = min(busy, key=lambda worker: worker.seconds_left), time.monotonic()
            patience = min(_TICK_SECONDS, max(0.0, first.seconds_left))
            try:
                worker, message = self._inbox.get(timeout=patience)
            except Empty:
                if first.seconds_left <= 0:
                    return first, first.failure(first.overdue)
                continue
            finally:
                for each in busy:  # a tick at most: this process may have been suspended
                    each.seconds_left -= min(_TICK_SECONDS, time.monotonic() - before)
            if worker not in self._workers:
                continue
            if isinstance(message, Deadline):
                worker.allow(message)
                worker.has_started = True
            else:
                return worker, message or worker.failure(_death(worker.end()))

    def _dismiss(self, worker: _Worker) -> None:
        worker.end()
        del self._workers[worker]


def _death(status: int) -> str:
    if status >= 0:
        return f"its worker exited with status {status}"
    return f"its worker crashed: {signal.strsignal(-status)} (signal {-status})"
