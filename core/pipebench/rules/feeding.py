"""A fed order needs its feeder to be delivering."""

from collections.abc import Iterator
from dataclasses import dataclass

from pipebench.history.history import History
from pipebench.model.intervals import difference, union
from pipebench.rules.base import Breach, Fault, ScoredRule


@dataclass(frozen=True)
class Feeding(ScoredRule):
    """It is a breach if the pipe that feeds an order is not delivering there. It has no rows."""

    key = "fed_by"
    hard = True
    always_on = True
    _models = ("volumes",)

    @classmethod
    def findings(cls, history: History) -> Iterator[Breach]:
        for pipe in history.instance.pipes:
            faults = sorted(cls._unfed(history, pipe.name))
            yield from cls.breaches(history.instance, faults, pipe.name)

    @staticmethod
    def _unfed(history: History, name: str) -> Iterator[Fault]:
        instance = history.instance
        pumpings = history.pumpings[instance.pipe_index(name)]
        for feeder, area in {(each.fed_by, each.source) for each in pumpings if each.fed_by}:
            fed = union(each for each in pumpings if (each.fed_by, each.source) == (feeder, area))
            feeding = history.pumpings[instance.pipe_index(feeder)]
            for start, end in difference(fed, union(p for p in feeding if p.target == area)):
                yield start, end, f"it is fed by {feeder}, which is not delivering at {area}"
