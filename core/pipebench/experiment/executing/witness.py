"""Which local files a worker really runs, by whatever route; and that it runs the text which was hashed."""

import os
import sys
from collections.abc import Iterable
from contextlib import suppress
from importlib.machinery import SourceFileLoader
from pathlib import Path
from types import CodeType
from typing import Any

from pipebench.simulation.compiling.local import SOURCE_SUFFIXES, executed, is_built_in, local_file


class Witness:
    """It takes over this process's imports for good."""

    def __init__(self) -> None:
        self._hashed: dict[Path, bytes] = {}
        self._written: set[Path] = set()
        self._get_code = SourceFileLoader.get_code
        SourceFileLoader.get_code = lambda loader, name: self._code(loader, name)  # type: ignore[method-assign, assignment]

    def pin(self, files: Iterable[tuple[Path, bytes]]) -> None:
        """Import these texts from these paths, whatever happens to the files."""
        self._hashed.update(files)

    def follow_other_routes(self) -> None:
        """Those of `runpy`, `exec` and extension modules, which cannot be pinned."""
        sys.addaudithook(self._audit)

    def surprises(self) -> dict[Path, bytes]:
        """The files that ran with a text which was not hashed."""
        ran = (each for each in list(executed.items()) if each[0] not in self._written)
        return {path: text for path, text in ran if text != self._hashed.get(path)}

    def _code(self, loader: Any, name: str) -> CodeType | None:
        local = local_file(loader.path)
        if (path := local or Path(loader.path)) in self._hashed:
            text = self._hashed[path]
        elif local and local not in self._written:
            text = executed.get(local) or local.read_bytes()
        else:
            return self._get_code(loader, name)
        if local:
            executed.setdefault(local, text)
        elif (
            text == path.read_bytes()
        ):  # Python's bytecode cache, which can miss a quick edit, is safe enough here
            return self._get_code(loader, name)
        return compile(text, loader.path, "exec", dont_inherit=True)

    def _audit(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open" and isinstance(arguments[0], str | os.PathLike):
            self._note(
                os.fspath(arguments[0]), writing=bool(arguments[2] & (os.O_WRONLY | os.O_RDWR))
            )
        elif event == "import" and arguments[1]:
            self._note(arguments[1], writing=False)

    def _note(self, name: object, *, writing: bool) -> None:
        if not isinstance(name, str) or not name.endswith(SOURCE_SUFFIXES) or _is_only_read():
            return
        if (path := local_file(str(Path(name).absolute()))) and writing:
            self._written.add(path)  # what a plugin generates follows from its own code
        elif path:
            with suppress(OSError):
                executed.setdefault(path, path.read_bytes())


def _is_only_read() -> bool:
    """pipebench opens files to hash them, and `tokenize` to quote a line in a warning or a traceback."""
    frame = sys._getframe(3)
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("pathlib"):
        frame = frame.f_back
    return (opener := frame.f_globals.get("__name__", "")) == "tokenize" or is_built_in(opener)
