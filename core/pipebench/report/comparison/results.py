"""The table of results that papers print: instances down, algorithms across."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import NamedTuple

from pipebench.analysis.comparison import Comparison
from pipebench.analysis.contest import Contest
from pipebench.analysis.grouping import listed
from pipebench.analysis.order import Figure, figure_text, percent_figure
from pipebench.analysis.pairs import Outcome, Pair
from pipebench.analysis.sample import Sample
from pipebench.analysis.verdict import p_text
from pipebench.model.criterion import Criterion
from pipebench.report.comparison.section import NOTHING, Bold, Section
from pipebench.report.comparison.words import (
    MARKS,
    budget_text,
    countable,
    marks_note,
    seconds_text,
    time_notes,
    too_few_note,
)


class _Entry(NamedTuple):
    """An algorithm on an instance: gaps by fitness, or else the criterion's own figures."""

    best: Figure | None
    median: Figure | None
    seconds: float | None


def results_section(comparison: Comparison) -> Section:
    by, baseline = comparison.by, comparison.baseline
    order = [standing.algorithm for standing in comparison.standings] or [*comparison.algorithms]
    order.sort(key=lambda name: name != baseline)
    headings = ["best", "median", "time"]
    if any(len(sample.feasible) < len(sample.runs) for sample in comparison.samples):
        headings.insert(0, "feas.")

    rows: dict[str, dict[str, dict[str, str]]] = {}
    entries = {contest: _entries(contest) for contest in comparison.contests}
    tests = {contest: contest.against(baseline) for contest in comparison.contests}
    for contest in comparison.contests:
        cells = rows[contest.label] = _cells(entries[contest], by)
        for sample in contest.samples:
            own = cells[sample.label]
            own["feas."] = f"{len(sample.feasible)}/{len(sample.runs)}"
            own["time"] = seconds_text(sample.seconds, sample, unit="") or NOTHING
            if pair := tests[contest].get(sample.label):
                marked = f"{own['median']} {MARKS[pair.outcome(sample.label)]}"
                own["median"] = type(own["median"])(marked)
    summary = _summary(comparison, [entries[each] for each in comparison.complete], tests)
    body = [
        [title, *(cells.get(name, {}).get(heading, "") for name in order for heading in headings)]
        for title, cells in (*rows.items(), *summary.items())
    ]
    what = "Gap in %" if by is Criterion.FITNESS else by.capitalize()
    return Section(
        f"{what} of the best and the median run, and its seconds{budget_text(comparison)}",
        ["instance", *headings * len(order)],
        body,
        list(_notes(comparison, [pair for each in tests.values() for pair in each.values()])),
        ["", *(name for name in order for _ in headings)],
        len(summary),
    )


def _entries(contest: Contest) -> dict[str, _Entry]:
    entries = {}
    for sample in contest.samples:
        spread = contest.spread(sample, contest.by)
        best, median = next(iter(spread.figures), None), spread.median
        if contest.by is Criterion.FITNESS:
            best, median = _gap(contest, sample, best), _gap(contest, sample, median)
        entries[sample.label] = _Entry(best, median, sample.seconds)
    return entries


def _gap(contest: Contest, sample: Sample, fitness: Figure | None) -> float | None:
    """The gap to the best known of the algorithm's kind, or else to the best of these runs."""
    known = contest.reference(sample)
    best = known.best.score.fitness if known else contest.best_found(sample)
    if fitness is None or best is None:
        return None
    if not best:
        return math.inf if fitness else 0.0
    return float((fitness - best) / abs(best))


def _cells(entries: dict[str, _Entry], by: Criterion) -> dict[str, dict[str, str]]:
    """Each algorithm's best and median as text, with the best of each in bold."""

    def text(figure: Figure | None) -> str:
        if figure is None:
            return "none"
        if by is not Criterion.FITNESS:
            return figure_text(figure, by)
        return "∞" if figure == math.inf else percent_figure(float(figure))

    cells: dict[str, dict[str, str]] = {name: {} for name in entries}
    for column in ("best", "median"):
        figures = {name: getattr(entry, column) for name, entry in entries.items()}
        pick = max if by is Criterion.HYPERVOLUME else min
        top = pick((each for each in figures.values() if each is not None), default=math.nan)
        for name, figure in figures.items():
            cells[name][column] = Bold(text(figure)) if figure == top else text(figure)
    return cells


def _summary(
    comparison: Comparison,
    entries: Sequence[dict[str, _Entry]],
    tests: dict[Contest, dict[str, Pair]],
) -> dict[str, dict[str, dict[str, str]]]:
    """The rows below the rule, over the instances on which every algorithm ran."""
    if len(entries) < 2:
        return {}
    means = {
        name: _Entry(*map(_mean, zip(*(each[name] for each in entries), strict=True)))
        for name in comparison.algorithms
    }
    rows = {"mean": _cells(means, comparison.by)}
    for name, cells in rows["mean"].items():
        sample = next(each for each in comparison.samples if each.label == name)
        cells["time"] = seconds_text(means[name].seconds, sample, unit="") or NOTHING
    if len(comparison.algorithms) == 1:
        return rows

    top = comparison.standings[0].mean_rank
    rows["mean rank"] = {
        name: {"median": Bold(f"{rank:.2f}") if rank == top else f"{rank:.2f}"}
        for name, rank, *_ in comparison.standings
    }
    outcomes = comparison.outcomes
    if comparison.baseline:
        outcomes = {
            name: Counter(each[name].outcome(name) for each in tests.values() if name in each)
            for name in comparison.against_baseline
        }
    if countable(outcomes.values()):
        title = "+/≈/−" if comparison.baseline else "won/tied/lost"
        rows[title] = {name: {"median": _tally(counts)} for name, counts in outcomes.items()}
    if comparison.baseline:
        rows["p over all"] = {
            name: {"median": f"{p_text(pair.adjusted_p)} {MARKS[pair.outcome(name)]}"}
            for name, pair in comparison.against_baseline.items()
        }
    return rows


def _mean(figures: Sequence[Figure | None]) -> float | None:
    """None if any is missing: a mean over the easy instances alone would flatter."""
    present = [float(figure) for figure in figures if figure is not None]
    return fmean(present) if len(present) == len(figures) else None


def _tally(counts: Counter[Outcome]) -> str:
    tally = f"{counts['better']}/{counts['not significant']}/{counts['worse']}"
    return f"{tally} ({counts['too few runs']} ?)" if counts["too few runs"] else tally


def _notes(comparison: Comparison, against_baseline: Sequence[Pair]) -> Iterator[str]:
    contests = comparison.contests
    if comparison.by is Criterion.FITNESS:
        unknown = [c.label for c in contests if not all(map(c.reference, c.samples))]
        if len(unknown) == len(contests):
            yield "Gaps are to the best of these runs."
        else:
            others = f"; on {listed(unknown)}, to the best of these runs" if unknown else ""
            yield f"Gaps are to the best known{others}."
    if any(median is None for contest in contests for median in contest.medians.values()):
        yield "Feas. counts feasible runs. There is no median unless most runs are feasible."
    if comparison.baseline:
        yield from marks_note(comparison, against_baseline)
    elif len(comparison.complete) > 1:
        yield from too_few_note(comparison)
    yield from time_notes(comparison)
