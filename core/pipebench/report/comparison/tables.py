"""A comparison's tables as plain text cells, for the terminal and the exports alike."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from pipebench.analysis.anytime import Axis
from pipebench.analysis.comparison import Comparison
from pipebench.analysis.contest import Contest
from pipebench.analysis.order import figure_text
from pipebench.analysis.sample import Sample, keeps_directions
from pipebench.analysis.verdict import p_text
from pipebench.errors import InputError
from pipebench.model.criterion import Criterion
from pipebench.model.known import Solution
from pipebench.model.numbers import readable
from pipebench.report.comparison.ablation import ablation_section
from pipebench.report.comparison.fronts import front_section
from pipebench.report.comparison.names import TableName
from pipebench.report.comparison.results import results_section
from pipebench.report.comparison.section import Row, Section, by_instance, heading_of
from pipebench.report.comparison.significance import (
    features_section,
    pair_section,
    standing_section,
)
from pipebench.report.comparison.words import (
    MARKS,
    budget_text,
    count_text,
    gap_text,
    known_label,
    marks_note,
    percent_text,
    reference_results,
    seconds_text,
    sparkline,
    target_text,
    time_notes,
)

_BESIDE_THE_CRITERION = Criterion.FITNESS, Criterion.INTERFACES, Criterion.VOLUME, Criterion.STOPS


def sections(
    comparison: Comparison,
    names: Sequence[str] = (TableName.ALL,),
    *,
    charts: bool = False,
    skip_empty: bool = False,
) -> dict[TableName, Section]:
    """The tables of these names. `charts` adds a column of small ECDF charts.

    `all` stands for those that have something to show. Any other that has nothing is refused,
    unless `skip_empty`.
    """
    builders: dict[TableName, tuple[Callable[[Comparison], Section], str]] = {
        TableName.RESULTS: (results_section, "runs"),
        TableName.RUNS: (_runs, "runs"),
        TableName.BEST: (_best_schedules, "a run that did not fail"),
        TableName.FRONTS: (front_section, "a run with several points, or --by hypervolume"),
        TableName.RANKS: (standing_section, "two algorithms that share two instances"),
        TableName.TESTS: (pair_section, "two algorithms on one instance, and a feasible run"),
        TableName.EFFORT: (partial(_effort, charts=charts), "a feasible run"),
        TableName.FEATURES: (features_section, "two algorithms, and four solved instances"),
        TableName.ABLATION: (ablation_section, "--baseline, and a SPEC one change away from it"),
    }
    wanted = list(map(TableName, names))
    if TableName.ALL in wanted:
        several = len(comparison.contests) > 1
        wanted = [name for name in builders if several or name is not TableName.RESULTS]
    found = {}
    for name in wanted:
        build, needs = builders[name]
        if (section := build(comparison)).rows:
            found[name] = section
        elif name in names and not skip_empty:
            raise InputError(f"the table {name.value!r} needs {needs}")
    return found


def main_table(comparison: Comparison) -> TableName:
    """The one table that is shown unless others are asked for."""
    return TableName.RESULTS if len(comparison.contests) > 1 else TableName.RUNS


def _runs(comparison: Comparison) -> Section:
    by = comparison.by
    spreads = {
        sample: contest.spread(sample, by)
        for contest in comparison.contests
        for sample in contest.samples
    }
    coverages = {
        spread.interval.coverage
        for spread in spreads.values()
        if spread.interval and spread.figures
    }
    budget, *other_budgets = {sample.runs[0].budget for sample in comparison.samples}
    counts = {sample.evaluations for sample in comparison.samples if sample.results}
    budget_tells = not other_budgets and counts <= {budget.evaluations}
    heading = f"{percent_text(*coverages)} interval" if len(coverages) == 1 else "interval"

    def interval(sample: Sample) -> str:
        best, worst, coverage = spreads[sample].interval or (None, None, 0.0)
        if best is None:
            return ""
        ends = [figure_text(best, by), "infeasible" if worst is None else figure_text(worst, by)]
        text = " – ".join(ends[::-1] if by is Criterion.HYPERVOLUME else ends)
        return text if len(coverages) == 1 else f"{text} ({percent_text(coverage)})"

    def rows(contest: Contest) -> Iterator[Row]:
        tests = contest.against(comparison.baseline)
        for sample in contest.ranked:
            median, test = spreads[sample].median, tests.get(sample.label)
            mark = test and f"{p_text(test.adjusted_p)} {MARKS[test.outcome(sample.label)]}"
            evaluations = count_text(sample.evaluations)
            if evaluations and "declared" in sample.sources:
                evaluations = f"({evaluations})"
            no_median = "infeasible" if 2 * len(sample.failed) < len(sample.runs) else "failed"
            others = {
                each: sample.spread(each).median for each in _BESIDE_THE_CRITERION if each is not by
            }
            yield {
                "algorithm": sample.label,
                "feasible": f"{len(sample.feasible):,}/{len(sample.runs):,}",
                "failed": f"{len(sample.failed):,}" if sample.failed else "",
                "median": no_median if median is None else figure_text(median, by),
                "gap": gap_text(contest.gap(median, sample)) if by is Criterion.FITNESS else "",
                "p": mark or "",
                heading: interval(sample),
                **{
                    heading_of(each): "" if figure is None else readable(figure)
                    for each, figure in others.items()
                },
                "time": seconds_text(sample.seconds, sample),
                "evaluations": "" if budget_tells else evaluations,
                "in passes": count_text(sample.pass_evaluations or None),
                "own scoring": count_text(sample.extra_evaluations or None),
            }

    better = "higher" if by is Criterion.HYPERVOLUME else "lower"
    title = f"{by.capitalize()} over the runs{budget_text(comparison)} ({better} is better)"
    notes = ["The figures after the interval are medians too."] if coverages else []
    return by_instance(title, comparison, rows, [*_runs_notes(comparison), *notes])


def _runs_notes(comparison: Comparison) -> Iterator[str]:
    contests = comparison.contests
    if comparison.by is Criterion.FITNESS and len(contests) == 1:
        yield from _gaps_note(contests[0])
    if comparison.by is Criterion.HYPERVOLUME and any(each.known_front for each in contests):
        yield "Where a front is known, the hypervolume is a share of that front's."
    if any(sample.extra_evaluations for sample in comparison.samples):
        yield "Own scoring is what plugins scored beside the budget, which no curve includes."
    tests = [pair for each in contests for pair in each.against(comparison.baseline).values()]
    yield from (*marks_note(comparison, tests), *time_notes(comparison))


def _gaps_note(contest: Contest) -> Iterator[str]:
    used = {known_label(contest, k): k for k in map(contest.reference, contest.samples) if k}
    if used:
        figures = (f"the {name}, {readable(k.best.score.fitness)}" for name, k in used.items())
        note = f"Gaps are to {', or '.join(figures)}"
        if contest.published and contest.published not in used.values():
            note += f"; the thesis's best is {readable(contest.published.best.score.fitness)}"
        yield f"{note}."


def _best_schedules(comparison: Comparison) -> Section:
    def row(contest: Contest, name: str, best: Solution, kind: Sample) -> Row:
        score = best.score
        return {
            "found by": name,
            "fitness": readable(score.fitness) if score.feasible else "infeasible",
            "gap": gap_text(contest.gap(score.fitness, kind) if score.feasible else None),
            "interfaces": f"{score.interfaces:,}",
            "volume m³": readable(score.volume),
            "stops": f"{score.stops:,}",
            "surcharge": readable(score.surcharge) if score.surcharge else "",
            "violation m³": readable(score.violation) if score.violation else "",
            "breaches": f"{score.breaches:,}" if score.breaches else "",
        }

    def rows(contest: Contest) -> Iterator[Row]:
        for sample in contest.ranked:
            if sample.best:
                yield row(contest, sample.label, sample.best, sample)
        for name, known in reference_results(contest).items():
            keeps = keeps_directions(contest.instance, known.best.schedule)
            alike = (s for s in contest.samples if (s.label not in contest.reversing) == keeps)
            yield row(contest, name, known.best, next(alike, contest.samples[0]))

    known = any(contest.best_known for contest in comparison.contests)
    gaps = ", and their gap to the best known" if known else ""
    return by_instance(f"Best schedules{gaps}", comparison, rows)


def _effort(comparison: Comparison, charts: bool) -> Section:
    traced = [sample for sample in comparison.samples if "declared" not in sample.sources]
    counted = all(sample.traces.measured_in("evaluations") for sample in traced)
    axis: Axis = "evaluations" if counted else "seconds"

    def rows(contest: Contest) -> Iterator[Row]:
        if not any(sample.feasible for sample in contest.samples):
            return
        target, curves = contest.common_target, contest.ecdf(axis) if charts else {}
        for sample in contest.ranked:
            reached, evaluations, seconds = sample.traces.effort(target)
            yield {
                "algorithm": sample.label,
                "target": target_text(target),
                "reached": f"{reached:,}/{len(sample.runs):,}",
                "evaluations": count_text(evaluations),
                "time": seconds_text(seconds),
                "ECDF": sparkline(curves[sample.label].share) if sample.label in curves else "",
            }

    along = "evaluations" if counted else "time"
    note = f"ECDF: the share of all targets reached, against {along} on a log scale."
    title = "Expected effort to come near the best fitness"
    return by_instance(title, comparison, rows, [note] if charts else [])
