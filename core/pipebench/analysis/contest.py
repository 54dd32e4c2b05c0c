"""Every algorithm's runs on one instance."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import chain, combinations, islice
from statistics import fmean

import numpy as np

from pipebench.analysis import anytime
from pipebench.analysis.anytime import Axis, Convergence, Ecdf, Target
from pipebench.analysis.fronts import (
    FrontScale,
    Indicators,
    KnownFrontScale,
    front_of,
    points_of,
    trade_off_of,
)
from pipebench.analysis.measures import RunIndicators
from pipebench.analysis.order import Figure, SortKey, Spread, front_sort_key, sort_key
from pipebench.analysis.pairs import (
    Pair,
    Stratum,
    continues,
    differ_by_passes,
    pairwise_tests,
    tests_against,
)
from pipebench.analysis.reference import (
    NewRecord,
    best_known,
    known_front,
    new_records,
)
from pipebench.analysis.sample import Sample, keeps_directions
from pipebench.analysis.statistics import midranks, rank_sum, signs_of
from pipebench.analysis.verdict import Terms, verdict_on_one
from pipebench.experiment.run import Run
from pipebench.instances.features import Features, features_of
from pipebench.model.criterion import Criterion
from pipebench.model.instance import Instance
from pipebench.model.known import KnownResult, Solution


@dataclass(frozen=True, eq=False)
class Contest:
    """Every algorithm's runs on one instance, and their statistics.

    `label` is the instance's name, with its digest where another instance has that name too. A lead
    of the share `negligible` counts as none. `reversing` names the algorithms that turn pipes
    round, here or on another instance.
    """

    label: str
    instance: Instance
    samples: tuple[Sample, ...]
    _look_up: Callable[[Instance], Sequence[KnownResult]] = field(repr=False)
    by: Criterion = Criterion.FITNESS
    negligible: Fraction = Fraction(0)
    reversing: frozenset[str] = frozenset()

    @cached_property
    def verdict(self) -> str:
        spreads = {sample: self.spread(sample, self.by) for sample in self.ranked}
        tied = not any(map(any, self._places[0].values()))
        terms = Terms(self.by, float(self.negligible), self.reversing)
        return verdict_on_one(self.label, spreads, self.pairs, terms, tied=tied)

    @cached_property
    def features(self) -> Features:
        return features_of(self.instance)

    @cached_property
    def medians(self) -> dict[str, Figure | None]:
        """Each algorithm's median by the criterion."""
        return {sample.label: self.spread(sample, self.by).median for sample in self.samples}

    def spread(self, sample: Sample, figure: Criterion) -> Spread:
        """A figure of each run. An infeasible run has a hypervolume of 0, and no other figure."""
        if figure is not Criterion.HYPERVOLUME:
            return sample.spread(figure)
        volumes = [each.hypervolume for each in self.archives.of(sample)]
        return Spread(sorted(volumes, reverse=True), len(sample.runs))

    @cached_property
    def ranked(self) -> tuple[Sample, ...]:
        """The samples, best first."""
        return tuple(sorted(self.samples, key=lambda sample: self.ranks[sample.label]))

    @cached_property
    def ranks(self) -> dict[str, float]:
        """Each algorithm's rank from 1, by the mean rank of its runs among all the runs."""
        return dict(zip(self.run_ranks, midranks(list(self.run_ranks.values())), strict=True))

    @cached_property
    def run_ranks(self) -> dict[str, float]:
        """The mean rank of each algorithm's runs among all the runs."""
        places = self._places[0]
        ranks = iter(midranks([place for each in places.values() for place in each]))
        return {label: fmean(islice(ranks, len(each))) for label, each in places.items()}

    @cached_property
    def pairs(self) -> tuple[Pair, ...]:
        """Every two algorithms, with Holm's correction over this instance alone."""
        return pairwise_tests({names: [stratum] for names, stratum in self.strata.items()})

    def against(self, baseline: str | None) -> dict[str, Pair]:
        """Each other algorithm's test against the baseline on this instance."""
        return tests_against(baseline, {names: [each] for names, each in self.strata.items()})

    @cached_property
    def strata(self) -> dict[tuple[str, str], Stratum]:
        return {(a.label, b.label): self._stratum(a, b) for a, b in combinations(self.samples, 2)}

    @cached_property
    def known(self) -> tuple[KnownResult, ...]:
        return tuple(self._look_up(self.instance))

    @property
    def published(self) -> KnownResult | None:
        """The thesis's best."""
        return next((each for each in self.known if each.kind == "published"), None)

    @cached_property
    def best_known(self) -> KnownResult | None:
        """The best known with fixed directions, unless a feasible run changed a direction."""
        fixed, anyhow = self._best_known[False], self._best_known[True]
        turned = (
            not keeps_directions(self.instance, best.schedule)
            for sample in self.samples
            for best in sample.feasible
        )
        return anyhow if fixed in (None, anyhow) or any(turned) else fixed

    def reference(self, sample: Sample) -> KnownResult | None:
        """The best known result of an algorithm's own kind: with fixed directions, or any."""
        return self._best_known[sample.label in self.reversing]

    def best_found(self, sample: Sample) -> Fraction | None:
        """The best feasible fitness in these runs that an algorithm of this kind could reach."""
        anyhow = sample.label in self.reversing
        peers = (each for each in self.samples if anyhow or each.label not in self.reversing)
        bests = [each.feasible[0].score.fitness for each in peers if each.feasible]
        return min(bests, default=None)

    @cached_property
    def _best_known(self) -> dict[bool, KnownResult | None]:
        """By whether pipes may be reversed."""
        return {
            free: best_known(self.instance, self.known, fixed_directions=not free)
            for free in (False, True)
        }

    @cached_property
    def records(self) -> tuple[NewRecord, ...]:
        return tuple(new_records(self.instance, self.known, self.samples))

    def gap(self, fitness: Figure | None, sample: Sample | None = None) -> float | None:
        """How far a fitness is above the best known of an algorithm's kind, as a share of it."""
        known = self.reference(sample) if sample else self.best_known
        if fitness is None or not known or not known.best.score.fitness:
            return None
        return float(fitness / known.best.score.fitness - 1)

    @cached_property
    def targets(self) -> tuple[Target, ...]:
        """Steps down to the best known, or to the best run where that is better."""
        bests = [sample.feasible[0] for sample in self.samples if sample.feasible]
        bests += [self.best_known.best] if self.best_known else []
        if not bests:
            return (anytime.FEASIBLE,)
        return anytime.targets_above(float(min(best.score.fitness for best in bests)))

    @cached_property
    def common_target(self) -> Target:
        """The hardest target that two algorithms, or the only one, reach in half their runs."""
        for target in reversed(self.targets):
            reaching = sum(
                2 * sample.traces.effort(target).reached >= len(sample.runs)
                for sample in self.samples
            )
            if reaching >= min(2, len(self.samples)):
                return target
        return anytime.FEASIBLE

    def convergence(self, axis: Axis) -> dict[str, Convergence]:
        """A curve for each algorithm that is measured on this axis."""
        traces = {each.label: each.traces for each in self.samples if each.traces.measured_in(axis)}
        grid = anytime.effort_grid(list(traces.values()), axis)
        return {label: each.convergence(axis, grid) for label, each in traces.items()}

    def ecdf(self, axis: Axis) -> dict[str, Ecdf]:
        return pooled_ecdf([self], axis)

    @cached_property
    def known_front(self) -> KnownResult | None:
        return known_front(self.instance, self.known)

    @cached_property
    def archives(self) -> RunIndicators:
        """The indicators of the runs' archives, on the known front's scale if there is one."""
        fixed = KnownFrontScale(points_of(self.known_front.front)) if self.known_front else None
        return RunIndicators.measure(self.samples, trade_off_of, self._known_points, fixed)

    def share(self, run: Run) -> float | None:
        """The hypervolume of a run's archive as a share of the known front's, if there is one."""
        frame = self.known_front and self.archives.frame
        return frame.measure(points_of(trade_off_of(run.result))).hypervolume if frame else None

    @cached_property
    def frame(self) -> FrontScale | None:
        """The scale of `indicators`, from all fronts; None if nothing is feasible."""
        return self._fronts.frame

    @cached_property
    def indicators(self) -> dict[str, Indicators]:
        """Each algorithm's median hypervolume and IGD+, of the fronts that it returned."""
        return {sample.label: self._fronts.median(sample) for sample in self.samples}

    @cached_property
    def _fronts(self) -> RunIndicators:
        return RunIndicators.measure(self.samples, front_of, self._known_points)

    @property
    def _known_points(self) -> list[Solution]:
        known = filter(None, (self.published, self.best_known))
        return [point for each in known for point in each.front or [each.best]]

    def _stratum(self, a: Sample, b: Sample) -> Stratum:
        plain, handicapped = self._places
        stratum = _stratum_of(a, plain[a.label], b, plain[b.label])
        if stratum.signs and self.by is Criterion.FITNESS:
            one, other = a.runs[0], b.runs[0]
            stratum = stratum._replace(favoured=continues(one, other) - continues(other, one))
        if not self.negligible:
            return stratum
        first = _stratum_of(a, handicapped[a.label], b, plain[b.label])
        second = _stratum_of(a, plain[a.label], b, handicapped[b.label])
        return stratum._replace(handicapped=(first, second))

    def _sort_keys(self, sample: Sample, handicap: Fraction) -> list[SortKey]:
        if self.by is not Criterion.HYPERVOLUME:
            return [sort_key(run, self.by, handicap) for run in sample.runs]
        return [
            front_sort_key(run, hypervolume / (1 + handicap), distance)
            for run, (hypervolume, distance) in zip(
                sample.runs, self.archives.of(sample), strict=True
            )
        ]

    @cached_property
    def _places(self) -> tuple[dict[str, list[int]], ...]:
        """Each run's place in the exact order, as it is and then less a negligible lead.

        They are whole numbers, since floats could make unequal fitnesses tie.
        """
        keys = {
            handicap: {sample.label: self._sort_keys(sample, handicap) for sample in self.samples}
            for handicap in {Fraction(0), self.negligible}
        }
        distinct = sorted({key for table in keys.values() for key in chain(*table.values())})
        places = {key: place for place, key in enumerate(distinct)}
        return tuple(
            {label: [places[key] for key in each] for label, each in keys[handicap].items()}
            for handicap in (Fraction(0), self.negligible)
        )


