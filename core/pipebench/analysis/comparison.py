"""A comparison of algorithms over instances. Each figure is computed on first use."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from statistics import fmean
from typing import ClassVar, NamedTuple

from pipebench.analysis import grouping
from pipebench.analysis.ablation import Change, ablation_of
from pipebench.analysis.anytime import Axis, Ecdf
from pipebench.analysis.caveats import caveats
from pipebench.analysis.commands import commands_for
from pipebench.analysis.contest import Contest, pooled_ecdf
from pipebench.analysis.features import Relation, relations
from pipebench.analysis.grouping import listed
from pipebench.analysis.pairs import Outcome, Pair, Stratum, pairwise_tests, tests_against
from pipebench.analysis.sample import Sample
from pipebench.analysis.statistics import LEVEL, Friedman, friedman, instances_for_friedman
from pipebench.analysis.verdict import Terms, verdict_on_many, winner_of
from pipebench.errors import InputError, unknown
from pipebench.experiment.run import Run, Runs, negligible_share
from pipebench.model.criterion import Criterion
from pipebench.model.display import Displayed
from pipebench.model.instance import Instance
from pipebench.model.known import KnownResult
from pipebench.plugin_system.registry import PluginSources
from pipebench.plugin_system.spec import with_label


class Standing(NamedTuple):
    """An algorithm's mean rank, and how its tests against the others on each instance ended."""

    algorithm: str
    mean_rank: float
    wins: int
    ties: int
    losses: int


@dataclass(frozen=True, eq=False)
class Comparison(Displayed):
    """Algorithms compared on one instance or several, as `compare` returns them.

    Attributes:
        contests: The runs and statistics of each instance.
        algorithms: The algorithms' labels, in order of first appearance.
        warnings: Whatever makes the runs less than comparable, each as a sentence.
        by: The criterion that orders runs.
        baseline: The algorithm that tables test the others against, if one was chosen.
        negligible: The lead, in percent, that counts as none.
    """

    contests: tuple[Contest, ...]
    algorithms: tuple[str, ...]
    warnings: tuple[str, ...]
    by: Criterion = Criterion.FITNESS
    baseline: str | None = None
    negligible: float = 0.0
    level: ClassVar[float] = LEVEL

    def __repr__(self) -> str:
        return f"<Comparison: {self.verdict}>"

    @cached_property
    def verdict(self) -> str:
        """The result in one sentence. It names a false winner with a chance of `level` at most."""
        if len(self.contests) == 1:
            return self.contests[0].verdict
        order = [standing.algorithm for standing in self.standings] or self.algorithms
        terms = Terms(self.by, self.negligible / 100, self.contests[0].reversing)
        medians = [contest.medians for contest in self.contests]
        return verdict_on_many(medians, self.samples, order, self.pairs, terms)

    @property
    def winner(self) -> str | None:
        """The algorithm that beats every other, if one does."""
        return winner_of(self.pairs, len(self.algorithms))

    @cached_property
    def samples(self) -> tuple[Sample, ...]:
        return tuple(sample for contest in self.contests for sample in contest.samples)

    @cached_property
    def runs(self) -> tuple[Run, ...]:
        """Each distinct run."""
        return tuple(run for sample in self.samples for run in sample.runs)

    @cached_property
    def pairs(self) -> tuple[Pair, ...]:
        """The test of every two algorithms over the instances they share: the verdict's basis."""
        if len(self.contests) == 1:
            return self.contests[0].pairs
        return pairwise_tests(self.strata)

    @cached_property
    def against_baseline(self) -> dict[str, Pair]:
        """Each other algorithm's test against the baseline, over the instances they share."""
        return tests_against(self.baseline, self.strata)

    @cached_property
    def strata(self) -> dict[tuple[str, str], list[Stratum]]:
        """Every two algorithms' runs on each instance that they share."""
        strata = defaultdict(list)
        for contest in self.contests:
            for names, stratum in contest.strata.items():
                strata[names].append(stratum)
        return dict(strata)

    @cached_property
    def standings(self) -> tuple[Standing, ...]:
        """Mean ranks, best first, over the instances on which every algorithm ran, if any."""
        standings = []
        for name, counts in self.outcomes.items():
            rank = fmean(contest.ranks[name] for contest in self.complete)
            ties = counts["not significant"] + counts["too few runs"]
            standings.append(Standing(name, rank, counts["better"], ties, counts["worse"]))
        return tuple(sorted(standings, key=lambda standing: standing.mean_rank))

    @cached_property
    def outcomes(self) -> dict[str, Counter[Outcome]]:
        """How each algorithm's tests against every other ended on those instances, one by one."""
        counts: dict[str, Counter[Outcome]] = {
            name: Counter() for name in self.algorithms if self.complete
        }
        for pair in (pair for contest in self.complete for pair in contest.pairs):
            for name in (pair.first, pair.second):
                counts[name][pair.outcome(name)] += 1
        return counts

    @cached_property
    def friedman(self) -> Friedman | None:
        """Whether the mean ranks differ. It takes two algorithms and two instances."""
        if len(self.complete) < 2 or len(self.algorithms) < 2:
            return None
        return friedman(
            [[contest.ranks[name] for name in self.algorithms] for contest in self.complete]
        )

    @property
    def friedman_needs(self) -> int | None:
        """The instances that Friedman's test needs to be significant, if there are fewer."""
        needed = instances_for_friedman(len(self.algorithms)) if self.friedman else 0
        return needed if needed > len(self.complete) else None

    @cached_property
    def specs(self) -> dict[str, str]:
        """The SPEC, as typed, of each algorithm that goes by a label."""
        labelled = {
            sample.label: run.algorithm
            for sample in self.samples
            for run in sample.runs
            if run.label
        }
        return {name: labelled[name] for name in self.algorithms if name in labelled}

    def ecdf(self, axis: Axis) -> dict[str, Ecdf]:
        """Each algorithm's ECDF over the instances on which all ran, or else over its own."""
        return pooled_ecdf(self.complete or self.contests, axis)

    @cached_property
    def commands(self) -> tuple[str, ...]:
        """The commands that make these runs again."""
        judging = [] if self.by is Criterion.FITNESS else ["--by", str(self.by)]
        judging += ["--negligible", f"{self.negligible:g}"] if self.negligible else []
        return commands_for(self.samples, judging)

    @cached_property
    def ablation(self) -> tuple[Change, ...]:
        """The longest path from the baseline on which each algorithm makes one more change."""
        return ablation_of(self.complete, self.baseline)

    @cached_property
    def contenders(self) -> tuple[str, ...]:
        """The best algorithm but the baseline, and its rival: the baseline, or the next best."""
        order = [each.algorithm for each in self.standings if each.algorithm != self.baseline]
        return (*order[:1], self.baseline) if self.baseline else tuple(order[:2])

    @cached_property
    def relations(self) -> list[Relation]:
        """How the first contender's lead over the second goes with the instances' features."""
        return relations(self.complete, *self.contenders) if len(self.contenders) == 2 else []

    def only(self, *algorithms: str) -> "Comparison":
        """The comparison of some of these algorithms, with tests corrected over them alone."""
        kept = ([s for s in contest.samples if s.label in algorithms] for contest in self.contests)
        contests = tuple(
            replace(contest, samples=tuple(samples))
            for contest, samples in zip(self.contests, kept, strict=True)
            if samples
        )
        baseline = self.baseline if self.baseline in algorithms else None
        return replace(self, contests=contests, algorithms=algorithms, baseline=baseline)

    @cached_property
    def complete(self) -> list[Contest]:
        """The instances on which every algorithm ran."""
        return [
            contest for contest in self.contests if len(contest.samples) == len(self.algorithms)
        ]


