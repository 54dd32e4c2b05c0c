"""A comparison of algorithms over instances. Each figure is computed on first use."""

import shlex
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from statistics import fmean
from typing import ClassVar, NamedTuple

from pipebench.analysis import grouping
from pipebench.analysis.anytime import Axis, Ecdf
from pipebench.analysis.contest import Contest, pooled_ecdf
from pipebench.analysis.fairness import effort_warnings
from pipebench.analysis.grouping import listed
from pipebench.analysis.pairs import Pair, pairwise_tests
from pipebench.analysis.sample import Sample
from pipebench.analysis.statistics import LEVEL, Friedman, friedman, instances_for_friedman
from pipebench.analysis.verdict import verdict_on_many, winner_of
from pipebench.errors import InputError
from pipebench.experiment.run import Run
from pipebench.model.criterion import Criterion
from pipebench.model.display import Displayed
from pipebench.model.instance import Instance
from pipebench.model.known import KnownResult
from pipebench.plugin_system.registry import PluginSources
from pipebench.plugin_system.spec import with_label
from pipebench.search.archive import DEFAULT_OBJECTIVES

_MOST_WARNINGS = 3  # that one algorithm's runs bring with them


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
    """

    contests: tuple[Contest, ...]
    algorithms: tuple[str, ...]
    warnings: tuple[str, ...]
    by: Criterion = Criterion.FITNESS
    level: ClassVar[float] = LEVEL

    def __repr__(self) -> str:
        return f"<Comparison: {self.verdict}>"

    @cached_property
    def verdict(self) -> str:
        """The result in one sentence. It names a false winner with a chance of `level` at most."""
        if len(self.contests) == 1:
            return self.contests[0].verdict
        order = [standing.algorithm for standing in self.standings] or self.algorithms
        return verdict_on_many(len(self.contests), self.samples, order, self.pairs, self.by)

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
        strata = defaultdict(list)
        for contest in self.contests:
            for names, stratum in contest.strata.items():
                strata[names].append(stratum)
        return pairwise_tests(strata)

    @cached_property
    def standings(self) -> tuple[Standing, ...]:
        """Mean ranks, best first, over the instances on which every algorithm ran, if any."""
        pairs = [pair for contest in self._complete for pair in contest.pairs if pair.winner]
        wins, losses = Counter(pair.first for pair in pairs), Counter(pair.second for pair in pairs)
        tests = len(self._complete) * (len(self.algorithms) - 1)
        ranks = {
            name: fmean(c.ranks[name] for c in self._complete)
            for name in self.algorithms
            if self._complete
        }
        return tuple(
            Standing(name, ranks[name], wins[name], tests - wins[name] - losses[name], losses[name])
            for name in sorted(ranks, key=ranks.__getitem__)
        )

    @cached_property
    def friedman(self) -> Friedman | None:
        """Whether the mean ranks differ. It takes two algorithms and two instances."""
        if len(self._complete) < 2 or len(self.algorithms) < 2:
            return None
        return friedman(
            [[contest.ranks[name] for name in self.algorithms] for contest in self._complete]
        )

    @property
    def friedman_needs(self) -> int | None:
        """The instances that Friedman's test needs to be significant, if there are fewer."""
        needed = instances_for_friedman(len(self.algorithms)) if self.friedman else 0
        return needed if needed > len(self._complete) else None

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
        return pooled_ecdf(self._complete or self.contests, axis)

    @cached_property
    def commands(self) -> tuple[str, ...]:
        """The commands that make these runs again."""
        instances: dict[tuple[str, tuple[str, ...]], list[str]] = defaultdict(list)
        for sample in self.samples:
            for runs in grouping.group(sample.runs, lambda run: run.master_seed).values():
                last = max(runs, key=lambda run: run.number)
                spec = with_label(last.label, last.algorithm)
                instances[spec, tuple(_options(last))] += ["--instance", last.instance.name]
        algorithms: dict[tuple[str, ...], list[str]] = defaultdict(list)
        for (spec, options), where in instances.items():
            algorithms[(*where, *options)] += ["--algo", spec]
        by = () if self.by is Criterion.FITNESS else ("--by", self.by)
        return tuple(
            shlex.join(["pipebench", "run", *specs, *rest, *by])
            for rest, specs in algorithms.items()
        )

    @cached_property
    def _complete(self) -> list[Contest]:
        return [
            contest for contest in self.contests if len(contest.samples) == len(self.algorithms)
        ]


