"""The one folder in which the desk reads and writes."""

import hashlib
from contextlib import suppress
from pathlib import Path

from pipebench.desk.state import File
from pipebench.errors import InputError


class Folder:
    """Turns names into paths, and refuses any that leads outside, even through a link."""

    def __init__(self, root: Path) -> None:
        if not root.is_dir():
            raise InputError(f"there is no folder {root}")
        self.root = root.resolve()

    def path(self, name: str | Path) -> Path:
        try:
            path = (self.root / name).resolve()
            path.exists()
        except (OSError, RuntimeError, ValueError):
            raise InputError(f"{str(name)[:80]!r} cannot be the name of a file") from None
        if self.root not in path.parents:
            raise InputError(f"{name} is outside the desk's folder, {self.root}")
        return path

    def file(self, name: str | Path) -> File:
        """A file as it is now. One that does not exist has no digest."""
        path, digest = self.path(name), None
        with suppress(OSError):
            if path.is_file():
                with path.open("rb") as content:
                    digest = hashlib.file_digest(content, "sha256").hexdigest()
        return File(path.relative_to(self.root).as_posix(), digest)

    def has_changed(self, file: File) -> bool:
        """Whether something else has written to a file. One that is gone holds nothing to lose."""
        try:
            return self.file(file.name).digest not in (None, file.digest)
        except InputError:
            return True
