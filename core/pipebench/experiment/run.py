"""One run of an experiment, as it is planned, stored and analysed."""

import hashlib
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from fractions import Fraction
from functools import cache
from importlib import metadata
from numbers import Real
from pathlib import Path
from platform import machine, platform, processor, python_version
from typing import Literal, TypeAlias

from pipebench.errors import InputError
from pipebench.model.criterion import Criterion
from pipebench.model.instance import Instance
from pipebench.search.budget import Budget
from pipebench.search.result import Result

Source: TypeAlias = Literal["measured", "shipped", "declared"]


@dataclass(frozen=True)
class Run:
    """One run of an algorithm on an instance.

    Attributes:
        algorithm: The SPEC as typed, without its `label`.
        resolved: The SPEC with every parameter spelt out.
        code: A digest of the source that ran.
        number: Counts the runs of one algorithm on one instance, from 1.
        seed: The run's own seed, which follows from `master_seed`, the instance and `number`.
        versions: Those of Python, the system and the libraries.
        result: What it found; None if it failed, or is only planned.
        error: Why it failed.
        source: `measured` here; `shipped` with pipebench, and so without times; or `declared`
            by another program, whose schedule was scored here but whose effort was not.
        plugin_files: The plugin files of its experiment, as they were given.
        instance_file: The file of its instance, if it was given by one.
        model: The model that its instance was asked for in, if any was.
        recalled: When it was asked for again, after an edit of its code was undone.
    """

    instance: Instance
    algorithm: str
    resolved: str
    simulator: str
    code: str
    budget: Budget
    master_seed: int
    number: int
    seed: int
    versions: Mapping[str, str]
    result: Result | None = None
    error: str | None = None
    finished: datetime | None = None
    label: str | None = None
    source: Source = "measured"
    plugin_files: tuple[str, ...] = ()
    instance_file: str | None = None
    model: str | None = None
    recalled: datetime | None = None

    @property
    def name(self) -> str:
        """What tables call the algorithm."""
        return self.label or self.algorithm

    @property
    def timed(self) -> bool:
        """Whether its result's seconds may be shown."""
        if self.source == "declared":
            return bool(self.result and self.result.seconds)
        return self.source == "measured"

    @property
    def key(self) -> str:
        """Identifies the run by all that decides its result, and by no name that a user chose."""
        limits = int(self.budget.evaluations or 0), float(self.budget.seconds or 0)
        parts = [self.instance.digest, self.resolved, self.simulator, self.code, *limits, self.seed]
        parts += ["charge all"] if self.budget.charge_all else []
        return hashlib.sha256("\n".join(map(str, parts)).encode()).hexdigest()[:32]


class Runs(list[Run]):
    """The runs of one experiment, and how it asks that they be compared."""

    by = Criterion.FITNESS
    baseline: str | None = None
    negligible = 0.0


def negligible_share(percent: float) -> Fraction:
    """The exact share that a threshold in percent stands for; refuses one out of range."""
    if isinstance(percent, bool) or not isinstance(percent, Real) or not 0 <= float(percent) < 100:
        raise InputError(f"negligible must be a percentage from 0 to below 100, not {percent!r}")
    return Fraction(str(percent)) / 100


@cache
def installed_versions(distributions: tuple[str, ...]) -> dict[str, str]:
    """Those of Python, the system and the distributions on this machine, and its processor."""
    versions = {"python": python_version(), "system": platform(), "processor": _processor()}
    for name in distributions:
        with suppress(metadata.PackageNotFoundError):
            versions[name] = versions.get(name) or metadata.version(name)
    return versions


def _processor() -> str:
    with suppress(OSError):
        text = Path("/proc/cpuinfo").read_text(encoding="utf-8", errors="replace")
        if found := re.search(r"^model name\s*: (.+)", text, re.MULTILINE):
            return " ".join(found[1].split())
    return processor() or machine()


def seed_of(master_seed: int, instance: Instance, number: int) -> int:
    """A run's own seed. It is below 2**52, so that no reader of JSON rounds it."""
    return int(
        hashlib.sha256(f"{master_seed} {instance.digest} {number}".encode()).hexdigest()[:13], 16
    )
