"""The algorithms on one instance: their results, their convergence and their fronts."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Polygon
from numpy.typing import NDArray

from pipebench.analysis.anytime import Axis, Convergence, Floats
from pipebench.analysis.contest import Contest
from pipebench.analysis.fronts import points_of
from pipebench.report.figures.chart import GROUND, Chart, Key, add_boxes, add_line, add_marks, add_text, shortened
from pipebench.report.figures.gantt import coarse_gantt_chart, gantt_chart
from pipebench.report.figures.scale import Scale
from pipebench.report.palette import INK, MUTED, algorithm_colour
from pipebench.simulation.replay import Replay, replay

PLOT = (3.4, 2.0)
MARGINS = (0.86, 0.45, 0.2, 0.08)
LAST = slice(-1, None)
_THESIS = Key("the thesis's best", INK, "*")
_BEST_KNOWN = Key("best known", MUTED, "_")
_MOST_BANDS = 5
_MARKERS = "osD^vPX"
_MOST_DETAILS = 1200  # interfaces, stops and breaches, which the best schedules of a comparison share out


class BestSchedule(NamedTuple):
    replay: Replay
    chart: Chart


def algorithm_keys(algorithms: Sequence[str]) -> dict[str, Key]:
    return {name: Key(name, algorithm_colour(at), _MARKERS[at % len(_MARKERS)]) for at, name in enumerate(algorithms)}


def contest_charts(contest: Contest, keys: Mapping[str, Key], name: str) -> list[Chart]:
    """There are none if no run is feasible."""
    if not any(sample.feasible for sample in contest.samples):
        return []
    legend = [*(keys[sample.label] for sample in contest.samples), *_references(contest)]
    title = "Fitness of each feasible run, with the median and its interval"
    size = PLOT[0] + MARGINS[0] - 0.2, max(PLOT[1], 0.4 * len(contest.samples))
    draw = partial(_draw_results, contest, keys)
    charts = [Chart(f"{name}-results", title, draw, size, (0.2, *MARGINS[1:]), legend)]
    draw = partial(_draw_fronts, contest, keys)
    charts.append(Chart(f"{name}-fronts", "Pareto front of each algorithm's runs", draw, PLOT, MARGINS, legend))
    axis: Axis
    for axis in ("evaluations", "seconds"):
        curves = contest.convergence(axis)
        if any(np.isfinite(curve.low[-1]) for curve in curves.values()):
            title = f"Convergence by {axis}: median" + " and quartiles" * (len(curves) <= _MOST_BANDS)
            draw = partial(_draw_convergence, contest, keys, axis, curves)
            charts.append(Chart(f"{name}-convergence-{axis}", title, draw, PLOT, MARGINS, legend))
    return charts


def best_schedule_chart(contest: Contest, name: str, instances: int) -> BestSchedule | None:
    """None if every run failed."""
    bests = {sample: sample.best for sample in contest.ranked if sample.best}
    if not bests:
        return None
    sample = min(bests, key=lambda sample: (bests[sample].score.rank, bests[sample].score.stops))
    played, score = replay(contest.instance, bests[sample].schedule), bests[sample].score
    detailed = score.interfaces + score.stops + score.breaches <= _MOST_DETAILS / instances
    chart = gantt_chart(played) if detailed else coarse_gantt_chart(played)
    title = f"Run {sample.runs[0].number} of {sample.label}"
    return BestSchedule(played, replace(chart, name=f"{name}-best-schedule", title=title))


def _references(contest: Contest) -> dict[Key, float]:
    known = {_BEST_KNOWN: contest.best_known, _THESIS: contest.published}
    if contest.best_known is contest.published:
        del known[_BEST_KNOWN]
    return {key: float(result.best.score.fitness) for key, result in known.items() if result}


def draw_steps(axes: Axes, keys: Mapping[str, Key], label: str, xs: Floats, ys: Floats, marked: slice) -> None:
    """An algorithm's curve. Later algorithms are drawn finer, so that equal results do not hide each other."""
    key, later = keys[label], list(keys).index(label) / max(1, len(keys) - 1)
    marks = {"marker": key.marker, "markevery": marked, "markersize": 8.5 - 4.5 * later**0.5, "markeredgewidth": 0}
    add_line(axes, xs, ys, drawstyle="steps-post", color=key.colour, linewidth=round(2.1 - 0.9 * later, 2), **marks)


def _draw_reference(axes: Axes, key: Key, xs: Sequence[float], ys: Sequence[float]) -> None:
    """A line that ends in the key's star, if it has one."""
    add_line(axes, xs, ys, color=key.colour, linewidth=0.9, linestyle=":" if key is _THESIS else "-", zorder=1)
    add_marks(axes, [(xs[-1], ys[-1])] * (key is _THESIS), key, 11)


