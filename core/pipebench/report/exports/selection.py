"""Which of the stored runs to export."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from pipebench.analysis.comparison import Comparison
from pipebench.analysis.fronts import archive_of, front_of
from pipebench.analysis.grouping import listed
from pipebench.analysis.sample import Sample
from pipebench.errors import InputError, unknown
from pipebench.experiment.run import Run
from pipebench.model.known import Solution


class Entry(NamedTuple):
    """A run under the labels that tables give its instance and algorithm."""

    instance: str
    algorithm: str
    run: Run


def select(
    comparison: Comparison,
    instances: Sequence[str],
    algorithms: Sequence[str],
    number: int | None,
    seed: int | None,
) -> list[Entry]:
    """A name picks all its variants, and a label one. Whatever is not given picks everything."""
    entries = [
        Entry(c.label, s.label, run)
        for c in comparison.contests
        for s in c.samples
        for run in s.runs
    ]
    entries = _keep(
        entries, "instance", instances, lambda each: (each.run.instance.name, each.instance)
    )
    entries = _keep(
        entries,
        "algorithm",
        algorithms,
        lambda each: (each.run.algorithm, each.run.name, each.algorithm),
    )
    entries = _keep_number(entries, "--seed", seed, lambda run: run.master_seed)
    return _keep_number(entries, "--run", number, lambda run: run.number)


def best_schedule(entries: Sequence[Entry], interfaces: int | None) -> tuple[Entry, Solution]:
    """The best run's schedule; given `interfaces`, the point with so many and the least volume."""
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


def _keep(
    entries: list[Entry],
    what: str,
    wanted: Sequence[str],
    names_of: Callable[[Entry], tuple[str, ...]],
) -> list[Entry]:
    stored = dict.fromkeys(name for entry in entries for name in names_of(entry))
    for name in wanted:
        if name not in stored:
            raise InputError(f"among these runs: {unknown(what, name, stored)}")
    return [entry for entry in entries if not wanted or not set(wanted).isdisjoint(names_of(entry))]


def _keep_number(
    entries: list[Entry], option: str, wanted: int | None, number: Callable[[Run], int]
) -> list[Entry]:
    stored = sorted({number(entry.run) for entry in entries})
    if wanted is not None and wanted not in stored:
        choices = listed(list(map(str, stored)), 12, "or")
        raise InputError(f"nothing is stored for {option} {wanted}; choose {choices}")
    return [entry for entry in entries if wanted in (None, number(entry.run))]
