"""The SQLite file of a result folder. It is checked, read-only, before anything is done with it.

It keeps SQLite's rollback journal: a write-ahead log does not work on the shared disks of
clusters, and cannot be read without writing. So any reader keeps writers out. Rows that cannot be
written at once go to a *pending file*, a small store beside this one. Reading takes pending files
in, and the next write that gets through moves their rows over.
"""

import re
import shutil
import sqlite3
import tempfile
import time
import uuid
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path, PurePath
from typing import Any

from pipebench.errors import InputError

FILE_NAME = "runs.sqlite"
VERSION = 3  # each version's records have more keys than the last one's, in the same tables
_APPLICATION = int.from_bytes(b"PIPE")
_SMALLEST_PAGE = 512
_READ_PATIENCE_SECONDS = 120.0  # for another command's write
_WRITE_PATIENCE_SECONDS = 0.5

TABLES = {
    "instances": ("digest", "toml"),
    "specs": ("resolved", "typed"),
    "runs": ("key", "record", "schedules", "trace"),
}
_SCHEMA = (
    "CREATE TABLE instances (digest TEXT PRIMARY KEY, toml TEXT, checksum INTEGER)",
    "CREATE TABLE specs (resolved TEXT PRIMARY KEY, typed TEXT, checksum INTEGER)",
    "CREATE TABLE runs"
    " (key TEXT PRIMARY KEY, record TEXT, schedules BLOB, trace BLOB, checksum INTEGER)",
    f"PRAGMA application_id = {_APPLICATION}",
    f"PRAGMA user_version = {VERSION}",
)

Row = tuple[Any, ...]
Tables = dict[str, list[Row]]
AsTrace = Callable[[bytes], object]


def read_tables(path: Path, as_trace: AsTrace = bytes) -> Tables:
    """Every row of every table, oldest first, with those of the pending files.

    Each trace goes through `as_trace` as it is read, so that all are never held in full at once.

    Raises:
        InputError: A file is damaged, foreign or newer.
    """
    pending = _read_pending(path, as_trace)  # first: one that vanishes has gone into the store
    parts = [_read_file(path, as_trace), *pending.values()]
    return {table: list(_latest(table, parts).values()) for table in TABLES}


def create(path: Path) -> None:
    """Check the store, or make it if there is none."""
    if path.exists():
        read_tables(path, len)
    write(path, {})


def find_runs(path: Path, keys: Iterable[str]) -> dict[str, Row]:
    """The rows of those runs that are stored, by key."""
    pending = _read_pending(path)
    with explained(path), closing(_connect(path, "rw")) as connection:
        connection.execute("BEGIN")
        rows = [] if _is_blank(connection) else [_get(connection, "runs", key) for key in keys]
    return _latest("runs", [{"runs": list(filter(None, rows))}, *pending.values()])


def last_asked(path: Path) -> dict[tuple[str, str], str]:
    """When each resolved SPEC last ran or was recalled with each code, as ISO text."""
    query = (
        "SELECT json_extract(record, '$.resolved'), json_extract(record, '$.code'), max(coalesce("
        "json_extract(record, '$.recalled'), json_extract(record, '$.finished'), ''))"
        " FROM runs GROUP BY 1, 2"
    )
    with explained(path), closing(_connect(path, "rw")) as connection:
        rows = [] if _is_blank(connection) else connection.execute(query).fetchall()
    return {(resolved, code): time for resolved, code, time in rows}


def delete_runs(path: Path, keys: Iterable[str]) -> None:
    """Remove these runs, and give their room on the disk back."""
    with explained(path):
        _write_file(path, {}, keys, _READ_PATIENCE_SECONDS)
        with closing(_connect(path, "rw")) as connection:
            connection.execute("VACUUM")


def write(path: Path, tables: Tables, outdated: Iterable[str] = ()) -> None:
    """Store rows, all or none, in a pending file if need be. A failure never replaces a result.

    The runs with the `outdated` keys are removed, if the store is free.
    """
    with explained(path):
        try:
            _write_file(path, tables, outdated)
        except sqlite3.OperationalError as error:
            if not error.sqlite_errorname.startswith("SQLITE_BUSY"):
                raise
            if any(tables.values()):
                name = f"{path.name}-pending-{time.time_ns():020}-{uuid.uuid4().hex[:8]}"
                draft = path.with_name(f".{name}")
                _write_file(draft, tables)
                draft.replace(path.with_name(name))


def pending_files(path: Path) -> list[Path]:
    """Those of this store, oldest first."""
    prefix = f"{path.name}-pending-"
    return sorted(file for file in path.parent.glob("*") if file.name.startswith(prefix))


def has_result(run: Row) -> bool:
    _, _, schedules, _ = run
    return bool(schedules)


def _write_file(
    path: Path, tables: Tables, outdated: Iterable[str] = (), wait: float = _WRITE_PATIENCE_SECONDS
) -> None:
    with closing(_connect(path, "rwc", wait)) as connection, connection:
        connection.execute("BEGIN EXCLUSIVE")
        for statement in _SCHEMA if _is_blank(connection) else ():
            connection.execute(statement)
        pending = _read_pending(path)
        for table in TABLES:
            for row in _latest(table, [*pending.values(), tables]).values():
                _put(connection, table, row)
        connection.executemany("DELETE FROM runs WHERE key = ?", zip(outdated))
    for file in pending:
        with suppress(OSError):  # another command has removed it, or is reading it
            file.unlink()


