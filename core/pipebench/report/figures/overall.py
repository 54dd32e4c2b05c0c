"""Charts over all instances: ranks, profiles, leads by feature, and targets reached."""

import math
from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from pipebench.analysis.anytime import Axis, Ecdf
from pipebench.analysis.comparison import Comparison
from pipebench.analysis.contest import Contest
from pipebench.analysis.features import Relation
from pipebench.analysis.ranking import (
    Profile,
    critical_difference,
    indistinct_groups,
    performance_profiles,
)
from pipebench.analysis.sample import Sample
from pipebench.model.criterion import Criterion
from pipebench.report.figures.algorithms import LAST, MARGINS, PLOT, algorithm_keys, draw_steps
from pipebench.report.figures.chart import (
    LABEL_BOX,
    Chart,
    Key,
    add_line,
    add_marks,
    add_text,
    file_name,
    shortened,
)
from pipebench.report.figures.contest import best_schedule_chart, contest_charts
from pipebench.report.figures.scale import Scale
from pipebench.report.palette import INK, MUTED, RULE


def comparison_charts(comparison: Comparison) -> Iterator[Chart]:
    """Every chart of the page."""
    keys = algorithm_keys(comparison.algorithms)
    yield from (*rank_charts(comparison, keys), *ecdf_charts(comparison, keys))
    for number, contest in enumerate(comparison.contests, 1):
        name = file_name(number, contest.label)
        yield from contest_charts(contest, keys, name)
        if best := best_schedule_chart(contest, name, len(comparison.contests)):
            yield best.chart


def rank_charts(comparison: Comparison, keys: Mapping[str, Key]) -> list[Chart]:
    """Mean ranks, their critical difference and the profiles, given two shared instances."""
    if not comparison.friedman:
        return []
    width, margins = PLOT[0] + MARGINS[0] - 0.2, (0.2, *MARGINS[1:])
    rows = len(comparison.standings)
    ranks = partial(_draw_ranks, comparison, keys)
    diagram = partial(_draw_critical_difference, comparison, keys)
    title = "Critical difference: a bar joins mean ranks that Nemenyi's test cannot tell apart"
    return [
        Chart("ranks", "Mean rank", ranks, (width, 0.4 * rows), margins),
        Chart("critical-difference", title, diagram, (width, 0.5 + 0.3 * rows), (0.2, 0.1) * 2),
        *_profile_charts(comparison, keys),
        *_feature_charts(comparison, keys),
    ]


def ecdf_charts(comparison: Comparison, keys: Mapping[str, Key]) -> list[Chart]:
    charts = []
    axis: Axis
    for axis in ("evaluations", "seconds"):
        if curves := comparison.ecdf(axis):
            draw = partial(_draw_ecdf, curves, keys, axis)
            legend = [keys[label] for label in curves]
            charts.append(
                Chart(f"ecdf-{axis}", f"Targets reached by {axis}", draw, PLOT, MARGINS, legend)
            )
    return charts


def _draw_ranks(comparison: Comparison, keys: Mapping[str, Key], axes: Axes) -> None:
    last = len(comparison.standings)
    scale = Scale(1, last, linear=True)
    scale.draw(axes, "x", "mean rank (1 is best)", whole=True)
    axes.set_ylim(last - 0.6, -0.7)
    for row, standing in enumerate(comparison.standings):
        add_line(axes, [1, standing.mean_rank], [row, row], color=RULE, linewidth=3)
        add_marks(axes, [(standing.mean_rank, row)], keys[standing.algorithm], 8)
        label = f"{shortened(standing.algorithm, 52)} ({standing.mean_rank:.2f})"
        add_text(axes, scale.limits()[0], row - 0.27, label, size=8, bbox=LABEL_BOX)


