"""Which source files a worker really loads: by import, `runpy`, `exec` or any other route."""

import os
import sys
from contextlib import suppress
from importlib.util import source_from_cache
from pathlib import Path
from typing import Any

from pipebench.simulation.compiling.local import SOURCE_SUFFIXES, is_built_in, local_file


class LoadedFiles:
    """Follows this process through Python's audit events, for good.

    `expected` has the texts that were hashed. `unexpected` gets each local or expected file that
    is loaded with any other text.
    """

    def __init__(self, expected: dict[Path, bytes]) -> None:
        self.expected = expected
        self.unexpected: dict[Path, bytes] = {}
        self._written: set[Path] = set()  # what a plugin generates follows from its own code
        sys.addaudithook(self._audit)

    def _audit(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open" and isinstance(arguments[0], str | os.PathLike):
            name = str(arguments[0])
            if name.endswith(".pyc"):
                self._note_bytecode(name)
            elif name.endswith(SOURCE_SUFFIXES) and arguments[2] & (os.O_WRONLY | os.O_RDWR):
                self._written.add(Path(name).resolve())
            elif name.endswith(SOURCE_SUFFIXES) and not _is_only_read():
                self._note(name)
        elif event == "import" and arguments[1]:  # an extension module
            self._note(arguments[1])
        elif event == "compile" and isinstance(arguments[0], bytes):
            self._note(str(arguments[1]), arguments[0])

    def _note_bytecode(self, name: str) -> None:
        with suppress(ValueError):
            if local_file(source := source_from_cache(name)):
                raise FileNotFoundError(name)  # it can miss a quick edit: import reads the source
            self._note(source)

    def _note(self, name: str, text: bytes | None = None) -> None:
        local = local_file(str(Path(name).absolute()))
        path = local or Path(name)
        if path in self._written or not (local or path in self.expected):
            return
        with suppress(OSError):
            text = path.read_bytes() if text is None else text
            if text != self.expected.get(path):
                self.unexpected.setdefault(path, text)


def _is_only_read() -> bool:
    """Whether a file is opened and not run: by pipebench to hash it, or for a traceback."""
    frame = sys._getframe(2)
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("pathlib"):
        frame = frame.f_back
    opener = frame.f_globals.get("__name__", "")
    return opener == "tokenize" or is_built_in(opener)
