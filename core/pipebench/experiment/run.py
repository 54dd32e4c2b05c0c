"""One run of an experiment, as it is stored and analysed."""

from collections.abc import Mapping
from dataclasses import dataclass

from pipebench.model.instance import Instance
from pipebench.search.budget import Budget
from pipebench.search.search import Result


@dataclass(frozen=True)
class Run:
    """A finished or failed run: it has a `result`, or else an `error`.

    `algorithm` is the SPEC as typed and `resolved` its full form. `code` is a digest of the source that ran. `seed`
    is the run's own, and follows from `master_seed`, the instance and `number`, which counts from 1.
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
