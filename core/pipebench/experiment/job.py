"""What a worker is sent, and what it answers."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import cloudpickle

from pipebench.experiment.run import Run
from pipebench.plugin_system.setting import Origin
from pipebench.search.result import Result


@dataclass(frozen=True, eq=False)
class Kit:
    """The code of a run that does not come with pipebench. A worker process takes one kit and no other, so whatever
    local files it loads belong to that kit's runs.

    `installed` names plugin packages. `classes` is a pickle, and `fingerprint` its digest. `imports` holds the files
    of local modules, by their path from the folder of imports, and `found` those that only running brought to light.
    On another machine, the imports are `unpacked_in` a folder.
    """

    installed: tuple[str, ...] = ()
    files: tuple[Origin, ...] = ()
    classes: bytes = b""
    fingerprint: str = ""
    imports: Mapping[str, tuple[Path, bytes]] = field(default_factory=dict)
    found: Mapping[Path, bytes] = field(default_factory=dict)
    unpacked_in: Path | None = None

    @property
    def texts(self) -> dict[Path, bytes]:
        """What is known in advance to run, by every path that it may be loaded from."""
        texts = {origin.file: origin.text for origin in self.files if origin.file} | dict(
            self.imports.values()
        )
        if folder := self.unpacked_in:
            texts |= {folder / name: text for name, (_, text) in self.imports.items()}
        return texts

    @cached_property
    def digest(self) -> str:
        """The same wherever the files lie, and whatever the plugin files are called."""
        files = sorted(origin.text for origin in self.files)
        imports = (
            part for name, (_, text) in sorted(self.imports.items()) for part in (name, text)
        )
        found = (part for path, text in sorted(self.found.items()) for part in (path.name, text))
        return digest_of([*self.installed, self.fingerprint, *files, *imports, *found])


class Job(NamedTuple):
    """A planned `run`. It is pickled on its way, since its instance may need the kit to be read.

    `installed` is the digest that the core and the plugin `packages` must have on the worker.
    """

    key: str
    spec: str
    run: Run | bytes
    packages: tuple[str, ...]
    installed: str
    kit: Kit | None

    def packed(self) -> "Job":
        return (
            self if isinstance(self.run, bytes) else self._replace(run=cloudpickle.dumps(self.run))
        )


class Ending(NamedTuple):
    """How a job ended. `loaded` holds the local files that ran and that its kit lacked; if they were seen before the
    search began, there is neither result nor error.

    A worker is `spent` if it wants replacing, and `unfit` if it could not begin, though another machine might.
    """

    result: Result | None = None
    error: str | None = None
    versions: Mapping[str, str] | None = None
    loaded: Mapping[Path, bytes] | None = None
    spent: bool = False
    unfit: bool = False


def digest_of(parts: Iterable[str | bytes]) -> str:
    """Whichever line ends the files were checked out with."""
    texts = (
        part.encode() if isinstance(part, str) else part.replace(b"\r\n", b"\n") for part in parts
    )
    return hashlib.sha256(b"\0".join(texts)).hexdigest()[:16]
