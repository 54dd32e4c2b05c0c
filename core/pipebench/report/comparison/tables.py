"""A comparison's tables as plain text cells, for the terminal and the exports alike."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple, TypeAlias

from pipebench.analysis.comparison import Comparison
from pipebench.analysis.contest import Contest
from pipebench.analysis.fronts import points_of
from pipebench.analysis.pairs import Pair
from pipebench.analysis.sample import Sample
from pipebench.analysis.verdict import p_clause, p_text
from pipebench.model.known import KnownResult, Solution
from pipebench.model.numbers import readable
from pipebench.report.comparison.words import (
    count_text,
    gap_text,
    known_label,
    percent_text,
    scale_note,
    seconds_text,
    sparkline,
    target_text,
)

Row: TypeAlias = dict[str, str]

NOTHING = "–"
_WORDS = ("algorithm", "found by", "against", "instance", "outcome", "target", "ECDF")
_OBJECTIVES = ("interfaces", "volume m³")
_MOST_PAIRS = 15
_MOST_POINTS = 120


class Section(NamedTuple):
    """A table with the notes that go below it."""

    title: str
    headings: list[str]
    rows: list[list[str]]
    notes: list[str]

    @property
    def figures(self) -> list[bool]:
        """Which columns are set to the right."""
        return [heading not in _WORDS for heading in self.headings]


def sections(comparison: Comparison, *, charts: bool = False) -> list[Section]:
    """Those that have something to show. `charts` adds a column of small ECDF charts."""
    every = (
        _runs(comparison),
        _best_schedules(comparison),
        _fronts(comparison),
        _standings(comparison),
        _tests(comparison),
        _effort(comparison, charts),
    )
    return [section for section in every if section.rows]


def _runs(comparison: Comparison) -> Section:
    samples = [sample for sample in comparison.samples if sample.results]
    coverages = {sample.interval.coverage for sample in samples if sample.interval and sample.feasible}
    budget, *other_budgets = {sample.runs[0].budget for sample in comparison.samples}
    budget_tells = not other_budgets and all(sample.evaluations == budget.evaluations for sample in samples)
    heading = f"{percent_text(*coverages)} interval" if len(coverages) == 1 else "interval"

    def interval(sample: Sample) -> str:
        low, high, coverage = sample.interval or (None, None, 0.0)
        if low is None:
            return ""
        ends = f"{readable(low)} – {'infeasible' if high is None else readable(high)}"
        return ends if len(coverages) == 1 else f"{ends} ({percent_text(coverage)})"

    def rows(contest: Contest) -> Iterator[Row]:
        for sample in contest.ranked:
            no_median = "infeasible" if 2 * len(sample.failed) < len(sample.runs) else "failed"
            yield {
                "algorithm": sample.label,
                "feasible": f"{len(sample.feasible):,}/{len(sample.runs):,}",
                "failed": f"{len(sample.failed):,}" if sample.failed else "",
                "median": no_median if sample.median is None else readable(sample.median),
                "gap": gap_text(contest.gap(sample.median)),
                heading: interval(sample),
                "time": seconds_text(sample.seconds),
                "evaluations": "" if budget_tells else count_text(sample.evaluations),
                "in passes": count_text(sample.pass_evaluations or None),
            }

    effort = "" if other_budgets else f", at {budget} a run"
    return _by_instance(f"Fitness over the runs{effort} (lower is better)", comparison, rows)


def _best_schedules(comparison: Comparison) -> Section:
    def row(contest: Contest, name: str, best: Solution) -> Row:
        score = best.score
        return {
            "found by": name,
            "fitness": readable(score.fitness) if score.feasible else "infeasible",
            "gap": gap_text(contest.gap(score.fitness if score.feasible else None)),
            "interfaces": f"{score.interfaces:,}",
            "volume m³": readable(score.volume),
            "stops": f"{score.stops:,}",
            "surcharge": readable(score.surcharge) if score.surcharge else "",
            "violation m³": readable(score.violation) if score.violation else "",
            "breaches": f"{score.breaches:,}" if score.breaches else "",
        }

    def rows(contest: Contest) -> Iterator[Row]:
        yield from (row(contest, sample.label, sample.best) for sample in contest.ranked if sample.best)
        yield from (row(contest, known_label(contest, known), known.best) for known in _yardsticks(contest))

    gaps = ", and their gap to the best known" if any(contest.best_known for contest in comparison.contests) else ""
    return _by_instance(f"Best schedules{gaps}", comparison, rows)


def _fronts(comparison: Comparison) -> Section:
    contests = [c for c in comparison.contests if any(s.multi_objective for s in c.samples) and c.frame]

    too_many = sum(len(sample.front) for contest in contests for sample in contest.samples) > _MOST_POINTS

    def points(name: str, front: Sequence[Solution], hypervolume: float, igd_plus: float | None) -> Iterator[Row]:
        measures = {"hypervolume": f"{hypervolume:.3f}", "IGD+": NOTHING if igd_plus is None else f"{igd_plus:.3f}"}
        rows = [
            {"interfaces": f"{each.score.interfaces:,}", "volume m³": readable(each.score.volume)} for each in front
        ]
        first, *rest = [{"points": f"{len(rows):,}"}] if too_many else rows or [dict.fromkeys(_OBJECTIVES, NOTHING)]
        yield from ({"found by": name} | first | measures, *rest)

    def rows(contest: Contest) -> Iterator[Row]:
        if contest in contests and contest.frame:
            for sample in contest.ranked:
                yield from points(sample.label, sample.front, *contest.indicators[sample.label])
            for known in _yardsticks(contest):
                front = known.front or (known.best,)
                yield from points(known_label(contest, known), front, *contest.frame.measure(points_of(front)))

    notes = [scale_note(contest, named=len(comparison.contests) > 1) for contest in contests]
    notes += ["There are too many points to list; export --fronts writes them."] * too_many
    title = "Pareto front of all the runs, and the median run's indicators"
    return _by_instance(title, comparison, rows, notes, blank="")


def _standings(comparison: Comparison) -> Section:
    if not (friedman := comparison.friedman):
        return _section("", [])
    rows = [
        {"algorithm": name, "mean rank": f"{rank:.2f}", "wins": f"{wins}", "ties": f"{ties}", "losses": f"{losses}"}
        for name, rank, wins, ties, losses in comparison.standings
    ]
    notes = [
        f"Friedman's test: χ² = {friedman.statistic:.2f}, {p_clause(friedman.p)}.",
        "Wins, ties and losses count the rank tests of each pair on each instance.",
    ]
    return _section(f"Ranks over {friedman.instances} instances", rows, notes)


def _tests(comparison: Comparison) -> Section:
    def row(pair: Pair) -> Row:
        outcome = "better" if pair.winner else "too few runs to tell" if pair.too_few else "not significant"
        figures = {"effect A": f"{pair.effect:.2f}", "p (Holm)": p_text(pair.adjusted_p)}
        return {"algorithm": pair.first, "against": pair.second, **figures, "outcome": outcome}

    order = [standing.algorithm for standing in comparison.standings] or comparison.algorithms
    place = {name: index for index, name in enumerate(order)}
    pairs = sorted(comparison.pairs, key=lambda pair: (place[pair.first], place[pair.second]))
    notes = ["A is the chance that a run of the first beats a run of the second."]
    if len(pairs) > _MOST_PAIRS:
        notes.append(f"These are the leader's pairs; the correction counts all {len(pairs):,}.")
        pairs = [pair for pair in pairs if order[0] in (pair.first, pair.second)]
    if not any(sample.feasible for sample in comparison.samples):
        pairs = []
    over = " over all instances" if len(comparison.contests) > 1 else ""
    return _section(f"Rank tests{over}, at the {percent_text(comparison.level)} level", map(row, pairs), notes)


def _effort(comparison: Comparison, charts: bool) -> Section:
    counted = all(sample.traces.measured_in("evaluations") for sample in comparison.samples)

    def rows(contest: Contest) -> Iterator[Row]:
        if not any(sample.feasible for sample in contest.samples):
            return
        target = contest.telling_target
        curves = contest.ecdf("evaluations" if counted else "seconds") if charts else {}
        for sample in contest.ranked:
            reached, evaluations, seconds = sample.traces.effort(target)
            yield {
                "algorithm": sample.label,
                "target": target_text(target),
                "reached": f"{reached:,}/{len(sample.runs):,}",
                "evaluations": count_text(evaluations),
                "time": seconds_text(seconds),
                "ECDF": sparkline(curves[sample.label].share) if charts else "",
            }

    notes = [f"ECDF: the share of all targets reached, against {'evaluations' if counted else 'time'} on a log scale."]
    return _by_instance("Expected effort to come near the best fitness", comparison, rows, notes if charts else [])


def _yardsticks(contest: Contest) -> list[KnownResult]:
    published, best = contest.published, contest.best_known
    return [known for known in (published, None if best is published else best) if known]


def _by_instance(
    title: str,
    comparison: Comparison,
    rows_of: Callable[[Contest], Iterable[Row]],
    notes: Sequence[str] = (),
    blank: str = NOTHING,
) -> Section:
    """One table for all instances, each named on its first row if there are several."""
    rows = []
    for contest in comparison.contests:
        for index, row in enumerate(rows_of(contest)):
            rows.append({"instance": "" if index or len(comparison.contests) == 1 else contest.label} | row)
    return _section(title, rows, notes, blank)


def _section(title: str, given: Iterable[Row], notes: Sequence[str] = (), blank: str = NOTHING) -> Section:
    """A column that is empty in every row is left out."""
    rows = list(given)
    headings = [name for name in dict.fromkeys(key for row in rows for key in row) if any(r.get(name) for r in rows)]
    cells = [[row.get(name) or ("" if name == "instance" else blank) for name in headings] for row in rows]
    return Section(title, headings, cells, list(notes))
