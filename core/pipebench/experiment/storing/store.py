"""A result folder. Each run goes in whole or not at all, and several commands may use the folder at once."""

from collections import deque
from collections.abc import Iterable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import Self

from pipebench.errors import InputError
from pipebench.experiment.run import Run
from pipebench.experiment.storing import database
from pipebench.experiment.storing.database import FILE_NAME, Row
from pipebench.experiment.storing.encoding import decode, encode
from pipebench.experiment.storing.instances import stored_instance
from pipebench.formats.instances.toml import instance_to_toml
from pipebench.model.instance import Instance
from pipebench.plugin_system.registry import PluginSources
from pipebench.plugin_system.spec import split_label, with_label

DEFAULT_FOLDER = Path("pipebench-results")


class Store:
    """A folder's store, open for writing. It is made if there is none."""

    def __init__(self, folder: Path | str) -> None:
        make_folder(Path(folder))
        self.path = Path(folder, FILE_NAME)
        self._connection = database.open_for_writing(self.path)
        self._instances: dict[str, Instance] = {}
        self._waiting: deque[Run] = deque()
        self._writer = ThreadPoolExecutor(1)
        self._writes: deque[Future[None]] = deque()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._writer.shutdown()
        self._connection.close()
        self._raise_failed_writes()

    def add_soon(self, run: Run) -> None:
        """Start adding a run, so that no worker waits for a slow disk. Runs that come meanwhile share one write."""
        self._raise_failed_writes()
        self._waiting.append(run)
        self._writes.append(self._writer.submit(self._add_waiting))

    def add(self, runs: Iterable[Run], instead_of: Iterable[Run] = ()) -> None:
        """Store runs in place of any with the same key, except that a failure never replaces a result."""
        runs = list(runs)
        with database.explained(self.path), database.transaction(self._connection):
            database.raise_version(self._connection)
            instances = self._name_as(runs)
            for run in instead_of:
                database.remove(self._connection, "runs", run.key)
            for run in runs:
                if run.result or not self._finished(run):
                    database.put(self._connection, "runs", run.key, *encode(run))
        self._instances |= instances

    def settle(self) -> None:
        """Wait for what was added `soon`."""
        while self._writes:
            self._writes.popleft().result()

    def recall(self, planned: Sequence[Run]) -> list[Run]:
        """Those that have a result here. From now on they go by the names that the plan has for them."""
        with database.explained(self.path), database.transaction(self._connection):
            found = [run for each in planned if (run := self._finished(each))]
            self._name_as(found)
        return found

    def _add_waiting(self) -> None:
        if runs := [self._waiting.popleft() for _ in range(len(self._waiting))]:
            self.add(runs)

    def _raise_failed_writes(self) -> None:
        while self._writes and self._writes[0].done():
            self._writes.popleft().result()

    def _finished(self, planned: Run) -> Run | None:
        if (row := database.get(self._connection, "runs", planned.key)) is None or not _has_result(
            row
        ):
            return None
        names = {planned.instance.digest: planned.instance}, {planned.resolved: planned.algorithm}
        return replace(decode(row[1], row[2], row[3], *names), label=planned.label)

    def _name_as(self, runs: Sequence[Run]) -> dict[str, Instance]:
        instances = {run.instance.digest: run.instance for run in runs}
        for digest, instance in instances.items():
            if self._instances.get(digest) is not instance:
                database.put(self._connection, "instances", digest, instance_to_toml(instance))
        for resolved, typed in {
            run.resolved: with_label(run.label, run.algorithm) for run in runs
        }.items():
            database.put(self._connection, "specs", resolved, typed)
        return instances


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"cannot store runs in the folder {folder}: {cause}") from None


def read_runs(folders: Iterable[Path | str], plugins: PluginSources = ()) -> list[Run]:
    """The runs of several folders, under the names that the last folder has for them.

    Each comes once, unless the folders disagree on what it found: then each result does, the last folder's first.
    """
    instances: dict[str, Instance] = {}
    specs: dict[str, str] = {}
    labels: dict[str, str | None] = {}
    copies: dict[str, list[tuple[Row, Path]]] = {}
    for path in map(_store_in, folders):
        tables = database.read_tables(path)
        instances |= {
            digest: stored_instance(digest, text, str(path), plugins)
            for digest, text in tables["instances"]
        }
        for resolved, typed in tables["specs"]:
            labels[resolved], specs[resolved] = split_label(typed)
        for row in tables["runs"]:
            copies.setdefault(row[0], []).append((row, path))

    def opened(row: Row, path: Path) -> Run:
        try:
            run = decode(row[1], row[2], row[3], instances, specs)
        except KeyError:
            raise database.damaged(path, "a run's instance or SPEC is missing") from None
        return replace(run, label=label) if (label := labels[run.resolved]) else run

    return [run for rows in copies.values() for run in _differing([opened(*each) for each in rows])]


def _differing(copies: list[Run]) -> list[Run]:
    if len(copies) == 1:
        return copies
    found: dict[object, Run] = {}
    for run in reversed(copies):
        if result := run.result:
            found.setdefault((result.best, result.front, result.archive, result.evaluations), run)
    return list(found.values()) or copies[:1]


def _store_in(folder: Path | str) -> Path:
    path = Path(folder) if Path(folder).is_file() else Path(folder, FILE_NAME)
    if not path.is_file():
        cause = f"it has no {FILE_NAME}" if path.parent.is_dir() else "there is no such folder"
        raise InputError(f"no runs are stored in {folder}: {cause}")
    return path


def _has_result(row: Row) -> bool:
    _, _, schedules, _ = row
    return bool(schedules)
