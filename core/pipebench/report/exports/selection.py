"""Which schedule of the stored runs to export."""

from typing import NamedTuple

from pipebench.analysis.comparison import Comparison
from pipebench.analysis.fronts import archive_of, front_of
from pipebench.analysis.grouping import listed
from pipebench.analysis.sample import Sample
from pipebench.errors import InputError
from pipebench.experiment.run import Run
from pipebench.model.known import Solution


class Entry(NamedTuple):
    """A run under the labels that tables give its instance and algorithm."""

    instance: str
    algorithm: str
    run: Run


def best_schedule(comparison: Comparison, interfaces: int | None) -> tuple[Entry, Solution]:
    """The best run's schedule; given `interfaces`, the point with so many and the least volume."""
    entries = [
        Entry(contest.label, sample.label, run)
        for contest in comparison.contests
        for sample in contest.samples
        for run in sample.runs
    ]
    if len(instances := list(dict.fromkeys(entry.instance for entry in entries))) > 1:
        raise InputError(
            f"a schedule is for one instance; choose {listed(instances, 12, 'or')} with --instance"
        )
    ranked = Sample.of("", (entry.run for entry in entries))
    if ranked.best is None:
        raise InputError(f"there is no schedule, because the run failed: {ranked.runs[0].error}")
    if interfaces is None:
        return next(entry for entry in entries if entry.run is ranked.runs[0]), ranked.best
    points = [
        (each, point)
        for each in entries
        for kept in (front_of, archive_of)
        for point in kept(each.run.result)
    ]
    if matching := [each for each in points if each[1].score.interfaces == interfaces]:
        return min(
            matching,
            key=lambda each: (each[1].score.volume, each[1].score.fitness, each[1].score.stops),
        )
    counts = [str(count) for count in sorted({point.score.interfaces for _, point in points})]
    instead = f"choose {listed(counts, 20, 'or')}" if counts else "nothing is feasible"
    raise InputError(f"no point of a front has {interfaces} interfaces; {instead}")