def _draw_critical_difference(comparison: Comparison, keys: Mapping[str, Key], axes: Axes) -> None:
    """Demšar's diagram. Lengths down the page are in lines of text."""
    ranks = [standing.mean_rank for standing in comparison.standings]
    count = len(ranks)
    difference = critical_difference(count, len(comparison.complete))
    groups = indistinct_groups(ranks, difference)
    names_from = 1 + 0.45 * len(groups)
    axes.set_xlim(1 - (count - 1) / 20, max(1 + 1.6 * (count - 1), 1.05 + difference))
    axes.set_ylim(names_from + count - 0.4, -2.8)
    add_line(axes, [1, count], [0, 0], color=INK, linewidth=0.8)
    for tick in range(1, count + 1, math.ceil(count / 15)):
        add_line(axes, [tick, tick], [0, -0.25], color=INK, linewidth=0.8)
        add_text(axes, tick, -0.45, str(tick), ha="center", size=8)
    add_line(axes, [1, 1 + difference], [-1.7] * 2, color=INK, linewidth=0.8, marker="|")
    add_text(axes, 1 + difference / 2, -2, f"CD = {difference:.2f}", ha="center", size=8)
    for level, (first, last) in enumerate(groups, 1):
        ends = [ranks[first], ranks[last]]
        add_line(axes, ends, [0.45 * level] * 2, color=INK, linewidth=2.6, zorder=3)
    for row, (name, rank, *_) in enumerate(reversed(comparison.standings)):
        depth = names_from + row  # the worst is highest, so that no line crosses a name
        add_line(axes, [rank, rank], [0, depth], color=keys[name].colour, linewidth=0.9)
        add_marks(axes, [(rank, depth)], keys[name], 6)
        room = round(20 + 32 * (count - rank) / (count - 1))
        add_text(axes, rank, depth, f"  {shortened(name, room)} ({rank:.2f})", size=8, va="center")


def _draw_ecdf(curves: Mapping[str, Ecdf], keys: Mapping[str, Key], axis: Axis, axes: Axes) -> None:
    across = Scale.spanning(next(iter(curves.values())).effort)
    across.draw(axes, "x", axis)
    Scale(0, 100).draw(axes, "y", "% of runs × targets")
    for label, curve in curves.items():
        draw_steps(axes, keys, label, across(curve.effort), 100 * curve.share, LAST)


def _profile_charts(comparison: Comparison, keys: Mapping[str, Key]) -> Iterator[Chart]:
    """The profile of the medians, and that of the evaluations to reach a common target."""
    costs = {"quality": (f"median {comparison.by}", _median)}
    if all(sample.traces.measured_in("evaluations") for sample in comparison.samples):
        costs["evaluations"] = "expected evaluations to a common target", _evaluations
    for name, (what, cost) in costs.items():
        table: dict[str, list[float]] = {label: [] for label in comparison.algorithms}
        for contest in comparison.complete:
            for sample in contest.samples:
                table[sample.label].append(cost(contest, sample))
        draw = partial(_draw_profiles, performance_profiles(table), keys)
        title = f"Performance profile of the {what}"
        yield Chart(f"profile-{name}", title, draw, PLOT, MARGINS, list(keys.values()))


def _median(contest: Contest, sample: Sample) -> float:
    median = contest.medians[sample.label]
    if contest.by is Criterion.HYPERVOLUME:
        return 1 / float(median) if median else math.inf
    return math.inf if median is None else float(median)


def _evaluations(contest: Contest, sample: Sample) -> float:
    evaluations = sample.traces.effort(contest.common_target).evaluations
    return math.inf if evaluations is None else evaluations


def _draw_profiles(profiles: Mapping[str, Profile], keys: Mapping[str, Key], axes: Axes) -> None:
    worst = float(next(iter(profiles.values())).ratio[-1])
    across = Scale(1, max(1.01, worst**1.08))
    across.draw(axes, "x", "ratio to the best algorithm")
    Scale(0, 100).draw(axes, "y", "% of instances")
    for label, (ratio, share) in profiles.items():
        xs, ys = across(np.r_[1, ratio, across.high]), 100 * np.r_[0, share, share[-1]]
        draw_steps(axes, keys, label, xs, ys, LAST)


def _feature_charts(comparison: Comparison, keys: Mapping[str, Key]) -> Iterator[Chart]:
    for relation in comparison.relations:
        first, second = (keys[label] for label in comparison.contenders)
        title = f"{first.label} against {second.label} on each instance, by its {relation.feature}"
        draw = partial(_draw_lead, relation, first, second)
        yield Chart(f"feature-{relation.feature}", title, draw, PLOT, MARGINS, [first, second])


def _draw_lead(relation: Relation, first: Key, second: Key, axes: Axes) -> None:
    """Each instance has the mark of the algorithm that does better on it."""
    across = Scale.spanning(relation.values)
    across.draw(axes, "x", relation.feature, whole=isinstance(relation.values[0], int))
    Scale(0, 100).draw(axes, "y", "% of pairs of runs won")
    add_line(axes, across.limits(), [50, 50], color=MUTED, linewidth=0.8)
    places = across(relation.values).tolist()
    points = [(x, 100 * lead) for x, lead in zip(places, relation.leads, strict=True)]
    add_marks(axes, [point for point in points if point[1] > 50], first, 6, alpha=0.8)
    add_marks(axes, [point for point in points if point[1] < 50], second, 6, alpha=0.8)
    add_marks(axes, [point for point in points if point[1] == 50], Key("", MUTED, "o"), 5)
