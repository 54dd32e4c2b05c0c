"""A comparison's tables as plain text cells, for the terminal and the exports alike."""

from collections.abc import Iterator

from pipebench.analysis.comparison import Comparison
from pipebench.analysis.contest import Contest
from pipebench.analysis.order import figure_text
from pipebench.analysis.sample import Sample
from pipebench.model.criterion import Criterion
from pipebench.model.known import Solution
from pipebench.model.numbers import readable
from pipebench.report.comparison.fronts import front_section
from pipebench.report.comparison.section import Row, Section, by_instance, heading_of
from pipebench.report.comparison.significance import pair_section, standing_section
from pipebench.report.comparison.words import (
    count_text,
    gap_text,
    percent_text,
    reference_results,
    seconds_text,
    sparkline,
    target_text,
)

_BESIDE_THE_CRITERION = Criterion.FITNESS, Criterion.INTERFACES, Criterion.VOLUME, Criterion.STOPS


def sections(comparison: Comparison, *, charts: bool = False) -> list[Section]:
    """Those that have something to show. `charts` adds a column of small ECDF charts."""
    every = (
        _runs(comparison),
        _best_schedules(comparison),
        front_section(comparison),
        standing_section(comparison),
        pair_section(comparison),
        _effort(comparison, charts),
    )
    return [section for section in every if section.rows]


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
        for sample in contest.ranked:
            median = spreads[sample].median
            no_median = "infeasible" if 2 * len(sample.failed) < len(sample.runs) else "failed"
            others = {
                each: sample.spread(each).median for each in _BESIDE_THE_CRITERION if each is not by
            }
            yield {
                "algorithm": sample.label,
                "feasible": f"{len(sample.feasible):,}/{len(sample.runs):,}",
                "failed": f"{len(sample.failed):,}" if sample.failed else "",
                "median": no_median if median is None else figure_text(median, by),
                "gap": gap_text(contest.gap(median)) if by is Criterion.FITNESS else "",
                heading: interval(sample),
                **{
                    heading_of(each): "" if figure is None else readable(figure)
                    for each, figure in others.items()
                },
                "time": seconds_text(sample.seconds),
                "evaluations": "" if budget_tells else count_text(sample.evaluations),
                "in passes": count_text(sample.pass_evaluations or None),
                "own scoring": count_text(sample.extra_evaluations or None),
            }

    effort = "" if other_budgets else f", at {budget} a run"
    better = "higher" if by is Criterion.HYPERVOLUME else "lower"
    notes = ["The figures after the interval are medians too."] if coverages else []
    if by is Criterion.HYPERVOLUME and any(contest.known_front for contest in comparison.contests):
        notes.append("Where a front is known, the hypervolume is a share of that front's.")
    if any(sample.extra_evaluations for sample in comparison.samples):
        notes.append(
            "Own scoring is what plugins scored beside the budget, which no curve or effort below includes."
        )
    return by_instance(
        f"{by.capitalize()} over the runs{effort} ({better} is better)", comparison, rows, notes
    )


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
        yield from (
            row(contest, sample.label, sample.best) for sample in contest.ranked if sample.best
        )
        yield from (
            row(contest, name, known.best) for name, known in reference_results(contest).items()
        )

    gaps = (
        ", and their gap to the best known"
        if any(contest.best_known for contest in comparison.contests)
        else ""
    )
    return by_instance(f"Best schedules{gaps}", comparison, rows)


def _effort(comparison: Comparison, charts: bool) -> Section:
    counted = all(sample.traces.measured_in("evaluations") for sample in comparison.samples)

    def rows(contest: Contest) -> Iterator[Row]:
        if not any(sample.feasible for sample in contest.samples):
            return
        target = contest.common_target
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

    notes = [
        f"ECDF: the share of all targets reached, against {'evaluations' if counted else 'time'} on a log scale."
    ]
    return by_instance(
        "Expected effort to come near the best fitness", comparison, rows, notes if charts else []
    )
