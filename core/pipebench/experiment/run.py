"""One run of an experiment, as it is planned, stored and analysed."""

import hashlib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from importlib import metadata
from platform import platform, python_version

from pipebench.model.criterion import Criterion
from pipebench.model.instance import Instance
from pipebench.search.budget import Budget
from pipebench.search.result import Result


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

    @property
    def name(self) -> str:
        """What tables call the algorithm."""
        return self.label or self.algorithm

    @property
    def key(self) -> str:
        """Identifies the run by all that decides its result, and by no name that a user chose."""
        limits = int(self.budget.evaluations or 0), float(self.budget.seconds or 0)
        parts = [self.instance.digest, self.resolved, self.simulator, self.code, *limits, self.seed]
        parts += ["charge all"] if self.budget.charge_all else []
        return hashlib.sha256("\n".join(map(str, parts)).encode()).hexdigest()[:32]


class Runs(list[Run]):
    """The runs of one experiment, and what it asks that they be judged `by`."""

    by = Criterion.FITNESS


@cache
def installed_versions(distributions: tuple[str, ...]) -> dict[str, str]:
    """Those of Python, the system and the distributions, on this machine."""
    versions = {"python": python_version(), "system": platform()}
    for name in distributions:
        with suppress(metadata.PackageNotFoundError):
            versions[name] = versions.get(name) or metadata.version(name)
    return versions


def seed_of(master_seed: int, instance: Instance, number: int) -> int:
    """A run's own seed. It is below 2**52, so that no reader of JSON rounds it."""
    return int(
        hashlib.sha256(f"{master_seed} {instance.digest} {number}".encode()).hexdigest()[:13], 16
    )
