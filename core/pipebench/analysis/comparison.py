"""A comparison of algorithms over instances. Each figure is worked out when it is first asked for."""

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
from pipebench.analysis.pairs import Pair, judge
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
    """An algorithm's mean rank, and how its tests against each other algorithm on each instance ended."""

    algorithm: str
    mean_rank: float
    wins: int
    ties: int
    losses: int


@dataclass(frozen=True, eq=False)
class Comparison(Displayed):
    """A contest for each instance. `algorithms` holds their labels, in the order in which they first appear."""

    contests: tuple[Contest, ...]
    algorithms: tuple[str, ...]
    warnings: tuple[str, ...]
    by: Criterion = Criterion.FITNESS
    level: ClassVar[float] = LEVEL

    def __repr__(self) -> str:
        return f"<Comparison: {self.verdict}>"

    @cached_property
    def verdict(self) -> str:
        """One sentence. If the algorithms are equally good, it names a winner with a chance of `level` at most."""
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
        """Every two algorithms, tested once over all the instances that they share. The verdict rests on these."""
        if len(self.contests) == 1:
            return self.contests[0].pairs
        meetings = defaultdict(list)
        for contest in self.contests:
            for names, meeting in contest.meetings.items():
                meetings[names].append(meeting)
        return judge(meetings)

    @cached_property
    def standings(self) -> tuple[Standing, ...]:
        """Best first, over the instances on which every algorithm ran; empty if there are none."""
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
        """Where there are too few instances for that test ever to be significant, how many it takes."""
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
        """Each algorithm's curve over the instances on which all ran, or over its own if there are none."""
        return pooled_ecdf(self._complete or self.contests, axis)

    @cached_property
    def commands(self) -> tuple[str, ...]:
        """Commands that make these runs again, given the same plugins, and files in place of instances' names."""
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
    """Compare runs, from any number of experiments. `plugins` are files whose instance sources know best results.

    `by` is fitness, stops, interfaces, volume or hypervolume. Infeasible runs come last by any of them. By default
    it is what the experiment that gave `runs` asked for, or else fitness.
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
    if partial_ones := [
        contest.label for contest in contests if len(contest.samples) < len(algorithms)
    ]:
        warnings.append(
            f"Not every algorithm ran on {grouping.listed(partial_ones)}, which mean ranks leave out."
        )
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
        if len(warnings) > _MOST_WARNINGS:
            yield f"{label} has {len(warnings) - _MOST_WARNINGS:,} more warnings; export --runs lists each."


def _about_archives(samples: Sequence[Sample]) -> Iterator[str]:
    """Whose hypervolume may be understated beside the others'."""
    results = [(sample.label, result) for sample in samples for result in sample.results]
    without = list(dict.fromkeys(label for label, result in results if result.archive is None))
    if without and any(result.archive is not None for _, result in results):
        yield f"Runs of {grouping.listed(without)} were stored without an archive, so only their fronts count."
    for label, objectives in {sample.label: sample.objectives for sample in samples}.items():
        if not set(DEFAULT_OBJECTIVES) <= set(objectives):
            yield f"Hypervolume is in interfaces and volume, but {label} keeps points by {grouping.listed(objectives)}."


def _options(run: Run) -> Iterator[str]:
    limits = {"evaluations": run.budget.evaluations, "seconds": run.budget.seconds}
    for option, value in {
        "runs": run.number,
        "seed": run.master_seed,
        **limits,
        "simulator": run.simulator,
    }.items():
        if value is not None:
            yield from (f"--{option}", str(value))
    if run.budget.charge_all:
        yield "--charge-all"
