"""Every algorithm's runs on one instance."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import combinations, islice
from statistics import fmean

import numpy as np

from pipebench.analysis import anytime
from pipebench.analysis.anytime import Axis, Convergence, Ecdf, Target
from pipebench.analysis.fronts import Frame, Indicators, Point, front_of, points_of
from pipebench.analysis.pairs import Meeting, Pair, judge
from pipebench.analysis.reference import NewRecord, best_known, keeps_directions, new_records
from pipebench.analysis.sample import Sample, standing_of
from pipebench.analysis.statistics import midranks, rank_sum
from pipebench.analysis.verdict import verdict_on_one
from pipebench.model.instance import Instance
from pipebench.model.known import KnownResult


@dataclass(frozen=True, eq=False)
class Contest:
    """`label` is the instance's name, with its digest where another instance has that name too."""

    label: str
    instance: Instance
    samples: tuple[Sample, ...]
    _look_up: Callable[[Instance], Sequence[KnownResult]] = field(repr=False)

    @cached_property
    def verdict(self) -> str:
        return verdict_on_one(self.label, self.ranked, self.pairs)

    @cached_property
    def ranked(self) -> tuple[Sample, ...]:
        """The samples, best first."""
        return tuple(sorted(self.samples, key=lambda sample: self.ranks[sample.label]))

    @cached_property
    def ranks(self) -> dict[str, float]:
        """Each algorithm's rank from 1, by the mean rank of its runs among all the runs."""
        ranks = iter(midranks([place for places in self._places.values() for place in places]))
        means = [fmean(islice(ranks, len(places))) for places in self._places.values()]
        return dict(zip(self._places, midranks(means), strict=True))

    @cached_property
    def pairs(self) -> tuple[Pair, ...]:
        """Every two algorithms, with Holm's correction over this instance alone."""
        return judge({names: [meeting] for names, meeting in self.meetings.items()})

    @cached_property
    def meetings(self) -> dict[tuple[str, str], Meeting]:
        places = self._places
        return {
            (a.label, b.label): Meeting(rank_sum(places[a.label], places[b.label]), bool(a.feasible or b.feasible))
            for a, b in combinations(self.samples, 2)
        }

    @cached_property
    def known(self) -> tuple[KnownResult, ...]:
        return tuple(self._look_up(self.instance))

    @property
    def published(self) -> KnownResult | None:
        """The thesis's best."""
        return next((each for each in self.known if each.kind == "published"), None)

    @cached_property
    def best_known(self) -> KnownResult | None:
        """What all gaps are measured from: the best with fixed directions, unless a feasible run changed one."""
        anyhow = best_known(self.instance, self.known, fixed_directions=False)
        fixed = best_known(self.instance, self.known, fixed_directions=True)
        if fixed is None or fixed is anyhow:
            return anyhow
        schedules = (best.schedule for sample in self.samples for best in sample.feasible)
        return fixed if all(keeps_directions(self.instance, schedule) for schedule in schedules) else anyhow

    @cached_property
    def records(self) -> tuple[NewRecord, ...]:
        return tuple(new_records(self.instance, self.known, self.samples))

    def gap(self, fitness: Fraction | None) -> float | None:
        """How far above the best known a fitness is, as a share of it."""
        if fitness is None or not self.best_known or not self.best_known.best.score.fitness:
            return None
        return float(fitness / self.best_known.best.score.fitness - 1)

    @cached_property
    def targets(self) -> tuple[Target, ...]:
        """Steps down to the best known, or to the best run where that is better."""
        bests = [sample.feasible[0] for sample in self.samples if sample.feasible]
        bests += [self.best_known.best] if self.best_known else []
        return anytime.targets_above(float(min(best.score.fitness for best in bests))) if bests else (anytime.FEASIBLE,)

    @cached_property
    def telling_target(self) -> Target:
        """The hardest target that two algorithms, or the only one, reach in half their runs."""
        for target in reversed(self.targets):
            reaching = sum(2 * sample.traces.effort(target).reached >= len(sample.runs) for sample in self.samples)
            if reaching >= min(2, len(self.samples)):
                return target
        return anytime.FEASIBLE

    def convergence(self, axis: Axis) -> dict[str, Convergence]:
        """A curve for each algorithm that is measured on this axis."""
        traces = {sample.label: sample.traces for sample in self.samples if sample.traces.measured_in(axis)}
        grid = anytime.effort_grid(list(traces.values()), axis)
        return {label: each.convergence(axis, grid) for label, each in traces.items()}

    def ecdf(self, axis: Axis) -> dict[str, Ecdf]:
        return pooled_ecdf([self], axis)

    @cached_property
    def frame(self) -> Frame | None:
        """The one scale of this instance's indicators, from every run and known result; None if none is feasible."""
        points = {point for fronts in self._fronts.values() for front in fronts for point in front}
        for known in filter(None, (self.published, self.best_known)):
            points.update(points_of(known.front or [known.best]))
        return Frame(tuple(sorted(points))) if points else None

    @cached_property
    def indicators(self) -> dict[str, Indicators]:
        """Each algorithm's median hypervolume and IGD+."""
        frame = self.frame
        return {label: frame.medians(each) if frame else Indicators(0.0, None) for label, each in self._fronts.items()}

    @cached_property
    def _fronts(self) -> dict[str, list[tuple[Point, ...]]]:
        return {sample.label: [points_of(front_of(run.result)) for run in sample.runs] for sample in self.samples}

    @cached_property
    def _places(self) -> dict[str, list[int]]:
        """Whole numbers in the runs' exact order, since floats could make unequal fitnesses tie."""
        standings = {sample.label: list(map(standing_of, sample.runs)) for sample in self.samples}
        distinct = sorted({standing for each in standings.values() for standing in each})
        places = {standing: place for place, standing in enumerate(distinct)}
        return {label: [places[standing] for standing in each] for label, each in standings.items()}


def pooled_ecdf(contests: Sequence[Contest], axis: Axis) -> dict[str, Ecdf]:
    """A curve for each algorithm that is measured on this axis. Each of its instances weighs the same."""
    entries = [(sample, c.targets) for c in contests for sample in c.samples if sample.traces.measured_in(axis)]
    grid = anytime.effort_grid([sample.traces for sample, _ in entries], axis)
    shares = defaultdict(list)
    for sample, targets in entries:
        shares[sample.label].append(sample.traces.share_reached(targets, axis, grid))
    return {label: Ecdf(grid, np.mean(each, axis=0)) for label, each in shares.items()}
