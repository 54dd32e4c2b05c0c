"""What a worker is sent, and what it answers."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import NamedTuple, TypeAlias

import cloudpickle

from pipebench.experiment.run import Run
from pipebench.plugin_system.setting import Origin
from pipebench.search.result import Result

Files: TypeAlias = Mapping[str, tuple[Path, bytes]]
"""Source files and their texts, by their paths from the folder that they are imported from."""


@dataclass(frozen=True, eq=False)
class Code:
    """The code of a run. A worker process serves one only, so all that it loads belongs to it.

    Attributes:
        installed: The digest that pipebench and the `packages` must have on the worker.
        packages: Installed plugin packages.
        files: Plugin files.
        classes: Classes that cannot be imported, pickled. `classes_digest` stands for them.
        imports: The local modules that any of these import by name.
        found: The local files that only running brought to light.
    """

    installed: str
    packages: tuple[str, ...] = ()
    files: tuple[Origin, ...] = ()
    classes: bytes = b""
    classes_digest: str = ""
    imports: Files = field(default_factory=dict)
    found: Mapping[Path, bytes] = field(default_factory=dict)

    @property
    def is_built_in(self) -> bool:
        """Whether it is pipebench's own code alone, which any worker can run."""
        return not (self.packages or self.files or self.classes or self.found)

    @cached_property
    def digest(self) -> str:
        """A hash of the code, wherever its files lie and whatever its plugin files are called."""
        files = sorted(origin.text for origin in self.files)
        found = (part for path, text in sorted(self.found.items()) for part in (path.name, text))
        return digest_of([self.installed, self.classes_digest, *files, *found], self.imports)


class Job(NamedTuple):
    """A planned run. It travels pickled, since its instance may need the code to be read."""

    key: str
    spec: str
    run: Run | bytes
    code: Code

    def packed(self) -> "Job":
        is_packed = isinstance(self.run, bytes)
        return self if is_packed else self._replace(run=cloudpickle.dumps(self.run))


class Ending(NamedTuple):
    """How a job ended. With neither a `result` nor an `error`, it must be done again.

    Attributes:
        loaded: The local files that ran and that its code lacked.
        spent: Whether the worker wants replacing.
        unfit: Whether the worker could not begin, though one on another machine might.
    """

    result: Result | None = None
    error: str | None = None
    versions: Mapping[str, str] | None = None
    loaded: Mapping[Path, bytes] | None = None
    spent: bool = False
    unfit: bool = False

    @property
    def changes_the_plan(self) -> bool:
        return bool(self.loaded) or not (self.result or self.error)


def digest_of(parts: Iterable[str | bytes], files: Files) -> str:
    """A hash of these parts and files, whichever line ends they were checked out with."""
    named = (part for name, (_, text) in sorted(files.items()) for part in (name, text))
    texts = (part.encode() if isinstance(part, str) else part for part in (*parts, *named))
    return hashlib.sha256(b"\0".join(texts).replace(b"\r\n", b"\n")).hexdigest()[:16]
