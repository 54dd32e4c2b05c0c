"""Carrying out a plan: recall what is stored, perform the rest, and store each run as it ends."""

import math
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, nullcontext
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Protocol

from pipebench.errors import InputError
from pipebench.experiment.asking.sources import Sources
from pipebench.experiment.executing.pool import Pool
from pipebench.experiment.run import Run
from pipebench.experiment.storing.store import Store

_DEFAULT_STALL_SECONDS = 120.0


class Workers(Protocol):
    def perform(self, planned: Iterable[Run]) -> Iterator[Run]: ...

    def close(self) -> None: ...


@dataclass
class Tally:
    """Of `total` distinct runs, `done` have ended; `recalled` of those were in the store already."""

    total: int = 0
    recalled: int = 0
    done: int = 0
    failed: int = 0


def open_workers(
    plugins: Sequence[Path], sources: Sources, jobs: int | None, scheduler: str | None, stall_seconds: float | None
) -> closing[Workers]:
    """Local processes, or else the workers of a Dask cluster. Neither is started or reached until there is work."""
    if jobs is not None and jobs < 1:
        raise InputError(f"jobs must be at least 1, not {jobs}")
    stall_seconds = _DEFAULT_STALL_SECONDS if stall_seconds is None else stall_seconds
    if not 0 < stall_seconds < math.inf:
        raise InputError(f"stall seconds must be a number above 0, not {stall_seconds}")
    if scheduler is None:
        return closing(Pool(plugins, stall_seconds, jobs or usable_cores()))
    from pipebench.experiment.executing.cluster import Cluster

    return closing(Cluster(scheduler, plugins, sources, stall_seconds))


def complete(
    planned: Sequence[Run],
    workers: Workers,
    folder: Path | None,
    *,
    fresh: bool = False,
    observe: Callable[[Tally], None] = lambda _: None,
) -> list[Run]:
    """The planned runs with their results or errors, in order. Without a `folder` nothing is stored."""
    distinct = {run.key: run for run in planned}
    with nullcontext() if folder is None else Store(folder) as store:
        done = {run.key: run for run in store.recall(list(distinct.values()))} if store and not fresh else {}
        tally = Tally(len(distinct), recalled=len(done), done=len(done))
        observe(tally)
        # By number, so that an interrupted experiment has about as many runs of everything.
        missing = sorted((run for key, run in distinct.items() if key not in done), key=lambda run: run.number)
        for run in workers.perform(missing):
            if store:
                store.add_soon(run)
            done[run.key] = run
            tally.done += 1
            tally.failed += run.result is None
            observe(tally)
    return [replace(done[run.key], instance=run.instance, algorithm=run.algorithm, label=run.label) for run in planned]


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