def _draw_results(contest: Contest, keys: Mapping[str, Key], axes: Axes) -> None:
    results = [[float(best.score.fitness) for best in sample.feasible] for sample in contest.ranked]
    scale = Scale.spanning([*(value for values in results for value in values), *_references(contest).values()])
    scale.draw(axes, "x", "fitness")
    axes.set_ylim(len(results) - 0.6, -0.7)
    for key, fitness in _references(contest).items():
        _draw_reference(axes, key, [float(scale(fitness))] * 2, [-0.7, len(results) - 0.6])
    medians = [(float(scale(float(s.median))), row) for row, s in enumerate(contest.ranked) if s.median is not None]
    add_marks(axes, medians, Key("median", INK, "|"), 14, markeredgecolor=INK, markeredgewidth=1.6, zorder=5)
    for row, (sample, values) in enumerate(zip(contest.ranked, results, strict=True)):
        key, (left, right), half = keys[sample.label], scale.limits(), min(0.2, 0.045 * (len(results) + 0.1))
        label = f"{shortened(sample.label, 44)} ({len(values)} of {len(sample.runs)} feasible)"
        add_text(axes, left, row - half - 0.09, label, size=8, bbox=GROUND)
        spread = half * 1.4 * ((0.5 + 0.618 * np.arange(len(values))) % 1 - 0.5)
        add_marks(axes, list(zip(scale(values), row + spread, strict=True)), key, 4.5, alpha=0.8)
        if (interval := sample.interval) and interval.low is not None:
            ends = (
                float(scale(float(interval.low))),
                right if interval.high is None else float(scale(float(interval.high))),
            )
            add_boxes(axes, [(*ends, row - half, row + half)], facecolor=key.colour, alpha=0.18)


def _draw_convergence(
    contest: Contest, keys: Mapping[str, Key], axis: Axis, curves: Mapping[str, Convergence], axes: Axes
) -> None:
    values = [value for curve in curves.values() for value in (*curve.low, *curve.median)]
    across = Scale.spanning(next(iter(curves.values())).effort)
    up = Scale.spanning([*values, *_references(contest).values()])
    across.draw(axes, "x", axis)
    up.draw(axes, "y", "best feasible fitness")
    for key, fitness in _references(contest).items():
        _draw_reference(axes, key, across.limits(), [float(up(fitness))] * 2)
    stride = math.ceil(len(curves) / _MOST_BANDS)  # a crowd of curves gets fewer points each
    for label, curve in curves.items():
        effort, low, median, high = np.array(curve)[:, ::-stride][:, ::-1]
        if (shown := _changes(median)).any():
            draw_steps(axes, keys, label, across(effort[shown]), up(median[shown]), LAST)
        if stride == 1 and (shown := _changes(low, high)).any():
            xs = np.repeat(across(effort[shown]), 2)[1:]
            below, above = (np.repeat(np.minimum(up(each[shown]), up.limits()[1]), 2)[:-1] for each in (low, high))
            outline = np.column_stack([np.r_[xs, xs[::-1]], np.r_[below, above[::-1]]])
            axes.add_artist(Polygon(outline, color=keys[label].colour, alpha=0.15, linewidth=0))


def _changes(*curves: Floats) -> NDArray[np.bool_]:
    """The points that draw these curves as steps, from where the first is finite."""
    values = np.array(curves)
    needed = np.r_[True, (values[:, 1:-1] != values[:, :-2]).any(axis=0), True][: values.shape[1]]
    return np.asarray(needed & np.isfinite(curves[0]))


def _draw_fronts(contest: Contest, keys: Mapping[str, Key], axes: Axes) -> None:
    fronts = {keys[sample.label]: points_of(sample.front) for sample in contest.samples if sample.front}
    if (known := contest.best_known) and known is not contest.published:
        fronts = {_BEST_KNOWN: points_of(known.front or [known.best]), **fronts}
    if contest.published:
        fronts[_THESIS] = points_of([contest.published.best])
    interfaces, volumes = zip(*(point for front in fronts.values() for point in front), strict=True)
    across, up = Scale.spanning([*interfaces, max(interfaces) + 1]), Scale.spanning(volumes)
    across.draw(axes, "x", "interfaces", whole=True)
    up.draw(axes, "y", "volume, m³")
    for key, front in fronts.items():
        xs, ys = across([point[0] for point in front]), up([point[1] for point in front])
        if key is _THESIS:
            add_marks(axes, [(xs[0], ys[0])], key, 12)
        elif key is _BEST_KNOWN:
            add_line(axes, xs, ys, drawstyle="steps-post", color=key.colour, linewidth=0.9, marker="_", markersize=14)
        else:
            draw_steps(axes, keys, key.label, xs, ys, slice(None))
