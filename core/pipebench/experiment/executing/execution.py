"""Carrying out a plan: recall what is stored, perform the rest, and store each run as it ends."""

import math
import os
from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import closing, nullcontext
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Protocol

from pipebench.errors import InputError
from pipebench.experiment.code.sources import Sources
from pipebench.experiment.executing.pool import Pool
from pipebench.experiment.job import Ending, Job
from pipebench.experiment.run import Run
from pipebench.experiment.storing.store import Store

_DEFAULT_STALL_SECONDS = 120.0


class Workers(Protocol):
    def perform(self, jobs: Iterable[Job]) -> Generator[tuple[str, Ending], None, None]: ...

    def close(self) -> None: ...


@dataclass
class Tally:
    """Of `total` distinct runs, `done` have ended; `recalled` of those were in the store already."""

    total: int = 0
    recalled: int = 0
    done: int = 0
    failed: int = 0


def open_workers(
    sources: Sources,
    jobs: int | None,
    scheduler: str | None,
    stall_seconds: float | None,
    debug: bool = False,
) -> closing[Workers]:
    """Local processes, a Dask cluster's workers, or this process. None is started or reached until there is work."""
    if jobs is not None and jobs < 1:
        raise InputError(f"jobs must be at least 1, not {jobs}")
    stall_seconds = _DEFAULT_STALL_SECONDS if stall_seconds is None else stall_seconds
    if not 0 < stall_seconds < math.inf:
        raise InputError(f"stall seconds must be a number above 0, not {stall_seconds}")
    if debug and scheduler is not None:
        raise InputError("debugging takes place in this process, so it takes no scheduler")
    if debug:
        from pipebench.experiment.executing.debugging import ThisProcess

        return closing(ThisProcess(sources.registry))
    if scheduler is None:
        return closing(Pool(stall_seconds, jobs or usable_cores()))
    from pipebench.experiment.executing.cluster import Cluster

    return closing(Cluster(scheduler, stall_seconds))


def complete(
    planned: Sequence[Run],
    sources: Sources,
    workers: Workers,
    folder: Path | None,
    *,
    fresh: bool = False,
    observe: Callable[[Tally], None] = lambda _: None,
) -> list[Run]:
    """The planned runs with their results or errors, in order. Without a `folder` nothing is stored."""
    with nullcontext() if folder is None else Store(folder) as store:
        progress = _Progress(sources, store, fresh, observe)
        finished = False
        while not finished:
            planned = [sources.renewed(run) for run in planned]
            finished = progress.finish(planned, workers)
    return [
        replace(
            progress.done[run.key], instance=run.instance, algorithm=run.algorithm, label=run.label
        )
        for run in planned
    ]


class _Progress:
    def __init__(
        self, sources: Sources, store: Store | None, fresh: bool, observe: Callable[[Tally], None]
    ) -> None:
        self.done: dict[str, Run] = {}
        self._sources, self._store, self._fresh, self._observe = sources, store, fresh, observe
        self._recalled: set[str] = set()

    def finish(self, planned: Sequence[Run], workers: Workers) -> bool:
        """False if it stopped because a run loaded code that the keys did not cover yet."""
        distinct = {run.key: run for run in planned}
        self._recall(distinct)
        failed = sum(run.result is None for run in self.done.values())
        tally = Tally(len(distinct), len(self._recalled), len(self.done), failed)
        self._observe(tally)
        if not (
            missing := self._in_order(
                [run for key, run in distinct.items() if key not in self.done]
            )
        ):
            return True
        with closing(workers.perform(map(self._sources.job, missing))) as endings:
            for key, ending in endings:
                if ending.result or ending.error:
                    self.done[key] = _ended(distinct[key], ending)
                if ending.loaded:
                    self._sources.learn(distinct[key], ending.loaded)
                    return False
                if self._store:
                    self._store.add_soon(self.done[key])
                tally.done += 1
                tally.failed += ending.result is None
                self._observe(tally)
        return True

    def _recall(self, distinct: dict[str, Run]) -> None:
        """Runs that have ended move to their new keys: they hold for any text of a file that they did not load."""
        outdated = [self.done.pop(key) for key in list(self.done) if key not in distinct]
        moved = {run.key: run for run in map(self._sources.renewed, outdated)}
        if self._store:
            self._store.settle()
            wanted = (
                []
                if self._fresh
                else [run for key, run in distinct.items() if key not in self.done]
            )
            stored = {run.key: run for run in self._store.recall(wanted)}
            if outdated:
                self._store.add(
                    (run for key, run in moved.items() if key not in stored), instead_of=outdated
                )
            kept = (self._sources.renewed(run).key for run in outdated if run.key in self._recalled)
            self._recalled = {*kept, *stored, *(self._recalled & distinct.keys())}
            moved |= stored
        self.done |= moved

    def _in_order(self, runs: list[Run]) -> list[Run]:
        """By kit, since a worker is replaced for each; then by number, so that an interrupted experiment has about
        as many runs of everything.
        """
        kits = {run.code: kit.digest for run in runs if (kit := self._sources.kit(run))}
        order = list(dict.fromkeys(kits.values()))
        return sorted(
            runs,
            key=lambda run: (order.index(kits[run.code]) if run.code in kits else 0, run.number),
        )


def _ended(run: Run, ending: Ending) -> Run:
    versions = ending.versions or run.versions
    return replace(
        run, result=ending.result, error=ending.error, versions=versions, finished=datetime.now(UTC)
    )


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
