"""The SQLite file of a result folder. It is checked, without writing a byte, before anything is done with it.

It keeps SQLite's rollback journal: a write-ahead log does not work on the shared disks of clusters, and cannot be
read without writing.
"""

import re
import shutil
import sqlite3
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path, PurePath
from typing import Any

from pipebench.errors import InputError

FILE_NAME = "runs.sqlite"
VERSION = 2  # its records have more keys than those of version 1, in the same tables
_APPLICATION = int.from_bytes(b"PIPE")
_SMALLEST_PAGE = 512
_PATIENCE_SECONDS = 120.0  # for another command's lock

TABLES = {
    "instances": ("digest", "toml"),
    "specs": ("resolved", "typed"),
    "runs": ("key", "record", "schedules", "trace"),
}
_SCHEMA = (
    "CREATE TABLE instances (digest TEXT PRIMARY KEY, toml TEXT, checksum INTEGER)",
    "CREATE TABLE specs (resolved TEXT PRIMARY KEY, typed TEXT, checksum INTEGER)",
    "CREATE TABLE runs (key TEXT PRIMARY KEY, record TEXT, schedules BLOB, trace BLOB, checksum INTEGER)",
    f"PRAGMA application_id = {_APPLICATION}",
    f"PRAGMA user_version = {VERSION}",
)

Row = tuple[Any, ...]


def read_tables(path: Path) -> dict[str, list[Row]]:
    """Every row of every table, oldest first. Raises `InputError` for a file that is damaged, foreign or newer."""
    with explained(path):
        try:
            return _read_checked(path, path, "ro")
        except sqlite3.OperationalError as error:
            if getattr(error, "sqlite_errorname", "") != "SQLITE_READONLY_ROLLBACK":
                raise
        # A command was killed in the middle of a write, and undoing that is a write too: do it on a copy.
        with tempfile.TemporaryDirectory() as folder:
            try:
                shutil.copyfile(f"{path}-journal", Path(folder, f"{FILE_NAME}-journal"))
            except FileNotFoundError:  # another command has just undone it
                return read_tables(path)
            return _read_checked(shutil.copyfile(path, Path(folder, FILE_NAME)), path, "rw")


def open_for_writing(path: Path) -> sqlite3.Connection:
    if path.exists():
        read_tables(path)
    with explained(path):
        connection = _connect(path, "rwc")
        with transaction(connection):
            if _is_blank(connection):
                for statement in _SCHEMA:
                    connection.execute(statement)
    return connection


@contextmanager
def transaction(connection: sqlite3.Connection) -> Iterator[None]:
    with connection:
        connection.execute("BEGIN IMMEDIATE")
        yield


def get(connection: sqlite3.Connection, table: str, key: str) -> Row | None:
    columns = TABLES[table]
    found = connection.execute(
        f"SELECT {', '.join(columns)} FROM {table} WHERE {columns[0]} = ?", (key,)
    ).fetchall()
    return found[0] if found else None


def put(connection: sqlite3.Connection, table: str, *row: str | bytes) -> None:
    if get(connection, table, str(row[0])) != row:
        connection.execute(
            f"REPLACE INTO {table} VALUES ({'?, ' * len(row)}?)", (*row, _checksum(row))
        )


def remove(connection: sqlite3.Connection, table: str, key: str) -> None:
    connection.execute(f"DELETE FROM {table} WHERE {TABLES[table][0]} = ?", (key,))


def raise_version(connection: sqlite3.Connection) -> None:
    """Before a record is added, which an older pipebench would misread."""
    if _pragma(connection, "user_version") < VERSION:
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


def _connect(path: Path, mode: str) -> sqlite3.Connection:
    uri = f"{_uri(path.resolve())}?mode={mode}"
    return sqlite3.connect(
        uri, uri=True, timeout=_PATIENCE_SECONDS, isolation_level=None, check_same_thread=False
    )


def _uri(path: PurePath) -> str:
    """SQLite refuses an authority, so the server of a Windows share goes into the path."""
    return re.sub("^file://(?=[^/])", "file:////", path.as_uri())


def _read_checked(file: Path, shown: Path, mode: str) -> dict[str, list[Row]]:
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
            newer = f"{shown} is a store of version {version}, from a newer pipebench; this one reads version {VERSION}"
            raise InputError(
                f"{newer}. It is left as it is: upgrade pipebench, or use another folder"
            )
        if (fault := _pragma(connection, "integrity_check(1)")) != "ok":
            raise damaged(shown, fault.splitlines()[-1])
        tables = {
            table: connection.execute(
                f"SELECT {', '.join(columns)}, checksum FROM {table} ORDER BY rowid"
            ).fetchall()
            for table, columns in TABLES.items()
        }
    for table, rows in tables.items():
        if any(_checksum(row[:-1]) != row[-1] for row in rows):
            raise damaged(shown, f"one of its {table} does not match its checksum")
    return {table: [row[:-1] for row in rows] for table, rows in tables.items()}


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
        f"the store {path} is damaged ({cause}). It is left as it is: restore it, or use another folder"
    )