def compare(
    runs: Iterable[Run],
    plugins: PluginSources = (),
    *,
    by: str | None = None,
    baseline: str | None = None,
    negligible: float | None = None,
) -> Comparison:
    """Compare runs, from any number of experiments.

    Args:
        runs: What `run` or `load_runs` returned.
        plugins: Files or classes whose instance sources know best results.
        by: `fitness`, `stops`, `interfaces`, `volume` or `hypervolume`; infeasible runs come last
            by each. The default is fitness.
        baseline: The label or SPEC of the algorithm that tables test the others against.
        negligible: The lead, in percent, that counts as none; 0 by default.

    The last three default to what `run` was asked for, if `runs` is the list that it returned.

    Returns:
        The verdict and the statistics behind it.

    Raises:
        InputError: There are no runs, or the criterion or the baseline is unknown.
    """
    from pipebench.instances.catalog import known_results

    asked = runs if isinstance(runs, Runs) else Runs()
    return compare_against(
        runs,
        partial(known_results, plugins=plugins),
        Criterion.named(asked.by if by is None else by),
        asked.baseline if baseline is None else baseline,
        asked.negligible if negligible is None else negligible,
    )


def compare_against(
    runs: Iterable[Run],
    known: Callable[[Instance], Sequence[KnownResult]],
    by: Criterion = Criterion.FITNESS,
    baseline: str | None = None,
    negligible: float = 0.0,
) -> Comparison:
    """Compare runs, where `known` gives the results on record for an instance."""
    share = negligible_share(negligible)
    if not (given := list(runs)):
        raise InputError("there are no runs to compare")
    instances, about_instances = grouping.label_instances(given)
    algorithms, about_algorithms = grouping.label_algorithms(given)
    counted, about_copies = grouping.distinct(given)
    samples = {}
    for digest, alike in grouping.group(counted, lambda run: run.instance.digest).items():
        pooled = grouping.group(alike, grouping.variant)
        samples[digest] = (
            alike[0].instance,
            tuple(
                Sample.of(label, pooled[key]) for key, label in algorithms.items() if key in pooled
            ),
        )
    every = [sample for _, each in samples.values() for sample in each]
    reversing = frozenset(sample.label for sample in every if sample.reverses)
    contests = [
        Contest(instances[digest], instance, each, known, by, share, reversing)
        for digest, (instance, each) in samples.items()
    ]
    warnings = [*about_instances, *about_algorithms, *about_copies, *caveats(contests)]
    labels, unique = tuple(algorithms.values()), tuple(dict.fromkeys(warnings))
    chosen = None if baseline is None else _label_of(baseline, given, algorithms)
    return Comparison(tuple(contests), labels, unique, by, chosen, float(negligible))


def _label_of(baseline: str, runs: Sequence[Run], variants: Mapping[Hashable, str]) -> str:
    """The label of the one algorithm that goes by this label or SPEC, however it was spelt."""
    names = defaultdict(set)
    for run in runs:
        for name in (run.name, run.algorithm, with_label(run.label, run.algorithm)):
            names[name].add(variants[grouping.variant(run)])
    names.update({label: {label} for label in variants.values()})
    if baseline not in names:
        raise InputError(f"among these runs: {unknown('baseline', baseline, list(names))}")
    if len(labels := sorted(names[baseline])) > 1:
        choices = listed([repr(label) for label in labels], joiner="or")
        raise InputError(f"the baseline {baseline!r} has several variants; choose {choices}")
    return labels[0]
