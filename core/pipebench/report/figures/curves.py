"""Median curves against effort, with quartiles: convergence, and the plugins' own series."""

import math
from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from itertools import chain

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Polygon
from numpy.typing import NDArray

from pipebench.analysis.anytime import Axis, Convergence, Floats, series_curve
from pipebench.analysis.contest import Contest
from pipebench.report.figures.algorithms import (
    LAST,
    MARGINS,
    PLOT,
    draw_reference,
    draw_steps,
    known_fitness,
)
from pipebench.report.figures.chart import Chart, Key, file_name, shortened
from pipebench.report.figures.scale import Scale, StretchedScale

_MOST_BANDS = 5


def convergence_charts(contest: Contest, keys: Mapping[str, Key]) -> Iterator[Chart]:
    axis: Axis
    for axis in ("evaluations", "seconds"):
        curves = contest.convergence(axis)
        if any(np.isfinite(curve.median[-1]) for curve in curves.values()):
            band = ", and quartiles once three quarters are" if len(curves) <= _MOST_BANDS else ""
            title = f"Convergence by {axis}: the median once most runs are feasible{band}"
            across = Scale.spanning(next(iter(curves.values())).effort)
            known = known_fitness(contest)
            results = [*known.values(), *(each.median[-1] for each in curves.values())]
            up = StretchedScale.parting(_spanning(curves, known.values()), results)
            measure = "best feasible fitness"
            if isinstance(up, StretchedScale):
                measure = "best fitness (stretched scale)"
                title += ". The scale is stretched near the best, to part the leaders"
            draw = partial(_draw, curves, keys, across, up, (axis, measure), known)
            yield Chart(f"convergence-{axis}", title, draw, PLOT, MARGINS)


def series_charts(contest: Contest, keys: Mapping[str, Key]) -> Iterator[Chart]:
    names = dict.fromkeys(
        name for sample in contest.samples for result in sample.results for name in result.series
    )
    for number, name in enumerate(names, 1):
        curves = {
            each.label: curve
            for each in contest.samples
            if (curve := series_curve(each.results, name))
        }
        band = " and quartiles" if len(curves) <= _MOST_BANDS else ""
        title = f"{name}, as plugins recorded it: median{band}"
        across = Scale(0, max([1, *(curve.effort[-1] for curve in curves.values())]))
        labels = "evaluations", shortened(name, 24)
        draw = partial(_draw, curves, keys, across, _spanning(curves), labels, {})
        yield Chart(f"series-{file_name(number, name)}", title, draw, PLOT, MARGINS)


def _spanning(curves: Mapping[str, Convergence], references: Iterable[float] = ()) -> Scale:
    banded = curves.values() if len(curves) <= _MOST_BANDS else ()
    bands = [np.array([each.low, each.high])[:, np.isfinite(each.high)].flat for each in banded]
    return Scale.spanning(chain(references, *(each.median for each in curves.values()), *bands))


def _draw(
    curves: Mapping[str, Convergence],
    keys: Mapping[str, Key],
    across: Scale,
    up: Scale,
    labels: tuple[str, str],
    references: Mapping[Key, float],
    axes: Axes,
) -> None:
    stride = math.ceil(len(curves) / _MOST_BANDS)  # many curves get fewer points, and no bands
    across.draw(axes, "x", labels[0])
    up.draw(axes, "y", labels[1])
    for key, value in references.items():
        draw_reference(axes, key, across.limits(), [float(up(value))] * 2)
    for label, curve in curves.items():
        effort, low, median, high = np.array(curve)[:, ::-stride][:, ::-1]
        if (shown := _changes(median)).any():
            draw_steps(axes, keys, label, across(effort[shown]), up(median[shown]), LAST)
        if stride == 1 and (shown := _changes(low, high)).any():
            xs = np.repeat(across(effort[shown]), 2)[1:]
            below, above = (np.repeat(up(each[shown]), 2)[:-1] for each in (low, high))
            outline = np.column_stack([np.r_[xs, xs[::-1]], np.r_[below, above[::-1]]])
            axes.add_artist(Polygon(outline, color=keys[label].colour, alpha=0.15, linewidth=0))


def _changes(*curves: Floats) -> NDArray[np.bool_]:
    """The points that draw these curves as steps, where all of them are finite."""
    values = np.array(curves)
    needed = np.r_[True, (values[:, 1:-1] != values[:, :-2]).any(axis=0), True][: values.shape[1]]
    return np.asarray(needed & np.isfinite(values).all(axis=0))
