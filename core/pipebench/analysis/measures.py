"""The indicators of every run on one instance."""

import math
import statistics
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain

from pipebench.analysis.fronts import NOTHING, FrontScale, Indicators, Point, points_of
from pipebench.analysis.sample import Sample
from pipebench.model.known import Solution
from pipebench.search.result import Result


@dataclass(frozen=True, eq=False)
class RunIndicators:
    """The front indicators of every run, on one scale; `frame` is None if nothing is feasible."""

    frame: FrontScale | None
    _fronts: Mapping[Sample, Sequence[tuple[Point, ...]]]

    @classmethod
    def measure(
        cls,
        samples: Sequence[Sample],
        front_in: Callable[[Result | None], Iterable[Solution]],
        known: Iterable[Solution],
        frame: FrontScale | None = None,
    ) -> "RunIndicators":
        """Without a frame, the scale spans every run's points and the known ones."""
        fronts = {
            sample: [points_of(front_in(run.result)) for run in sample.runs] for sample in samples
        }
        if frame is None and (points := {*points_of(known), *chain(*chain(*fronts.values()))}):
            frame = FrontScale(tuple(sorted(points)))
        return cls(frame, fronts)

    def of(self, sample: Sample) -> list[Indicators]:
        """In the order of the sample's runs."""
        return [
            self.frame.measure(front) if self.frame else NOTHING for front in self._fronts[sample]
        ]

    def median(self, sample: Sample) -> Indicators:
        volumes, distances = zip(*self.of(sample), strict=True)
        distance = statistics.median(math.inf if each is None else each for each in distances)
        return Indicators(statistics.median(volumes), distance if distance < math.inf else None)