def compare(
    runs: Iterable[Run], plugins: PluginSources = (), *, by: str | None = None
) -> Comparison:
    """Compare runs, from any number of experiments.

    Args:
        runs: What `run` or `load_runs` returned.
        plugins: Files or classes whose instance sources know best results.
        by: `fitness`, `stops`, `interfaces`, `volume` or `hypervolume`; infeasible runs come last
            by each. The default is what the experiment of `runs` asked for, or else fitness.

    Returns:
        The verdict and the statistics behind it.

    Raises:
        InputError: There are no runs, or the criterion is unknown.
    """
    from pipebench.instances.catalog import known_results

    criterion = Criterion.named(getattr(runs, "by", Criterion.FITNESS) if by is None else by)
    return compare_against(runs, partial(known_results, plugins=plugins), criterion)


def compare_against(
    runs: Iterable[Run],
    known: Callable[[Instance], Sequence[KnownResult]],
    by: Criterion = Criterion.FITNESS,
) -> Comparison:
    if not (given := list(runs)):
        raise InputError("there are no runs to compare")
    instances, about_instances = grouping.label_instances(given)
    algorithms, about_algorithms = grouping.label_algorithms(given)
    counted, about_copies = grouping.distinct(given)
    contests = []
    for digest, alike in grouping.group(counted, lambda run: run.instance.digest).items():
        pooled = grouping.group(alike, grouping.variant)
        samples = tuple(
            Sample.of(label, pooled[key]) for key, label in algorithms.items() if key in pooled
        )
        contests.append(Contest(instances[digest], alike[0].instance, samples, known, by))
    every = [sample for contest in contests for sample in contest.samples]
    warnings = [
        *about_instances,
        *about_algorithms,
        *about_copies,
        *effort_warnings(every),
        *_own_warnings(every),
    ]
    if by is Criterion.HYPERVOLUME:
        warnings += _about_archives(every)
    partly = [contest.label for contest in contests if len(contest.samples) < len(algorithms)]
    if partly:
        warnings.append(f"Not every algorithm ran on {listed(partly)}, which mean ranks leave out.")
    return Comparison(
        tuple(contests), tuple(algorithms.values()), tuple(dict.fromkeys(warnings)), by
    )


def _own_warnings(samples: Sequence[Sample]) -> Iterator[str]:
    said: dict[str, dict[str, None]] = defaultdict(dict)
    for sample in samples:
        said[sample.label] |= {
            warning: None for result in sample.results for warning in result.warnings
        }
    for label, warnings in said.items():
        yield from list(warnings)[:_MOST_WARNINGS]
        if more := list(warnings)[_MOST_WARNINGS:]:
            yield f"{label} has {len(more):,} more warnings; export --runs lists each."


def _about_archives(samples: Sequence[Sample]) -> Iterator[str]:
    """Whose hypervolume may be understated beside the others'."""
    results = [(sample.label, result) for sample in samples for result in sample.results]
    without = list(dict.fromkeys(label for label, result in results if result.archive is None))
    if without and any(result.archive is not None for _, result in results):
        names = listed(without)
        yield f"Runs of {names} were stored without an archive, so only their fronts count."
    for label, objectives in {sample.label: sample.objectives for sample in samples}.items():
        if not set(DEFAULT_OBJECTIVES) <= set(objectives):
            kept = f"{label} keeps points by {listed(objectives)}"
            yield f"Hypervolume is in interfaces and volume, but {kept}."


def _options(run: Run) -> Iterator[str]:
    limits = {"evaluations": run.budget.evaluations, "seconds": run.budget.seconds}
    options = {"runs": run.number, "seed": run.master_seed, **limits, "simulator": run.simulator}
    for option, value in options.items():
        if value is not None:
            yield from (f"--{option}", str(value))
    if run.budget.charge_all:
        yield "--charge-all"
