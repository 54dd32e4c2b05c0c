"""The algorithms over all instances: their ranks, and how soon they reach targets."""

from collections.abc import Iterator, Mapping
from functools import partial

from matplotlib.axes import Axes

from pipebench.analysis.anytime import Axis, Ecdf
from pipebench.analysis.comparison import Comparison
from pipebench.report.figures.algorithms import LAST, MARGINS, PLOT, algorithm_keys, draw_steps
from pipebench.report.figures.chart import (
    GROUND,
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
from pipebench.report.palette import RULE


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
    """One chart, if at least two algorithms share two instances."""
    if not comparison.friedman:
        return []
    size = PLOT[0] + MARGINS[0] - 0.2, 0.4 * len(comparison.standings)
    return [
        Chart(
            "ranks", "Mean rank", partial(_draw_ranks, comparison, keys), size, (0.2, *MARGINS[1:])
        )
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
        add_text(axes, scale.limits()[0], row - 0.27, label, size=8, bbox=GROUND)


def _draw_ecdf(curves: Mapping[str, Ecdf], keys: Mapping[str, Key], axis: Axis, axes: Axes) -> None:
    across = Scale.spanning(next(iter(curves.values())).effort)
    across.draw(axes, "x", axis)
    Scale(0, 100).draw(axes, "y", "% of runs × targets")
    for label, curve in curves.items():
        draw_steps(axes, keys, label, across(curve.effort), 100 * curve.share, LAST)