def _stratum_of(a: Sample, ours: list[int], b: Sample, theirs: list[int]) -> Stratum:
    """Two samples with their runs' places, paired by seed if they differ only by passes."""
    stratum = Stratum(rank_sum(ours, theirs), bool(a.feasible or b.feasible))
    if not differ_by_passes(a.runs[0], b.runs[0]):
        return stratum
    by_seed = {run.seed: place for run, place in zip(b.runs, theirs, strict=True)}
    placed = zip(a.runs, ours, strict=True)
    pairs = ((place, by_seed[run.seed]) for run, place in placed if run.seed in by_seed)
    return stratum._replace(signs=signs_of(pairs))


def pooled_ecdf(contests: Sequence[Contest], axis: Axis) -> dict[str, Ecdf]:
    """A curve for each algorithm that is measured on this axis. Instances weigh the same."""
    entries = [
        (sample, c.targets)
        for c in contests
        for sample in c.samples
        if sample.traces.measured_in(axis)
    ]
    grid = anytime.effort_grid([sample.traces for sample, _ in entries], axis)
    shares = defaultdict(list)
    for sample, targets in entries:
        shares[sample.label].append(sample.traces.share_reached(targets, axis, grid))
    return {label: Ecdf(grid, np.mean(each, axis=0)) for label, each in shares.items()}
