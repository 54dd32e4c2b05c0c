"""Ablation: each change on a path from a baseline, with its share of the gain and its test."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

from pipebench.analysis.contest import Contest
from pipebench.analysis.pairs import Pair, pairwise_tests
from pipebench.errors import InputError
from pipebench.experiment.run import Run
from pipebench.experiment.tuning.differences import Differences


class Change(NamedTuple):
    """One step of an ablation.

    Attributes:
        change: What differs from the step before.
        algorithm: The label of the algorithm after the change.
        share: Its share of the whole path's gain; None unless that gain is significant.
        test: The test against the step before, with Holm's correction over the path.
    """

    change: str
    algorithm: str
    share: float | None
    test: Pair

    @property
    def helps(self) -> bool:
        return self.test.winner == self.algorithm


def ablation_of(contests: Sequence[Contest], baseline: str | None) -> tuple[Change, ...]:
    """The longest such path among the algorithms of these contests, which all of them ran on."""
    runs = {sample.label: sample.runs[0] for each in contests[:1] for sample in each.samples}
    if baseline is None or baseline not in runs:
        return ()
    path = _longest_path(runs, baseline)
    if len(path) < 2:
        return ()
    steps = list(pairwise(path))
    (whole,) = _tests(contests, [(baseline, path[-1])])
    levels = _levels(contests, path)
    gain = levels[baseline] - levels[path[-1]] if whole.winner == path[-1] else 0
    return tuple(
        Change(
            _changes(runs[before], runs[after])[0],
            after,
            (levels[before] - levels[after]) / gain if gain else None,
            test,
        )
        for (before, after), test in zip(steps, _tests(contests, steps), strict=True)
    )


def by_medians(contests: Sequence[Contest], path: Sequence[str]) -> bool:
    """Whether shares are of the gain in the median, or else of that in the runs' mean rank."""
    if any(contest.medians[name] is None for contest in contests for name in path):
        return False
    return any(contest.medians[path[0]] != contest.medians[path[-1]] for contest in contests)


def _levels(contests: Sequence[Contest], path: Sequence[str]) -> dict[str, float]:
    """How good each algorithm is, on a scale on which every instance weighs about the same."""
    tables = [each.medians if by_medians(contests, path) else each.run_ranks for each in contests]
    figures = [{name: float(table[name] or 0) for name in path} for table in tables]
    return {
        name: fmean(each[name] / (max(map(abs, each.values())) or 1) for each in figures)
        for name in path
    }


def _tests(contests: Sequence[Contest], pairs: Sequence[tuple[str, str]]) -> tuple[Pair, ...]:
    keys = [pair if pair in contests[0].strata else (pair[1], pair[0]) for pair in pairs]
    return pairwise_tests({key: [contest.strata[key] for contest in contests] for key in keys})


def _longest_path(runs: Mapping[str, Run], baseline: str) -> list[str]:
    """Of paths that are as long, the one through the algorithms that come last."""
    distances = {label: len(_changes(runs[baseline], run)) for label, run in runs.items()}
    paths = [[baseline]]
    while longer := {
        label: [*path, label]
        for path in paths
        for label, run in runs.items()
        if distances[label] == len(path) and len(_changes(runs[path[-1]], run)) == 1
    }:
        paths = list(longer.values())
    return paths[-1]


def _changes(old: Run, new: Run) -> list[str]:
    """How two runs' SPECs differ; nothing if their budgets do, or another program made one."""
    if old.budget != new.budget or "declared" in (old.source, new.source):
        return []
    try:
        return list(Differences(old.resolved, new.resolved).changes.values())
    except InputError:  # a default value holds a character that a SPEC cannot
        return []
