"""The table of fronts: what the runs' archives hold, and their indicators."""

from collections.abc import Iterator, Sequence

from pipebench.analysis.comparison import Comparison
from pipebench.analysis.contest import Contest
from pipebench.analysis.fronts import FrontScale, Indicators, points_of
from pipebench.analysis.grouping import listed
from pipebench.analysis.order import figure_text
from pipebench.model.criterion import Criterion
from pipebench.model.known import Solution
from pipebench.model.numbers import readable
from pipebench.report.comparison.section import NOTHING, Row, Section, by_instance, heading_of
from pipebench.report.comparison.words import known_label, reference_results
from pipebench.search.archive import DEFAULT_OBJECTIVES

_MOST_POINTS = 120


def front_section(comparison: Comparison) -> Section:
    frames = {
        contest: frame for contest in comparison.contests if (frame := _frame_to_show(contest))
    }
    samples = [sample for contest in frames for sample in contest.samples]
    objectives = dict.fromkeys(
        [*DEFAULT_OBJECTIVES, *(name for sample in samples for name in sample.objectives)]
    )
    too_many = sum(len(sample.archive) for sample in samples) > _MOST_POINTS

    def points(
        contest: Contest, name: str, front: Sequence[Solution], measured: Indicators
    ) -> Iterator[Row]:
        hypervolume = figure_text(measured.hypervolume, Criterion.HYPERVOLUME)
        measures = dict.fromkeys(("share", "hypervolume"), "") | {
            "share" if contest.known_front else "hypervolume": hypervolume,
            "IGD+": NOTHING if measured.igd_plus is None else f"{measured.igd_plus:.3f}",
        }
        rows = [
            {heading_of(each): readable(getattr(point.score, each)) for each in objectives}
            for point in front
        ]
        empty = dict.fromkeys(map(heading_of, objectives), NOTHING)
        first, *rest = [{"points": f"{len(rows):,}"}] if too_many else rows or [empty]
        yield from ({"found by": name} | first | measures, *rest)

    def rows(contest: Contest) -> Iterator[Row]:
        if contest not in frames:
            return
        for sample in contest.ranked:
            yield from points(
                contest, sample.label, sample.archive, contest.archives.median(sample)
            )
        references = reference_results(contest)
        if contest.known_front:
            references[known_label(contest, contest.known_front)] = contest.known_front
        for name, known in references.items():
            front = known.front or (known.best,)
            yield from points(contest, name, front, frames[contest].measure(points_of(front)))

    several = len(comparison.contests) > 1
    notes = [(f"{each.label}: " if several else "") + _scale_note(each) for each in frames]
    old = [s.label for s in samples if any(result.archive is None for result in s.results)]
    if old:
        names = listed(list(dict.fromkeys(old)))
        notes.append(f"Runs of {names} were stored without an archive; their fronts count.")
    if too_many:
        notes.append("There are too many points to list; export --archives writes them.")
    return by_instance(
        "Pareto front of all the runs, and the median run's indicators", comparison, rows, notes, ""
    )


def _frame_to_show(contest: Contest) -> FrontScale | None:
    has_front = any(sample.multi_objective for sample in contest.samples)
    return contest.archives.frame if has_front or contest.by is Criterion.HYPERVOLUME else None


def _scale_note(contest: Contest) -> str:
    frame = contest.archives.frame
    assert frame
    (least, smallest), (most, largest) = frame.ideal, frame.nadir
    if contest.known_front:
        whose = known_label(contest, contest.known_front)
        corner = f"{most:g} interfaces, {readable(largest)} m³"
        return f"Share: hypervolume over that of the {whose}; reference point ({corner})."
    scale = f"{least:g}–{most:g} interfaces and {readable(smallest)}–{readable(largest)} m³"
    return f"{scale} scale to 0–1; reference point (1.1, 1.1)."
