"""A result folder. A run goes in whole or not at all, and several commands may use it at once."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from datetime import UTC, datetime
from itertools import chain
from pathlib import Path
from typing import Self

from pipebench.errors import InputError
from pipebench.experiment.run import Run
from pipebench.experiment.storing import database
from pipebench.experiment.storing.database import FILE_NAME, Row, Tables
from pipebench.experiment.storing.declared import read_declared
from pipebench.experiment.storing.encoding import decode, encode
from pipebench.experiment.storing.instances import stored_instance
from pipebench.experiment.storing.packed import PackedTrace
from pipebench.formats.instances.toml import instance_to_toml
from pipebench.formats.mistakes import warn
from pipebench.model.instance import Instance
from pipebench.plugin_system.registry import PluginSources
from pipebench.plugin_system.spec import split_label, with_label

DEFAULT_FOLDER = Path("pipebench-results")
_PENDING = (
    "another program is using it, so the new runs are kept in files beside it."
    " pipebench reads them there, and the next run moves them in"
)


class Store:
    """A folder's store, open for writing. It is made if there is none."""

    def __init__(self, folder: Path | str) -> None:
        make_folder(Path(folder))
        self.path = Path(folder, FILE_NAME)
        database.create(self.path)
        self._instances: dict[str, Instance] = {}
        self._waiting: deque[Run] = deque()
        self._writer = ThreadPoolExecutor(1)
        self._writes: deque[Future[None]] = deque()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._writer.shutdown()
        self._raise_failed_writes()
        if database.pending_files(self.path):
            database.write(self.path, {})
        if database.pending_files(self.path):
            warn(str(self.path), "", _PENDING)

    def add_soon(self, run: Run) -> None:
        """Add a run in the background, so that no worker waits for a slow disk."""
        self._raise_failed_writes()
        self._waiting.append(run)
        self._writes.append(self._writer.submit(self._add_waiting))

    def add(self, runs: Iterable[Run], instead_of: Iterable[Run] = ()) -> None:
        """Store runs in place of any with the same key. A failure never replaces a result."""
        runs = list(runs)
        tables = self._names_of(runs) | {"runs": [(run.key, *encode(run)) for run in runs]}
        database.write(self.path, tables, [run.key for run in instead_of])
        self._instances |= {run.instance.digest: run.instance for run in runs}

    def settle(self) -> None:
        """Wait for what was added `soon`."""
        while self._writes:
            self._writes.popleft().result()

    def recall(self, planned: Sequence[Run]) -> list[Run]:
        """Those that have a result of their own here. They now go by their names in the plan."""
        rows = database.find_runs(self.path, (run.key for run in planned))
        stored = (
            from_row(run, rows[run.key])
            for run in planned
            if run.key in rows and database.has_result(rows[run.key])
        )
        found = [run for run in stored if run.source != "shipped"]
        if found:
            runs = [(run.key, *encode(run)) for run in self._restored(found)]
            database.write(self.path, self._names_of(found) | {"runs": runs})
        return found

    def _restored(self, found: Sequence[Run]) -> Iterator[Run]:
        """A run of each version that an edit had superseded, marked as the latest again."""
        asked = database.last_asked(self.path)
        for (resolved, code), run in {(run.resolved, run.code): run for run in found}.items():
            name, since = resolved.partition(":")[0], asked.get((resolved, code), "")
            if any(
                other.partition(":")[0] == name and other_code != code and time > since
                for (other, other_code), time in asked.items()
            ):
                yield replace(run, recalled=datetime.now(UTC))

    def _add_waiting(self) -> None:
        if runs := [self._waiting.popleft() for _ in range(len(self._waiting))]:
            self.add(runs)

    def _raise_failed_writes(self) -> None:
        while self._writes and self._writes[0].done():
            self._writes.popleft().result()

    def _names_of(self, runs: Sequence[Run]) -> Tables:
        instances = {run.instance.digest: run.instance for run in runs}
        specs = {run.resolved: with_label(run.label, run.algorithm) for run in runs}
        texts = [
            (digest, instance_to_toml(instance))
            for digest, instance in instances.items()
            if self._instances.get(digest) is not instance
        ]
        return {"instances": texts, "specs": list(specs.items())}


def from_row(planned: Run, row: Row) -> Run:
    """The stored run that has this planned run's key."""
    names = {planned.instance.digest: planned.instance}, {planned.resolved: planned.algorithm}
    return named_as(planned, decode(row[1], row[2], PackedTrace(row[3]), *names))


def named_as(planned: Run, run: Run) -> Run:
    """A finished run under the names and file paths of the plan."""
    names = ("instance", "algorithm", "label", "plugin_files", "instance_file", "model")
    return replace(run, **{name: getattr(planned, name) for name in names})


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"cannot store runs in the folder {folder}: {cause}") from None


def read_runs(folders: Iterable[Path | str], plugins: PluginSources = ()) -> list[Run]:
    """The runs of several folders, under the names that the last folder has for them.

    Each comes once, unless the folders disagree on what it found: then each result does, the last
    folder's first. A CSV file in place of a folder lists results from elsewhere.
    """
    instances: dict[str, Instance] = {}
    specs: dict[str, str] = {}
    labels: dict[str, str | None] = {}
    copies: dict[str, list[tuple[Row, Path]]] = {}
    declared: list[Run] = []
    for path in map(_store_in, folders):
        if _is_listing(path):
            declared += read_declared(path, plugins)
            continue
        tables = database.read_tables(path, PackedTrace)
        instances |= {
            digest: stored_instance(digest, text, str(path), plugins)
            for digest, text in tables["instances"]
        }
        for resolved, typed in tables["specs"]:
            labels[resolved], specs[resolved] = split_label(typed)
        for row in tables.pop("runs"):
            copies.setdefault(row[0], []).append((row, path))

    def opened(row: Row, path: Path) -> Run:
        try:
            run = decode(row[1], row[2], row[3], instances, specs)
        except KeyError:
            raise database.damaged(path, "a run's instance or SPEC is missing") from None
        return replace(run, label=label) if (label := labels[run.resolved]) else run

    # Each row is let go as soon as it is decoded.
    stored = (_differing([opened(*each) for each in copies.pop(key)]) for key in list(copies))
    return [*chain.from_iterable(stored), *declared]


def remove_runs(folders: Iterable[Path | str], runs: Sequence[Run]) -> None:
    """Delete these runs from whichever of the folders hold them."""
    for path in map(_store_in, folders):
        if runs and not _is_listing(path):
            database.delete_runs(path, [run.key for run in runs])


def _is_listing(path: Path) -> bool:
    return path.suffix.lower() == ".csv"


def _differing(copies: list[Run]) -> list[Run]:
    if len(copies) == 1:
        return copies
    found: dict[object, Run] = {}
    copies.sort(key=lambda run: run.source != "shipped")  # a run that was timed here counts first
    for run in reversed(copies):
        if result := run.result:
            found.setdefault((result.best, result.front, result.archive, result.evaluations), run)
    return list(found.values()) or copies[:1]


def _store_in(folder: Path | str) -> Path:
    path = Path(folder) if Path(folder).is_file() else Path(folder, FILE_NAME)
    if not path.is_file():
        missing = "file" if _is_listing(path.parent) else "folder"
        cause = f"it has no {FILE_NAME}" if path.parent.is_dir() else f"there is no such {missing}"
        raise InputError(f"no runs are stored in {folder}: {cause}")
    return path