def _latest(table: str, parts: Iterable[Tables]) -> dict[str, Row]:
    rows: dict[str, Row] = {}
    for part in parts:
        for row in part.get(table, ()):
            if _replaces(table, row, rows.get(row[0])):
                rows[row[0]] = row
    return rows


def _replaces(table: str, new: Row, old: Row | None) -> bool:
    if old is None or table != "runs":
        return new != old
    return new != old and (has_result(new) or not has_result(old))


def _read_pending(path: Path, as_trace: AsTrace = bytes) -> dict[Path, Tables]:
    pending = {}
    for file in pending_files(path):
        try:
            pending[file] = _read_file(file, as_trace)
        except (InputError, OSError):
            if file.exists():
                raise
    return pending


def _read_file(path: Path, as_trace: AsTrace) -> Tables:
    with explained(path):
        try:
            return _read_checked(path, path, "ro", as_trace)
        except sqlite3.OperationalError as error:
            if getattr(error, "sqlite_errorname", "") != "SQLITE_READONLY_ROLLBACK":
                raise
        # A command was killed in mid-write. Undoing that is a write too, so do it on a copy.
        with tempfile.TemporaryDirectory() as folder:
            try:
                shutil.copyfile(f"{path}-journal", Path(folder, f"{FILE_NAME}-journal"))
            except FileNotFoundError:  # another command has just undone it
                return _read_file(path, as_trace)
            copy = shutil.copyfile(path, Path(folder, FILE_NAME))
            return _read_checked(copy, path, "rw", as_trace)


def _get(connection: sqlite3.Connection, table: str, key: str) -> Row | None:
    columns = TABLES[table]
    found = connection.execute(
        f"SELECT {', '.join(columns)} FROM {table} WHERE {columns[0]} = ?", (key,)
    ).fetchall()
    return found[0] if found else None


def _put(connection: sqlite3.Connection, table: str, row: Row) -> None:
    if not _replaces(table, row, _get(connection, table, row[0])):
        return
    connection.execute(f"REPLACE INTO {table} VALUES ({'?, ' * len(row)}?)", (*row, _checksum(row)))
    # An older pipebench would misread the new record.
    if table == "runs" and _pragma(connection, "user_version") < VERSION:
        connection.execute(f"PRAGMA user_version = {VERSION}")


@contextmanager
def explained(path: Path) -> Iterator[None]:
    """Turn SQLite's errors into ours."""
    try:
        yield
    except (sqlite3.Error, UnicodeDecodeError) as error:
        name = getattr(error, "sqlite_errorname", "").removeprefix("SQLITE_")
        if name.startswith(("BUSY", "CANTOPEN", "FULL", "IOERR", "PERM", "READONLY")):
            raise InputError(f"cannot use the store {path}: {error}") from None
        raise damaged(path, str(error)) from None


def _connect(path: Path, mode: str, timeout: float = _READ_PATIENCE_SECONDS) -> sqlite3.Connection:
    uri = f"{_uri(path.resolve())}?mode={mode}"
    return sqlite3.connect(uri, uri=True, timeout=timeout, isolation_level=None)


def _uri(path: PurePath) -> str:
    """SQLite refuses an authority, so the server of a Windows share goes into the path."""
    return re.sub("^file://(?=[^/])", "file:////", path.as_uri())


def _read_checked(file: Path, shown: Path, mode: str, as_trace: AsTrace) -> Tables:
    with closing(_connect(file, mode)) as connection:
        connection.execute("BEGIN")
        blank = _is_blank(connection)
        if file.stat().st_size % _SMALLEST_PAGE:
            raise damaged(shown, "it ends in the middle of a page")
        if blank:
            return {table: [] for table in TABLES}
        if _pragma(connection, "application_id") != _APPLICATION:
            raise InputError(
                f"{shown} is not a pipebench store, and is left as it is; use another folder"
            )
        if (version := _pragma(connection, "user_version")) > VERSION:
            raise InputError(
                f"{shown} is a store of version {version}, from a newer pipebench; this one reads"
                f" version {VERSION}. It is left as it is: upgrade pipebench, or use another folder"
            )
        if (fault := _pragma(connection, "integrity_check(1)")) != "ok":
            raise damaged(shown, fault.splitlines()[-1])
        tables: Tables = {table: [] for table in TABLES}
        for table, columns in TABLES.items():
            query = f"SELECT {', '.join(columns)}, checksum FROM {table} ORDER BY rowid"
            for *row, checksum in connection.execute(query):
                if _checksum(tuple(row)) != checksum:
                    raise damaged(shown, f"one of its {table} does not match its checksum")
                if table == "runs":
                    row[-1] = as_trace(row[-1])
                tables[table].append(tuple(row))
    return tables


def _is_blank(connection: sqlite3.Connection) -> bool:
    """Whether it is new, or was killed before its first write."""
    return not any(
        _pragma(connection, name) for name in ("schema_version", "user_version", "application_id")
    )


def _pragma(connection: sqlite3.Connection, name: str) -> Any:
    return connection.execute(f"PRAGMA {name}").fetchall()[0][0]


def _checksum(row: Row) -> int:
    """SQLite checks its own structure, but not the values in it."""
    checksum = 0
    for value in row:
        checksum = zlib.crc32(value if isinstance(value, bytes) else str(value).encode(), checksum)
    return checksum


def damaged(path: Path, cause: str) -> InputError:
    cause = " ".join(cause[:80].split())
    return InputError(
        f"the store {path} is damaged ({cause})."
        " It is left as it is: restore it, or use another folder"
    )
