"""Carrying out a plan: recall what is stored, do the rest, and store each run as it ends."""

import os
from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import closing, nullcontext
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Protocol

from pipebench.errors import InputError
from pipebench.experiment.code.sources import Sources
from pipebench.experiment.executing.attempt import ThisProcess
from pipebench.experiment.executing.pool import Pool
from pipebench.experiment.executing.watchdog import stall_limit
from pipebench.experiment.job import Ending, Job
from pipebench.experiment.run import Run
from pipebench.experiment.storing.store import Store, named_as


class Workers(Protocol):
    def perform(self, jobs: Iterable[Job]) -> Generator[tuple[str, Ending], None, None]: ...

    def close(self) -> None: ...


@dataclass
class RunCounts:
    """Of `total` distinct runs, `done` have ended; `recalled` of those were stored already."""

    total: int
    recalled: int
    done: int
    failed: int


def open_workers(
    sources: Sources,
    jobs: int | None,
    scheduler: str | None,
    stall_seconds: float | None,
    debug: bool = False,
) -> closing[Workers]:
    """Local processes, a Dask cluster's workers, or this process. None starts without work."""
    if jobs is not None and jobs < 1:
        raise InputError(f"jobs must be at least 1, not {jobs}")
    stall_seconds = stall_limit(stall_seconds)
    if debug and scheduler is not None:
        raise InputError("debugging takes place in this process, so it takes no scheduler")
    if debug:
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
    observe: Callable[[RunCounts], None] = lambda _: None,
) -> list[Run]:
    """The planned runs with their results or errors. Without a `folder` nothing is stored.

    When a run loads code that its key did not cover, the keys change and the plan is gone through
    again. Runs that have ended keep their results, which hold for any text of that code.
    """
    done: dict[str, Run] = {}
    own: set[datetime | None] = set()  # when the runs that were not recalled ended
    with nullcontext() if folder is None else Store(folder) as store:
        while True:
            planned = [sources.renewed(run) for run in planned]
            runs, before = {run.key: run for run in planned}, list(done.values())
            done = {run.key: run for run in map(sources.renewed, before)}
            if store:
                done = _merged_with_store(store, [] if fresh else [*runs.values()], done, before)
            recalled = sum(run.finished not in own for run in done.values())
            failed = sum(run.result is None for run in done.values())
            counts = RunCounts(len(runs), recalled, len(done), failed)
            observe(counts)
            missing = _in_order([run for key, run in runs.items() if key not in done], sources)
            if not missing:
                break
            with closing(workers.perform(map(sources.job, missing))) as endings:
                for key, ending in endings:
                    if ending.result or ending.error:
                        done[key] = _ended(runs[key], ending)
                        own.add(done[key].finished)
                    if ending.changes_the_plan:
                        sources.learn(runs[key], ending.loaded or {})
                        break
                    if store:
                        store.add_soon(done[key])
                    counts.done += 1
                    counts.failed += ending.result is None
                    observe(counts)
                else:
                    break
    return [named_as(run, done[run.key]) for run in planned]


def _merged_with_store(
    store: Store, wanted: list[Run], done: dict[str, Run], before: list[Run]
) -> dict[str, Run]:
    """Recall the `wanted` runs, and store those that are `done` in place of what they were."""
    store.settle()
    stored = {run.key: run for run in store.recall(wanted)}
    if outdated := [run for run in before if run.key not in done]:
        store.add((run for key, run in done.items() if key not in stored), instead_of=outdated)
    return done | stored


def _in_order(runs: list[Run], sources: Sources) -> list[Run]:
    """By code, since each needs new workers; then by number, so that an interruption is fair."""
    codes = dict.fromkeys(run.code for run in runs if not sources.code_of(run).is_built_in)
    order = {code: place for place, code in enumerate(codes)}
    return sorted(runs, key=lambda run: (order.get(run.code, 0), run.number))


def _ended(run: Run, ending: Ending) -> Run:
    versions = ending.versions or run.versions
    return replace(
        run, result=ending.result, error=ending.error, versions=versions, finished=datetime.now(UTC)
    )


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
