"""A comparison of algorithms over instances. Each figure is worked out when it is first asked for."""

import shlex
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from statistics import fmean
from typing import ClassVar, NamedTuple

from pipebench.analysis import grouping
from pipebench.analysis.anytime import Axis, Ecdf
from pipebench.analysis.contest import Contest, pooled_ecdf
from pipebench.analysis.pairs import LEVEL, Pair, judge
from pipebench.analysis.sample import Sample
from pipebench.analysis.statistics import Friedman, friedman
from pipebench.analysis.verdict import verdict_on_many, winner_of
from pipebench.errors import InputError
from pipebench.experiment.run import Run
from pipebench.model.criterion import Criterion
from pipebench.model.instance import Instance
from pipebench.model.known import KnownResult


class Standing(NamedTuple):
    """An algorithm's mean rank, and how its tests against each other algorithm on each instance ended."""

    algorithm: str
    mean_rank: float
    wins: int
    ties: int
    losses: int


@dataclass(frozen=True, eq=False)
class Comparison:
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
        return verdict_on_many(len(self.contests), self.samples, order, self.pairs)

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
        ranks = {name: fmean(c.ranks[name] for c in self._complete) for name in self.algorithms if self._complete}
        return tuple(
            Standing(name, ranks[name], wins[name], tests - wins[name] - losses[name], losses[name])
            for name in sorted(ranks, key=ranks.__getitem__)
        )

    @cached_property
    def friedman(self) -> Friedman | None:
        """Whether the mean ranks differ. It takes two algorithms and two instances."""
        if len(self._complete) < 2 or len(self.algorithms) < 2:
            return None
        return friedman([[contest.ranks[name] for name in self.algorithms] for contest in self._complete])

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
                instances[last.algorithm, tuple(_options(last))] += ["--instance", last.instance.name]
        algorithms: dict[tuple[str, ...], list[str]] = defaultdict(list)
        for (spec, options), where in instances.items():
            algorithms[(*where, *options)] += ["--algo", spec]
        return tuple(shlex.join(["pipebench", "run", *specs, *rest]) for rest, specs in algorithms.items())

    @cached_property
    def _complete(self) -> list[Contest]:
        return [contest for contest in self.contests if len(contest.samples) == len(self.algorithms)]


def compare(runs: Iterable[Run], plugins: Sequence[str | Path] = (), *, by: str = "fitness") -> Comparison:
    """Compare runs, from any number of experiments. `plugins` are files whose instance sources know best results."""
    from pipebench.instances.catalog import known_results

    return compare_against(runs, partial(known_results, plugins=plugins), Criterion.named(by))


def compare_against(
    runs: Iterable[Run], known: Callable[[Instance], Sequence[KnownResult]], by: Criterion = Criterion.FITNESS
) -> Comparison:
    if not (given := list(runs)):
        raise InputError("there are no runs to compare")
    instances, about_instances = grouping.label_instances(given)
    algorithms, about_algorithms = grouping.label_algorithms(given)
    contests = []
    for digest, alike in grouping.group(grouping.distinct(given), lambda run: run.instance.digest).items():
        pooled = grouping.group(alike, grouping.variant)
        samples = tuple(Sample.of(label, pooled[key]) for key, label in algorithms.items() if key in pooled)
        contests.append(Contest(instances[digest], alike[0].instance, samples, known))
    warnings = [*about_instances, *about_algorithms]
    if partial_ones := [contest.label for contest in contests if len(contest.samples) < len(algorithms)]:
        warnings.append(f"Not every algorithm ran on {grouping.listed(partial_ones)}, which mean ranks leave out.")
    return Comparison(tuple(contests), tuple(algorithms.values()), tuple(warnings), by)


def _options(run: Run) -> Iterator[str]:
    given = {"runs": run.number, "seed": run.master_seed, **vars(run.budget), "simulator": run.simulator}
    for option, value in given.items():
        if value is not None:
            yield from (f"--{option}", str(value))
